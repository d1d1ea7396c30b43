// Template: adding one octave to an invocation's strips, for the separable noise whose name replaces NOISE.

// import kernels/strip_lines
// import kernels/strip_rows
// import noise/lattice
// import noise/separable

// The greatest stride of a medium octave, in cells per row. Up to this, the four rows of a quad lie among three lattice
// rows, and the next quad needs at most one more.
fn NOISE_max_stride() -> f32 {
    return 0.25;
}

// The lines of the lattice row at the top (`steps` is 0) or the bottom (1) of the octave's cell, times its weight.
fn NOISE_lines(style: Style, octave: StripOctave, steps: i32) -> Lines {
    var right = vec2(0.0);
    if PAIRED_STRIPS {
        right = NOISE_row(style, octave.right, steps);
    }
    return transpose(Lines(NOISE_row(style, octave.left, steps), right)) * octave.weight;
}

// Adds an octave whose stride is at most COARSE_STRIDE. It hashes 3 lattice rows, where single samples would hash 32.
fn NOISE_add_coarse(style: Style, sums: Strips, octave: StripOctave) -> Strips {
    let middle = NOISE_lines(style, octave, 1);
    let up = shifted_lines(NOISE_lines(style, octave, 0), 1.0) - middle;
    let down = shifted_lines(NOISE_lines(style, moved_down(octave, 1u), 1), -1.0) - middle;
    let lines = NearbyLines(up, middle, down);
    let offset = within(octave.left.y) - 1.0;
    return Strips(
        add_quad(style, sums.first, lines, offset, octave.stride, octave.weight),
        add_quad(style, sums.second, lines, offset + 4.0 * octave.stride, octave.stride, octave.weight),
        add_quad(style, sums.third, lines, offset + 8.0 * octave.stride, octave.stride, octave.weight),
        add_quad(style, sums.fourth, lines, offset + 12.0 * octave.stride, octave.stride, octave.weight),
    );
}

// Adds a medium octave to the quad at the cursor. It returns the cursor for the next quad, which holds the new sums.
fn NOISE_add_next_quad(style: Style, sums: Quads, cursor: QuadCursor) -> QuadCursor {
    let octave = cursor.octave;
    let below = NOISE_lines(style, octave, 1);
    let down = shifted_lines(below, -1.0) - cursor.middle;
    let lines = NearbyLines(cursor.up, cursor.middle, down);
    let added = add_quad(style, sums, lines, cursor.offset, octave.stride, octave.weight);

    // If the next quad starts past the middle lattice row, the row below becomes the middle.
    let next_offset = cursor.offset + 4.0 * octave.stride;
    let crossed = next_offset >= 0.0;
    let up = select_lines(cursor.up, shifted_lines(down, 1.0) * -1.0, crossed);
    let next_octave = moved_down(octave, u32(crossed));
    let middle = select_lines(cursor.middle, below, crossed);
    return QuadCursor(next_octave, up, middle, next_offset - f32(crossed), added);
}

// Adds an octave whose stride is at most `NOISE_max_stride()`. It hashes 6 lattice rows, and no lane ever branches.
fn NOISE_add_medium(style: Style, sums: Strips, octave: StripOctave) -> Strips {
    let middle = NOISE_lines(style, octave, 1);
    let up = shifted_lines(NOISE_lines(style, octave, 0), 1.0) - middle;
    let start = QuadCursor(moved_down(octave, 1u), up, middle, within(octave.left.y) - 1.0, Quads());
    let first = NOISE_add_next_quad(style, sums.first, start);
    let second = NOISE_add_next_quad(style, sums.second, first);
    let third = NOISE_add_next_quad(style, sums.third, second);
    let fourth = NOISE_add_next_quad(style, sums.fourth, third);
    return Strips(first.sums, second.sums, third.sums, fourth.sums);
}

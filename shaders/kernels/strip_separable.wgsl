// Template: one octave down an invocation's strips, for the separable noise whose name replaces NOISE.

// import kernels/strip_lines
// import kernels/strip_rows
// import noise/lattice
// import noise/separable

// Four rows then lie among three lattice rows, and the next four need only one more.
fn NOISE_longest_stride() -> f32 {
    return 0.25;
}

// Of the lattice row `steps` down, weighted.
fn NOISE_lines(style: Style, top: Top, steps: i32) -> Lines {
    var right = vec2(0.0);
    if PAIRED_STRIPS {
        right = NOISE_row(style, top.right, steps);
    }
    return transpose(Lines(NOISE_row(style, top.left, steps), right)) * top.weight;
}

// Hashes 3 lattice rows, where single samples would hash 32.
fn NOISE_add_coarse(style: Style, sums: Strips, top: Top) -> Strips {
    let middle = NOISE_lines(style, top, 1);
    let up = continued(NOISE_lines(style, top, 0), 1.0) - middle;
    let around = Around(up, middle, continued(NOISE_lines(style, lowered(top, 1u), 1), -1.0) - middle);
    let first = within(top.left.y) - 1.0;
    return Strips(
        add_quad(style, sums.first, around, first, top.stride, top.weight),
        add_quad(style, sums.second, around, first + 4.0 * top.stride, top.stride, top.weight),
        add_quad(style, sums.third, around, first + 8.0 * top.stride, top.stride, top.weight),
        add_quad(style, sums.fourth, around, first + 12.0 * top.stride, top.stride, top.weight),
    );
}

// Adds one quad, and moves the walk on to the next.
fn NOISE_walked(style: Style, sums: Quads, walk: Walk) -> Walk {
    let below = NOISE_lines(style, walk.top, 1);
    let down = continued(below, -1.0) - walk.middle;
    let added = add_quad(style, sums, Around(walk.up, walk.middle, down), walk.first, walk.top.stride, walk.top.weight);
    let next = walk.first + 4.0 * walk.top.stride;
    let crossed = next >= 0.0;
    let up = select_lines(walk.up, continued(down, 1.0) * -1.0, crossed);
    return Walk(lowered(walk.top, u32(crossed)), up, select_lines(walk.middle, below, crossed), next - f32(crossed), added);
}

// Hashes 6 lattice rows, and no lane ever branches.
fn NOISE_add_medium(style: Style, sums: Strips, top: Top) -> Strips {
    let middle = NOISE_lines(style, top, 1);
    let up = continued(NOISE_lines(style, top, 0), 1.0) - middle;
    let first = NOISE_walked(style, sums.first, Walk(lowered(top, 1u), up, middle, within(top.left.y) - 1.0, Quads()));
    let second = NOISE_walked(style, sums.second, first);
    let third = NOISE_walked(style, sums.third, second);
    let fourth = NOISE_walked(style, sums.fourth, third);
    return Strips(first.sums, second.sums, third.sums, fourth.sums);
}

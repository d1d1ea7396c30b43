// Blending a separable noise between lattice rows, down a column.
//
// Within one column, a lattice row contributes a linear function of y, which is called its line. A line is two numbers:
// its value on the row, and its slope per cell. Between two lattice rows, the noise fades from one line to the other.

// import kernels/strip_rows
// import noise/fade
// import noise/lattice

// A line for each strip of a pair. Column 0 has their values and column 1 their slopes, each as (left, right).
alias Lines = mat2x2<f32>;

// The lines that give the noise within one cell of a lattice row. All three are measured from that middle row.
struct NearbyLines {
    // The lines of the row above, less `middle`.
    up: Lines,
    middle: Lines,
    // The lines of the row below, less `middle`.
    down: Lines,
}

// The state of a medium octave between one quad and the next.
struct QuadCursor {
    // Its sites lie in the cell just below the middle lattice row.
    octave: StripOctave,
    // These two are as in `NearbyLines`.
    up: Lines,
    middle: Lines,
    // The cells from the middle lattice row down to the next row of samples, in [-1, 0).
    offset: f32,
    // The sums of the quad that it has just passed.
    sums: Quads,
}

// The same lines, but measured from `cells` further down.
fn shifted_lines(lines: Lines, cells: f32) -> Lines {
    return Lines(lines[0] + lines[1] * cells, lines[1]);
}

// `b` if `second` is true, and otherwise `a`. WGSL's own `select` takes no matrices.
fn select_lines(a: Lines, b: Lines, second: bool) -> Lines {
    return Lines(select(a[0], b[0], second), select(a[1], b[1], second));
}

// Adds the noise to one row's sums, which are (left, right). The row lies `offset` cells below the middle lattice row,
// within [-1, 1], and fades toward the lattice row on its own side. `lines` have been multiplied by `weight` already.
fn add_row(style: Style, sums: vec2<f32>, lines: NearbyLines, offset: f32, weight: f32) -> vec2<f32> {
    let other = select_lines(lines.down, lines.up, offset < 0.0);
    let noise = lines.middle[0] + lines.middle[1] * offset + (other[0] + other[1] * offset) * fade(style, abs(offset));
    // Folding takes the absolute value of a noise that is already weighted, so the weight's sign is put back.
    let added = sums + select(noise, abs(noise) * sign(weight), style.folded);
    return vec2(added.x, select(0.0, added.y, PAIRED_STRIPS));
}

// Does `add_row` for the four rows of a quad. The first lies at `offset`, and each of the others `stride` cells lower.
// One row after another takes fewer registers than all four in a vector.
fn add_quad(style: Style, sums: Quads, lines: NearbyLines, offset: f32, stride: f32, weight: f32) -> Quads {
    let row0 = add_row(style, vec2(sums.left.x, sums.right.x), lines, offset, weight);
    let row1 = add_row(style, vec2(sums.left.y, sums.right.y), lines, offset + stride, weight);
    let row2 = add_row(style, vec2(sums.left.z, sums.right.z), lines, offset + 2.0 * stride, weight);
    let row3 = add_row(style, vec2(sums.left.w, sums.right.w), lines, offset + 3.0 * stride, weight);
    return Quads(vec4(row0.x, row1.x, row2.x, row3.x), vec4(row0.y, row1.y, row2.y, row3.y));
}

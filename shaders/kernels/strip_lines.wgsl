// Blending a separable noise between lattice rows. A column keeps two numbers for such a row, its line: the noise on
// the row, and its slope in y.

// import kernels/strip_rows
// import noise/fade
// import noise/lattice

// The noise and then the slope, each of the left strip and of the right.
alias Lines = mat2x2<f32>;

// A lattice row's lines; and those of the rows above and below, continued to it, less its own.
struct Around {
    up: Lines,
    middle: Lines,
    down: Lines,
}

// One octave on its way down the strips.
struct Walk {
    // Its cell's top is the middle lattice row.
    top: Top,
    up: Lines,
    middle: Lines,
    // In cells, from the middle lattice row to the next row of samples: in [-1, 0).
    first: f32,
    // Of the quad that it has just passed.
    sums: Quads,
}

fn continued(lines: Lines, cells: f32) -> Lines {
    return Lines(lines[0] + lines[1] * cells, lines[1]);
}

fn select_lines(a: Lines, b: Lines, second: bool) -> Lines {
    return Lines(select(a[0], b[0], second), select(a[1], b[1], second));
}

// Adds the noise to one row's sums, the left strip's and the right's. The row lies `offset` cells below the middle
// lattice row, and blends toward the one on its own side.
fn add_row(style: Style, sums: vec2<f32>, around: Around, offset: f32, weight: f32) -> vec2<f32> {
    let other = select_lines(around.down, around.up, offset < 0.0);
    let noise = around.middle[0] + around.middle[1] * offset + (other[0] + other[1] * offset) * fade(style, abs(offset));
    // The weight is already in, so a fold must keep its sign.
    let added = sums + select(noise, abs(noise) * sign(weight), style.folded);
    return vec2(added.x, select(0.0, added.y, PAIRED_STRIPS));
}

// One row after another takes fewer registers than four abreast.
fn add_quad(style: Style, sums: Quads, around: Around, first: f32, stride: f32, weight: f32) -> Quads {
    let a = add_row(style, vec2(sums.left.x, sums.right.x), around, first, weight);
    let b = add_row(style, vec2(sums.left.y, sums.right.y), around, first + stride, weight);
    let c = add_row(style, vec2(sums.left.z, sums.right.z), around, first + 2.0 * stride, weight);
    let d = add_row(style, vec2(sums.left.w, sums.right.w), around, first + 3.0 * stride, weight);
    return Quads(vec4(a.x, b.x, c.x, d.x), vec4(a.y, b.y, c.y, d.y));
}

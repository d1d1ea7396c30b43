// Blending a separable noise between lattice rows. A column keeps two numbers for such a row, its line: the noise on
// the row, and its slope in y.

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
}

fn continued(lines: Lines, cells: f32) -> Lines {
    return Lines(lines[0] + lines[1] * cells, lines[1]);
}

fn select_lines(a: Lines, b: Lines, second: bool) -> Lines {
    return Lines(select(a[0], b[0], second), select(a[1], b[1], second));
}

// A row that lies `offset` cells below the middle lattice row blends toward the one on its own side.
fn add_row(style: Style, sums: ptr<function, Strips>, row: u32, around: Around, offset: f32, weight: f32) {
    let other = select_lines(around.down, around.up, offset < 0.0);
    let noise = around.middle[0] + around.middle[1] * offset + (other[0] + other[1] * offset) * fade(style, abs(offset));
    // The weight is already in, so a fold must keep its sign.
    let shaped = select(noise, abs(noise) * sign(weight), style.folded);
    (*sums).left[row / 4u][row % 4u] += shaped.x;
    if PAIRED_STRIPS {
        (*sums).right[row / 4u][row % 4u] += shaped.y;
    }
}

// One row after another takes fewer registers than four abreast.
fn add_quad(style: Style, sums: ptr<function, Strips>, quad: u32, around: Around, first: f32, top: Top) {
    add_row(style, sums, 4u * quad, around, first, top.weight);
    add_row(style, sums, 4u * quad + 1u, around, first + top.stride, top.weight);
    add_row(style, sums, 4u * quad + 2u, around, first + 2.0 * top.stride, top.weight);
    add_row(style, sums, 4u * quad + 3u, around, first + 3.0 * top.stride, top.weight);
}

// Template: one octave down an invocation's strips, for the separable noise whose name replaces NOISE.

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
fn NOISE_add_coarse(style: Style, sums: ptr<function, Strips>, top: Top) {
    let middle = NOISE_lines(style, top, 1);
    let up = continued(NOISE_lines(style, top, 0), 1.0) - middle;
    let around = Around(up, middle, continued(NOISE_lines(style, lowered(top, 1u), 1), -1.0) - middle);
    let first = within(top.left.y) - 1.0;
    add_quad(style, sums, 0u, around, first, top);
    add_quad(style, sums, 1u, around, first + 4.0 * top.stride, top);
    add_quad(style, sums, 2u, around, first + 8.0 * top.stride, top);
    add_quad(style, sums, 3u, around, first + 12.0 * top.stride, top);
}

// Adds one quad, and moves the walk on to the next.
fn NOISE_walked(style: Style, sums: ptr<function, Strips>, quad: u32, walk: Walk) -> Walk {
    let below = NOISE_lines(style, walk.top, 1);
    let down = continued(below, -1.0) - walk.middle;
    add_quad(style, sums, quad, Around(walk.up, walk.middle, down), walk.first, walk.top);
    let next = walk.first + 4.0 * walk.top.stride;
    let crossed = next >= 0.0;
    let up = select_lines(walk.up, continued(down, 1.0) * -1.0, crossed);
    return Walk(lowered(walk.top, u32(crossed)), up, select_lines(walk.middle, below, crossed), next - f32(crossed));
}

// Hashes 6 lattice rows, and no lane ever branches.
fn NOISE_add_medium(style: Style, sums: ptr<function, Strips>, top: Top) {
    let middle = NOISE_lines(style, top, 1);
    var walk = Walk(lowered(top, 1u), continued(NOISE_lines(style, top, 0), 1.0) - middle, middle, within(top.left.y) - 1.0);
    walk = NOISE_walked(style, sums, 0u, walk);
    walk = NOISE_walked(style, sums, 1u, walk);
    walk = NOISE_walked(style, sums, 2u, walk);
    NOISE_walked(style, sums, 3u, walk);
}

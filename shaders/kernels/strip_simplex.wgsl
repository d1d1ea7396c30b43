// One octave of 2D simplex noise down an invocation's strips. A column has two points in reach on each lattice row,
// and each row in turn is hashed once and added to the samples near it. All lanes take the same turns.

const QUAD_ROWS = vec4(0.0, 1.0, 2.0, 3.0);

// Beyond this, single samples cost no more.
fn simplex_longest_stride() -> f32 {
    return 1.0 / 3.0;
}

// The columns before a site's cell, of it and after it, and its place in the cell.
struct SimplexColumns {
    before: Column,
    own: Column,
    after: Column,
    within: f32,
}

fn simplex_columns(x: Axis) -> SimplexColumns {
    return SimplexColumns(column_at(x, -1), column_at(x, 0), column_at(x, 1), within(x));
}

// At `down` cells below it, a point adds max(x - down^2, 0)^4 * (y + z * down).
fn simplex_terms(style: Style, column: Column, row: Row, across: f32, weight: f32) -> vec3<f32> {
    let slope = gradient(style, corner_at(column, row, 0u)).xy * weight;
    return vec3(0.75 - across * across, slope.x * across, slope.y);
}

fn simplex_line(style: Style, columns: SimplexColumns, y: Axis, weight: f32) -> mat2x3<f32> {
    let row = row_at(style, y, 0, 0u);
    let staggered = columns.within - 0.5 * f32(y.cell & 1u);
    let behind = staggered < 0.0;
    let across = staggered + f32(behind);
    return mat2x3(
        simplex_terms(style, select_column(columns.own, columns.before, behind), row, across, weight),
        simplex_terms(style, select_column(columns.after, columns.own, behind), row, across - 1.0, weight),
    );
}

fn simplex_plus(sum: vec4<f32>, point: vec3<f32>, down: vec4<f32>) -> vec4<f32> {
    let falloff = max(point.x - down * down, vec4(0.0));
    let squared = falloff * falloff;
    return sum + squared * squared * (point.y + point.z * down);
}

fn simplex_add_quad(noise: ptr<function, Strips>, quad: u32, left: mat2x3<f32>, right: mat2x3<f32>, down: vec4<f32>) {
    (*noise).left[quad] = simplex_plus(simplex_plus((*noise).left[quad], left[0], down), left[1], down);
    if PAIRED_STRIPS {
        (*noise).right[quad] = simplex_plus(simplex_plus((*noise).right[quad], right[0], down), right[1], down);
    }
}

// Adds two or four quads from `quad` on, whose first row lies `start` of the way down the cell of `top`.
fn simplex_add_quads(style: Style, noise: ptr<function, Strips>, quad: u32, count: u32, top: Top, start: f32) {
    let left_columns = simplex_columns(top.left.x);
    let right_columns = simplex_columns(top.right.x);
    let step = top.stride * ROW_HEIGHT;
    var y = top.left.y;
    var below = start;
    loop {
        let left = simplex_line(style, left_columns, y, top.weight);
        var right = left;
        if PAIRED_STRIPS {
            right = simplex_line(style, right_columns, y, top.weight);
        }
        let first = below * ROW_HEIGHT;
        simplex_add_quad(noise, quad, left, right, first + QUAD_ROWS * step);
        simplex_add_quad(noise, quad + 1u, left, right, first + (QUAD_ROWS + 4.0) * step);
        if count == 4u {
            simplex_add_quad(noise, 2u, left, right, first + (QUAD_ROWS + 8.0) * step);
            simplex_add_quad(noise, 3u, left, right, first + (QUAD_ROWS + 12.0) * step);
        }
        continuing {
            y.cell = wrap_cell(y.cell + 1u, y.period);
            below -= 1.0;
            break if !(below + f32(4u * count - 1u) * top.stride > -1.0);
        }
    }
}

// A fold needs the octave by itself; otherwise it goes straight into the sums.
fn simplex_begin(style: Style, sums: Strips) -> Strips {
    if style.folded {
        return filled_strips(0.0);
    }
    return sums;
}

fn simplex_end(style: Style, sums: Strip, noise: Strip, weight: f32) -> Strip {
    if style.folded {
        return sums + Strip(abs(noise[0]), abs(noise[1]), abs(noise[2]), abs(noise[3])) * sign(weight);
    }
    return noise;
}

// Takes two lattice rows, or three.
fn simplex_add_coarse(style: Style, sums: ptr<function, Strips>, top: Top) {
    var noise = simplex_begin(style, *sums);
    simplex_add_quads(style, &noise, 0u, 4u, top, within(top.left.y));
    *sums = Strips(simplex_end(style, (*sums).left, noise.left, top.weight), simplex_end(style, (*sums).right, noise.right, top.weight));
}

// Each half of the strip takes up to five.
fn simplex_add_medium(style: Style, sums: ptr<function, Strips>, top: Top) {
    var noise = simplex_begin(style, *sums);
    simplex_add_quads(style, &noise, 0u, 2u, top, within(top.left.y));
    let middle = within(top.left.y) + 8.0 * top.stride;
    let cells = u32(middle);
    simplex_add_quads(style, &noise, 2u, 2u, lowered(lowered(top, cells / 2u), cells - cells / 2u), middle - f32(cells));
    *sums = Strips(simplex_end(style, (*sums).left, noise.left, top.weight), simplex_end(style, (*sums).right, noise.right, top.weight));
}

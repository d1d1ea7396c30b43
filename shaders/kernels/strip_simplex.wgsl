// One octave of 2D simplex noise down an invocation's strips. A column has two points in reach on each lattice row,
// and each row in turn is hashed once and added to the samples near it. All lanes take the same turns.

// import kernels/strip_rows
// import noise/gradient
// import noise/lattice
// import noise/simplex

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

fn simplex_add_quad(sums: Quads, left: mat2x3<f32>, right: mat2x3<f32>, down: vec4<f32>) -> Quads {
    var added = sums;
    added.left = simplex_plus(simplex_plus(sums.left, left[0], down), left[1], down);
    if PAIRED_STRIPS {
        added.right = simplex_plus(simplex_plus(sums.right, right[0], down), right[1], down);
    }
    return added;
}

// Adds to the first two quads, or to all four. The first row lies `start` of the way down the cell of `top`.
fn simplex_add_quads(style: Style, before: Strips, count: u32, top: Top, start: f32) -> Strips {
    var sums = before;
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
        sums.first = simplex_add_quad(sums.first, left, right, first + QUAD_ROWS * step);
        sums.second = simplex_add_quad(sums.second, left, right, first + (QUAD_ROWS + 4.0) * step);
        if count == 4u {
            sums.third = simplex_add_quad(sums.third, left, right, first + (QUAD_ROWS + 8.0) * step);
            sums.fourth = simplex_add_quad(sums.fourth, left, right, first + (QUAD_ROWS + 12.0) * step);
        }
        continuing {
            y.cell = wrap_cell(y.cell + 1u, y.period);
            below -= 1.0;
            break if !(below + f32(4u * count - 1u) * top.stride > -1.0);
        }
    }
    return sums;
}

// A fold needs the octave by itself; otherwise it goes straight into the sums.
fn simplex_begin(style: Style, sums: Strips) -> Strips {
    if style.folded {
        return filled_strips(0.0);
    }
    return sums;
}

fn simplex_add_folded(sums: Quads, noise: Quads, weight: f32) -> Quads {
    return Quads(sums.left + abs(noise.left) * sign(weight), sums.right + abs(noise.right) * sign(weight));
}

fn simplex_end(style: Style, sums: Strips, noise: Strips, weight: f32) -> Strips {
    if style.folded {
        return Strips(
            simplex_add_folded(sums.first, noise.first, weight),
            simplex_add_folded(sums.second, noise.second, weight),
            simplex_add_folded(sums.third, noise.third, weight),
            simplex_add_folded(sums.fourth, noise.fourth, weight),
        );
    }
    return noise;
}

fn simplex_swap_halves(strips: Strips) -> Strips {
    return Strips(strips.third, strips.fourth, strips.first, strips.second);
}

// Takes two lattice rows, or three.
fn simplex_add_coarse(style: Style, sums: Strips, top: Top) -> Strips {
    let noise = simplex_add_quads(style, simplex_begin(style, sums), 4u, top, within(top.left.y));
    return simplex_end(style, sums, noise, top.weight);
}

// Each half of the strip takes up to five.
fn simplex_add_medium(style: Style, sums: Strips, top: Top) -> Strips {
    let upper = simplex_add_quads(style, simplex_begin(style, sums), 2u, top, within(top.left.y));
    let middle = within(top.left.y) + 8.0 * top.stride;
    let cells = u32(middle);
    let lower_top = lowered(lowered(top, cells / 2u), cells - cells / 2u);
    let both = simplex_add_quads(style, simplex_swap_halves(upper), 2u, lower_top, middle - f32(cells));
    return simplex_end(style, sums, simplex_swap_halves(both), top.weight);
}

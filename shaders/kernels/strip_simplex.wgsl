// Adding one octave of 2D simplex noise to an invocation's strips.
//
// On each lattice row, two points are in reach of a column. Each lattice row in turn is hashed once, and its two points
// are added to the samples near it. All lanes of a workgroup run the same number of iterations.
//
// Lattice rows lie ROW_HEIGHT cell widths apart. A distance along y is in rows, unless it is said to be in cell widths.

// import kernels/strip_rows
// import noise/gradient
// import noise/lattice
// import noise/simplex

const QUAD_ROWS = vec4(0.0, 1.0, 2.0, 3.0);

// The greatest stride of a medium octave, in cells per row. Beyond this, single samples cost no more.
fn simplex_max_stride() -> f32 {
    return 1.0 / 3.0;
}

// The lattice columns that a strip can reach.
struct SimplexColumns {
    // The columns of the cell before the strip's, of its own cell, and of the cell after.
    before: Column,
    own: Column,
    after: Column,
    // The strip's x within its cell, in [0, 1).
    within: f32,
}

// The lattice columns around a strip that lies at `x`.
fn simplex_columns(x: Axis) -> SimplexColumns {
    return SimplexColumns(column_at(x, -1), column_at(x, 0), column_at(x, 1), within(x));
}

// The terms of one lattice point, for a strip that lies `across` cell widths to its right.
// To a sample that lies `down` cell widths below it, the point adds max(x - down^2, 0)^4 * (y + z * down).
fn simplex_terms(style: Style, column: Column, row: Row, across: f32, weight: f32) -> vec3<f32> {
    let slope = gradient(style, corner_at(column, row, 0u)).xy * weight;
    // 0.75 is the square of a point's reach, as in `kernel_weight`.
    return vec3(0.75 - across * across, slope.x * across, slope.y);
}

// The terms of the points to the left and to the right of a strip, on the lattice row at the top of the cell of `y`.
fn simplex_row_points(style: Style, columns: SimplexColumns, y: Axis, weight: f32) -> mat2x3<f32> {
    let row = row_at(style, y, 0, 0u);
    // The points of odd rows lie half a cell to the right.
    let from_own = columns.within - 0.5 * f32(y.cell & 1u);
    let is_left_of_own = from_own < 0.0;
    let across = from_own + f32(is_left_of_own);
    return mat2x3(
        simplex_terms(style, select_column(columns.own, columns.before, is_left_of_own), row, across, weight),
        simplex_terms(style, select_column(columns.after, columns.own, is_left_of_own), row, across - 1.0, weight),
    );
}

// Adds the point with these `terms` to a quad, whose rows lie `down` cell widths below it.
fn simplex_add_point(sum: vec4<f32>, terms: vec3<f32>, down: vec4<f32>) -> vec4<f32> {
    let falloff = max(terms.x - down * down, vec4(0.0));
    let squared = falloff * falloff;
    return sum + squared * squared * (terms.y + terms.z * down);
}

// Adds one lattice row to a quad of each strip, whose rows lie `down` cell widths below it.
// `left` and `right` are that row's `simplex_row_points` for each strip.
fn simplex_add_quad(sums: Quads, left: mat2x3<f32>, right: mat2x3<f32>, down: vec4<f32>) -> Quads {
    var added = sums;
    added.left = simplex_add_point(simplex_add_point(sums.left, left[0], down), left[1], down);
    if PAIRED_STRIPS {
        added.right = simplex_add_point(simplex_add_point(sums.right, right[0], down), right[1], down);
    }
    return added;
}

// Adds the octave, unfolded, to the first `quad_count` quads, which is 2 or 4.
// The first sample lies `start` of the way down the octave's cell, in [0, 1).
fn simplex_add_quads(style: Style, before: Strips, quad_count: u32, octave: StripOctave, start: f32) -> Strips {
    var sums = before;
    let left_columns = simplex_columns(octave.left.x);
    let right_columns = simplex_columns(octave.right.x);
    // The cell widths from one row of samples to the next.
    let spacing = octave.stride * ROW_HEIGHT;
    var y = octave.left.y;
    // How far the first sample lies below the lattice row that is being added.
    var below = start;
    loop {
        let left = simplex_row_points(style, left_columns, y, octave.weight);
        var right = left;
        if PAIRED_STRIPS {
            right = simplex_row_points(style, right_columns, y, octave.weight);
        }
        let first = below * ROW_HEIGHT;
        sums.first = simplex_add_quad(sums.first, left, right, first + QUAD_ROWS * spacing);
        sums.second = simplex_add_quad(sums.second, left, right, first + (QUAD_ROWS + 4.0) * spacing);
        if quad_count == 4u {
            sums.third = simplex_add_quad(sums.third, left, right, first + (QUAD_ROWS + 8.0) * spacing);
            sums.fourth = simplex_add_quad(sums.fourth, left, right, first + (QUAD_ROWS + 12.0) * spacing);
        }
        continuing {
            y.cell = wrap_cell(y.cell + 1u, y.period);
            below -= 1.0;
            // The loop ends once even the last sample lies a whole row above the next lattice row.
            break if !(below + f32(4u * quad_count - 1u) * octave.stride > -1.0);
        }
    }
    return sums;
}

// The strips that an octave's points are added to. These are `sums`, unless the octave is needed alone to be folded.
fn simplex_begin(style: Style, sums: Strips) -> Strips {
    if style.folded {
        return filled_strips(0.0);
    }
    return sums;
}

// Adds a folded octave to a quad of each strip. `noise` has been multiplied by `weight` already, whose sign is put back.
fn simplex_add_folded(sums: Quads, noise: Quads, weight: f32) -> Quads {
    return Quads(sums.left + abs(noise.left) * sign(weight), sums.right + abs(noise.right) * sign(weight));
}

// The sums after an octave. `noise` is what `simplex_begin` gave for these `sums`, with all the octave's points added.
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

// The strips with their upper two quads and their lower two exchanged.
fn simplex_swap_halves(strips: Strips) -> Strips {
    return Strips(strips.third, strips.fourth, strips.first, strips.second);
}

// Adds an octave whose stride is at most COARSE_STRIDE. It hashes two or three lattice rows.
fn simplex_add_coarse(style: Style, sums: Strips, octave: StripOctave) -> Strips {
    let noise = simplex_add_quads(style, simplex_begin(style, sums), 4u, octave, within(octave.left.y));
    return simplex_end(style, sums, noise, octave.weight);
}

// Adds an octave whose stride is at most `simplex_max_stride()`. It takes the upper half of the strips and then the
// lower, and hashes up to five lattice rows for each.
fn simplex_add_medium(style: Style, sums: Strips, octave: StripOctave) -> Strips {
    let upper = simplex_add_quads(style, simplex_begin(style, sums), 2u, octave, within(octave.left.y));
    let lower_start = within(octave.left.y) + 8.0 * octave.stride;
    let cells = u32(lower_start);
    // The sites go down by up to three cells. They take two moves, since one move may not exceed the period.
    let lower_octave = moved_down(moved_down(octave, cells / 2u), cells - cells / 2u);
    let both = simplex_add_quads(style, simplex_swap_halves(upper), 2u, lower_octave, lower_start - f32(cells));
    return simplex_end(style, sums, simplex_swap_halves(both), octave.weight);
}

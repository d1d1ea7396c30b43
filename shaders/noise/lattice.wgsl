// Finding a position on an octave's lattice, and mapping each corner to its canonical one under the seam wrap.

// import core/fixed
// import core/fraction
// import core/hash

const WRAP_NONE: u32 = 0u;
const WRAP_X: u32 = 1u;
const WRAP_TORUS: u32 = 2u;
const WRAP_POLES: u32 = 3u;
const WRAP_SPHERE: u32 = 4u;

const FEATURE_DISTANCE: u32 = 0u;
const FEATURE_EDGE: u32 = 1u;
const FEATURE_CELL: u32 = 2u;

// A noise's choices. Every call passes a constant, so compilers drop the branches that are not taken.
// The host's MAX_DIMENSIONS, of any noise in the graph, spares them inlining the longest of those first.
struct Style {
    dimensions: u32,
    wrap: u32,
    fade: u32,
    gradients: u32,
    feature: u32,
    folded: bool,
    // The field changes sign over a pole.
    odd: bool,
}

// A position along one axis of a lattice.
struct Axis {
    cell: u32,
    // Out of 2^32.
    fraction: u32,
    // In cells, at most 2^30; 0 when the axis is open.
    period: u32,
    seed: u32,
}

struct Site {
    x: Axis,
    y: Axis,
    z: Axis,
    w: Axis,
}

struct Column {
    hash: u32,
    // Of the column half a world away.
    opposite_hash: u32,
    in_second_half: bool,
}

struct Row {
    hash: u32,
    beyond_pole: bool,
    on_pole: bool,
}

struct Corner {
    hash: u32,
    // It is the image of another corner over a pole, so whatever has a direction must flip in y.
    mirrored: bool,
}

// Brings a cell in [0, 2 * period) into [0, period). With a period of 0 it changes nothing.
// The `min` of the two would be shorter, but FXC folds that as if a subtraction could not wrap.
fn below_period(cell: u32, period: u32) -> u32 {
    return select(cell, cell - period, cell >= period);
}

// Brings a cell in [-1, 2 * period) into [0, period). With a period of 0 it changes nothing.
fn wrap_cell(cell: u32, period: u32) -> u32 {
    return below_period(select(cell, cell + period, cell == 0xffffffffu), period);
}

fn find_axis(ticks: Ticks, cells: u32, seed: u32, wraps: bool, shifts: bool) -> Axis {
    let shifted = add_ticks(phase(ticks, cells, !wraps), Ticks(select(0u, seed, shifts), 0u));
    let period = select(0u, (cells & 0xffffu) << (cells >> 16u), wraps);
    return Axis(below_period(shifted.y, period), shifted.x, period, seed);
}

// Under `poles` a lattice row must stay on each pole, so y is not shifted.
fn find_y(style: Style, ticks: Ticks, cells: u32, seed: u32) -> Axis {
    return find_axis(ticks, cells, seed, style.wrap >= WRAP_TORUS, style.wrap != WRAP_POLES);
}

// `at` is the octave's two rows of parameters: cell counts and seeds for x and y, then for z and w.
fn find_site(style: Style, at: u32, position: Position) -> Site {
    return site_on(style, parameters[at], parameters[at + 1u], position);
}

// The same, for a caller that has those two rows.
fn site_on(style: Style, plane: vec4<u32>, depth: vec4<u32>, position: Position) -> Site {
    var site: Site;
    site.x = find_axis(position.x, plane.x, plane.z, style.wrap != WRAP_NONE, true);
    site.y.seed = plane.w;
    if style.dimensions >= 2u {
        site.y = find_y(style, position.y, plane.y, plane.w);
    }
    if style.dimensions >= 3u {
        site.z = find_axis(position.z, depth.x, depth.z, false, true);
        if style.dimensions == 4u {
            site.w = find_axis(position.w, depth.y, depth.w, false, true);
        }
    }
    return site;
}

// The position within the cell, in [0, 1).
fn within(axis: Axis) -> f32 {
    return fraction_of(i32(axis.fraction >> 8u), 16777216.0);
}

// The column `steps` (-1 to 1) from the axis's cell.
fn column_at(axis: Axis, steps: i32) -> Column {
    let cell = wrap_cell(axis.cell + u32(steps), axis.period);
    let opposite = wrap_cell(cell + axis.period / 2u, axis.period);
    let hashes = vec2(hash_axis(cell, AXIS_FACTORS.x, axis.seed), hash_axis(opposite, AXIS_FACTORS.x, axis.seed));
    return Column(hashes.x, hashes.y, opposite < cell);
}

fn select_column(a: Column, b: Column, second: bool) -> Column {
    let hashes = select(vec2(a.hash, a.opposite_hash), vec2(b.hash, b.opposite_hash), second);
    return Column(hashes.x, hashes.y, select(a.in_second_half, b.in_second_half, second));
}

fn select_row(a: Row, b: Row, second: bool) -> Row {
    return Row(select(a.hash, b.hash, second), select(a.beyond_pole, b.beyond_pole, second), select(a.on_pole, b.on_pole, second));
}

// The row `steps` (-1 to 1) from the axis's cell. `staggered` is 1 for a lattice whose rows lie half a cell lower.
fn row_at(style: Style, axis: Axis, steps: i32, staggered: u32) -> Row {
    let cell = wrap_cell(axis.cell + u32(steps), axis.period);
    // Over the poles a period is two maps tall, and the second is the first one mirrored.
    let over_poles = style.wrap == WRAP_POLES;
    let beyond_pole = over_poles & (2u * cell + staggered > axis.period);
    let on_pole = over_poles & (staggered == 0u) & ((cell == 0u) | (2u * cell == axis.period));
    let canonical = select(cell, axis.period - cell - staggered, beyond_pole);
    return Row(hash_axis(canonical, AXIS_FACTORS.y, axis.seed), beyond_pole, on_pole);
}

// The hash of the layer `steps` from the site's cell along z and w; 0 in two dimensions.
fn layer_at(style: Style, site: Site, steps: vec2<i32>) -> u32 {
    let along_z = hash_axis(site.z.cell + u32(steps.x), AXIS_FACTORS.z, site.z.seed);
    let along_w = hash_axis(site.w.cell + u32(steps.y), AXIS_FACTORS.w, site.w.seed);
    return select(0u, along_z, style.dimensions >= 3u) ^ select(0u, along_w, style.dimensions == 4u);
}

fn corner_at(column: Column, row: Row, layer: u32) -> Corner {
    let mirrored = row.beyond_pole | (row.on_pole & column.in_second_half);
    return Corner(hash_corner(select(column.hash, column.opposite_hash, mirrored) ^ row.hash ^ layer), mirrored);
}

// Finding a position on an octave's lattice, and hashing the corners round it so that the noise wraps with the world.
//
// Every noise builds on this file. A noise whose node type is called NAME has a file noise/NAME.wgsl, which declares
// one of these two functions:
//
//     fn NAME_noise(style: Style, site: Site, jitter: u32) -> f32
//         returns one octave at a site. fractal.wgsl has its contract, and cellular.wgsl is an example.
//     fn NAME_corner(style: Style, corner: Corner, offset: vec3<f32>) -> vec2<f32>
//         returns what one corner of a cell contributes, for a noise that blends the corners. The file then imports
//         noise/separable, which has the contract and supplies NAME_noise. value.wgsl is an example.
//
// All the noises of a graph share one module, so a noise's other top-level names must be its own too.
//
// A noise gets the corner that lies `x`, `y`, `z` and `w` steps from a site's cell like this:
//
//     corner_at(column_at(site.x, x), row_at(style, site.y, y, 0u), layer_at(style, site, vec2(z, w)))
//
// Corners that the wrap makes one and the same get the same hash, so the noise need not know of the wrap.

// import core/fixed
// import core/fraction
// import core/hash

// How a world wraps. The order matters: y wraps from WRAP_TORUS on, and there are poles from WRAP_POLES on.
const WRAP_NONE: u32 = 0u;
const WRAP_X: u32 = 1u;
const WRAP_TORUS: u32 = 2u;
const WRAP_POLES: u32 = 3u;
const WRAP_SPHERE: u32 = 4u;

// What cellular noise measures.
const FEATURE_DISTANCE: u32 = 0u;
const FEATURE_EDGE: u32 = 1u;
const FEATURE_CELL: u32 = 2u;

// The choices that select a noise's code.
// Every call passes a constant, so compilers drop the branches that are not taken.
//
// The host also declares MAX_DIMENSIONS, the most dimensions of any noise in the module. A test of that constant round
// the code for 3D and 4D spares compilers from inlining that code before they drop it.
struct Style {
    // This is from 1 to 4. On a sphere it is one more than the node's `dimensions`.
    dimensions: u32,
    // This is never WRAP_SPHERE, because a sphere cuts through a lattice that does not wrap.
    wrap: u32,
    // These are one each of the FADE, GRADIENTS and FEATURE constants.
    fade: u32,
    gradients: u32,
    feature: u32,
    // Whether the sum takes each octave's absolute value, as ridged and billow noise do.
    folded: bool,
    // Whether the field changes sign over a pole, as a warp's push along y must.
    odd: bool,
}

// A position along one axis of a lattice.
struct Axis {
    cell: u32,
    // How far the position lies into the cell, out of 2^32.
    fraction: u32,
    // The number of cells after which the axis wraps, which is at most 2^30. It is 0 if the axis does not wrap.
    period: u32,
    seed: u32,
}

// A position on one octave's lattice. Along the axes that the noise does not have, the cell and the fraction are 0.
struct Site {
    x: Axis,
    y: Axis,
    z: Axis,
    w: Axis,
}

// A column of the lattice, hashed.
struct Column {
    hash: u32,
    // The hash of the column half a period away, which is the one that a path over a pole arrives in.
    opposite_hash: u32,
    in_second_half: bool,
}

// A row of the lattice, hashed. Both flags are false except under WRAP_POLES.
struct Row {
    hash: u32,
    beyond_pole: bool,
    on_pole: bool,
}

// A point of the lattice, hashed.
struct Corner {
    // Only the upper bits are well mixed. `rehash` mixes them all.
    hash: u32,
    // Whether it is the image of another corner over a pole. Anything with a direction must then be flipped in y.
    mirrored: bool,
}

// Returns a cell in [0, 2 * period), brought into [0, period). With a period of 0 it changes nothing.
// The `min` of the two would be shorter, but FXC folds that as if a subtraction could not wrap.
fn below_period(cell: u32, period: u32) -> u32 {
    return select(cell, cell - period, cell >= period);
}

// Returns a cell in [-1, 2 * period), brought into [0, period). With a period of 0 it changes nothing.
fn wrap_cell(cell: u32, period: u32) -> u32 {
    return below_period(select(cell, cell + period, cell == 0xffffffffu), period);
}

// Returns where `ticks` falls along one axis of a lattice.
// `cells` is the packed number of cells in a turn, as `phase` takes it.
// If `shifts` is set, the lattice is shifted by `seed` / 2^32 of a cell, so that the corners of octaves do not line up.
fn find_axis(ticks: Ticks, cells: u32, seed: u32, wraps: bool, shifts: bool) -> Axis {
    let shift = select(0u, seed, shifts);
    // A phase is two words, as ticks are, so `add_ticks` carries from the fraction into the cell.
    let shifted = add_ticks(phase(ticks, cells, !wraps), Ticks(shift, 0u));
    let cell_count = (cells & 0xffffu) << (cells >> 16u);
    let period = select(0u, cell_count, wraps);
    return Axis(below_period(shifted.y, period), shifted.x, period, seed);
}

// Returns `find_axis` for the y axis. Under WRAP_POLES a lattice row must stay on each pole, so y is not shifted.
fn find_y(style: Style, ticks: Ticks, cells: u32, seed: u32) -> Axis {
    return find_axis(ticks, cells, seed, style.wrap >= WRAP_TORUS, style.wrap != WRAP_POLES);
}

// Returns where `position` falls on the lattice of the octave whose two rows of parameters start at `at`.
fn find_site(style: Style, at: u32, position: Position) -> Site {
    return site_on(style, parameters[at], parameters[at + 1u], position);
}

// Returns where `position` falls on the lattice of the octave that has these two rows of parameters.
// Each row holds the packed cell counts of two axes, and then their seeds.
fn site_on(style: Style, xy_row: vec4<u32>, zw_row: vec4<u32>, position: Position) -> Site {
    let cells = vec4(xy_row.xy, zw_row.xy);
    let seeds = vec4(xy_row.zw, zw_row.zw);
    var site: Site;
    site.x = find_axis(position.x, cells.x, seeds.x, style.wrap != WRAP_NONE, true);
    // Noise in 1D is a line through 2D noise, so it still hashes rows.
    site.y.seed = seeds.y;
    if style.dimensions >= 2u {
        site.y = find_y(style, position.y, cells.y, seeds.y);
    }
    if style.dimensions >= 3u {
        site.z = find_axis(position.z, cells.z, seeds.z, false, true);
        if style.dimensions == 4u {
            site.w = find_axis(position.w, cells.w, seeds.w, false, true);
        }
    }
    return site;
}

// Returns how far a position lies into its cell along one axis, in [0, 1).
fn within(axis: Axis) -> f32 {
    return fraction_of(i32(axis.fraction >> 8u), ONE_IN_24_BITS);
}

// Returns the column that lies `steps` from the cell of `axis`, which is a site's x. `steps` is from -1 to 1.
fn column_at(axis: Axis, steps: i32) -> Column {
    let cell = wrap_cell(axis.cell + u32(steps), axis.period);
    let opposite = wrap_cell(cell + axis.period / 2u, axis.period);
    let hashes = vec2(hash_axis(cell, AXIS_FACTORS.x, axis.seed), hash_axis(opposite, AXIS_FACTORS.x, axis.seed));
    return Column(hashes.x, hashes.y, opposite < cell);
}

// Returns `b` if `second` is set, and otherwise `a`. WGSL's `select` does not take structs.
fn select_column(a: Column, b: Column, second: bool) -> Column {
    let hashes = select(vec2(a.hash, a.opposite_hash), vec2(b.hash, b.opposite_hash), second);
    return Column(hashes.x, hashes.y, select(a.in_second_half, b.in_second_half, second));
}

// Returns `b` if `second` is set, and otherwise `a`.
fn select_row(a: Row, b: Row, second: bool) -> Row {
    return Row(
        select(a.hash, b.hash, second),
        select(a.beyond_pole, b.beyond_pole, second),
        select(a.on_pole, b.on_pole, second),
    );
}

// Returns the row that lies `steps` from the cell of `axis`, which is a site's y. `steps` is from -1 to 1.
// `staggered` is 0, or 1 for a lattice whose rows lie half a cell further down.
fn row_at(style: Style, axis: Axis, steps: i32, staggered: u32) -> Row {
    let cell = wrap_cell(axis.cell + u32(steps), axis.period);
    // Under WRAP_POLES a period is two maps tall, and the second map is the first one mirrored. Counted in half cells,
    // the north pole is at 0 and the south pole is at `period`.
    let has_poles = style.wrap == WRAP_POLES;
    let beyond_pole = has_poles & (2u * cell + staggered > axis.period);
    let on_pole = has_poles & (staggered == 0u) & ((cell == 0u) | (2u * cell == axis.period));
    let canonical = select(cell, axis.period - cell - staggered, beyond_pole);
    return Row(hash_axis(canonical, AXIS_FACTORS.y, axis.seed), beyond_pole, on_pole);
}

// Returns the hash of the layer that lies `steps` from the site's cell along z and w.
// It is 0 in fewer than three dimensions.
fn layer_at(style: Style, site: Site, steps: vec2<i32>) -> u32 {
    let along_z = hash_axis(site.z.cell + u32(steps.x), AXIS_FACTORS.z, site.z.seed);
    let along_w = hash_axis(site.w.cell + u32(steps.y), AXIS_FACTORS.w, site.w.seed);
    return select(0u, along_z, style.dimensions >= 3u) ^ select(0u, along_w, style.dimensions == 4u);
}

// Returns the corner where a column, a row and a layer meet.
// A corner beyond a pole mirrors the one in the opposite column.
// On a pole, the second half of the row mirrors the first.
fn corner_at(column: Column, row: Row, layer: u32) -> Corner {
    let mirrored = row.beyond_pole | (row.on_pole & column.in_second_half);
    let column_hash = select(column.hash, column.opposite_hash, mirrored);
    return Corner(hash_corner(column_hash ^ row.hash ^ layer), mirrored);
}

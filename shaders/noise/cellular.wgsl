// Cellular noise: one point strays from each lattice corner, and the nearest two are measured.

// import core/fraction
// import core/hash
// import noise/lattice

// Points lie on a grid of 2^14 to a cell, so that every device picks the same cell for a sample.
const POINT_GRID: f32 = 16384.0;

// How far a corner's point strays on that grid: at most half a cell, with `jitter` at its full 65536.
fn stray(corner: Corner, jitter: u32) -> vec3<i32> {
    let bits = (vec3(rehash(corner.hash)) >> vec3(22u, 12u, 2u)) & vec3(1023u);
    let offset = vec3<i32>((bits * jitter) >> vec3(12u)) - i32(jitter >> 3u);
    return vec3(offset.x, select(offset.y, -offset.y, corner.mirrored), offset.z);
}

// One octave in [-1, 1]. Costs 9 points in 2D and 27 in 3D. Points outside that block are at least one cell away, so
// distances stop at 1 and the field has no cracks.
fn cellular_noise(style: Style, site: Site, jitter: u32) -> f32 {
    let solid = i32(style.dimensions == 3u);
    let used = vec3(1, 1, solid);
    // From here on, relative to the nearest corner.
    let fractions = vec3(site.x.fraction, site.y.fraction, site.z.fraction);
    var nearest = site;
    nearest.x.cell = wrap_cell(site.x.cell + (fractions.x >> 31u), site.x.period);
    nearest.y.cell = wrap_cell(site.y.cell + (fractions.y >> 31u), site.y.period);
    nearest.z.cell = site.z.cell + (fractions.z >> 31u);
    let upper = vec3<i32>(fractions) >> vec3(8u);
    let place = vec3(fraction_of(upper.x, 16777216.0), fraction_of(upper.y, 16777216.0), fraction_of(upper.z, 16777216.0));
    let grid_place = ((vec3<i32>(fractions) >> vec3(17u)) + 1) >> vec3(1u);

    var squares = vec2(1.0);
    var owner = vec2(0xffffffffu, 0u);
    for (var z = -solid; z <= solid; z++) {
        let layer = layer_at(style, nearest, vec2(z, 0));
        for (var y = -1; y <= 1; y++) {
            let row = row_at(style, nearest.y, y, 0u);
            for (var x = -1; x <= 1; x++) {
                let corner = corner_at(column_at(nearest.x, x), row, layer);
                let point = (vec3(x, y, z) * i32(POINT_GRID) + stray(corner, jitter)) * used;
                let offset = place - vec3<f32>(point) / POINT_GRID;
                let square = dot(offset, offset);
                squares = vec2(min(squares.x, square), clamp(square, squares.x, squares.y));
                let grid_offset = vec3<u32>(abs(grid_place - point));
                let grid_square = dot(grid_offset, grid_offset);
                let nearer = (grid_square < owner.x) | ((grid_square == owner.x) & (corner.hash < owner.y));
                owner = select(owner, vec2(grid_square, corner.hash), nearer);
            }
        }
    }
    if style.feature == FEATURE_CELL {
        return hash_value(owner.y);
    }
    let distances = sqrt(squares);
    return 2.0 * select(distances.x, distances.y - distances.x, style.feature == FEATURE_EDGE) - 1.0;
}

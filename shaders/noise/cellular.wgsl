// Cellular (Worley) noise. One point strays from each lattice corner, and a sample measures the nearest two.

// import core/fraction
// import core/hash
// import noise/lattice

// Points lie on a grid of 2^14 steps to a cell. The nearest point is found in integers on that grid, so that every
// device gives a sample to the same one.
const POINT_GRID: f32 = 16384.0;

// Returns how far a corner's point strays along x, y and z, in steps of the point grid.
// `jitter` is from 0 to 65536. At its greatest, the point strays up to half a cell either way.
fn stray(corner: Corner, jitter: u32) -> vec3<i32> {
    // Each axis takes ten bits of the hash.
    let bits = (vec3(rehash(corner.hash)) >> vec3(22u, 12u, 2u)) & vec3(1023u);
    // The first term is in [0, jitter / 4), and the second centres it on 0.
    let offset = vec3<i32>((bits * jitter) >> vec3(12u)) - i32(jitter >> 3u);
    return vec3(offset.x, select(offset.y, -offset.y, corner.mirrored), offset.z);
}

// Returns one octave, in [-1, 1], in two or three dimensions. `jitter` is from 0 to 65536.
//
// It visits the block of 9 points round the nearest corner in 2D, and of 27 in 3D. Points outside that block are at
// least one cell away, so distances stop at 1, and the field has no cracks.
fn cellular_noise(style: Style, site: Site, jitter: u32) -> f32 {
    let z_reach = i32(style.dimensions == 3u);
    let used_axes = vec3(1, 1, z_reach);
    // The top bit of a fraction says whether the next corner is the nearer one.
    let fractions = vec3(site.x.fraction, site.y.fraction, site.z.fraction);
    var nearest = site;
    nearest.x.cell = wrap_cell(site.x.cell + (fractions.x >> 31u), site.x.period);
    nearest.y.cell = wrap_cell(site.y.cell + (fractions.y >> 31u), site.y.period);
    nearest.z.cell = site.z.cell + (fractions.z >> 31u);
    // Read as signed numbers, the fractions are the sample's position from that corner, in [-0.5, 0.5).
    let upper_bits = vec3<i32>(fractions) >> vec3(8u);
    let position = vec3(
        fraction_of(upper_bits.x, ONE_IN_24_BITS),
        fraction_of(upper_bits.y, ONE_IN_24_BITS),
        fraction_of(upper_bits.z, ONE_IN_24_BITS),
    );
    // This is the same position, rounded to the point grid.
    let on_grid = ((vec3<i32>(fractions) >> vec3(17u)) + 1) >> vec3(1u);

    // These are the squared distances to the nearest point so far and to the second nearest, in cells.
    var squares = vec2(1.0);
    // The owner is the nearest point on the point grid.
    // `x` is its squared distance there, and `y` is its hash, which breaks ties.
    var owner = vec2(0xffffffffu, 0u);
    for (var z = -z_reach; z <= z_reach; z++) {
        let layer = layer_at(style, nearest, vec2(z, 0));
        for (var y = -1; y <= 1; y++) {
            let row = row_at(style, nearest.y, y, 0u);
            for (var x = -1; x <= 1; x++) {
                let corner = corner_at(column_at(nearest.x, x), row, layer);
                let point = (vec3(x, y, z) * i32(POINT_GRID) + stray(corner, jitter)) * used_axes;

                let offset = position - vec3<f32>(point) / POINT_GRID;
                let square = dot(offset, offset);
                squares = vec2(min(squares.x, square), clamp(square, squares.x, squares.y));

                let grid_offset = vec3<u32>(abs(on_grid - point));
                let grid_square = dot(grid_offset, grid_offset);
                let is_nearer = (grid_square < owner.x) | ((grid_square == owner.x) & (corner.hash < owner.y));
                owner = select(owner, vec2(grid_square, corner.hash), is_nearer);
            }
        }
    }
    if style.feature == FEATURE_CELL {
        return hash_value(owner.y);
    }
    let distances = sqrt(squares);
    return 2.0 * select(distances.x, distances.y - distances.x, style.feature == FEATURE_EDGE) - 1.0;
}

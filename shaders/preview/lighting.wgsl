// Shadows and ambient occlusion: how much of the sun and of the sky each sample of a tile sees.
//
// A tile knows only its own square. So it starts from the lighting of its parent, which gives it the shadows that cross
// its edges and the occlusion of the larger hollows that it lies in.
//
// Shadows are carried along rays from the sun. Those advance a *line* of texels at a time, along whichever axis is
// nearer to the sun's direction, and *drift* along the other. Both are counted from the sun's side.

// import preview/tiles

// Sunlight fades out over this depth below the top of a shadow, as a multiple of the samples' spacing.
const PENUMBRA_DEPTH = 0.7;
// The weight of the parent's occlusion in a tile's own.
const INHERITED_OCCLUSION = 0.8;
// The sky visibility of level ground. It is under 1 so that crests can be brighter.
const LEVEL_SKY_VISIBILITY = 0.8;
// How much sky visibility is lost for each unit of occlusion.
const OCCLUSION_STRENGTH = 0.62;
// Even the deepest hollow gets this much light from the sky.
const MIN_SKY_VISIBILITY = 0.25;

// Returns whether a tile's lines are its rows.
fn sweeps_by_rows(tile: Tile) -> bool {
    return abs(tile.to_sun.y) > abs(tile.to_sun.x);
}

// Returns how far a ray drifts in one line, from 0 to 1.
fn drift_of(tile: Tile) -> f32 {
    return min(abs(tile.to_sun.x), abs(tile.to_sun.y));
}

// Returns the texel that is `at.y` along line `at.x`.
fn texel_on_line(tile: Tile, at: vec2<u32>) -> vec2<u32> {
    let from_sun = select(at, at.yx, sweeps_by_rows(tile));
    return select(from_sun, SIDE - 1u - from_sun, tile.to_sun > vec2(0.0));
}

// The inverse of `texel_on_line`.
fn line_of_texel(tile: Tile, texel: vec2<u32>) -> vec2<u32> {
    let from_sun = select(texel, SIDE - 1u - texel, tile.to_sun > vec2(0.0));
    return select(from_sun, from_sun.yx, sweeps_by_rows(tile));
}

// Returns the index in `depths` of a place on a line of the tile with this number.
fn depth_index(number: u32, at: vec2<u32>) -> u32 {
    return (number * SIDE + at.x) * SIDE + at.y;
}

// Returns where a texel lies in the textures, among its parent's texels.
fn position_in_parent(tile: Tile, texel: vec2<u32>) -> vec2<f32> {
    return tile.in_parent + 0.5 * vec2<f32>(texel);
}

// Interpolates between the values at four texels, row by row, at a position between them.
fn bilinear(values: vec4<f32>, position: vec2<f32>) -> f32 {
    let along_rows = mix(values.xz, values.yw, fract(position.x));
    return mix(along_rows.x, along_rows.y, fract(position.y));
}

// Returns the parent's shadow height at a texel, or 0 if there is no parent.
fn inherited_shadow(tile: Tile, texel: vec2<u32>) -> f32 {
    let position = position_in_parent(tile, texel);
    let first = vec2<u32>(position);
    let values = vec4(
        textureLoad(shadows, first).x,
        textureLoad(shadows, first + vec2(1u, 0u)).x,
        textureLoad(shadows, first + vec2(0u, 1u)).x,
        textureLoad(shadows, first + vec2(1u, 1u)).x,
    );
    return select(0.0, bilinear(values, position), tile.has_parent != 0u);
}

// Returns the parent's occlusion at a texel, or 0 if there is no parent.
fn inherited_occlusion(tile: Tile, texel: vec2<u32>) -> f32 {
    let position = position_in_parent(tile, texel);
    let first = vec2<u32>(position);
    let values = vec4(
        textureLoad(occlusions, first).x,
        textureLoad(occlusions, first + vec2(1u, 0u)).x,
        textureLoad(occlusions, first + vec2(0u, 1u)).x,
        textureLoad(occlusions, first + vec2(1u, 1u)).x,
    );
    return select(0.0, bilinear(values, position), tile.has_parent != 0u);
}

// Follows one ray across a tile. On each line it leaves how deep in shadow the ground under it is, at the texel before it.
//
// There is a ray for each place on a line. One that drifts off the tile's far side enters it again at the near side.
@compute @workgroup_size(64)
fn sweep(@builtin(global_invocation_id) id: vec3<u32>, @builtin(workgroup_id) group: vec3<u32>) {
    if id.x >= SIDE {
        return;
    }
    let tile = tiles[group.z];
    var shadow = 0.0;
    var last_along = SIDE;
    for (var line = 0u; line < SIDE; line++) {
        let drifted = f32(line) * drift_of(tile);
        let along = (id.x + u32(drifted)) % SIDE;
        let texel = texel_on_line(tile, vec2(line, along));
        if along < last_along {
            shadow = inherited_shadow(tile, texel);
        }
        last_along = along;
        let next_texel = texel_on_line(tile, vec2(line, min(along + 1u, SIDE - 1u)));
        let ground = mix(relief_at(tile, texel), relief_at(tile, next_texel), fract(drifted));
        depths[depth_index(group.z, vec2(line, along))] = shadow - ground;
        shadow = max(shadow, ground) - tile.fall_per_line;
    }
}

// Returns how deep in shadow a texel is, from the rays on either side of it.
fn shadow_depth(tile: Tile, number: u32, texel: vec2<u32>) -> f32 {
    let at = line_of_texel(tile, texel);
    let after = depths[depth_index(number, at)];
    let before = depths[depth_index(number, vec2(at.x, max(at.y, 1u) - 1u))];
    return mix(after, before, fract(f32(at.x) * drift_of(tile)));
}

// Returns roughly the sine of the horizon's elevation along one direction, from the two texels that are `offset` before
// and after a sample whose height is `here`. They are averaged first, so an even slope gives 0.
fn horizon_sine(tile: Tile, texel: vec2<u32>, here: f32, offset: vec2<i32>) -> f32 {
    let around = relief_at(tile, texel - vec2<u32>(offset)) + relief_at(tile, texel + vec2<u32>(offset));
    let slope = (0.5 * around - here) / (length(vec2<f32>(offset)) * tile.spacing);
    return slope / (1.0 + abs(slope));
}

// Stores a texel's shadow height and occlusion for finer tiles, and returns the visible fractions of the sun and the sky.
fn light_texel(tile: Tile, number: u32, texel: vec2<u32>) -> vec2<f32> {
    let depth = shadow_depth(tile, number, texel);
    textureStore(shadows, tile.origin + texel, vec4(relief_at(tile, texel) + depth));

    // The border has no neighbours of its own, so it takes the occlusion of the nearest vertex.
    let vertex = clamp(texel, vec2(BORDER), vec2(BORDER + CELLS));
    let here = relief_at(tile, vertex);
    let along_axes = horizon_sine(tile, vertex, here, vec2(3, 0)) + horizon_sine(tile, vertex, here, vec2(0, 3));
    let along_diagonals = horizon_sine(tile, vertex, here, vec2(2, 2)) + horizon_sine(tile, vertex, here, vec2(-2, 2));
    let occlusion = INHERITED_OCCLUSION * inherited_occlusion(tile, vertex) + 0.25 * (along_axes + along_diagonals);
    textureStore(occlusions, tile.origin + texel, vec4(occlusion));

    let of_sun = 1.0 - depth / (PENUMBRA_DEPTH * tile.spacing);
    return saturate(vec2(of_sun, max(LEVEL_SKY_VISIBILITY - OCCLUSION_STRENGTH * occlusion, MIN_SKY_VISIBILITY)));
}

// Bakes the pictures of streamed tiles. There is one entry point for each map, under the map's name, and `daylight` for
// the 3D view. Colours are sRGB, and alpha is how much of a texel is water that reflects the sky.
//
// In every function, `id.xy` is the texel and `id.z` is the tile's number in the batch.

// import maps/views
// import preview/lighting
// import preview/tiles

// These are the colours of the lights, in linear RGB.
const NOON_SUNLIGHT = vec3(1.0, 0.95, 0.86);
const DUSK_SUNLIGHT = vec3(1.0, 0.62, 0.34);
const AMBIENT_LIGHT = vec3(0.29, 0.37, 0.50);
const BOUNCE_LIGHT = vec3(0.13, 0.12, 0.10);
// Water is tinted toward this colour.
const SILT = vec3(0.10, 0.27, 0.30);

struct Surface {
    value: f32,
    // See `view_level`.
    level: f32,
    normal: vec3<f32>,
    // The unlit colour, without rivers.
    ground: vec3<f32>,
    // The fraction that is river or lake.
    wet: f32,
}

// Returns the texel of an invocation. Those beyond the tile repeat its last column or row.
fn texel_of(id: vec3<u32>) -> vec2<u32> {
    return min(id.xy, vec2(SIDE - 1u));
}

// Returns the ground's unit normal at a texel. On a planet it turns it from the planet's axes to those of the map there.
fn normal_at(tile: Tile, texel: vec2<u32>) -> vec3<f32> {
    let stored = textureLoad(normals, tile.origin + texel, 0).xyz;
    if tile.cell == 0.0 {
        return stored;
    }
    let up = normalize(tile.corner + (tile.across * f32(texel.x) + tile.down * f32(texel.y)) * tile.cell);
    // The tiny term gives a pole an east too.
    let east = normalize(vec3(up.y, -up.x, 0.0) + vec3(1e-4, 0.0, 0.0));
    return vec3(dot(stored, east), dot(stored, cross(up, east)), dot(stored, up));
}

// Returns all that the maps need to know of an invocation's texel.
fn surface_at(id: vec3<u32>) -> Surface {
    let tile = tiles[id.z];
    let texel = texel_of(id);
    let value = value_at(tile, texel);
    let color = textureLoad(colors, tile.origin + texel, 0);
    return Surface(value, view_level(value, look.sea_level, look.range), normal_at(tile, texel), color.rgb, color.a);
}

// Stores an invocation's texel of the picture.
fn put_picture(id: vec3<u32>, color: vec3<f32>, water: f32) {
    textureStore(pictures, tiles[id.z].origin + texel_of(id), vec4(color, water));
}

// Bakes a grey that runs from black to white over `look.range`.
@compute @workgroup_size(16, 4)
fn height(@builtin(global_invocation_id) id: vec3<u32>) {
    put_picture(id, vec3((surface_at(id).value - look.range.x) / (look.range.y - look.range.x)), 0.0);
}

// Bakes the ground's colour with relief shading and rivers.
@compute @workgroup_size(16, 4)
fn color(@builtin(global_invocation_id) id: vec3<u32>) {
    let surface = surface_at(id);
    let lit = view_lit(surface.ground, surface.level, surface.normal, look.sun);
    put_picture(id, view_with_river(lit, surface.level, surface.wet), 0.0);
}

// Bakes the ground's unlit colour, with rivers.
@compute @workgroup_size(16, 4)
fn albedo(@builtin(global_invocation_id) id: vec3<u32>) {
    let surface = surface_at(id);
    put_picture(id, view_with_river(surface.ground, surface.level, surface.wet), 0.0);
}

// Bakes a grey that is white where the ground faces the sun.
@compute @workgroup_size(16, 4)
fn hillshade(@builtin(global_invocation_id) id: vec3<u32>) {
    put_picture(id, vec3(view_hillshade(surface_at(id).normal, look.sun)), 0.0);
}

// Bakes the normal as a colour, with green pointing up the picture.
@compute @workgroup_size(16, 4)
fn normal(@builtin(global_invocation_id) id: vec3<u32>) {
    put_picture(id, 0.5 + vec3(0.5, -0.5, 0.5) * surface_at(id).normal, 0.0);
}

// Bakes a grey that runs from black on level ground to white on a vertical face.
@compute @workgroup_size(16, 4)
fn slope(@builtin(global_invocation_id) id: vec3<u32>) {
    put_picture(id, vec3(view_slope(surface_at(id).normal)), 0.0);
}

// Bakes the ground's colour as lit by the sun, by the sky, and by light that bounces back at the faces turned away from
// the sun. It needs `sweep` to have run on the batch, and the tiles' parents to have been baked.
@compute @workgroup_size(16, 4)
fn daylight(@builtin(global_invocation_id) id: vec3<u32>) {
    let surface = surface_at(id);
    let sea = saturate(surface.level * -300.0);
    let water = max(sea, surface.wet);

    // Water is nearly level, is open to the sky, and shows shadows less.
    let normal = normalize(mix(surface.normal, vec3(0.0, 0.0, 1.0), 0.92 * water));
    let sun_and_sky = light_texel(tiles[id.z], id.z, texel_of(id));
    let sun_visibility = mix(sun_and_sky.x, 1.0, 0.3 * water);
    let sky_visibility = mix(sun_and_sky.y / LEVEL_SKY_VISIBILITY, 1.0, water);

    // A low sun is redder. It is also made stronger, so that level ground does not go dark.
    let sun_color = mix(DUSK_SUNLIGHT, NOON_SUNLIGHT, saturate(look.sun.z * 2.4));
    let sunlight = sun_color * (0.92 / sqrt(max(look.sun.z, 0.3)));
    let direct = sunlight * view_hillshade(normal, look.sun) * sun_visibility * (0.7 + 0.3 * sky_visibility);
    let ambient = AMBIENT_LIGHT * (0.25 + 0.75 * normal.z);
    let bounce = BOUNCE_LIGHT * view_hillshade(normal, vec3(-look.sun.xy, 0.3));
    let light = direct + (ambient + bounce) * sky_visibility;

    // A square and a square root stand in for sRGB's curve.
    let ground = mix(view_with_river(surface.ground, surface.level, surface.wet), SILT, 0.3 * water);
    let lit = ground * ground * light;
    // Highlights are compressed, so that snow in the sun keeps its relief.
    let tone_mapped = lit * inverseSqrt(1.0 + 0.55 * lit * lit);
    put_picture(id, sqrt(tone_mapped), water);
}

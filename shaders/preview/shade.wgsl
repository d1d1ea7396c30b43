// Bakes a tile's texture, which has a texel for each sample inside the halo. There is one fragment entry point for each
// map, under the map's name, and `daylight` for the 3D view. Colours are sRGB, and alpha is how much of a texel is water
// that reflects the sky. Vectors run along the map's x, its y and up.
//
// Every `pixel` is a fragment's position in that texture. The host is src/bin/terrane/renderer/shading.rs, which
// declares the constants ON_SPHERE and HAS_LAYERS.

// import maps/parallels
// import maps/views
// import preview/tile

struct Shading {
    // The unit vector toward the sun.
    sun: vec3<f32>,
    sea_level: f32,
    // These turn the difference between values two samples apart into a slope, along x and along y.
    slope_scale: vec2<f32>,
    // On a sphere, the radians from the north pole to row 0, and from one row to the next.
    first_colatitude: f32,
    colatitude_per_row: f32,
    // The values that are black and white in a height map, or the deepest sea and the highest peak in a colour map.
    range: vec2<f32>,
}

@group(0) @binding(0) var<uniform> shading: Shading;
// For each sample, the visible fractions of the sun and of the sky, in 16 bits each. Only `daylight` reads this.
@group(1) @binding(1) var<storage, read> visibility: array<u32>;

// These are the colours of the lights, in linear RGB.
const NOON_SUNLIGHT = vec3(1.0, 0.95, 0.86);
const DUSK_SUNLIGHT = vec3(1.0, 0.62, 0.34);
const AMBIENT_LIGHT = vec3(0.29, 0.37, 0.50);
const BOUNCE_LIGHT = vec3(0.13, 0.12, 0.10);
// Water is tinted toward this colour.
const SILT = vec3(0.10, 0.27, 0.30);
// Slopes are clamped to this, so that their squares stay finite.
const STEEPEST_SLOPE = 1e12;

// Returns corner 0, 1 or 2 of a triangle that covers the whole target.
@vertex
fn fullscreen_vertex(@builtin(vertex_index) corner: u32) -> @builtin(position) vec4<f32> {
    return vec4(vec2(f32(corner & 1u), f32(corner >> 1u)) * 4.0 - 1.0, 0.0, 1.0);
}

// Returns the index of a pixel's sample in `samples` and `visibility`.
fn index_at(pixel: vec4<f32>) -> u32 {
    return index_of_sample(vec2<u32>(pixel.xy));
}

// Returns the value to the right of sample `index`, less the value to its left.
fn rise_across(index: u32) -> f32 {
    return samples[index + 1u].height - samples[index - 1u].height;
}

// Returns the ground's unit normal at a pixel, from central differences.
fn normal_at(pixel: vec4<f32>) -> vec3<f32> {
    let index = index_at(pixel);
    var rise = vec2(rise_across(index), samples[index + SIDE].height - samples[index - SIDE].height);
    if ON_SPHERE {
        let rows = floor(pixel.y) + vec3(-1.0, 0.0, 1.0);
        let sines = sin(shading.first_colatitude + rows * shading.colatitude_per_row);
        rise.x = rise_at_equator(vec3(rise_across(index - SIDE), rise.x, rise_across(index + SIDE)), sines);
    }
    let gradient = clamp(rise * shading.slope_scale, vec2(-STEEPEST_SLOPE), vec2(STEEPEST_SLOPE));
    return normalize(vec3(-gradient, 1.0));
}

struct Surface {
    // See `view_level`.
    level: f32,
    normal: vec3<f32>,
    // The unlit colour, without rivers.
    ground: vec3<f32>,
    // The fraction that is river or lake.
    wet: f32,
}

// Returns all that the coloured maps need to know of a pixel.
fn surface_at(pixel: vec4<f32>) -> Surface {
    let sample = samples[index_at(pixel)];
    let color_and_wet = vec4(unpack2x16unorm(sample.red_green), unpack2x16unorm(sample.blue_wet));
    let level = view_level(sample.height, shading.sea_level, shading.range);
    let normal = normal_at(pixel);
    if HAS_LAYERS {
        return Surface(level, normal, view_layered_ground(level, color_and_wet.rgb), color_and_wet.a);
    }
    return Surface(level, normal, view_ground(level, normal), color_and_wet.a);
}

// Returns a grey that runs from black to white over `shading.range`.
@fragment
fn height(@builtin(position) pixel: vec4<f32>) -> @location(0) vec4<f32> {
    let value = samples[index_at(pixel)].height;
    return vec4(vec3((value - shading.range.x) / (shading.range.y - shading.range.x)), 0.0);
}

// Returns the ground's colour with relief shading and rivers.
@fragment
fn color(@builtin(position) pixel: vec4<f32>) -> @location(0) vec4<f32> {
    let surface = surface_at(pixel);
    let lit = view_lit(surface.ground, surface.level, surface.normal, shading.sun);
    return vec4(view_with_river(lit, surface.level, surface.wet), 0.0);
}

// Returns the ground's unlit colour, with rivers.
@fragment
fn albedo(@builtin(position) pixel: vec4<f32>) -> @location(0) vec4<f32> {
    let surface = surface_at(pixel);
    return vec4(view_with_river(surface.ground, surface.level, surface.wet), 0.0);
}

// Returns a grey that is white where the ground faces the sun.
@fragment
fn hillshade(@builtin(position) pixel: vec4<f32>) -> @location(0) vec4<f32> {
    return vec4(vec3(view_hillshade(normal_at(pixel), shading.sun)), 0.0);
}

// Returns the normal as a colour, with green pointing up the picture.
@fragment
fn normal(@builtin(position) pixel: vec4<f32>) -> @location(0) vec4<f32> {
    return vec4(0.5 + vec3(0.5, -0.5, 0.5) * normal_at(pixel), 0.0);
}

// Returns a grey that runs from black on level ground to white on a vertical face.
@fragment
fn slope(@builtin(position) pixel: vec4<f32>) -> @location(0) vec4<f32> {
    return vec4(vec3(view_slope(normal_at(pixel))), 0.0);
}

// Returns the ground's colour as lit by the sun, by the sky, and by light that bounces back at the faces turned away
// from the sun. It needs `visibility`.
@fragment
fn daylight(@builtin(position) pixel: vec4<f32>) -> @location(0) vec4<f32> {
    let surface = surface_at(pixel);
    let sea = saturate(surface.level * -300.0);
    let river = select(0.0, surface.wet, surface.level > 0.0);
    let water = max(sea, river);

    // Water is nearly level, is open to the sky, and shows shadows less.
    let normal = normalize(mix(surface.normal, vec3(0.0, 0.0, 1.0), 0.92 * water));
    let sun_and_sky = unpack2x16unorm(visibility[index_at(pixel)]);
    let sun_visibility = mix(sun_and_sky.x, 1.0, 0.3 * water);
    // The host stores 0.8 for the sky over level ground, which becomes 1 here.
    let sky_visibility = mix(1.25 * sun_and_sky.y, 1.0, water);

    // A low sun is redder. It is also made stronger, so that level ground does not go dark.
    let sun_color = mix(DUSK_SUNLIGHT, NOON_SUNLIGHT, saturate(shading.sun.z * 2.4));
    let sunlight = sun_color * (0.92 / sqrt(max(shading.sun.z, 0.3)));
    let direct = sunlight * view_hillshade(normal, shading.sun) * sun_visibility * (0.7 + 0.3 * sky_visibility);
    let ambient = AMBIENT_LIGHT * (0.25 + 0.75 * normal.z);
    let bounce = BOUNCE_LIGHT * view_hillshade(normal, vec3(-shading.sun.xy, 0.3));
    let light = direct + (ambient + bounce) * sky_visibility;

    // A square and a square root stand in for sRGB's curve.
    let ground = mix(view_with_river(surface.ground, surface.level, surface.wet), SILT, 0.3 * water);
    let lit = ground * ground * light;
    // Highlights are compressed, so that snow in the sun keeps its relief.
    let tone_mapped = lit * inverseSqrt(1.0 + 0.55 * lit * lit);
    return vec4(sqrt(tone_mapped), water);
}

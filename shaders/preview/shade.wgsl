// A tile's picture: one fragment entry point for each map, and `daylight` for the 3D view. Alpha is how much is water.
// The host declares ON_SPHERE and HAS_LAYERS.

// import maps/parallels
// import maps/views
// import preview/tile

struct Shading {
    // Toward the sun.
    sun: vec3<f32>,
    sea_level: f32,
    // From a difference of two heights two samples apart to a slope, along x and y.
    slope_scale: vec2<f32>,
    // On a sphere, radians from the north pole to row 0 and from row to row.
    latitude: vec2<f32>,
    // The values that are black and white, or the deepest sea and the highest peak.
    range: vec2<f32>,
}

@group(0) @binding(0) var<uniform> shading: Shading;
// Each sample's share of the sun and of the sky, as 16-bit fractions.
@group(1) @binding(1) var<storage, read> exposure: array<u32>;

const NOON = vec3(1.0, 0.95, 0.86);
const DUSK = vec3(1.0, 0.62, 0.34);
const SKY = vec3(0.29, 0.37, 0.50);
const SILT = vec3(0.10, 0.27, 0.30);
const BOUNCE = vec3(0.13, 0.12, 0.10);

@vertex
fn whole_target(@builtin(vertex_index) corner: u32) -> @builtin(position) vec4<f32> {
    return vec4(vec2(f32(corner & 1u), f32(corner >> 1u)) * 4.0 - 1.0, 0.0, 1.0);
}

fn index_at(pixel: vec4<f32>) -> u32 {
    return index_of(vec2<u32>(pixel.xy));
}

fn rise_across(at: u32) -> f32 {
    return samples[at + 1u].height - samples[at - 1u].height;
}

fn normal_at(pixel: vec4<f32>) -> vec3<f32> {
    let at = index_at(pixel);
    var rise = vec2(rise_across(at), samples[at + SIDE].height - samples[at - SIDE].height);
    if ON_SPHERE {
        let sines = sin(shading.latitude.x + (floor(pixel.y) + vec3(-1.0, 0.0, 1.0)) * shading.latitude.y);
        rise.x = rise_at_equator(vec3(rise_across(at - SIDE), rise.x, rise_across(at + SIDE)), sines);
    }
    return normalize(vec3(-clamp(rise * shading.slope_scale, vec2(-1e12), vec2(1e12)), 1.0));
}

struct Surface {
    level: f32,
    normal: vec3<f32>,
    ground: vec3<f32>,
    wet: f32,
}

fn surface_at(pixel: vec4<f32>) -> Surface {
    let sample = samples[index_at(pixel)];
    let cover = vec4(unpack2x16unorm(sample.red_green), unpack2x16unorm(sample.blue_wet));
    let level = view_level(sample.height, shading.sea_level, shading.range);
    let normal = normal_at(pixel);
    if HAS_LAYERS {
        return Surface(level, normal, view_layered_ground(level, cover.rgb), cover.a);
    }
    return Surface(level, normal, view_ground(level, normal), cover.a);
}

@fragment
fn height(@builtin(position) pixel: vec4<f32>) -> @location(0) vec4<f32> {
    return vec4(vec3((samples[index_at(pixel)].height - shading.range.x) / (shading.range.y - shading.range.x)), 0.0);
}

@fragment
fn color(@builtin(position) pixel: vec4<f32>) -> @location(0) vec4<f32> {
    let at = surface_at(pixel);
    return vec4(view_with_river(view_lit(at.ground, at.level, at.normal, shading.sun), at.level, at.wet), 0.0);
}

@fragment
fn albedo(@builtin(position) pixel: vec4<f32>) -> @location(0) vec4<f32> {
    let at = surface_at(pixel);
    return vec4(view_with_river(at.ground, at.level, at.wet), 0.0);
}

@fragment
fn hillshade(@builtin(position) pixel: vec4<f32>) -> @location(0) vec4<f32> {
    return vec4(vec3(view_hillshade(normal_at(pixel), shading.sun)), 0.0);
}

@fragment
fn normal(@builtin(position) pixel: vec4<f32>) -> @location(0) vec4<f32> {
    return vec4(0.5 + vec3(0.5, -0.5, 0.5) * normal_at(pixel), 0.0);
}

@fragment
fn slope(@builtin(position) pixel: vec4<f32>) -> @location(0) vec4<f32> {
    return vec4(vec3(view_slope(normal_at(pixel))), 0.0);
}

// Sun, sky, and what the ground throws back at the faces that the sun misses. A square stands in for sRGB's curve.
@fragment
fn daylight(@builtin(position) pixel: vec4<f32>) -> @location(0) vec4<f32> {
    let at = surface_at(pixel);
    let water = max(saturate(at.level * -300.0), select(0.0, at.wet, at.level > 0.0));
    let normal = normalize(mix(at.normal, vec3(0.0, 0.0, 1.0), 0.92 * water));
    let shares = unpack2x16unorm(exposure[index_at(pixel)]);
    let sun = mix(DUSK, NOON, saturate(shading.sun.z * 2.4)) * (0.92 / sqrt(max(shading.sun.z, 0.3)));
    let open = mix(1.25 * shares.y, 1.0, water);
    let light = sun * view_hillshade(normal, shading.sun) * mix(shares.x, 1.0, 0.3 * water) * (0.7 + 0.3 * open)
        + (SKY * (0.25 + 0.75 * normal.z) + BOUNCE * view_hillshade(normal, vec3(-shading.sun.xy, 0.3))) * open;
    let ground = mix(view_with_river(at.ground, at.level, at.wet), SILT, 0.3 * water);
    let lit = ground * ground * light;
    // Snow in the sun keeps its relief.
    return vec4(sqrt(lit * inverseSqrt(1.0 + 0.55 * lit * lit)), water);
}

// The preview's pictures: one fragment entry point for each map, over heights with a rim of one sample.

struct Shading {
    // Toward the sun.
    sun: vec3<f32>,
    sea_level: f32,
    // From a difference of two heights two samples apart to a slope, along x and y.
    slope_scale: vec2<f32>,
    // On a sphere, radians from the north pole to row 0 and from row to row; otherwise a right angle and 0.
    latitude: vec2<f32>,
    // Of the heights, rim included.
    row_stride: u32,
    // From a height to the same sample of the rivers; 0 when there are none.
    rivers: u32,
}

@group(0) @binding(0) var<uniform> shading: Shading;
@group(0) @binding(1) var<storage, read> heights: array<f32>;

const RANGE = vec2(-1.0, 1.0);

@vertex
fn whole_target(@builtin(vertex_index) corner: u32) -> @builtin(position) vec4<f32> {
    return vec4(vec2(f32(corner & 1u), f32(corner >> 1u)) * 4.0 - 1.0, 0.0, 1.0);
}

fn index_at(pixel: vec4<f32>) -> u32 {
    return (u32(pixel.y) + 1u) * shading.row_stride + u32(pixel.x) + 1u;
}

fn rise_across(at: u32) -> f32 {
    return heights[at + 1u] - heights[at - 1u];
}

fn normal_at(pixel: vec4<f32>) -> vec3<f32> {
    let at = index_at(pixel);
    let rows = vec3(at - shading.row_stride, at, at + shading.row_stride);
    var rise = vec2(rise_across(at), heights[rows.z] - heights[rows.x]);
    if shading.latitude.y != 0.0 {
        let sines = sin(shading.latitude.x + (floor(pixel.y) + vec3(-1.0, 0.0, 1.0)) * shading.latitude.y);
        rise.x = rise_at_equator(vec3(rise_across(rows.x), rise.x, rise_across(rows.z)), sines);
    }
    let slope = rise * shading.slope_scale;
    return normalize(vec3(-clamp(slope, vec2(-1e12), vec2(1e12)), 1.0));
}

@fragment
fn height(@builtin(position) pixel: vec4<f32>) -> @location(0) vec4<f32> {
    return vec4(vec3(0.5 + 0.5 * heights[index_at(pixel)]), 1.0);
}

@fragment
fn color(@builtin(position) pixel: vec4<f32>) -> @location(0) vec4<f32> {
    let level = view_level(heights[index_at(pixel)], shading.sea_level, RANGE);
    var wet = 0.0;
    if shading.rivers != 0u {
        wet = heights[index_at(pixel) + shading.rivers];
    }
    return vec4(view_with_river(view_lit(view_ground(level, normal_at(pixel)), level, normal_at(pixel), shading.sun), level, wet), 1.0);
}

@fragment
fn hillshade(@builtin(position) pixel: vec4<f32>) -> @location(0) vec4<f32> {
    return vec4(vec3(view_hillshade(normal_at(pixel), shading.sun)), 1.0);
}

@fragment
fn normal(@builtin(position) pixel: vec4<f32>) -> @location(0) vec4<f32> {
    return vec4(0.5 + vec3(0.5, -0.5, 0.5) * normal_at(pixel), 1.0);
}

@fragment
fn slope(@builtin(position) pixel: vec4<f32>) -> @location(0) vec4<f32> {
    return vec4(vec3(view_slope(normal_at(pixel))), 1.0);
}

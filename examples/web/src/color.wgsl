// One tile's picture, from the channels that terrane has recorded.

struct Look {
    // Toward the sun.
    sun: vec3<f32>,
    sea_level: f32,
    layers: f32,
}

@group(0) @binding(0) var heights: texture_2d<f32>;
@group(0) @binding(1) var normals: texture_2d<f32>;
@group(0) @binding(2) var rivers: texture_2d<f32>;
@group(0) @binding(3) var albedo: texture_2d<f32>;
@group(0) @binding(4) var<uniform> look: Look;

@vertex
fn whole_tile(@builtin(vertex_index) corner: u32) -> @builtin(position) vec4<f32> {
    return vec4(vec2(f32(corner & 1u), f32(corner >> 1u)) * 2.0 - 1.0, 0.0, 1.0);
}

@fragment
fn color(@builtin(position) pixel: vec4<f32>) -> @location(0) vec4<f32> {
    let at = vec2<u32>(pixel.xy);
    let level = view_level(textureLoad(heights, at, 0).x, look.sea_level, vec2(-1.0, 1.0));
    let normal = textureLoad(normals, at, 0).xyz;
    let ground = select(view_ground(level, normal), view_layered_ground(level, textureLoad(albedo, at, 0).rgb), look.layers > 0.0);
    return vec4(view_with_river(view_lit(ground, level, normal, look.sun), level, textureLoad(rivers, at, 0).x), 1.0);
}

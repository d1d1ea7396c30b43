// The map: each chunk is one quad, with the relief shading of terrane's colour maps. All lengths are in world units.

struct Scene {
    // The unit vector toward the sun.
    sun: vec3<f32>,
    sea_height: f32,
    // The middle of the view, from the origin of the streamer's region, and the distances from there to its edges.
    center: vec2<f32>,
    half_extent: vec2<f32>,
    // The heights of the deepest sea and of the highest peak.
    color_range: vec2<f32>,
}

struct Corner {
    @builtin(position) clip: vec4<f32>,
    @location(0) texel: vec2<f32>,
}

// The coarsest mesh that a chunk can have. Only its corners are drawn.
const QUADS = 2u;

@group(1) @binding(0) var<uniform> scene: Scene;

// Places a corner of a chunk.
@vertex
fn place(@builtin(instance_index) chunk: u32, @builtin(vertex_index) corner: u32) -> Corner {
    let vertex = terrane_mesh_vertex(chunk, vec2(corner & 1u, corner >> 1u) * QUADS, QUADS);
    let on_screen = (vertex.position.xy - scene.center) / scene.half_extent;
    return Corner(vec4(on_screen.x, -on_screen.y, 0.0, 1.0), vertex.texels.xy / terrane_frame.texel_size - 0.5);
}

// Returns the lit colour of one sample.
fn sample_color(texel: vec2<i32>) -> vec3<f32> {
    let level = view_level(textureLoad(terrane_heights, texel, 0).x, scene.sea_height, scene.color_range);
    let normal = textureLoad(terrane_normals, texel, 0).xyz;
    let ground = textureLoad(terrane_colors, texel, 0);
    return view_with_river(view_lit(ground.rgb, level, normal, scene.sun), level, ground.a);
}

// Blends the four samples round a pixel. They are lit first, so that coasts and rivers stay smooth.
@fragment
fn paint(corner: Corner) -> @location(0) vec4<f32> {
    let first = vec2<i32>(floor(corner.texel));
    let within = fract(corner.texel);
    let upper = mix(sample_color(first), sample_color(first + vec2(1, 0)), within.x);
    let lower = mix(sample_color(first + vec2(0, 1)), sample_color(first + vec2(1, 1)), within.x);
    return vec4(mix(upper, lower, within.y), 1.0);
}

// Tiles' pictures as quads on the canvas.

struct Quad {
    // Left, top, right and bottom, with y down.
    corners: vec4<f32>,
    layer: u32,
    opacity: f32,
}

struct Corner {
    @builtin(position) position: vec4<f32>,
    @location(0) within: vec2<f32>,
    @location(1) @interpolate(flat) quad: u32,
}

@group(0) @binding(0) var<uniform> quads: array<Quad, 256>;
@group(0) @binding(1) var pictures: texture_2d_array<f32>;
@group(0) @binding(2) var linear: sampler;

@vertex
fn place(@builtin(vertex_index) corner: u32, @builtin(instance_index) quad: u32) -> Corner {
    let is_far = vec2(corner & 1u, corner >> 1u) == vec2(1u);
    let at = select(quads[quad].corners.xy, quads[quad].corners.zw, is_far);
    return Corner(vec4(at.x, -at.y, 0.0, 1.0), vec2<f32>(is_far), quad);
}

@fragment
fn paint(corner: Corner) -> @location(0) vec4<f32> {
    // A tile's corners are the middles of its outermost samples.
    let samples = vec2<f32>(textureDimensions(pictures));
    let at = (corner.within * (samples - 1.0) + 0.5) / samples;
    return vec4(textureSample(pictures, linear, at, quads[corner.quad].layer).rgb, quads[corner.quad].opacity);
}

// Template: moving finished heights, or their normals, into the caller's buffer or texture.
// VALUE is `height` or `normal`; `deliver` and the binding that it writes come from the host.

struct Delivery {
    // The 96-bit latitude of row 0, and from one row to the next; used on a sphere.
    first_y: vec3<u32>,
    on_sphere: u32,
    stride_y: vec3<u32>,
    // Samples of rim round the heights: 0 or 1.
    rim: u32,
    size: vec2<u32>,
    // For a texture, the first texel; for a buffer, the first element and the row stride.
    destination: vec2<u32>,
    // From a difference of two heights two samples apart to a slope, along x and y.
    slope_scale: vec2<f32>,
}

@group(0) @binding(0) var<uniform> delivery: Delivery;
@group(0) @binding(1) var<storage, read> heights: array<f32>;

fn rimmed(x: u32, y: u32) -> f32 {
    return heights[y * (delivery.size.x + 2u * delivery.rim) + x];
}

fn height(at: vec2<u32>) -> vec4<f32> {
    return vec4(rimmed(at.x + delivery.rim, at.y + delivery.rim));
}

// A unit vector along x, y and up, then 1.
fn normal(at: vec2<u32>) -> vec4<f32> {
    let rise = vec2(rimmed(at.x + 2u, at.y + 1u) - rimmed(at.x, at.y + 1u), rimmed(at.x + 1u, at.y + 2u) - rimmed(at.x + 1u, at.y));
    // Circles of latitude shrink toward the poles.
    let sine = f32(abs(sine_cosine(advance(delivery.first_y, delivery.stride_y, at.y).yz).x)) / 1073741824.0;
    let stretch = vec2(select(1.0, 1.0 / max(sine, 1e-6), delivery.on_sphere != 0u), 1.0);
    let slope = clamp(rise * delivery.slope_scale * stretch, vec2(-1e12), vec2(1e12));
    return vec4(normalize(vec3(-slope, 1.0)), 1.0);
}

@compute @workgroup_size(32, 4)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    if all(id.xy < delivery.size) {
        deliver(id.xy, VALUE(id.xy));
    }
}

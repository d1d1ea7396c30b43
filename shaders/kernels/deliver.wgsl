// Template: moving finished planes of samples, or the normals of one, into the caller's buffer or texture.
// VALUE is `single`, `four` or `normal`; `deliver` and the binding that it writes come from the host.

// import core/fixed
// import core/sphere
// import maps/parallels

struct Delivery {
    // The 96-bit latitude of the row above row 0, and from one row to the next; used on a sphere.
    first_y: vec3<u32>,
    on_sphere: u32,
    stride_y: vec3<u32>,
    // Samples of halo round the heights: 0 or 1.
    halo: u32,
    size: vec2<u32>,
    // For a texture, the first texel; for a buffer, the first element and the row stride.
    destination: vec2<u32>,
    // From a difference of two heights two samples apart to a slope, along x and y.
    slope_scale: vec2<f32>,
    first_plane: u32,
    // Of the four; the others are 0.
    planes: u32,
    // In a buffer, from one sample to the next.
    element_stride: u32,
}

@group(0) @binding(0) var<uniform> delivery: Delivery;
@group(0) @binding(1) var<storage, read> heights: array<f32>;

fn index_of(at: vec2<u32>) -> u32 {
    return delivery.destination.x + at.y * delivery.destination.y + at.x * delivery.element_stride;
}

fn in_plane(plane: u32, x: u32, y: u32) -> f32 {
    let size = delivery.size + 2u * delivery.halo;
    return heights[((delivery.first_plane + plane) * size.y + y) * size.x + x];
}

fn rimmed(x: u32, y: u32) -> f32 {
    return in_plane(0u, x, y);
}

fn single(at: vec2<u32>) -> vec4<f32> {
    return vec4(rimmed(at.x + delivery.halo, at.y + delivery.halo));
}

fn four(at: vec2<u32>) -> vec4<f32> {
    let here = at + delivery.halo;
    let planes = min(vec4(0u, 1u, 2u, 3u), vec4(delivery.planes - 1u));
    let values = vec4(rimmed(here.x, here.y), in_plane(planes.y, here.x, here.y), in_plane(planes.z, here.x, here.y), in_plane(planes.w, here.x, here.y));
    return select(vec4(0.0), values, planes == vec4(0u, 1u, 2u, 3u));
}

// From the left neighbour to the right one, `row` rows below the row above.
fn rise_across(at: vec2<u32>, row: u32) -> f32 {
    return rimmed(at.x + 2u, at.y + row) - rimmed(at.x, at.y + row);
}

fn latitude_sine(at: vec2<u32>, row: u32) -> f32 {
    return f32(sine_cosine(advance(delivery.first_y, delivery.stride_y, at.y + row).yz).x) / 1073741824.0;
}

// A unit vector along x, y and up, then 1.
fn normal(at: vec2<u32>) -> vec4<f32> {
    var rise = vec2(rise_across(at, 1u), rimmed(at.x + 1u, at.y + 2u) - rimmed(at.x + 1u, at.y));
    if delivery.on_sphere != 0u {
        let rises = vec3(rise_across(at, 0u), rise.x, rise_across(at, 2u));
        rise.x = rise_at_equator(rises, vec3(latitude_sine(at, 0u), latitude_sine(at, 1u), latitude_sine(at, 2u)));
    }
    let slope = clamp(rise * delivery.slope_scale, vec2(-1e12), vec2(1e12));
    return vec4(normalize(vec3(-slope, 1.0)), 1.0);
}

@compute @workgroup_size(32, 4)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    if all(id.xy < delivery.size) {
        deliver(id.xy, VALUE(id.xy));
    }
}

// The delivery pass: copying a tile's finished planes, or the normals of one, into the caller's buffer or texture.
//
// The host replaces the placeholder in `main` with `single`, `four` or `normal`. It also declares the output binding,
// and `deliver(at, value)`, which writes one sample to it. Throughout, `at` is a column and row of the tile.

// import core/fixed
// import core/sphere
// import maps/parallels

struct Delivery {
    // The 96-bit y of the row above row 0. On a sphere it is the angle from the north pole, and elsewhere it is unused.
    first_y: vec3<u32>,
    // This is 1 in a sphere world, and otherwise 0.
    on_sphere: u32,
    // The 96-bit distance in y from one row to the next.
    stride_y: vec3<u32>,
    // The samples of halo around each plane: 0 or 1.
    halo: u32,
    // The tile's width and height, without the halo.
    size: vec2<u32>,
    // For a texture, the tile's first texel. For a buffer, the index of its first element, and the row stride.
    destination: vec2<u32>,
    // Along x and y, the factor that turns the difference of two heights, two samples apart, into a slope.
    slope_scale: vec2<f32>,
    // The first of the planes to deliver, and how many there are: 1 to 4.
    first_plane: u32,
    plane_count: u32,
    // In a buffer, the elements from one sample to the next.
    element_stride: u32,
}

// `sine_cosine` gives its results out of this, which is 2^30.
const DELIVERY_SINE_SCALE: f32 = 1073741824.0;
// A slope is clamped to this, so that its square cannot overflow when the normal is normalised.
const MAX_DELIVERED_SLOPE: f32 = 1e12;

@group(0) @binding(0) var<uniform> delivery: Delivery;
@group(0) @binding(1) var<storage, read> planes: array<f32>;

// The index of a sample's first element in an output buffer.
fn index_of(at: vec2<u32>) -> u32 {
    return delivery.destination.x + at.y * delivery.destination.y + at.x * delivery.element_stride;
}

// One sample of a plane. `plane` counts from `first_plane`, and `x` and `y` count from the corner of the halo.
fn plane_sample(plane: u32, x: u32, y: u32) -> f32 {
    let size = delivery.size + 2u * delivery.halo;
    return planes[((delivery.first_plane + plane) * size.y + y) * size.x + x];
}

// One sample of the first plane to deliver. `x` and `y` count from the corner of the halo.
fn first_plane_sample(x: u32, y: u32) -> f32 {
    return plane_sample(0u, x, y);
}

// A sample's value in the first plane, in all four components.
fn single(at: vec2<u32>) -> vec4<f32> {
    return vec4(first_plane_sample(at.x + delivery.halo, at.y + delivery.halo));
}

// A sample's value in each of up to four planes. Components past the last plane are 0.
fn four(at: vec2<u32>) -> vec4<f32> {
    let here = at + delivery.halo;
    // A component that has no plane reads the last one, so that it stays within the buffer.
    let plane = min(vec4(0u, 1u, 2u, 3u), vec4(delivery.plane_count - 1u));
    let values = vec4(
        first_plane_sample(here.x, here.y),
        plane_sample(plane.y, here.x, here.y),
        plane_sample(plane.z, here.x, here.y),
        plane_sample(plane.w, here.x, here.y),
    );
    return select(vec4(0.0), values, plane == vec4(0u, 1u, 2u, 3u));
}

// The rise from the column left of a sample to the column right of it. It needs a halo.
// `row` is 0 for the row above the sample, 1 for its own, and 2 for the row below.
fn rise_across(at: vec2<u32>, row: u32) -> f32 {
    return first_plane_sample(at.x + 2u, at.y + row) - first_plane_sample(at.x, at.y + row);
}

// The sine of a row's angle from the north pole of a sphere. `row` is as for `rise_across`.
fn polar_sine(at: vec2<u32>, row: u32) -> f32 {
    let angle = advance(delivery.first_y, delivery.stride_y, at.y + row).yz;
    return f32(sine_cosine(angle).x) / DELIVERY_SINE_SCALE;
}

// The normal of the first plane by central differences: a unit vector along x, y and up, and then 1. It needs a halo.
fn normal(at: vec2<u32>) -> vec4<f32> {
    let rise_x = rise_across(at, 1u);
    let rise_y = first_plane_sample(at.x + 1u, at.y + 2u) - first_plane_sample(at.x + 1u, at.y);
    var rise = vec2(rise_x, rise_y);
    if delivery.on_sphere != 0u {
        let rises = vec3(rise_across(at, 0u), rise.x, rise_across(at, 2u));
        let sines = vec3(polar_sine(at, 0u), polar_sine(at, 1u), polar_sine(at, 2u));
        rise.x = rise_at_equator(rises, sines);
    }
    let slope = clamp(rise * delivery.slope_scale, vec2(-MAX_DELIVERED_SLOPE), vec2(MAX_DELIVERED_SLOPE));
    return vec4(normalize(vec3(-slope, 1.0)), 1.0);
}

// Delivers one sample of the tile.
@compute @workgroup_size(32, 4)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    if all(id.xy < delivery.size) {
        deliver(id.xy, VALUE(id.xy));
    }
}

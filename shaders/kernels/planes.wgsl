// Reading a tile's finished planes: as single values, four at a time, or as normals.
// Throughout, `at` is a column and row of the tile.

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
    // The index in `planes` of the first sample to deliver. Normals also read one sample beyond each edge.
    source_first: u32,
    // The tile's width and height.
    size: vec2<u32>,
    // For a texture, the tile's first texel. For a buffer, the index of its first element, and the row stride.
    destination: vec2<u32>,
    // Along x and y, the factor that turns the difference of two heights, two samples apart, into a slope.
    slope_scale: vec2<f32>,
    // In `planes`, the distance from one row to the next, and from one plane to the next.
    row_stride: u32,
    plane_stride: u32,
    // How many planes there are to deliver: 1 to 4.
    plane_count: u32,
    // In a buffer, the elements from one sample to the next.
    element_stride: u32,
    // In an array of textures, the layer, counted from the first that is bound.
    layer: u32,
}

// `sine_cosine` gives its results out of this, which is 2^30.
const DELIVERY_SINE_SCALE: f32 = 1073741824.0;
// A slope is clamped to this, so that its square cannot overflow when the normal is normalised.
const MAX_DELIVERED_SLOPE: f32 = 1e12;

@group(0) @binding(1) var<storage, read> planes: array<f32>;

// An entry point first sets this to that of its workgroup's tile.
var<private> delivery: Delivery;

// The index in `planes` of a sample of the first plane to deliver.
fn source_index(at: vec2<u32>) -> u32 {
    return delivery.source_first + at.y * delivery.row_stride + at.x;
}

// A sample's value in the first plane, in all four components.
fn single(at: vec2<u32>) -> vec4<f32> {
    return vec4(planes[source_index(at)]);
}

// A sample's value in each of up to four planes. Components past the last plane are 0.
fn four(at: vec2<u32>) -> vec4<f32> {
    // A component that has no plane reads the last one, so that it stays within the buffer.
    let plane = min(vec4(0u, 1u, 2u, 3u), vec4(delivery.plane_count - 1u));
    let index = source_index(at) + plane * delivery.plane_stride;
    let values = vec4(planes[index.x], planes[index.y], planes[index.z], planes[index.w]);
    return select(vec4(0.0), values, plane == vec4(0u, 1u, 2u, 3u));
}

// The rise from the column left of a sample to the column right of it. It needs a halo.
// `row` is 0 for the row above the sample, 1 for its own, and 2 for the row below.
fn rise_across(at: vec2<u32>, row: u32) -> f32 {
    let index = source_index(at + vec2(0u, row)) - delivery.row_stride;
    return planes[index + 1u] - planes[index - 1u];
}

// The sine of a row's angle from the north pole of a sphere. `row` is as for `rise_across`.
fn polar_sine(at: vec2<u32>, row: u32) -> f32 {
    let angle = advance(delivery.first_y, delivery.stride_y, at.y + row).yz;
    return f32(sine_cosine(angle).x) / DELIVERY_SINE_SCALE;
}

// The normal of the first plane by central differences: a unit vector along x, y and up, and then 1. It needs a halo.
fn normal(at: vec2<u32>) -> vec4<f32> {
    let rise_x = rise_across(at, 1u);
    let rise_y = planes[source_index(at) + delivery.row_stride] - planes[source_index(at) - delivery.row_stride];
    var rise = vec2(rise_x, rise_y);
    if delivery.on_sphere != 0u {
        let rises = vec3(rise_across(at, 0u), rise.x, rise_across(at, 2u));
        let sines = vec3(polar_sine(at, 0u), polar_sine(at, 1u), polar_sine(at, 2u));
        rise.x = rise_at_equator(rises, sines);
    }
    let slope = clamp(rise * delivery.slope_scale, vec2(-MAX_DELIVERED_SLOPE), vec2(MAX_DELIVERED_SLOPE));
    return vec4(normalize(vec3(-slope, 1.0)), 1.0);
}

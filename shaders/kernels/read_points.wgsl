// Turning the floats in the caller's buffer into the positions that points.wgsl reads.

// import core/fixed
// import core/units

struct PointLayout {
    // The `strides` that `map_ticks` takes, for x and for y.
    x_strides: array<vec4<u32>, 4>,
    y_strides: array<vec4<u32>, 4>,
    // The ticks that are added to x, and then those that are added to y.
    origin: vec4<u32>,
    // For each of x, y, z and w, the index of its float within a point, or ABSENT.
    axes: vec4<u32>,
    // The index in `point_floats` at which the first point starts.
    first: u32,
    // The floats from one point to the next.
    stride: u32,
    count: u32,
}

const ABSENT: u32 = 0xffffffffu;

@group(0) @binding(0) var<uniform> point_layout: PointLayout;
@group(0) @binding(1) var<storage, read> point_floats: array<f32>;
@group(0) @binding(2) var<storage, read_write> positions: array<Position>;

// One coordinate of a point in world units, or 0 if it is absent. `axis` is a component of `axes`.
fn coordinate(point: u32, axis: u32) -> f32 {
    if axis == ABSENT {
        return 0.0;
    }
    return point_floats[point_layout.first + point * point_layout.stride + axis];
}

// Writes the position of one point.
@compute @workgroup_size(128)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x < point_layout.count {
        positions[id.x] = Position(
            add_ticks(map_ticks(coordinate(id.x, point_layout.axes.x), point_layout.x_strides), point_layout.origin.xy),
            add_ticks(map_ticks(coordinate(id.x, point_layout.axes.y), point_layout.y_strides), point_layout.origin.zw),
            open_ticks(coordinate(id.x, point_layout.axes.z)),
            open_ticks(coordinate(id.x, point_layout.axes.w)),
        );
    }
}

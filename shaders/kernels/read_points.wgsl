// From the floats in the caller's buffer to the positions that points.wgsl reads.

// import core/fixed
// import core/units

struct Reading {
    x_strides: array<vec4<u32>, 4>,
    y_strides: array<vec4<u32>, 4>,
    // The ticks that are added to x and y.
    origin: vec4<u32>,
    // Which of an element's floats are x, y, z and w; or ABSENT.
    axes: vec4<u32>,
    // In floats.
    first: u32,
    stride: u32,
    count: u32,
}

const ABSENT: u32 = 0xffffffffu;

@group(0) @binding(0) var<uniform> reading: Reading;
@group(0) @binding(1) var<storage, read> floats: array<f32>;
@group(0) @binding(2) var<storage, read_write> positions: array<Position>;

fn coordinate(point: u32, axis: u32) -> f32 {
    if axis == ABSENT {
        return 0.0;
    }
    return floats[reading.first + point * reading.stride + axis];
}

@compute @workgroup_size(128)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x < reading.count {
        positions[id.x] = Position(
            add_ticks(map_ticks(coordinate(id.x, reading.axes.x), reading.x_strides), reading.origin.xy),
            add_ticks(map_ticks(coordinate(id.x, reading.axes.y), reading.y_strides), reading.origin.zw),
            open_ticks(coordinate(id.x, reading.axes.z)),
            open_ticks(coordinate(id.x, reading.axes.w)),
        );
    }
}

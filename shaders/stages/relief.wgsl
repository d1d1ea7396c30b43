// The slope and curvature of a staged input: the derivatives of a cubic B-spline through its values on a lattice.

struct Relief {
    size: vec2<u32>,
    // The radius, in cells.
    scale: vec2<f32>,
    // Where each field goes in `made`, or ABSENT.
    firsts: vec3<u32>,
    // Of the lattice's values.
    stride: u32,
    // Where the taps of the columns and of the rows start: a first point and a share each.
    tables: vec2<u32>,
}

const ABSENT = 0xffffffffu;

@group(0) @binding(0) var<uniform> relief: Relief;
@group(0) @binding(1) var<storage, read> tables: array<u32>;
@group(0) @binding(2) var<storage, read_write> lattice: array<f32>;
@group(0) @binding(3) var<storage, read_write> made: array<f32>;

// Of the spline through four values, `t` of the way from the second to the third: its value, its rise, and its bend.
// Differences come first, so that level ground gives exactly 0.
fn spline(values: vec4<f32>, t: f32) -> vec3<f32> {
    let rises = values.yzw - values.xyz;
    let bends = rises.yz - rises.xy;
    let s = 1.0 - t;
    return vec3(
        values.y + t * rises.y + (s * s * s * bends.x + t * t * t * bends.y) / 6.0,
        rises.y + 0.5 * (t * t * bends.y - s * s * bends.x),
        s * bends.x + t * bends.y,
    );
}

fn down_column(first: u32, t: f32) -> vec3<f32> {
    let stride = relief.stride;
    return spline(vec4(lattice[first], lattice[first + stride], lattice[first + 2u * stride], lattice[first + 3u * stride]), t);
}

fn put(first: u32, at: vec2<u32>, value: f32) {
    if first != ABSENT {
        made[first + at.y * relief.size.x + at.x] = value;
    }
}

@compute @workgroup_size(16, 4)
fn measure(@builtin(global_invocation_id) id: vec3<u32>) {
    if any(id.xy >= relief.size) {
        return;
    }
    let taps = relief.tables + 2u * id.xy;
    let first = tables[taps.y] * relief.stride + tables[taps.x];
    let t = bitcast<vec2<f32>>(vec2(tables[taps.x + 1u], tables[taps.y + 1u]));
    let columns = transpose(mat4x3(down_column(first, t.y), down_column(first + 1u, t.y), down_column(first + 2u, t.y), down_column(first + 3u, t.y)));
    let across = spline(columns[0], t.x);
    put(relief.firsts.x, id.xy, across.y * relief.scale.x);
    put(relief.firsts.y, id.xy, spline(columns[1], t.x).x * relief.scale.y);
    put(relief.firsts.z, id.xy, across.z * relief.scale.x + spline(columns[2], t.x).x * relief.scale.y);
}

// One dispatch's share of a window. The host has chosen the rectangles; see src/stages/erosion/passes.rs.

// import stages/erosion/law
// import stages/erosion/node

struct Work {
    // Cells, pins or samples across and down.
    size: vec2<u32>,
    // Where they go: in `nodes`, or for samples in `made`.
    first: u32,
    // The nodes that are read: the one that goes with the first cell, and the width of their rectangle.
    from_first: u32,
    from_width: u32,
    // Where the tables of columns and rows start.
    columns: u32,
    rows: u32,
    // Where the trunk, ceilings, pins, floors or bins start; or ABSENT.
    given: u32,
    // The low bit of the first cell's column and row.
    odd: vec2<u32>,
    apron_first: u32,
    apron_width: u32,
    // The width of the floors or the bins.
    given_width: u32,
    listed: u32,
    segments: u32,
    // Four bits for each field: its place among those that are made, or 15.
    slots: u32,
    law: Law,
    look: Look,
}

const ABSENT = 0xffffffffu;

@group(0) @binding(0) var<uniform> work: Work;
@group(0) @binding(1) var<storage, read> tables: array<u32>;
@group(0) @binding(2) var<storage, read_write> nodes: array<vec4<u32>>;
@group(0) @binding(3) var<storage, read_write> made: array<f32>;

// A number of `work` that steers a branch; `id.z` is always 0. Drivers that specialise shaders on such numbers would
// compile one for nearly every dispatch, and lavapipe never frees them.
fn unforeseen(number: u32, id: vec3<u32>) -> u32 {
    return number | id.z;
}

// The index of a cell among the nodes that are read.
fn index_from(at: vec2<u32>) -> u32 {
    return work.from_first + at.y * work.from_width + at.x;
}

fn beside(index: u32, neighbour: u32) -> u32 {
    let step = step_to(neighbour);
    return index + u32(step.y * i32(work.from_width) + step.x);
}

fn node_at(index: u32) -> Node {
    let words = nodes[index];
    return Node(words.x, i32(words.y), words.z, i32(words.w));
}

fn put_node(index: u32, node: Node) {
    nodes[index] = vec4(node.traits, u32(node.height), node.drain, u32(node.ceiling));
}

fn index_to(at: vec2<u32>) -> u32 {
    return work.first + at.y * work.size.x + at.x;
}

fn table_float(index: u32) -> f32 {
    return bitcast<f32>(tables[index]);
}

// -1 for a row beyond a pole, else 1.
fn south_of(row: u32) -> i32 {
    return 1 - 2 * i32(tables[work.rows + 2u * row + 1u]);
}

// Brings in the trunk, which the host has made.
@compute @workgroup_size(16, 4)
fn load(@builtin(global_invocation_id) id: vec3<u32>) {
    if all(id.xy < work.size) {
        let at = work.given + 4u * (id.y * work.size.x + id.x);
        nodes[index_to(id.xy)] = vec4(tables[at], tables[at + 1u], tables[at + 2u], tables[at + 3u]);
    }
}

// The bindings, and one dispatch's part of a window. src/stages/erosion/stream_power/passes.rs fills them in.

// import core/batch
// import stages/erosion/stream_power/law
// import stages/erosion/stream_power/node

// The parameters of the last pass, which makes samples.
struct SurfaceParameters {
    // A height of h is the value base + unit * h.
    base: f32,
    unit: f32,
    // The input shows with at least this weight. It is above 0 only at a low strength.
    min_input_weight: f32,
    // The fraction of the sediment that is laid down.
    sediment_fill: f32,
    // The height over which the corner between sediment and rock is rounded.
    fillet: f32,
    // The depth of the deepest trace that a buried valley leaves.
    max_swale: f32,
    // The thickness at which the sediment map is a half.
    half_sediment: f32,
    // The depth at which a lake counts as all water.
    shoal_depth: f32,
    // Half the width over which a river's edge is smoothed, in trunk cells.
    edge_blur: f32,
    // The factor from log2 of an area to the flow map.
    flow_gain: f32,
    // The width of the narrowest river bank, in trunk cells.
    min_bank_width: f32,
    // How much rivers and lakes show, from 0 to 1.
    water_weight: f32,
}

struct Work {
    // The columns and rows of cells, pins or samples that the dispatch makes.
    size: vec2<u32>,
    // The index of the first of them in `nodes`, or for samples in `fields`.
    output_first: u32,
    // The index of the source node that goes with the first cell, or ABSENT if the surface has no land.
    source_first: u32,
    // The width of the rectangle of source nodes.
    source_width: u32,
    // Where the columns' and the rows' hashes or taps start in `tables`.
    columns: u32,
    rows: u32,
    // Where the pass's own table starts: the trunk, ceilings, pins, sediment or bins. Ceilings may be ABSENT.
    table: u32,
    // The low bit of the first cell's column and row.
    parity: vec2<u32>,
    // Where the apron starts in `nodes`, and its width.
    apron_first: u32,
    apron_width: u32,
    // The width of the table of sediment or bins.
    table_width: u32,
    // Where the bins' lists and the segments start in `tables`.
    segment_indices: u32,
    segments: u32,
    // Four bits for each field give its position among those that are made, or NO_SLOT.
    slots: u32,
    law: Law,
    surface: SurfaceParameters,
}

const ABSENT = 0xffffffffu;
const NO_SLOT = 15u;

@group(0) @binding(0) var<uniform> batch: array<Work, MAX_BATCH_TILES>;
@group(0) @binding(1) var<storage, read> tables: array<u32>;
@group(0) @binding(2) var<storage, read_write> nodes: array<vec4<u32>>;
@group(0) @binding(3) var<storage, read_write> fields: array<f32>;

// An entry point first sets this to its workgroup's element of `batch`.
var<private> work: Work;

// Returns the index of the source node that lies this many columns and rows from the first.
fn source_index(at: vec2<u32>) -> u32 {
    return work.source_first + at.y * work.source_width + at.x;
}

// Returns the index of the output for this column and row of the dispatch.
fn output_index(at: vec2<u32>) -> u32 {
    return work.output_first + at.y * work.size.x + at.x;
}

// Returns the index of a source node's neighbour of this number.
fn neighbour_index(index: u32, neighbour: u32) -> u32 {
    let step = step_to(neighbour);
    return index + u32(step.y * i32(work.source_width) + step.x);
}

// Returns the node at this index of `nodes`.
fn node_at(index: u32) -> Node {
    let words = nodes[index];
    return Node(words.x, i32(words.y), words.z, i32(words.w));
}

// Stores a node at this index of `nodes`.
fn put_node(index: u32, node: Node) {
    nodes[index] = vec4(node.traits, u32(node.height), node.drainage, u32(node.ceiling));
}

// Returns the word at this index of `tables` as a float.
fn table_float(index: u32) -> f32 {
    return bitcast<f32>(tables[index]);
}

// Returns -1 if this row of the dispatch lies beyond a pole, and 1 otherwise. Each row has a hash and then that flag.
fn y_sign_of(row: u32) -> i32 {
    return 1 - 2 * i32(tables[work.rows + 2u * row + 1u]);
}

// Copies one node of the trunk, which the host has made, from `tables` to `nodes`.
@compute @workgroup_size(16, 4)
fn load(@builtin(global_invocation_id) id: vec3<u32>, @builtin(workgroup_id) group: vec3<u32>) {
    work = batch[group.z];
    if all(id.xy < work.size) {
        let at = work.table + 4u * (id.y * work.size.x + id.x);
        nodes[output_index(id.xy)] = vec4(tables[at], tables[at + 1u], tables[at + 2u], tables[at + 3u]);
    }
}

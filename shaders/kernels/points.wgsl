// The kernel for a batch of points, which is a tile of one row. `evaluate` is the recipe's graph.

// import core/fixed
// import kernels/tile

@group(0) @binding(3) var<storage, read> points: array<Position>;

@compute @workgroup_size(128)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x < tile.width {
        store(tile, id.xy, evaluate(points[id.x], id.x));
    }
}

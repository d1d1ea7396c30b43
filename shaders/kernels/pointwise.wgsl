// The kernel for a grid, one sample an invocation. `evaluate` is the recipe's graph.

// import kernels/tile

@compute @workgroup_size(32, 4)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    if (id.x < tile.width) & (id.y < tile.height) {
        store(tile, id.xy, evaluate(grid_position(tile, id.x, id.y + tile.skipped_rows), sample_index(tile, id.xy)));
    }
}

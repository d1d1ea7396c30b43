// The kernel for a grid that takes one sample in each invocation. The host writes the graph as `evaluate`.

// import kernels/tile

// Evaluates the graph at one sample of the tile, and stores its values.
@compute @workgroup_size(32, 4)
fn main(@builtin(global_invocation_id) id: vec3<u32>, @builtin(workgroup_id) group: vec3<u32>) {
    current_tile = tiles[group.z];
    if (id.x < current_tile.width) & (id.y < current_tile.height) {
        let position = grid_position(current_tile, id.x, id.y + current_tile.skipped_rows);
        store(current_tile, id.xy, evaluate(position, sample_index(current_tile, id.xy)));
    }
}

// The kernel for a grid, one column strip an invocation. Neighbouring lanes take neighbouring columns, so writes
// coalesce. `strips_at` sums the unwarped separable noises, and `evaluate` is the rest of the recipe's graph.

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x < tile.width {
        var row = id.y * STRIP_ROWS;
        var strips = strips_at(id.x, row);
        loop {
            let stored_row = row - tile.skipped_rows;
            store(id.x, stored_row, evaluate(grid_position(id.x, row), sample_index(id.x, stored_row), strips));
            continuing {
                strips = next_rows(strips);
                row++;
                break if row % STRIP_ROWS == 0u;
            }
        }
    }
}

// The kernel for a grid, in column strips. Neighbouring lanes take neighbouring columns, so writes coalesce.
// `fields_at` sums the unwarped noises that share rows, and `evaluate` is the rest of the recipe's graph.

fn finish_sample(piece: Tile, column: u32, row: u32, fields: Fields, right: bool) {
    let at = vec2(column, row - piece.skipped_rows);
    store(piece, at, evaluate(grid_position(piece, column, row), sample_index(piece, at), fields, right, row));
}

@compute @workgroup_size(STRIP_SPACING)
fn main(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_index) lane: u32) {
    let piece = tile;
    let column = group.x * select(STRIP_SPACING, 2u * STRIP_SPACING, PAIRED_STRIPS) + lane;
    var row = group.y * STRIP_ROWS;
    var fields = fields_at(piece, column, row);
    loop {
        loop {
            finish_sample(piece, column, row, fields, false);
            if PAIRED_STRIPS {
                finish_sample(piece, column + STRIP_SPACING, row, fields, true);
            }
            continuing {
                row++;
                break if row % 4u == 0u;
            }
        }
        continuing {
            fields = later_fields(fields);
            break if row % STRIP_ROWS == 0u;
        }
    }
}

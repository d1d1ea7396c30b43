// The kernel for a grid, in column strips. Neighbouring lanes take neighbouring columns, so writes coalesce.
// `fields_at` sums the unwarped noises that share rows, and `evaluate` is the rest of the recipe's graph.

// import kernels/strip_rows
// import kernels/tile

fn finish_sample(piece: Tile, column: u32, row: u32, fields: Fields, right: bool) {
    let at = vec2(column, row - piece.skipped_rows);
    store(piece, at, evaluate(grid_position(piece, column, row), sample_index(piece, at), fields, right, row));
}

@compute @workgroup_size(STRIP_SPACING)
fn main(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_index) lane: u32) {
    let piece = tile;
    var column = group.x * STRIP_SPACING + lane;
    if PAIRED_STRIPS {
        // A compiler may round the two strips differently, so a column of the world is on the same side in every
        // tile. The strip that is called left may therefore lie to the right of the other.
        column = 2u * group.x * STRIP_SPACING + lane + ((lane + piece.column_phase) & STRIP_SPACING);
    }
    var row = group.y * STRIP_ROWS;
    var fields = fields_at(piece, column, row);
    loop {
        loop {
            finish_sample(piece, column, row, fields, false);
            if PAIRED_STRIPS {
                finish_sample(piece, column ^ STRIP_SPACING, row, fields, true);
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

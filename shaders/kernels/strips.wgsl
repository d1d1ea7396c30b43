// The kernel for a grid that works in column strips. Neighbouring lanes take neighbouring columns, so writes coalesce.
//
// The host declares these, in src/gpu/compose:
// - `StripSums` has a `Strips` for each fractal that is summed down strips.
// - `sum_strips` fills it, for the strips that start at a column and row.
// - `advance_sums` drops the first quad of each fractal.
// - `evaluate` is the rest of the graph, for one sample. It reads each of those fractals from its first quad.

// import kernels/strip_rows
// import kernels/tile

// Evaluates the graph at one sample, and stores its values if it lies in the tile.
// `row` counts the skipped rows too, and must lie in the first quad of `sums`. `is_right` says which strip it is in.
fn finish_sample(tile: Tile, column: u32, row: u32, sums: StripSums, is_right: bool) {
    // On a skipped row this wraps round, and so lies outside the tile.
    let at = vec2(column, row - tile.skipped_rows);
    store(tile, at, evaluate(grid_position(tile, column, row), sample_index(tile, at), sums, is_right, row));
}

// Makes the samples of one strip, or of a pair.
@compute @workgroup_size(STRIP_SPACING)
fn main(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_index) lane: u32) {
    current_tile = tiles[group.z];
    let tile = current_tile;
    var column = group.x * STRIP_SPACING + lane;
    if PAIRED_STRIPS {
        // A compiler may round the two strips differently, so a column of the world is on the same side in every
        // tile. The strip that is called left may therefore lie to the right of the other.
        column = 2u * group.x * STRIP_SPACING + lane + ((lane + tile.column_phase) & STRIP_SPACING);
    }
    var row = group.y * STRIP_ROWS;
    var sums = sum_strips(tile, column, row);
    // The outer loop takes each quad, and the inner loop each of its four rows.
    loop {
        loop {
            finish_sample(tile, column, row, sums, false);
            if PAIRED_STRIPS {
                finish_sample(tile, column ^ STRIP_SPACING, row, sums, true);
            }
            continuing {
                row++;
                break if row % 4u == 0u;
            }
        }
        continuing {
            sums = advance_sums(sums);
            break if row % STRIP_ROWS == 0u;
        }
    }
}

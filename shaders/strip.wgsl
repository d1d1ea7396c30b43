// Template: summing octaves down a column strip of a grid, for the separable noise whose name replaces NOISE.
//
// Hashing happens only where the strip crosses a lattice row, and all lanes of a workgroup cross together.

// Adds one octave to every row of the strip. `stride` is cells a row, out of ROW_CELL, and at most half a cell.
fn NOISE_walk(style: Style, start: Site, stride: u32, weight: f32, before: Strip) -> Strip {
    var sums = before;
    var site = start;
    var top = NOISE_row(style, site, 0) * weight;
    // The strip's first row, measured from the top of the current cell; negative once that cell is a later one.
    var first = i32(site.y.fraction >> ROW_CELL_SHIFT);
    loop {
        let bottom = NOISE_row(style, site, 1) * weight;
        sums = add_cell(style, sums, first, i32(stride), top, bottom, weight);
        top = bottom;
        continuing {
            site.y.cell = wrap_cell(site.y.cell + 1u, site.y.period);
            first -= ROW_CELL;
            break if first + i32((STRIP_ROWS - 1u) * stride) < 0;
        }
    }
    return sums;
}

// The field whose numbers start at row `at`, before clamping, on the strip that starts at `row` of `column`.
fn NOISE_strip(style: Style, at: u32, column: u32, row: u32) -> Strip {
    var octaves = read_octaves(at);
    let position = sliced(grid_position(column, row), octaves);
    var sums = filled_strip(octaves.bias);
    if numbers[octaves.first].y <= tile.walk_limit {
        loop {
            let stride = row_stride(numbers[octaves.first].y);
            sums = NOISE_walk(style, find_site(style, octaves.first, position), stride, octaves.weight, sums);
            continuing {
                octaves.weight *= octaves.gain;
                octaves.first += OCTAVE_ROWS;
                break if (octaves.first >= octaves.end) | (numbers[min(octaves.first, octaves.end - OCTAVE_ROWS)].y > tile.walk_limit);
            }
        }
    }
    // Finer octaves cross a lattice row at most samples, so there is nothing to share.
    if octaves.first < octaves.end {
        var index = 0u;
        loop {
            let fine = NOISE_sum(style, octaves, sliced(grid_position(column, row + index), octaves));
            sums = rotated_strip(sums, sums[0][0] + fine);
            continuing {
                index++;
                break if index == STRIP_ROWS;
            }
        }
    }
    return sums;
}

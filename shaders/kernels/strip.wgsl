// Template: summing octaves down the column strips of a grid, for the separable noise whose name replaces NOISE.
//
// Where a cell is at least four rows tall, four rows lie between three lattice rows, and the next four need only one
// more. So a strip hashes 6 lattice rows where single samples would hash 32, and no lane ever branches.

// One octave on four rows, weighted; then moves the walk on to the next four.
fn NOISE_four_rows(style: Style, walk: ptr<function, Walk>) -> vec4<f32> {
    let below = NOISE_row(style, walk.site, 1) * walk.weight;
    let noise = four_rows(style, *walk, below);
    *walk = walked_on(*walk, below);
    return noise;
}

// One coarse octave, weighted. `stride` is cells a row, at most a quarter.
fn NOISE_walk(style: Style, top: Site, stride: f32, weight: f32) -> Strip {
    var walk = Walk(top, NOISE_row(style, top, 0) * weight, NOISE_row(style, top, 1) * weight, within(top.y) - 1.0, stride, weight);
    walk.site.y.cell = wrap_cell(top.y.cell + 1u, top.y.period);
    let first = NOISE_four_rows(style, &walk);
    let second = NOISE_four_rows(style, &walk);
    let third = NOISE_four_rows(style, &walk);
    return Strip(first, second, third, NOISE_four_rows(style, &walk));
}

// One fine octave, weighted, a row at a time. `rows` are the 96-bit position of the first row, and the stride.
fn NOISE_row_by_row(style: Style, top: Site, cells: u32, rows: array<vec3<u32>, 2>, weight: f32, before: Strip) -> Strip {
    var sums = before;
    var site = top;
    var index = 0u;
    loop {
        site.y = find_y(style, advance(rows[0], rows[1], index).yz, cells, top.y.seed);
        sums = rotated_strip(sums, sums[0][0] + weight * shaped(style, NOISE_noise(style, site, 0u)));
        continuing {
            index++;
            break if index == STRIP_ROWS;
        }
    }
    return sums;
}

// The field whose numbers start at row `at`, before clamping, on an invocation's strips from `column` and `row`.
fn NOISE_strips(style: Style, at: u32, piece: Tile, column: u32, row: u32) -> Strips {
    var octaves = read_octaves(at);
    let left = sliced(grid_position(piece, column, row), octaves);
    let right = sliced(grid_position(piece, column + STRIP_SPACING, row), octaves);
    var sums = Strips(filled_strip(octaves.bias), filled_strip(octaves.bias));
    var plane = square_plane(style, octaves.first);
    if plane.y <= piece.walk_limit {
        loop {
            let stride = cell_count(plane.y) * piece.row_turns;
            sums.left += NOISE_walk(style, site_on(style, plane, octaves.first, left), stride, octaves.weight);
            if PAIRED_STRIPS {
                sums.right += NOISE_walk(style, site_on(style, plane, octaves.first, right), stride, octaves.weight);
            }
            octaves = later_octaves(octaves);
            plane = square_plane(style, min(octaves.first, octaves.end - OCTAVE_ROWS));
            continuing {
                break if (octaves.first >= octaves.end) | (plane.y > piece.walk_limit);
            }
        }
    }
    // Finer octaves cross lattice rows too often to share them.
    let rows = array(advance(piece.first_y, piece.stride_y, row), piece.stride_y);
    if octaves.first < octaves.end {
        loop {
            sums.left = NOISE_row_by_row(style, site_on(style, plane, octaves.first, left), plane.y, rows, octaves.weight, sums.left);
            if PAIRED_STRIPS {
                sums.right = NOISE_row_by_row(style, site_on(style, plane, octaves.first, right), plane.y, rows, octaves.weight, sums.right);
            }
            octaves = later_octaves(octaves);
            plane = square_plane(style, min(octaves.first, octaves.end - OCTAVE_ROWS));
            continuing {
                break if octaves.first >= octaves.end;
            }
        }
    }
    return sums;
}

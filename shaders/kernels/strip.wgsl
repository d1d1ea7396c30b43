// Template: summing octaves down the column strips of a grid, for the noise whose name replaces NOISE.
// Its own file says how to add a coarse octave and a medium one, and how long a medium stride may be.

// import core/fixed
// import kernels/strip_rows
// import kernels/tile
// import noise/lattice
// import noise/octaves

// One fine octave, weighted, a row at a time. `rows` are the 96-bit position of the first row, and the stride.
fn NOISE_row_by_row(style: Style, top: Site, cells: u32, rows: array<vec3<u32>, 2>, weight: f32, before: Strip) -> Strip {
    var sums = before;
    var site = top;
    var index = 0u;
    loop {
        site.y = find_y(style, advance(rows[0], rows[1], index).yz, cells, top.y.seed);
        sums = rotated_strip(sums, sums.first.x + weight * shaped(style, NOISE_noise(style, site, 0u)));
        continuing {
            index++;
            break if index == STRIP_ROWS;
        }
    }
    return sums;
}

// The field whose numbers start at row `at`, before clamping, on an invocation's strips from `row` down.
// `column` is the left strip's.
fn NOISE_strips(style: Style, at: u32, piece: Tile, column: u32, row: u32) -> Strips {
    var octaves = read_octaves(at);
    let left = sliced(grid_position(piece, column, row), octaves.slice);
    let right = sliced(grid_position(piece, column ^ STRIP_SPACING, row), octaves.slice);
    var sums = filled_strips(octaves.bias);
    if can_walk(piece, octaves, COARSE_STRIDE) {
        loop {
            sums = NOISE_add_coarse(style, sums, top_of(style, piece, octaves, left, right));
            continuing {
                octaves = later_octaves(octaves);
                break if !can_walk(piece, octaves, COARSE_STRIDE);
            }
        }
    }
    if can_walk(piece, octaves, NOISE_longest_stride()) {
        loop {
            sums = NOISE_add_medium(style, sums, top_of(style, piece, octaves, left, right));
            continuing {
                octaves = later_octaves(octaves);
                break if !can_walk(piece, octaves, NOISE_longest_stride());
            }
        }
    }
    // Finer octaves cross lattice rows too often to share them.
    let rows = array(advance(piece.first_y, piece.stride_y, row), piece.stride_y);
    if octaves.first < octaves.end {
        loop {
            let cells = parameters[octaves.first].y;
            let left_sums = NOISE_row_by_row(style, find_site(style, octaves.first, left), cells, rows, octaves.weight, left_strip(sums));
            var right_sums = right_strip(sums);
            if PAIRED_STRIPS {
                right_sums = NOISE_row_by_row(style, find_site(style, octaves.first, right), cells, rows, octaves.weight, right_sums);
            }
            sums = side_by_side(left_sums, right_sums);
            continuing {
                octaves = later_octaves(octaves);
                break if octaves.first >= octaves.end;
            }
        }
    }
    return sums;
}

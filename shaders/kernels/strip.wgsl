// Template: summing a fractal's octaves down an invocation's strips, for the noise whose name replaces NOISE.
//
// An octave takes one of three paths, by its stride, which is the number of lattice cells per row of samples:
// - A coarse octave has a stride of at most COARSE_STRIDE, and goes to `NOISE_add_coarse`.
// - A medium octave has a stride of at most `NOISE_max_stride()`, and goes to `NOISE_add_medium`.
// - A fine octave crosses lattice rows too often to share them, and goes row by row.
// Those three functions come from strip_separable.wgsl or strip_simplex.wgsl.

// import core/fixed
// import kernels/strip_rows
// import kernels/tile
// import noise/lattice
// import noise/octaves

// Adds one fine octave, times `weight`, to one strip's sums.
// `top` is the site of the strip's first row, and `cells` is the octave's packed cell count along y.
// `rows` holds the 96-bit y of the first row, and then the distance from one row to the next.
fn NOISE_add_fine(style: Style, top: Site, cells: u32, rows: array<vec3<u32>, 2>, weight: f32, before: Strip) -> Strip {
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

// A fractal's values on an invocation's strips, before they are clamped. Its parameters start at row `at` of the table.
// `column` and `row` are those of the left strip's first sample.
fn NOISE_strips(style: Style, at: u32, tile: Tile, column: u32, row: u32) -> Strips {
    var octaves = read_octaves(at);
    let left = sliced(grid_position(tile, column, row), octaves.slice);
    let right = sliced(grid_position(tile, column ^ STRIP_SPACING, row), octaves.slice);
    var sums = filled_strips(octaves.bias);
    if next_octave_fits(tile, octaves, COARSE_STRIDE) {
        loop {
            sums = NOISE_add_coarse(style, sums, strip_octave(style, tile, octaves, left, right));
            continuing {
                octaves = later_octaves(octaves);
                break if !next_octave_fits(tile, octaves, COARSE_STRIDE);
            }
        }
    }
    if next_octave_fits(tile, octaves, NOISE_max_stride()) {
        loop {
            sums = NOISE_add_medium(style, sums, strip_octave(style, tile, octaves, left, right));
            continuing {
                octaves = later_octaves(octaves);
                break if !next_octave_fits(tile, octaves, NOISE_max_stride());
            }
        }
    }
    let rows = array(advance(tile.first_y, tile.stride_y, row), tile.stride_y);
    if octaves.first < octaves.end {
        loop {
            let cells = parameters[octaves.first].y;
            let left_top = find_site(style, octaves.first, left);
            let left_sums = NOISE_add_fine(style, left_top, cells, rows, octaves.weight, left_strip(sums));
            var right_sums = right_strip(sums);
            if PAIRED_STRIPS {
                let right_top = find_site(style, octaves.first, right);
                right_sums = NOISE_add_fine(style, right_top, cells, rows, octaves.weight, right_sums);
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

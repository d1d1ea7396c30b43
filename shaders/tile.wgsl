// One dispatch's piece of a grid, and where its samples go.

struct Tile {
    // The 96-bit position of column 0, and from one column to the next.
    first_x: vec3<u32>,
    width: u32,
    stride_x: vec3<u32>,
    height: u32,
    // The same for rows. Strips start at the same rows of the world in every tile, so that a sample's bits do not
    // depend on the tile: row 0 lies `skipped_rows` above the first row that is stored.
    first_y: vec3<u32>,
    skipped_rows: u32,
    stride_y: vec3<u32>,
    // Octaves with at most this many cells round y, packed, are coarse enough to walk down a strip.
    walk_limit: u32,
    // z and w.
    slice: vec4<u32>,
    // From one strip to the next.
    strip_ticks: Ticks,
    // In samples.
    output_first: u32,
    output_stride: u32,
}

@group(0) @binding(1) var<uniform> tile: Tile;
@group(0) @binding(2) var<storage, read_write> output: array<f32>;

fn grid_position(column: u32, row: u32) -> Position {
    let x = advance(tile.first_x, tile.stride_x, column).yz;
    let y = advance(tile.first_y, tile.stride_y, row).yz;
    return Position(x, y, tile.slice.xy, tile.slice.zw);
}

// The sample's number among those of the tile. Rows that are not stored borrow the nearest one's.
fn sample_index(column: u32, stored_row: u32) -> u32 {
    return min(stored_row, tile.height - 1u) * tile.width + column;
}

fn store(column: u32, stored_row: u32, value: f32) {
    if stored_row < tile.height {
        output[tile.output_first + stored_row * tile.output_stride + column] = value;
    }
}

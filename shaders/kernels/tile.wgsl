// One dispatch's piece of a grid, and where its samples go.

// import core/fixed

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
    // In cells a row: beyond this, it would show that a strip spaces its rows evenly.
    longest_stride: f32,
    // z and w.
    slice: vec4<u32>,
    // From one row to the next, as a share of a turn.
    row_turns: f32,
    // In samples.
    output_first: u32,
    output_stride: u32,
    // From one output to the next.
    plane_stride: u32,
    // The number of column 0 in the world, modulo the width of a workgroup's paired strips.
    column_phase: u32,
}

@group(0) @binding(1) var<uniform> tile: Tile;
@group(0) @binding(2) var<storage, read_write> output: array<f32>;

fn grid_position(piece: Tile, column: u32, row: u32) -> Position {
    let x = advance(piece.first_x, piece.stride_x, column).yz;
    let y = advance(piece.first_y, piece.stride_y, row).yz;
    return Position(x, y, piece.slice.xy, piece.slice.zw);
}

// The number of the sample at a stored column and row. Places outside the tile borrow one inside it.
fn sample_index(piece: Tile, at: vec2<u32>) -> u32 {
    return min(at.y, piece.height - 1u) * piece.width + min(at.x, piece.width - 1u);
}

// `Values` and `put_values`, for as many outputs as the graph has, come from the host.
fn store(piece: Tile, at: vec2<u32>, values: Values) {
    let index = piece.output_first + at.y * piece.output_stride + at.x;
    if (at.x < piece.width) & (at.y < piece.height) {
        put_values(index, piece.plane_stride, values);
    }
}

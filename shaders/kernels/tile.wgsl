// The tiles of a grid that one dispatch covers, and where their samples go.
// The host declares `Values`, with a member for each of the graph's outputs, and `put_values`, which writes them.

// import core/batch
// import core/fixed

struct Tile {
    // The 96-bit x of column 0.
    first_x: vec3<u32>,
    width: u32,
    // The 96-bit distance from one column to the next.
    stride_x: vec3<u32>,
    // The number of rows that are stored.
    height: u32,
    // The 96-bit y of row 0.
    first_y: vec3<u32>,
    // Row 0 lies this many rows above the first row that is stored. Strips thus start on the same rows of the world in
    // every tile, so that a sample's bits do not depend on the tile.
    skipped_rows: u32,
    // The 96-bit distance from one row to the next.
    stride_y: vec3<u32>,
    // An octave with more lattice cells per row than this goes row by row. A strip spaces its rows evenly, whereas other
    // code rounds each row to a tick, and in such small cells the difference would show.
    max_strip_stride: f32,
    // The ticks of z, and then those of w.
    slice: vec4<u32>,
    // The distance from one row to the next, as a fraction of the period of y.
    row_turns: f32,
    // The index in `output` of the first sample.
    output_first: u32,
    // The elements of `output` from one row to the next.
    output_stride: u32,
    // The elements of `output` from one of the graph's outputs to the next.
    plane_stride: u32,
    // The number of column 0 in the world, modulo the width of a workgroup's paired strips.
    column_phase: u32,
    // The index at which the tile's fields, or its points, start in the kernel's input.
    input_first: u32,
    // The index at which the tile's slots start in `carried`.
    carried_first: u32,
}

@group(0) @binding(1) var<uniform> tiles: array<Tile, MAX_BATCH_TILES>;
@group(0) @binding(2) var<storage, read_write> output: array<f32>;

// An entry point first sets this to its workgroup's element of `tiles`.
var<private> current_tile: Tile;

// The position of a sample. `row` counts the skipped rows too. Both `column` and `row` are below 2^16.
fn grid_position(tile: Tile, column: u32, row: u32) -> Position {
    let x = advance(tile.first_x, tile.stride_x, column).yz;
    let y = advance(tile.first_y, tile.stride_y, row).yz;
    return Position(x, y, tile.slice.xy, tile.slice.zw);
}

// The index of a sample within a plane of the tile's size. `at` is its column and its stored row.
// A sample outside the tile gets the index of one inside it, so that it can be read safely.
fn sample_index(tile: Tile, at: vec2<u32>) -> u32 {
    return min(at.y, tile.height - 1u) * tile.width + min(at.x, tile.width - 1u);
}

// Writes a sample's values to `output`, unless it lies outside the tile. `at` is its column and its stored row.
fn store(tile: Tile, at: vec2<u32>, values: Values) {
    let index = tile.output_first + at.y * tile.output_stride + at.x;
    if (at.x < tile.width) & (at.y < tile.height) {
        put_values(index, tile.plane_stride, values);
    }
}

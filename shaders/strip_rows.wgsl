// A column strip: 16 consecutive rows of one column, held in registers.

const STRIP_ROWS: u32 = 16u;
// Four rows to a vector.
alias Strip = mat4x4<f32>;

// Within a strip, y is counted in integers, so that each row falls in exactly one cell whatever a compiler
// does to float arithmetic.
const ROW_CELL_SHIFT: u32 = 5u;
const ROW_CELL: i32 = 1 << (32u - ROW_CELL_SHIFT);

fn filled_strip(value: f32) -> Strip {
    return Strip(vec4(value), vec4(value), vec4(value), vec4(value));
}

// Drops the first row and appends `last`. Loops read rows this way, since registers cannot be indexed.
fn rotated_strip(strip: Strip, last: f32) -> Strip {
    return Strip(
        vec4(strip[0].yzw, strip[1].x),
        vec4(strip[1].yzw, strip[2].x),
        vec4(strip[2].yzw, strip[3].x),
        vec4(strip[3].yzw, last),
    );
}

// Cells from one row of the tile to the next, out of ROW_CELL, rounded.
fn row_stride(cells: u32) -> u32 {
    let whole_strip = phase(tile.strip_ticks, cells, true);
    return (((whole_strip.y << 24u) | (whole_strip.x >> 8u)) + 1u) >> 1u;
}

// What one cell adds at `place`, which is 0 outside the cell.
fn cell_row(style: Style, place: i32, top: vec2<f32>, change: vec2<f32>, weight: f32) -> f32 {
    let t = f32(place) * (1.0 / f32(ROW_CELL));
    let noise = top.x + top.y * t + (change.x + change.y * t) * fade(style, t);
    // The weight is already in, so a fold must keep its sign.
    let weighted = select(noise, with_sign(abs(noise), bitcast<u32>(weight)), style.folded);
    return select(0.0, weighted, u32(place) < u32(ROW_CELL));
}

fn cell_rows(style: Style, first: i32, stride: i32, top: vec2<f32>, change: vec2<f32>, weight: f32) -> vec4<f32> {
    return vec4(
        cell_row(style, first, top, change, weight),
        cell_row(style, first + stride, top, change, weight),
        cell_row(style, first + 2 * stride, top, change, weight),
        cell_row(style, first + 3 * stride, top, change, weight),
    );
}

// Adds the noise between two weighted lattice rows to those rows of the strip that lie between them.
fn add_cell(style: Style, sums: Strip, first: i32, stride: i32, top: vec2<f32>, bottom: vec2<f32>, weight: f32) -> Strip {
    let change = vec2(bottom.x - bottom.y, bottom.y) - top;
    return sums + Strip(
        cell_rows(style, first, stride, top, change, weight),
        cell_rows(style, first + 4 * stride, stride, top, change, weight),
        cell_rows(style, first + 8 * stride, stride, top, change, weight),
        cell_rows(style, first + 12 * stride, stride, top, change, weight),
    );
}

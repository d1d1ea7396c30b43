// A column strip: 16 consecutive rows of one column, held in registers. Where registers allow, the host sets
// PAIRED_STRIPS, and an invocation takes a second strip a workgroup's width away, which shares all work along y.

const STRIP_ROWS: u32 = 16u;
const STRIP_SPACING: u32 = 64u;
// In cells a row: up to this, a whole strip lies among three lattice rows.
const COARSE_STRIDE: f32 = 1.0 / 16.0;

// Four rows, a quad, to a vector.
alias Strip = mat4x4<f32>;

struct Strips {
    left: Strip,
    right: Strip,
}

// One octave at the top of an invocation's strips.
struct Top {
    left: Site,
    right: Site,
    // Cells a row.
    stride: f32,
    weight: f32,
}

fn filled_strips(value: f32) -> Strips {
    let strip = Strip(vec4(value), vec4(value), vec4(value), vec4(value));
    return Strips(strip, strip);
}

// Drops the first row and appends `last`. A loop updates rows this way, since registers cannot be indexed.
fn rotated_strip(strip: Strip, last: f32) -> Strip {
    return Strip(
        vec4(strip[0].yzw, strip[1].x),
        vec4(strip[1].yzw, strip[2].x),
        vec4(strip[2].yzw, strip[3].x),
        vec4(strip[3].yzw, last),
    );
}

// Drops the first quad.
fn later_quads(strips: Strips) -> Strips {
    return Strips(
        Strip(strips.left[1], strips.left[2], strips.left[3], strips.left[3]),
        Strip(strips.right[1], strips.right[2], strips.right[3], strips.right[3]),
    );
}

// The finished value on row `row` modulo 4 of the first quad.
fn strip_value(strips: Strips, right: bool, row: u32) -> f32 {
    let four = select(strips.left[0], strips.right[0], right);
    let two = select(four.xy, four.zw, (row & 2u) != 0u);
    return clamp(select(two.x, two.y, (row & 1u) != 0u), -1.0, 1.0);
}

// The cells a row of the first of these octaves.
fn stride_of(piece: Tile, octaves: Octaves) -> f32 {
    let cells = numbers[min(octaves.first, octaves.end - OCTAVE_ROWS)].y;
    return f32(i32(cells & 0xffffu)) * bitcast<f32>(((cells >> 16u) + 127u) << 23u) * piece.row_turns;
}

// Whether there is a first octave, and its rows can be spaced evenly at no more than `stride`.
fn can_walk(piece: Tile, octaves: Octaves, stride: f32) -> bool {
    return (octaves.first < octaves.end) & (stride_of(piece, octaves) <= min(stride, piece.longest_stride));
}

fn top_of(style: Style, piece: Tile, octaves: Octaves, left: Position, right: Position) -> Top {
    let stride = stride_of(piece, octaves);
    return Top(find_site(style, octaves.first, left), find_site(style, octaves.first, right), stride, octaves.weight);
}

// The same columns, `cells` lattice rows further down. That is at most a period.
fn lowered(top: Top, cells: u32) -> Top {
    var lower = top;
    lower.left.y.cell = wrap_cell(top.left.y.cell + cells, top.left.y.period);
    lower.right.y.cell = lower.left.y.cell;
    return lower;
}

// A column strip: 16 consecutive rows of one column, held in registers. Where registers allow, the host sets
// PAIRED_STRIPS, and an invocation takes a second strip a workgroup's width away, which shares all work along y.

// import core/fixed
// import kernels/tile
// import noise/lattice
// import noise/octaves

const STRIP_ROWS: u32 = 16u;
const STRIP_SPACING: u32 = 64u;
// In cells a row: up to this, a whole strip lies among three lattice rows.
const COARSE_STRIDE: f32 = 1.0 / 16.0;

// Strips are structs of vectors, and nothing in them is indexed. DXC transposes a matrix that is indexed at run time,
// and crashes on an array of structs that hold one.

// Four rows, a quad, to a vector.
struct Strip {
    first: vec4<f32>,
    second: vec4<f32>,
    third: vec4<f32>,
    fourth: vec4<f32>,
}

// The same four rows of the left strip and of the right.
struct Quads {
    left: vec4<f32>,
    right: vec4<f32>,
}

// Both of an invocation's strips.
struct Strips {
    first: Quads,
    second: Quads,
    third: Quads,
    fourth: Quads,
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
    let quads = Quads(vec4(value), vec4(value));
    return Strips(quads, quads, quads, quads);
}

fn left_strip(strips: Strips) -> Strip {
    return Strip(strips.first.left, strips.second.left, strips.third.left, strips.fourth.left);
}

fn right_strip(strips: Strips) -> Strip {
    return Strip(strips.first.right, strips.second.right, strips.third.right, strips.fourth.right);
}

fn side_by_side(left: Strip, right: Strip) -> Strips {
    return Strips(
        Quads(left.first, right.first),
        Quads(left.second, right.second),
        Quads(left.third, right.third),
        Quads(left.fourth, right.fourth),
    );
}

// Drops the first row and appends `last`. A loop updates rows this way, since registers cannot be indexed.
fn rotated_strip(strip: Strip, last: f32) -> Strip {
    return Strip(
        vec4(strip.first.yzw, strip.second.x),
        vec4(strip.second.yzw, strip.third.x),
        vec4(strip.third.yzw, strip.fourth.x),
        vec4(strip.fourth.yzw, last),
    );
}

// Drops the first quad.
fn later_quads(strips: Strips) -> Strips {
    return Strips(strips.second, strips.third, strips.fourth, strips.fourth);
}

// The finished value on row `row` modulo 4 of these quads.
fn strip_value(quads: Quads, right: bool, row: u32) -> f32 {
    let four = select(quads.left, quads.right, right);
    let two = select(four.xy, four.zw, (row & 2u) != 0u);
    return clamp(select(two.x, two.y, (row & 1u) != 0u), -1.0, 1.0);
}

// The cells a row of the first of these octaves.
fn stride_of(piece: Tile, octaves: Octaves) -> f32 {
    let cells = parameters[min(octaves.first, octaves.end - OCTAVE_ROWS)].y;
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

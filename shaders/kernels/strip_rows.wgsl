// The types that hold strips. A strip is 16 consecutive rows of one column, which an invocation keeps in registers.
//
// Where registers allow, the host sets PAIRED_STRIPS. An invocation then takes a second strip, a workgroup's width away,
// and the two share all work along y. They are called left and right. Without a pair, the right one is never read.

// import core/fixed
// import kernels/tile
// import noise/lattice
// import noise/octaves

const STRIP_ROWS: u32 = 16u;
// The columns from one strip of a pair to the other.
const STRIP_SPACING: u32 = 64u;
// An octave's stride is the number of its lattice cells per row of samples. Up to this stride, a whole strip lies among
// three lattice rows.
const COARSE_STRIDE: f32 = 1.0 / 16.0;

// Strips are structs of vectors, and nothing in them is indexed. DXC transposes a matrix that is indexed at run time,
// and crashes on an array of structs that hold one.

// One strip. Each vector is a quad, which is four consecutive rows.
struct Strip {
    first: vec4<f32>,
    second: vec4<f32>,
    third: vec4<f32>,
    fourth: vec4<f32>,
}

// The same quad of the left strip and of the right.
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

// One octave, as an invocation's strips meet it.
struct StripOctave {
    // The site of the first row of each strip.
    left: Site,
    right: Site,
    // The lattice cells per row of samples.
    stride: f32,
    weight: f32,
}

// Strips with this value on every row.
fn filled_strips(value: f32) -> Strips {
    let quads = Quads(vec4(value), vec4(value));
    return Strips(quads, quads, quads, quads);
}

// The left strip of a pair.
fn left_strip(strips: Strips) -> Strip {
    return Strip(strips.first.left, strips.second.left, strips.third.left, strips.fourth.left);
}

// The right strip of a pair.
fn right_strip(strips: Strips) -> Strip {
    return Strip(strips.first.right, strips.second.right, strips.third.right, strips.fourth.right);
}

// The pair of these two strips.
fn side_by_side(left: Strip, right: Strip) -> Strips {
    return Strips(
        Quads(left.first, right.first),
        Quads(left.second, right.second),
        Quads(left.third, right.third),
        Quads(left.fourth, right.fourth),
    );
}

// The strip without its first row, and with `last` appended. A loop updates rows this way, since registers cannot be
// indexed. After 16 rotations every row is back where it was.
fn rotated_strip(strip: Strip, last: f32) -> Strip {
    return Strip(
        vec4(strip.first.yzw, strip.second.x),
        vec4(strip.second.yzw, strip.third.x),
        vec4(strip.third.yzw, strip.fourth.x),
        vec4(strip.fourth.yzw, last),
    );
}

// The strips with each quad moved up by one. The last quad is repeated.
fn drop_first_quad(strips: Strips) -> Strips {
    return Strips(strips.second, strips.third, strips.fourth, strips.fourth);
}

// A fractal's finished value, in [-1, 1], on row `row` modulo 4 of the left or right quad.
fn strip_value(quads: Quads, is_right: bool, row: u32) -> f32 {
    let quad = select(quads.left, quads.right, is_right);
    let two_rows = select(quad.xy, quad.zw, (row & 2u) != 0u);
    return clamp(select(two_rows.x, two_rows.y, (row & 1u) != 0u), -1.0, 1.0);
}

// The stride of the first of `octaves`. If none is left, it is that of the fractal's last octave.
fn next_octave_stride(tile: Tile, octaves: Octaves) -> f32 {
    // A cell count is packed as a 16-bit mantissa, with a power of two above it.
    let cells = parameters[min(octaves.first, octaves.end - OCTAVE_ROWS)].y;
    let mantissa = f32(i32(cells & 0xffffu));
    // An f32 has its exponent above 23 bits of mantissa, with a bias of 127.
    let power_of_two = bitcast<f32>(((cells >> 16u) + 127u) << 23u);
    return mantissa * power_of_two * tile.row_turns;
}

// Whether any of `octaves` is left, and the first has a stride within both `max_stride` and the tile's own limit.
fn next_octave_fits(tile: Tile, octaves: Octaves, max_stride: f32) -> bool {
    return (octaves.first < octaves.end) & (next_octave_stride(tile, octaves) <= min(max_stride, tile.max_strip_stride));
}

// The first of `octaves`, for strips whose first rows are at the positions `left` and `right`.
fn strip_octave(style: Style, tile: Tile, octaves: Octaves, left: Position, right: Position) -> StripOctave {
    let stride = next_octave_stride(tile, octaves);
    let left_site = find_site(style, octaves.first, left);
    let right_site = find_site(style, octaves.first, right);
    return StripOctave(left_site, right_site, stride, octaves.weight);
}

// The octave with both its sites moved `cells` lattice rows down. On a wrapped axis, `cells` is at most the period.
fn moved_down(octave: StripOctave, cells: u32) -> StripOctave {
    var moved = octave;
    moved.left.y.cell = wrap_cell(octave.left.y.cell + cells, octave.left.y.period);
    moved.right.y.cell = moved.left.y.cell;
    return moved;
}

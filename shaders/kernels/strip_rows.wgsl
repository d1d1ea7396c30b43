// A column strip: 16 consecutive rows of one column, held in registers. Where registers allow, the host sets
// PAIRED_STRIPS, and an invocation takes a second strip a workgroup's width away, which shares all work along y.

const STRIP_ROWS: u32 = 16u;
const STRIP_SPACING: u32 = 64u;
// Four rows to a vector.
alias Strip = mat4x4<f32>;

struct Strips {
    left: Strip,
    right: Strip,
}

// One octave on its way down a strip.
struct Walk {
    // Its cell's top is the middle lattice row.
    site: Site,
    // The weighted noise and y slope on two lattice rows.
    above: vec2<f32>,
    middle: vec2<f32>,
    // In cells: from the middle lattice row to the next row of samples, in [-1, 0), and from one row to the next.
    first: f32,
    stride: f32,
    weight: f32,
}

fn filled_strip(value: f32) -> Strip {
    return Strip(vec4(value), vec4(value), vec4(value), vec4(value));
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

// The finished value on row `row` modulo 16, picked bit by bit.
fn strip_value(strips: Strips, right: bool, row: u32) -> f32 {
    var strip = strips.left;
    if right {
        strip = strips.right;
    }
    let four = select(select(strip[0], strip[1], (row & 4u) != 0u), select(strip[2], strip[3], (row & 4u) != 0u), (row & 8u) != 0u);
    let two = select(four.xy, four.zw, (row & 2u) != 0u);
    return clamp(select(two.x, two.y, (row & 1u) != 0u), -1.0, 1.0);
}

// An octave's first row of numbers. With no wrap its cells are square, so one count serves both axes.
fn square_plane(style: Style, at: u32) -> vec4<u32> {
    return select(numbers[at], numbers[at].xxzw, style.wrap == WRAP_NONE);
}

fn cell_count(cells: u32) -> f32 {
    return f32(i32(cells & 0xffffu)) * bitcast<f32>(((cells >> 16u) + 127u) << 23u);
}

// Each row blends from the middle lattice row toward the one on its own side.
fn four_rows(style: Style, walk: Walk, below: vec2<f32>) -> vec4<f32> {
    let offset = walk.first + vec4(0.0, 1.0, 2.0, 3.0) * walk.stride;
    let size = abs(offset);
    let share = vec4(fade(style, size.x), fade(style, size.y), fade(style, size.z), fade(style, size.w));
    // Both neighbours' lines, continued to the middle row, less the middle one's.
    let up = vec2(walk.above.x + walk.above.y, walk.above.y) - walk.middle;
    let down = vec2(below.x - below.y, below.y) - walk.middle;
    let is_up = offset < vec4(0.0);
    let change = select(vec4(down.x), vec4(up.x), is_up) + select(vec4(down.y), vec4(up.y), is_up) * offset;
    let noise = walk.middle.x + walk.middle.y * offset + change * share;
    // The weight is already in, so a fold must keep its sign.
    return select(noise, abs(noise) * sign(walk.weight), style.folded);
}

fn walked_on(before: Walk, below: vec2<f32>) -> Walk {
    var walk = before;
    walk.first += 4.0 * walk.stride;
    let crossed = walk.first >= 0.0;
    walk.first -= f32(crossed);
    walk.site.y.cell = wrap_cell(walk.site.y.cell + u32(crossed), walk.site.y.period);
    walk.above = select(walk.above, walk.middle, crossed);
    walk.middle = select(walk.middle, below, crossed);
    return walk;
}

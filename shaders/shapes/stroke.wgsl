// A stroke, in [0, 1]. Costs one distance for each line and each copy of it.
//
// Its rows of parameters: the counts of lines and of copies, and world units round x and y; 1 / radius, steepness and
// smoothness; then the lines. A line is its middle, and half its span. On a sphere the middle takes two rows, the
// span is a cosine and a sine, and three more rows point along it, across it and up.

// import core/angle
// import core/fixed
// import core/parameters
// import noise/lattice
// import shapes/places

const LINE_ROWS = 2u;
const ARC_ROWS = 6u;

fn from_line(wrap: u32, at: u32, copy: u32, circles: vec2<f32>, position: Position) -> f32 {
    let offset = from_copy(wrap, copy, at, circles, position);
    let half = floats(at + 1u).xy;
    return length(offset - half * clamp(dot(offset, half) / max(dot(half, half), 1e-12), -1.0, 1.0));
}

// As a share of a turn.
fn from_arc(at: u32, position: Position) -> f32 {
    let local = radii_from(at, position) * mat3x3(floats(at + 3u).xyz, floats(at + 4u).xyz, floats(at + 5u).xyz);
    let half = floats(at + 2u).xy;
    // In the arc's plane, turned so that its nearer end is up.
    let level = vec2(abs(local.x), 1.0 + local.z);
    let past = level.x * half.x - level.y * half.y;
    let up = select(length(level), dot(level, half.yx), past > 0.0);
    return abs(turns_of_ticks(angle_of(vec2(up, length(vec2(max(past, 0.0), local.y))))));
}

fn stroke(wrap: u32, at: u32, position: Position) -> f32 {
    let circles = floats(at).zw;
    let copies = parameters[at].y;
    var nearest = 1e18;
    var line = at + 2u;
    for (var turn = 0u; turn < parameters[at].x * copies; turn++) {
        let copy = turn & (copies - 1u);
        if wrap == WRAP_SPHERE {
            nearest = min(nearest, circles.x * from_arc(line, position));
            line += ARC_ROWS;
        } else {
            nearest = min(nearest, from_line(wrap, line, copy, circles, position));
            line += select(0u, LINE_ROWS, copy == copies - 1u);
        }
    }
    let keys = floats(at + 1u);
    let share = saturate((1.0 - nearest * keys.x) * keys.y);
    return share + keys.z * (share * share * (3.0 - 2.0 * share) - share);
}

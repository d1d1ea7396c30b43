// A stroke, which is 1 on a chain of lines and falls to 0 beside it. It costs one distance for each copy of each line.
//
// Its rows of parameters are:
//     0     the number of lines; the number of copies of each; the world units in a turn of x and of y
//     1     1 / radius; the steepness; the smoothness
//     2 on  the lines
//
// The rows of a line on a flat map are:
//     0     the x and y of its middle, in ticks
//     1     the vector from its middle to one end, in world units
//
// On a sphere a line is an arc of a great circle, and its rows are:
//     0, 1    the x, y and z of its middle, in ticks
//     2       the cosine and sine of the angle from its middle to one end
//     3 to 5  unit vectors at its middle, which point along it, across it and up

// import core/angle
// import core/fixed
// import core/parameters
// import noise/lattice
// import shapes/map_position

const LINE_ROWS = 2u;
const ARC_ROWS = 6u;

// Returns the distance in world units to one copy of the line whose rows start at `at`.
// `from_copy` explains `copy` and `periods`.
fn from_line(wrap: u32, at: u32, copy: u32, periods: vec2<f32>, position: Position) -> f32 {
    let offset = from_copy(wrap, copy, at, periods, position);
    let to_end = floats(at + 1u).xy;
    // The nearest point of the line is at -1 for one end, and at 1 for the other. A line may have no length.
    let along = clamp(dot(offset, to_end) / max(dot(to_end, to_end), 1e-12), -1.0, 1.0);
    return length(offset - to_end * along);
}

// Returns the angle from `position` to the arc whose rows start at `at`, as a fraction of a turn, in [0, 0.5].
fn from_arc(at: u32, position: Position) -> f32 {
    let frame = mat3x3(floats(at + 3u).xyz, floats(at + 4u).xyz, floats(at + 5u).xyz);
    let local = radii_from(at, position) * frame;
    let end_angle = floats(at + 2u).xy;
    let cosine = end_angle.x;
    let sine = end_angle.y;
    // This is the position in the arc's plane, from the sphere's centre.
    // The arc is symmetric, so one half serves for both.
    let in_plane = vec2(abs(local.x), 1.0 + local.z);
    let past_end = in_plane.x * cosine - in_plane.y * sine;
    // The position is split into a part toward the nearest point of the arc, and a part at right angles to that.
    let toward = select(length(in_plane), dot(in_plane, vec2(sine, cosine)), past_end > 0.0);
    let aside = length(vec2(max(past_end, 0.0), local.y));
    return abs(turns_of_ticks(angle_of(vec2(toward, aside))));
}

// Returns the stroke whose rows start at `at`, in [0, 1]. `wrap` is the world's.
fn stroke(wrap: u32, at: u32, position: Position) -> f32 {
    let line_count = parameters[at].x;
    // The number of copies is a power of two. On a sphere it is 1.
    let copies = parameters[at].y;
    let periods = floats(at).zw;
    // No line is nearly this far away.
    var nearest = 1e18;
    // The row is stepped, and not found by a product, which FXC may turn into a comparison with every row.
    var line = at + 2u;
    for (var iteration = 0u; iteration < line_count * copies; iteration++) {
        let copy = iteration & (copies - 1u);
        if wrap == WRAP_SPHERE {
            nearest = min(nearest, periods.x * from_arc(line, position));
            line += ARC_ROWS;
        } else {
            nearest = min(nearest, from_line(wrap, line, copy, periods, position));
            line += select(0u, LINE_ROWS, copy == copies - 1u);
        }
    }
    let profile = floats(at + 1u);
    let inverse_radius = profile.x;
    let steepness = profile.y;
    let smoothness = profile.z;
    let cone = saturate((1.0 - nearest * inverse_radius) * steepness);
    let eased = cone * cone * (3.0 - 2.0 * cone);
    return cone + smoothness * (eased - cone);
}

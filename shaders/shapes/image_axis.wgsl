// Finding a position among an image's pixels, and interpolating between them. src/plan/image.rs makes the parameters.
//
// The rows of one axis are:
//     0       the lowest and the highest position that matter, in signed ticks; nothing changes beyond them
//     1       the ticks that are first taken from a position; the packed number of pixels in a turn of the affine map;
//             the index in that turn of the image's first pixel
//     2       the number of pixels; the rule for the edges
//     3 to 7  the affine map, which takes a position to a fraction of a turn

// import core/fixed
// import core/fraction
// import shapes/map_position

const IMAGE_AXIS_ROWS = 8u;
// These follow the order of the host's `ImageEdges`. Rule 0 clamps to the nearest pixel.
const EDGES_REPEAT = 1u;
const EDGES_ZERO = 2u;

// The four pixels that a cubic reads along one axis.
struct Taps {
    // The index of the pixel at or before the position. It may lie outside the image.
    cell: i32,
    // How far the position lies past that pixel, in [0, 1).
    fraction: f32,
    // The pixels that stand at `cell - 1` to `cell + 2` under the rule for the edges. Each is inside the image.
    pixels: vec4<u32>,
    // This is 1 for each pixel that counts, and 0 for each that the rule for the edges replaces by 0.
    inside: vec4<f32>,
}

// Returns whether `a < b`, as signed numbers.
fn is_before(a: Ticks, b: Ticks) -> bool {
    return (i32(a.y) < i32(b.y)) | ((a.y == b.y) & (a.x < b.x));
}

// Returns the pixels round `position`, which is a coordinate on the map, along the axis whose rows start at `at`.
fn find_taps(at: u32, position: Ticks) -> Taps {
    let lowest = parameters[at].xy;
    let highest = parameters[at].zw;
    let shift = parameters[at + 1u].xy;
    let period = parameters[at + 1u].z;
    let first_pixel = parameters[at + 1u].w;
    let count = parameters[at + 2u].x;
    let edges = parameters[at + 2u].y;

    let shifted = add_ticks(position, negate_ticks(shift));
    let ticks = select(select(shifted, highest, is_before(highest, shifted)), lowest, is_before(shifted, lowest));
    let found = phase(affine_map_at(at + 3u, ticks).yz, period, false);
    let cell = i32(found.y - first_pixel);
    let fraction = fraction_of(i32(found.x >> 8u), ONE_IN_24_BITS);

    let wanted = cell + vec4(-1, 0, 1, 2);
    let clamped = clamp(wanted, vec4(0), vec4(i32(count) - 1));
    let repeated = (vec4<u32>(wanted) + count) % vec4(count);
    let pixels = select(vec4<u32>(clamped), repeated, edges == EDGES_REPEAT);
    let inside = vec4<f32>((clamped == wanted) | vec4(edges != EDGES_ZERO));
    return Taps(cell, fraction, pixels, inside);
}

// Returns a cubic through four evenly spaced values, from the second at `t` = 0 to the third at `t` = 1.
// Each tangent is the harmonic mean of the rises beside it, or 0 where they differ in sign, so it never overshoots.
fn between(values: vec4<f32>, t: f32) -> f32 {
    let rises = values.yzw - values.xyz;
    // The lower limit only keeps level values from dividing by 0.
    let sums = max(abs(rises.xy) + abs(rises.yz), vec2(1e-30));
    let tangents = rises.xy * (abs(rises.yz) / sums) + rises.yz * (abs(rises.xy) / sums);
    let cubic_term = tangents.x + tangents.y - 2.0 * rises.y;
    let square_term = rises.y - tangents.x - cubic_term;
    return values.y + t * (tangents.x + t * (square_term + t * cubic_term));
}

// Finding a position among an image's pixels, and the curve between them. See src/plan/image.rs.
//
// An axis's rows of parameters: its two ends; its shift, its period and its first pixel's number in that; its count of
// pixels, and its edges; then its gauge.

// import core/fixed
// import core/fraction
// import shapes/places

const IMAGE_AXIS_ROWS = 8u;
const EDGES_REPEAT = 1u;
const EDGES_ZERO = 2u;

struct Taps {
    // The pixel at or before the position, and how far past it that lies.
    cell: i32,
    share: f32,
    // Of the pixel before that to the second after: which stands there, and 0 if none does.
    pixels: vec4<u32>,
    inside: vec4<f32>,
}

fn is_before(a: Ticks, b: Ticks) -> bool {
    return (i32(a.y) < i32(b.y)) | ((a.y == b.y) & (a.x < b.x));
}

fn find_taps(at: u32, position: Ticks) -> Taps {
    let ends = parameters[at];
    var ticks = add_ticks(position, negate_ticks(parameters[at + 1u].xy));
    ticks = select(select(ticks, ends.zw, is_before(ends.zw, ticks)), ends.xy, is_before(ticks, ends.xy));
    let found = phase(gauged(at + 3u, ticks).yz, parameters[at + 1u].z, false);
    let cell = i32(found.y - parameters[at + 1u].w);
    let count = parameters[at + 2u].x;
    let edges = parameters[at + 2u].y;
    let wanted = cell + vec4(-1, 0, 1, 2);
    let clamped = clamp(wanted, vec4(0), vec4(i32(count) - 1));
    let pixels = select(vec4<u32>(clamped), (vec4<u32>(wanted) + count) % vec4(count), edges == EDGES_REPEAT);
    return Taps(cell, fraction_of(i32(found.x >> 8u), 16777216.0), pixels, vec4<f32>((clamped == wanted) | vec4(edges != EDGES_ZERO)));
}

// A cubic from the second value to the third. Its tangents are harmonic means, so it never overshoots.
fn between(values: vec4<f32>, t: f32) -> f32 {
    let rises = values.yzw - values.xyz;
    let sums = max(abs(rises.xy) + abs(rises.yz), vec2(1e-30));
    let tangents = rises.xy * (abs(rises.yz) / sums) + rises.yz * (abs(rises.xy) / sums);
    let cubed = tangents.x + tangents.y - 2.0 * rises.y;
    return values.y + t * (tangents.x + t * (rises.y - tangents.x - cubed + t * cubed));
}

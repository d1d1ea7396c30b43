// How steep the land stands: the stream-power law, in integers so that every device makes the same choices.
// Logarithms are to base 2 with 16 bits below the point, and runs are in 256ths of the level's cell.

struct Law {
    // Levels below the trunk.
    depth: i32,
    // The logarithm of the run over which a stream that drains one trunk cell would climb to the ceiling.
    resistance: i32,
    // The logarithm of the steepest rise over a run of 1.
    talus: i32,
    least_rise: i32,
    sea: i32,
    // Out of 256: how much of a bulge the softest ground loses in one settle.
    creep: i32,
    // Brings what follows it in a uniform to a multiple of 16 bytes.
    unused: vec2<i32>,
}

// Logarithms, for a run of 1: the share of the way to the ceiling that is climbed, and the greatest rise.
struct Steepness {
    share: i32,
    talus: i32,
}

const ONE = 1 << 16u;
// The logarithm of 0.15 trunk cells. Below this area, slopes hardly grow steeper.
const HILLSIDE = -179000;

// What a logarithm gains on a straight line between two powers of two.
fn bow(logarithm: i32) -> i32 {
    let part = (logarithm & 0xffff) >> 1u;
    return (((part * (32768 - part)) >> 14u) * 11) >> 5u;
}

// Up to 0.09 too low. `number` is below 2^24, so the conversion is exact, and no device rounds it its own way.
fn rough_logarithm(number: i32) -> i32 {
    return i32(bitcast<u32>(f32(number)) >> 7u) - 127 * ONE;
}

// Within 0.01, and 0 for numbers below 1.
fn logarithm(number: i32) -> i32 {
    let rough = rough_logarithm(select(number & ~127, max(number, 1), number < (1 << 24u)));
    return rough + bow(rough);
}

// The inverse, from 0 to below 2^30.
fn power(exponent: i32) -> i32 {
    let held = clamp(exponent, -ONE, 30 * ONE - 1);
    return ((ONE + (held & 0xffff) - bow(held)) << 14u) >> u32(30 - (held >> 16u));
}

// `share` is from 0 to 256.
fn part_of(height: i32, share: i32) -> i32 {
    return (height >> 8u) * share + (((height & 255) * share) >> 8u);
}

// Slope goes as area^-0.45 in valleys and area^-0.06 on hillsides. Hard rock is steeper, and is gullied more finely.
fn steepness(law: Law, area: i32, hardness: i32) -> Steepness {
    let drained = logarithm(area) - 2 * law.depth * ONE;
    let hard = (hardness - 64) * 1536;
    let hillside = HILLSIDE - hard;
    let close = max(4 * ONE - abs(drained - hillside), 0) >> 8u;
    let both = max(drained, hillside) + ((close * close) >> 4u);
    let length = power(law.resistance + ((25 * both + 4 * drained - 22 * hard) >> 6u));
    let talus = law.talus + (min(hard - ONE, 0) >> 1u) - ((max(drained + 6 * ONE, 0) + 3 * max(drained, 0)) >> 4u);
    return Steepness(-logarithm(length + 300), talus);
}

// How steeply the land should climb from a point that is `head` below the ceiling.
fn log_slope(steep: Steepness, head: i32) -> i32 {
    return min(logarithm(head) + steep.share, steep.talus);
}

// How steep the land stands: the stream-power law, in integers so that every device makes the same choices.
// A *logarithm* is to base 2, with 16 fractional bits. A *run* is a horizontal distance, in 256ths of the level's cell.

// import stages/erosion/stream_power/tuning

struct Law {
    // The level's depth, which is 0 for the trunk.
    depth: i32,
    // The logarithm of the run over which a stream that drains one trunk cell would climb to the ceiling.
    log_climb_run: i32,
    // The logarithm of the greatest rise over a run of 1.
    log_talus: i32,
    // The smallest rise that the law asks for between two nodes.
    min_rise: i32,
    // The height of the sea.
    sea: i32,
    // How much of its bulge the softest ground loses in one iteration of settling, in 256ths.
    creep: i32,
    // This brings what follows it in a uniform to a multiple of 16 bytes.
    unused: vec2<i32>,
}

// The limits on a node's slope, as logarithms, for a run of 1.
struct Steepness {
    // The fraction of the way to the ceiling that is climbed.
    log_fraction: i32,
    // The greatest rise.
    log_talus: i32,
}

// A logarithm of 1, which is one doubling.
const LOG_ONE = 1 << 16u;

// Returns how far log2 lies above the straight line between two powers of two. For a logarithm whose fraction is f, it
// is the parabola f (1 - f) 11/32.
fn log2_correction(logarithm: i32) -> i32 {
    let fraction = (logarithm & 0xffff) >> 1u;
    return (((fraction * (32768 - fraction)) >> 14u) * 11) >> 5u;
}

// Returns a logarithm that is up to 0.09 too low, from the exponent and mantissa of a float. `number` must be exact as a
// float, as those below 2^24 are, so that no device rounds it its own way.
fn rough_log2(number: i32) -> i32 {
    return i32(bitcast<u32>(f32(number)) >> 7u) - 127 * LOG_ONE;
}

// Returns the logarithm of any number, within 0.01. It is 0 for numbers below 1.
fn fixed_log2(number: i32) -> i32 {
    let rough = rough_log2(select(number & ~127, max(number, 1), number < (1 << 24u)));
    return rough + log2_correction(rough);
}

// Returns the number that has this logarithm, clamped to lie from 0 to below 2^30.
fn fixed_exp2(logarithm: i32) -> i32 {
    let clamped = clamp(logarithm, -LOG_ONE, 30 * LOG_ONE - 1);
    let mantissa = LOG_ONE + (clamped & 0xffff) - log2_correction(clamped);
    return (mantissa << 14u) >> u32(30 - (clamped >> 16u));
}

// Returns a height times `fraction` 256ths, with no overflow. `fraction` is from 0 to 256.
fn scale_height(height: i32, fraction: i32) -> i32 {
    return (height >> 8u) * fraction + (((height & 255) * fraction) >> 8u);
}

// Returns the greater of two logarithms, with the corner rounded by a parabola where they are within 4 of each other.
fn smooth_max_log(a: i32, b: i32) -> i32 {
    let closeness = max(4 * LOG_ONE - abs(a - b), 0) >> 8u;
    return max(a, b) + ((closeness * closeness) >> 4u);
}

// Returns the limits on the slope of a node that drains `area` of its level's cells, in rock of this hardness.
// Slope goes as area^-0.45 in valleys and area^-0.06 on hillsides. Hard rock is steeper, and is gullied more finely.
fn steepness(law: Law, area: i32, hardness: i32) -> Steepness {
    // The area is now in trunk cells.
    let log_area = fixed_log2(area) - 2 * law.depth * LOG_ONE;
    let log_hardness = (hardness - USUAL_HARDNESS) * LOG_PER_HARDNESS;
    let log_valley_area = smooth_max_log(log_area, HILLSIDE_LOG_AREA - log_hardness);
    let flattening = VALLEY_CONCAVITY * log_valley_area + HILLSIDE_CONCAVITY * log_area - HARDNESS_STEEPENING * log_hardness;
    let climb_run = fixed_exp2(law.log_climb_run + (flattening >> 6u));

    let weakness = min(log_hardness - FULL_TALUS_HARDNESS, 0) >> 1u;
    let easing = (max(log_area - TALUS_EASING_LOG_AREA, 0) + VALLEY_TALUS_EASING * max(log_area, 0)) >> 4u;
    return Steepness(-fixed_log2(climb_run + MIN_CLIMB_RUN), law.log_talus + weakness - easing);
}

// Returns the logarithm of the slope at which land climbs from a point that is `headroom` below its ceiling.
fn log_slope(limits: Steepness, headroom: i32) -> i32 {
    return min(fixed_log2(headroom) + limits.log_fraction, limits.log_talus);
}

// The operators, which are the steps that only change values.
//
// Each function takes `at`, which is the first row of its parameters, and then the values of its inputs. Operators with
// no parameters take `at` too, so that the host calls all of them in one way.

// import core/angle
// import core/fixed
// import core/parameters

// A curve's segment has two rows of parameters.
const CURVE_SEGMENT_ROWS: u32 = 2u;

// Returns the constant in row `at`.
fn op_constant(at: u32) -> f32 {
    return floats(at).x;
}

// Returns the sum of two inputs.
fn op_add(at: u32, a: f32, b: f32) -> f32 {
    return a + b;
}

// Returns the product of two inputs.
fn op_multiply(at: u32, a: f32, b: f32) -> f32 {
    return a * b;
}

// Returns the lower of two inputs.
fn op_min(at: u32, a: f32, b: f32) -> f32 {
    return min(a, b);
}

// Returns the higher of two inputs.
fn op_max(at: u32, a: f32, b: f32) -> f32 {
    return max(a, b);
}

// Returns exactly `a` where `mask` is 0 or less, exactly `b` where it is 1 or more, and a linear blend in between.
fn op_mix(at: u32, a: f32, b: f32, mask: f32) -> f32 {
    let weight = saturate(mask);
    return a * (1.0 - weight) + b * weight;
}

// Returns `value` moved linearly from one range to another. It is not clamped.
fn op_remap(at: u32, value: f32) -> f32 {
    let row = floats(at);
    let input_start = row.x;
    let gain = row.y;
    let output_start = row.z;
    return (value - input_start) * gain + output_start;
}

// Returns `value`, limited to the range in row `at`.
fn op_clamp(at: u32, value: f32) -> f32 {
    let row = floats(at);
    let low = row.x;
    let high = row.y;
    return min(max(value, low), high);
}

// Returns the absolute value of the input.
fn op_abs(at: u32, value: f32) -> f32 {
    return abs(value);
}

// Returns the size of `value` raised to the exponent in row `at`, with the sign of `value`.
fn op_power(at: u32, value: f32) -> f32 {
    let exponent = floats(at).x;
    // WGSL's `pow` is undefined at 0, so the size is kept just above the smallest normal f32.
    return sign(value) * pow(max(abs(value), 1e-37), exponent);
}

// Returns a piecewise cubic curve at `value`. The curve is level before its first segment and after its last.
//
// A segment's first row holds its start, 1 / its width, and the number of segments. Its second row holds the
// coefficients of its cubic, lowest power first. Segments are in rising order.
fn op_curve(at: u32, value: f32) -> f32 {
    let segment_count = parameters[at].z;
    let end = at + CURVE_SEGMENT_ROWS * segment_count;
    var segment = at;
    for (var next = at + CURVE_SEGMENT_ROWS; next < end; next += CURVE_SEGMENT_ROWS) {
        let next_start = floats(next).x;
        segment = select(segment, next, value >= next_start);
    }
    let row = floats(segment);
    let start = row.x;
    let inverse_width = row.y;
    let cubic = floats(segment + 1u);
    // The clamp keeps the product from overflowing. No recipe can have a segment as wide as 1e13.
    let t = saturate(clamp(value - start, 0.0, 1e13) * inverse_width);
    return cubic.x + t * (cubic.y + t * (cubic.z + t * cubic.w));
}

// Returns `value` shaped into terraces, `steps` of them to each unit.
// Each is flat for the fraction `level` of its width, and then rises smoothly over `1 / steepness` of its width.
fn op_terrace(at: u32, value: f32) -> f32 {
    let row = floats(at);
    let steps = row.x;
    let level = row.y;
    let steepness = row.z;
    let terraces = value * steps;
    let below = floor(terraces);
    let t = saturate((terraces - below - level) * steepness);
    return (below + t * t * (3.0 - 2.0 * t)) / steps;
}

// Returns the angle of a surface to the horizontal in degrees, in [0, 90].
//
// `a`, `b` and `c` are its rises along up to three perpendicular directions, and `gain` turns a rise into a slope.
// Rises are limited to `max_rise`, so that no square overflows.
fn op_steepness(at: u32, a: f32, b: f32, c: f32) -> f32 {
    let row = floats(at);
    let gain = row.x;
    let max_rise = row.y;
    let slopes = min(abs(vec3(a, b, c)), vec3(max_rise)) * gain;
    return 360.0 * turns_of_ticks(angle_of(vec2(1.0, length(slopes))));
}

// Returns how sharply a surface bends, in [-1, 1]. The result is positive on a ridge and negative in a hollow.
//
// `laplacian` is a sum of second differences, and `gain` turns it into a change of slope.
// It is limited to `max_rise`, so that no square overflows.
fn op_bend(at: u32, laplacian: f32) -> f32 {
    let row = floats(at);
    let gain = row.x;
    let max_rise = row.y;
    let change = clamp(-laplacian, -max_rise, max_rise) * gain;
    return clamp(change / sqrt(1.0 + change * change), -1.0, 1.0);
}

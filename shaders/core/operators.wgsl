// The nodes that only change values. Each takes its first row of numbers, then its inputs.

// import core/angle
// import core/fixed
// import core/parameters

fn op_constant(at: u32) -> f32 {
    return floats(at).x;
}

fn op_add(at: u32, a: f32, b: f32) -> f32 {
    return a + b;
}

fn op_multiply(at: u32, a: f32, b: f32) -> f32 {
    return a * b;
}

fn op_min(at: u32, a: f32, b: f32) -> f32 {
    return min(a, b);
}

fn op_max(at: u32, a: f32, b: f32) -> f32 {
    return max(a, b);
}

fn op_mix(at: u32, a: f32, b: f32, mask: f32) -> f32 {
    let share = saturate(mask);
    return a * (1.0 - share) + b * share;
}

// Parameters: from, gain, to.
fn op_remap(at: u32, value: f32) -> f32 {
    let keys = floats(at);
    return (value - keys.x) * keys.y + keys.z;
}

// Parameters: min, max.
fn op_clamp(at: u32, value: f32) -> f32 {
    return min(max(value, floats(at).x), floats(at).y);
}

fn op_abs(at: u32, value: f32) -> f32 {
    return abs(value);
}

// Parameters: exponent. WGSL's pow is undefined at 0, so the size stays above that.
fn op_power(at: u32, value: f32) -> f32 {
    return sign(value) * pow(max(abs(value), 1e-37), floats(at).x);
}

// Parameters: for each segment, a row of start, 1 / width and the segment count, and a row with its cubic.
fn op_curve(at: u32, value: f32) -> f32 {
    var row = at;
    let end = at + 2u * parameters[at].z;
    for (var next = at + 2u; next < end; next += 2u) {
        row = select(row, next, value >= floats(next).x);
    }
    let span = floats(row);
    let cubic = floats(row + 1u);
    let t = saturate(clamp(value - span.x, 0.0, 1e13) * span.y);
    return cubic.x + t * (cubic.y + t * (cubic.z + t * cubic.w));
}

// Parameters: steps, the level share, the steepness of the rest.
fn op_terrace(at: u32, value: f32) -> f32 {
    let keys = floats(at);
    let terraces = value * keys.x;
    let below = floor(terraces);
    let t = saturate((terraces - below - keys.y) * keys.z);
    return (below + t * t * (3.0 - 2.0 * t)) / keys.x;
}

// Parameters: from a rise to a slope, and the greatest rise.
fn op_steepness(at: u32, a: f32, b: f32, c: f32) -> f32 {
    let slopes = min(abs(vec3(a, b, c)), vec3(floats(at).y)) * floats(at).x;
    return 360.0 * turns_of_ticks(angle_of(vec2(1.0, length(slopes))));
}

// Parameters: the same.
fn op_bend(at: u32, differences: f32) -> f32 {
    let change = clamp(-differences, -floats(at).y, floats(at).y) * floats(at).x;
    return clamp(change / sqrt(1.0 + change * change), -1.0, 1.0);
}

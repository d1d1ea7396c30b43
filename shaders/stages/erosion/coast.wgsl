// The operators with which the fused kernel fits erosion's fields to the coast of its input.

// import core/parameters

// Returns the input at sea, and on land the eroded height, mixed with the input by `keep`. Land stays land, and rises from
// the sea at most three times as fast as the input does.
// Its parameters are the sea level, the lowest height of land, and the least and greatest eroded height.
fn op_fit_to_coast(at: u32, input: f32, eroded: f32, keep: f32) -> f32 {
    let keys = floats(at);
    let land = min(max(min(max(eroded, keys.z), keys.w), min(input, keys.y)), input + 2.0 * (input - keys.x));
    return select(input, land * (1.0 - keep) + input * keep, (input > keys.x) & (keep < 1.0));
}

// Returns `value` where the input is above the sea, and 0 elsewhere. Its one parameter is the sea level.
fn op_on_land(at: u32, input: f32, value: f32) -> f32 {
    return select(0.0, value, input > floats(at).x);
}

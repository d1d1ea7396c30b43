// The operators with which the fused kernel fits erosion's fields to the coast of its input.

// import core/parameters

// Erosion may raise land by at most this many times the input's height above the sea, so the two meet at the coast.
const MAX_COAST_LIFT = 2.0;

// Returns the input at sea. On land it returns the eroded height, mixed with the input by `input_weight`, which is from
// 0 to 1. Land stays land, and is lifted by no more than MAX_COAST_LIFT allows.
// Its parameters, at `at`, are the sea level, the height of the shore, and the lowest and highest eroded height.
fn op_fit_to_coast(at: u32, input: f32, eroded: f32, input_weight: f32) -> f32 {
    let limits = floats(at);
    let sea = limits.x;
    let above_the_sea = max(min(max(eroded, limits.z), limits.w), min(input, limits.y));
    let land = min(above_the_sea, input + MAX_COAST_LIFT * (input - sea));
    return select(input, land * (1.0 - input_weight) + input * input_weight, (input > sea) & (input_weight < 1.0));
}

// Returns `value` where the input is above the sea, and 0 elsewhere. Its one parameter is the sea level.
fn op_on_land(at: u32, input: f32, value: f32) -> f32 {
    return select(0.0, value, input > floats(at).x);
}

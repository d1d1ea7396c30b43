// Reading the parameter table of a fused kernel.
//
// The host declares `parameters`, an array of `vec4<u32>` rows. Each step of a plan has some rows of its own, and its
// function takes the index of the first as `at`. src/gpu/parameters.rs lays them out.

// Returns row `at` as four floats.
fn floats(at: u32) -> vec4<f32> {
    return bitcast<vec4<f32>>(parameters[at]);
}

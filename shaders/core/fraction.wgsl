// Turning a fixed-point fraction into a float.

// 2^24. An f32 holds 24 bits exactly, so a 32-bit fraction is shifted right by 8 and then divided by this.
const ONE_IN_24_BITS: f32 = 16777216.0;
// The bits of a float that can be set while its size is below 2. They are all but the top bit of the exponent.
const BELOW_TWO: u32 = 0xbfffffffu;

// Returns `value`, whose size must be below 2, in a way that hides from the compiler where it came from.
//
// FXC takes a constant under about 1e-5 for the whole number 0, and so takes its product with an integer for a whole
// number too. It then compiles t * t as t, and drops a floor. The mask changes no bit, but stops that reasoning.
fn opaque_fraction(value: f32) -> f32 {
    return bitcast<f32>(bitcast<u32>(value) & BELOW_TWO);
}

// Returns `whole / one`, exactly. `one` must be a power of two, and the result's size must be at most 1.
fn fraction_of(whole: i32, one: f32) -> f32 {
    return opaque_fraction(f32(whole) / one);
}

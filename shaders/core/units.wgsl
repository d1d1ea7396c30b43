// From an f32 of world units to ticks, exactly.

// import core/fixed
// import core/fraction

// World units as ticks of an open axis.
fn open_ticks(units: f32) -> Ticks {
    // The caller may have made `units` from an integer, which FXC must not see through.
    return ticks_of_turns(opaque_fraction(units * 0x1p-41f));
}

// `strides` are 1, 2^16, 2^32 and 2^48 open ticks as 96-bit shares of this axis's turn.
fn map_ticks(units: f32, strides: array<vec4<u32>, 4>) -> Ticks {
    let open = open_ticks(abs(units));
    var sum = advance(vec3(0x80000000u, 0u, 0u), strides[0].xyz, open.x & 0xffffu);
    sum = advance(sum, strides[1].xyz, open.x >> 16u);
    sum = advance(sum, strides[2].xyz, open.y & 0xffffu);
    sum = advance(sum, strides[3].xyz, open.y >> 16u);
    return select(sum.yz, negate_ticks(sum.yz), units < 0.0);
}

// Turning an f32 of world units into ticks, for positions that do not come from the host.

// import core/fixed
// import core/fraction

// Returns world units as ticks of an open axis, exact down to one tick. Such an axis has 2^41 world units in a turn.
fn open_ticks(units: f32) -> Ticks {
    // The caller may have made `units` from an integer, which FXC must not see through.
    return ticks_of_turns(opaque_fraction(units * 0x1p-41f));
}

// Returns world units as ticks of the map's x or y axis, which may wrap.
//
// `strides` gives the scale of that axis. Its rows are 1, 2^16, 2^32 and 2^48 ticks of an open axis, each as a 96-bit
// fraction of this axis's turn. The open ticks are multiplied by them 16 bits at a time.
fn map_ticks(units: f32, strides: array<vec4<u32>, 4>) -> Ticks {
    let open = open_ticks(abs(units));
    // Starting from half a tick rounds the sum to the nearest tick.
    let half_tick = vec3(0x80000000u, 0u, 0u);
    var sum = advance(half_tick, strides[0].xyz, open.x & 0xffffu);
    sum = advance(sum, strides[1].xyz, open.x >> 16u);
    sum = advance(sum, strides[2].xyz, open.y & 0xffffu);
    sum = advance(sum, strides[3].xyz, open.y >> 16u);
    return select(sum.yz, negate_ticks(sum.yz), units < 0.0);
}

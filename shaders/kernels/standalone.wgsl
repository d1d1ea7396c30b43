// The entry points of exported WGSL. `evaluate` is the recipe's graph.

// World units as ticks of an open axis.
fn open_ticks(units: f32) -> Ticks {
    return ticks_of_turns(units * 0x1p-41f);
}

// `strides` are 1, 2^16, 2^32 and 2^48 open ticks as 96-bit shares of this axis's turn.
fn map_ticks(units: f32, strides: array<vec3<u32>, 4>) -> Ticks {
    let open = open_ticks(abs(units));
    var sum = advance(vec3(0x80000000u, 0u, 0u), strides[0], open.x & 0xffffu);
    sum = advance(sum, strides[1], open.x >> 16u);
    sum = advance(sum, strides[2], open.y & 0xffffu);
    sum = advance(sum, strides[3], open.y >> 16u);
    return select(sum.yz, negate_ticks(sum.yz), units < 0.0);
}

// The terrain at x, y, z and w, in world units.
fn sample_at(place: vec4<f32>) -> f32 {
    let x = map_ticks(place.x, X_STRIDES);
    let y = map_ticks(place.y, Y_STRIDES);
    return evaluate(Position(x, y, open_ticks(place.z), open_ticks(place.w)), 0u)[0];
}

// The terrain at x and y, in world units.
fn height_at(place: vec2<f32>) -> f32 {
    return sample_at(vec4(place, 0.0, 0.0));
}

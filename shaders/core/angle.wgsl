// Angles without atan2, which WGSL allows an error of 4096 ULP.

// import core/fixed

// atan(ratio) as a share of a turn, for a ratio in [0, 1]. The fit is within 2e-9.
fn octant_turns(ratio: f32) -> f32 {
    let s = ratio * ratio;
    let tail = 0.0166755215 + s * (-0.0114502186 + s * (0.00626201699 + s * (-0.00225241615 + s * 0.000381675678)));
    return ratio * (0.159154923 + s * (-0.0530503596 + s * (0.0318069318 + s * (-0.0225280735 + s * tail))));
}

// The angle from the x axis to `offset`, as ticks of a turn; 0 for a zero offset.
fn angle_of(offset: vec2<f32>) -> Ticks {
    let size = abs(offset);
    var angle = ticks_of_turns(octant_turns(min(size.x, size.y) / max(max(size.x, size.y), 1e-30)));
    angle = select(angle, add_ticks(Ticks(0u, 0x40000000u), negate_ticks(angle)), size.y > size.x);
    angle = select(angle, add_ticks(Ticks(0u, 0x80000000u), negate_ticks(angle)), offset.x < 0.0);
    return select(angle, negate_ticks(angle), offset.y < 0.0);
}

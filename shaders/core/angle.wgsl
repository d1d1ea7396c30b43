// Angles without `atan2`, in which WGSL allows an error of 4096 ULP.

// import core/fixed

// Returns `atan(ratio)` as a fraction of a turn, in [0, 1/8]. `ratio` must be in [0, 1].
// The coefficients are a fit of that function by an odd polynomial, which is within 2e-9 of it.
fn octant_turns(ratio: f32) -> f32 {
    let s = ratio * ratio;
    let tail = 0.0166755215 + s * (-0.0114502186 + s * (0.00626201699 + s * (-0.00225241615 + s * 0.000381675678)));
    return ratio * (0.159154923 + s * (-0.0530503596 + s * (0.0318069318 + s * (-0.0225280735 + s * tail))));
}

// Returns the angle from the x axis to `offset`, toward the y axis, in ticks. A zero offset gives 0.
fn angle_of(offset: vec2<f32>) -> Ticks {
    let size = abs(offset);
    // The lower limit only keeps a zero offset from dividing by 0.
    let ratio = min(size.x, size.y) / max(max(size.x, size.y), 1e-30);
    var angle = ticks_of_turns(octant_turns(ratio));
    // Reflections in the diagonal, the y axis and the x axis take the angle from the first octant to its own.
    angle = select(angle, add_ticks(Ticks(0u, QUARTER_TURN_WORD), negate_ticks(angle)), size.y > size.x);
    angle = select(angle, add_ticks(Ticks(0u, HALF_TURN_WORD), negate_ticks(angle)), offset.x < 0.0);
    return select(angle, negate_ticks(angle), offset.y < 0.0);
}

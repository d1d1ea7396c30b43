// The entry points of exported WGSL. `evaluate` is the recipe's graph.

// import core/fixed
// import core/units

// The terrain at x, y, z and w, in world units.
fn sample_at(place: vec4<f32>) -> f32 {
    let x = map_ticks(place.x, X_STRIDES);
    let y = map_ticks(place.y, Y_STRIDES);
    return evaluate(Position(x, y, open_ticks(place.z), open_ticks(place.w)), 0u).plane0;
}

// The terrain at x and y, in world units.
fn height_at(place: vec2<f32>) -> f32 {
    return sample_at(vec4(place, 0.0, 0.0));
}

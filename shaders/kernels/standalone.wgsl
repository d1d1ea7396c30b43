// The two functions that exported WGSL offers. The host writes the graph as `evaluate`, and declares X_STRIDES and
// Y_STRIDES, which are the `strides` that `map_ticks` takes for each axis.

// import core/fixed
// import core/units

// The terrain's value at x, y, z and w, which are in world units.
fn sample_at(place: vec4<f32>) -> f32 {
    let x = map_ticks(place.x, X_STRIDES);
    let y = map_ticks(place.y, Y_STRIDES);
    return evaluate(Position(x, y, open_ticks(place.z), open_ticks(place.w)), 0u).plane0;
}

// The terrain's value at x and y, which are in world units, with z and w at 0.
fn height_at(place: vec2<f32>) -> f32 {
    return sample_at(vec4(place, 0.0, 0.0));
}

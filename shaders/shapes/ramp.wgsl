// A ramp, in [0, 1]. Its rows of parameters: turns of its gauges to its length; a gauge for x; and one for y.

// import core/fixed
// import core/parameters
// import shapes/places

fn ramp(wrap: u32, at: u32, position: Position) -> f32 {
    let place = on_map(wrap, position);
    let along = advance(gauged(at + 1u, place.x), gauged(at + 6u, place.y), 1u);
    let turns = (f32(along.z) + (f32(along.y) + f32(along.x) / WORD_RANGE) / WORD_RANGE) / WORD_RANGE;
    return select(min(turns * floats(at).x, 1.0), 0.0, along.z >= 0x80000000u);
}

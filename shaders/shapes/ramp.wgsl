// A ramp, which rises evenly from one point of the map to another.
//
// Its rows of parameters are:
//     0        the number of ramp lengths in one turn of its affine maps
//     1 to 5   an affine map of x
//     6 to 10  an affine map of y
// The sum of the two maps is the signed distance past the ramp's start.

// import core/fixed
// import core/parameters
// import shapes/map_position

// Returns the ramp whose rows start at `at`. It is 0 up to its start, and 1 from its end on. `wrap` is the world's.
fn ramp(wrap: u32, at: u32, position: Position) -> f32 {
    let lengths_per_turn = floats(at).x;
    let map = on_map(wrap, position);
    let along_x = affine_map_at(at + 1u, map.x);
    let along_y = affine_map_at(at + 1u + AFFINE_MAP_ROWS, map.y);
    // Advancing by one stride is a 96-bit addition.
    let along = advance(along_x, along_y, 1u);
    let turns = (f32(along.z) + (f32(along.y) + f32(along.x) / WORD_RANGE) / WORD_RANGE) / WORD_RANGE;
    let before_start = along.z >= HALF_TURN_WORD;
    return select(min(turns * lengths_per_turn, 1.0), 0.0, before_start);
}

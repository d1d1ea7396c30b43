// Moving a position. The push is added in ticks, so a warp wraps with the world and is as precise far out as near.

// import core/fixed
// import core/parameters

// Row `at` holds the strength along x, y and z as shares of a turn; `push` is in [-1, 1].
fn warp(at: u32, position: Position, push: vec3<f32>) -> Position {
    let turns = push * floats(at).xyz;
    return Position(
        add_ticks(position.x, ticks_of_turns(turns.x)),
        add_ticks(position.y, ticks_of_turns(turns.y)),
        add_ticks(position.z, ticks_of_turns(turns.z)),
        position.w,
    );
}

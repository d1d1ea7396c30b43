// Domain warping. The push is added in ticks, so a warp wraps with the world, and is equally precise everywhere.

// import core/fixed
// import core/parameters

// Returns `position` moved along x, y and z. Each member of `push` is in [-1, 1].
// Row `at` holds the warp's strength along each axis, which is how far a push of 1 moves, as a fraction of a turn.
fn warp(at: u32, position: Position, push: vec3<f32>) -> Position {
    let strength = floats(at).xyz;
    let turns = push * strength;
    return Position(
        add_ticks(position.x, ticks_of_turns(turns.x)),
        add_ticks(position.y, ticks_of_turns(turns.y)),
        add_ticks(position.z, ticks_of_turns(turns.z)),
        position.w,
    );
}

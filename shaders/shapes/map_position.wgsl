// Measuring a position against the map, for the shapes that a user places on it.
//
// In a sphere world, a `position` here is a point in space, as `on_sphere` gives it.
// `wrap` is one of the WRAP constants.

// import core/angle
// import core/fixed
// import noise/lattice

// A turn has 2^64 ticks, and a sphere's radius has 2^46.
const RADII_PER_TURN: f32 = 262144.0;
// An affine map has a row of parameters for its start, and then one for each of its four strides.
const AFFINE_MAP_ROWS: u32 = 5u;

// Returns the vector from a point on a sphere to `position`, in radii.
// Row `origin` holds that point's x and y in ticks, and the next row starts with its z.
fn radii_from(origin: u32, position: Position) -> vec3<f32> {
    let origin_x = parameters[origin].xy;
    let origin_y = parameters[origin].zw;
    let origin_z = parameters[origin + 1u].xy;
    return RADII_PER_TURN * vec3(
        turns_of_ticks(add_ticks(position.x, negate_ticks(origin_x))),
        turns_of_ticks(add_ticks(position.y, negate_ticks(origin_y))),
        turns_of_ticks(add_ticks(position.z, negate_ticks(origin_z))),
    );
}

// Returns the unit vector from a sphere's centre toward `position`, which a warp may have pushed off the surface.
// At the centre itself it returns zero.
fn upward(position: Position) -> vec3<f32> {
    let turns = vec3(turns_of_ticks(position.x), turns_of_ticks(position.y), turns_of_ticks(position.z));
    let radii = RADII_PER_TURN * turns;
    return radii / max(length(radii), 1e-9);
}

// Returns the vector from one copy of a point to `position`, in world units. A world that wraps repeats every point.
//
// Row `center` holds the point's x and y in ticks, and `periods` is the world units in a turn of each axis.
// Copy 0 is the nearest. From the lowest, the bits of `copy` choose the mirror image over a pole, the next nearest copy
// along x, and the next nearest along y. The first of those bits exists only under WRAP_POLES.
fn from_copy(wrap: u32, copy: u32, center: u32, periods: vec2<f32>, position: Position) -> vec2<f32> {
    let center_x = parameters[center].xy;
    let center_y = parameters[center].zw;
    let bits = select(copy << 1u, copy, wrap == WRAP_POLES);
    let mirrored = (bits & 1u) != 0u;
    let x = add_ticks(position.x, Ticks(0u, select(0u, HALF_TURN_WORD, mirrored)));
    let y = select(position.y, negate_ticks(position.y), mirrored);
    let nearest = vec2(
        turns_of_ticks(add_ticks(x, negate_ticks(center_x))),
        turns_of_ticks(add_ticks(y, negate_ticks(center_y))),
    );
    let next = nearest - select(vec2(1.0), vec2(-1.0), nearest < vec2(0.0));
    let takes_next = (vec2(bits) & vec2(2u, 4u)) != vec2(0u);
    return select(nearest, next, takes_next) * periods;
}

struct MapPosition {
    x: Ticks,
    y: Ticks,
}

// Returns where `position` lies on the map. On a sphere, that is its longitude and its angle from the north pole.
// A position beyond a pole is brought back to the point that it stands for, so y is never negative there.
fn on_map(wrap: u32, position: Position) -> MapPosition {
    var x = position.x;
    var y = position.y;
    if wrap == WRAP_SPHERE {
        let up = upward(position);
        x = angle_of(up.xy);
        y = angle_of(vec2(up.z, length(up.xy)));
    }
    if wrap >= WRAP_POLES {
        let beyond_pole = y.y >= HALF_TURN_WORD;
        x.y += select(0u, HALF_TURN_WORD, beyond_pole);
        // `~y` is one tick less than `-y`, which would leave the south pole itself negative.
        y = select(y, ~y, beyond_pole);
    }
    return MapPosition(x, y);
}

// Returns the value at `ticks` of the affine map whose rows start at `at`, as a 96-bit fraction of a turn.
//
// There is one stride for each 16 bits of the ticks. Ticks are signed, and the map starts from the most negative, so
// their top bit is flipped. src/plan/affine.rs makes these maps.
fn affine_map_at(at: u32, ticks: Ticks) -> vec3<u32> {
    let start = parameters[at].xyz;
    var sum = advance(start, parameters[at + 1u].xyz, ticks.x & 0xffffu);
    sum = advance(sum, parameters[at + 2u].xyz, ticks.x >> 16u);
    sum = advance(sum, parameters[at + 3u].xyz, ticks.y & 0xffffu);
    return advance(sum, parameters[at + 4u].xyz, (ticks.y >> 16u) ^ 0x8000u);
}

// From a position to the map's own terms, for the shapes that a user places there. Needs fixed.wgsl and angle.wgsl.

// import core/angle
// import core/fixed
// import noise/lattice

// A position on a sphere, from `origin`'s two rows of parameters, in radii.
fn radii_from(origin: u32, position: Position) -> vec3<f32> {
    return 262144.0 * vec3(
        turns_of_ticks(add_ticks(position.x, negate_ticks(parameters[origin].xy))),
        turns_of_ticks(add_ticks(position.y, negate_ticks(parameters[origin].zw))),
        turns_of_ticks(add_ticks(position.z, negate_ticks(parameters[origin + 1u].xy))),
    );
}

// The unit vector that points up from a sphere.
fn upward(position: Position) -> vec3<f32> {
    let radii = 262144.0 * vec3(turns_of_ticks(position.x), turns_of_ticks(position.y), turns_of_ticks(position.z));
    return radii / max(length(radii), 1e-9);
}

// World units from one copy of the place in row `center` to a position. The copy's bits: over a pole (under `poles`
// only), next nearest in x, next nearest in y.
fn from_copy(wrap: u32, copy: u32, center: u32, circles: vec2<f32>, position: Position) -> vec2<f32> {
    let bits = select(copy << 1u, copy, wrap == WRAP_POLES);
    let mirrored = (bits & 1u) != 0u;
    let x = add_ticks(position.x, Ticks(0u, select(0u, 0x80000000u, mirrored)));
    let y = select(position.y, negate_ticks(position.y), mirrored);
    let nearest = vec2(
        turns_of_ticks(add_ticks(x, negate_ticks(parameters[center].xy))),
        turns_of_ticks(add_ticks(y, negate_ticks(parameters[center].zw))),
    );
    let next = nearest - select(vec2(1.0), vec2(-1.0), nearest < vec2(0.0));
    return select(nearest, next, (vec2(bits) & vec2(2u, 4u)) != vec2(0u)) * circles;
}

struct MapPlace {
    x: Ticks,
    y: Ticks,
}

// x and y on the map. Beyond a pole it is the place that the position stands for, so y is never negative there.
fn on_map(wrap: u32, position: Position) -> MapPlace {
    var x = position.x;
    var y = position.y;
    if wrap == WRAP_SPHERE {
        let up = upward(position);
        x = angle_of(up.xy);
        y = angle_of(vec2(up.z, length(up.xy)));
    }
    if wrap >= WRAP_POLES {
        let beyond = y.y >= 0x80000000u;
        x.y += select(0u, 0x80000000u, beyond);
        y = select(y, ~y, beyond);
    }
    return MapPlace(x, y);
}

// What the gauge in five rows from `at` reads: see src/plan/gauge.rs.
fn gauged(at: u32, ticks: Ticks) -> vec3<u32> {
    var sum = advance(parameters[at].xyz, parameters[at + 1u].xyz, ticks.x & 0xffffu);
    sum = advance(sum, parameters[at + 2u].xyz, ticks.x >> 16u);
    sum = advance(sum, parameters[at + 3u].xyz, ticks.y & 0xffffu);
    return advance(sum, parameters[at + 4u].xyz, (ticks.y >> 16u) ^ 0x8000u);
}

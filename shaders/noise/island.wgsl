// Template: an island (SiNoise, by sin3point14) whose shore follows the noise whose name replaces NOISE.
//
// Its rows of parameters: the centre's x and y; its z, and the image count; 1 / min_radius, 1 / max_radius and world
// units round x and y; east, south and up on a sphere; then the shore's octave.

// import core/angle
// import core/fixed
// import core/parameters
// import noise/fractal
// import noise/lattice
// import shapes/places

// The cone at `distance` from the centre in the direction of `offset`: 1 at the centre, 0 at sea.
fn NOISE_cone(shore: Style, at: u32, offset: vec2<f32>, distance: f32) -> f32 {
    let u = 0.5 + 0.5 * NOISE_fractal(shore, at + 6u, Position(angle_of(offset), Ticks(), Ticks(), Ticks()));
    let inverse_radii = floats(at + 2u).xy;
    return 1.0 - clamp(distance * ((1.0 - u) * inverse_radii.x + u * inverse_radii.y), 0.0, 1.0);
}

// In [0, 1]. `wrap` is the world's. Where images of the island overlap, the highest shows.
fn NOISE_island(shore: Style, wrap: u32, at: u32, position: Position) -> f32 {
    let circles = floats(at + 2u).zw;
    if wrap == WRAP_SPHERE {
        // From the centre, in radii, along east, south and up.
        let local = radii_from(at, position) * mat3x3(floats(at + 3u).xyz, floats(at + 4u).xyz, floats(at + 5u).xyz);
        let arc = abs(turns_of_ticks(angle_of(vec2(1.0 + local.z, length(local.xy)))));
        return NOISE_cone(shore, at, local.xy, arc * circles.x);
    }
    var highest = 0.0;
    var image = 0u;
    loop {
        let offset = from_copy(wrap, image, at, circles, position);
        highest = max(highest, NOISE_cone(shore, at, offset, length(offset)));
        continuing {
            image++;
            break if image >= parameters[at + 1u].z;
        }
    }
    return highest;
}

// Template: an island (SiNoise, by sin3point14), for the noise whose name replaces NOISE.
//
// The island is a cone whose radius varies with direction. That radius follows one octave of 1D noise, the shore, which
// wraps once in a turn round the centre.
//
// Its rows of parameters are:
//     0       the centre's x and y, in ticks
//     1       the centre's z, in ticks, on a sphere; the number of copies of the island to try
//     2       1 / min_radius; 1 / max_radius; the world units in a turn of x and of y
//     3 to 5  unit vectors at the centre, which point east, south and up, on a sphere
//     6 on    the shore, as a fractal

// import core/angle
// import core/fixed
// import core/parameters
// import noise/fractal
// import noise/lattice
// import shapes/map_position

// Returns the cone at `distance` world units from the centre, in the direction of `offset`.
// It is 1 at the centre and 0 at sea.
fn NOISE_cone(shore: Style, at: u32, offset: vec2<f32>, distance: f32) -> f32 {
    let inverse_radii = floats(at + 2u).xy;
    let inverse_min = inverse_radii.x;
    let inverse_max = inverse_radii.y;
    let on_shore = Position(angle_of(offset), Ticks(), Ticks(), Ticks());
    let weight = 0.5 + 0.5 * NOISE_fractal(shore, at + 6u, on_shore);
    let inverse_radius = (1.0 - weight) * inverse_min + weight * inverse_max;
    return 1.0 - clamp(distance * inverse_radius, 0.0, 1.0);
}

// Returns the island whose rows start at `at`, in [0, 1].
// `shore` is the style of the shore's noise, and `wrap` is the world's.
// Where the wrap makes copies of the island overlap, the highest shows.
fn NOISE_island(shore: Style, wrap: u32, at: u32, position: Position) -> f32 {
    let periods = floats(at + 2u).zw;
    if wrap == WRAP_SPHERE {
        let frame = mat3x3(floats(at + 3u).xyz, floats(at + 4u).xyz, floats(at + 5u).xyz);
        // This runs from the island's centre along east, south and up, in radii.
        let local = radii_from(at, position) * frame;
        // The arc from the centre is a fraction of a turn, and a whole turn is as long as the equator.
        let arc = abs(turns_of_ticks(angle_of(vec2(1.0 + local.z, length(local.xy)))));
        return NOISE_cone(shore, at, local.xy, arc * periods.x);
    }
    var highest = 0.0;
    var copy = 0u;
    loop {
        let offset = from_copy(wrap, copy, at, periods, position);
        highest = max(highest, NOISE_cone(shore, at, offset, length(offset)));
        continuing {
            copy++;
            // The number of copies is read here, since lavapipe is slower if it is read before the loop.
            break if copy >= parameters[at + 1u].z;
        }
    }
    return highest;
}

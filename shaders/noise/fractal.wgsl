// Template: summing octaves at one position, for the noise whose name replaces NOISE.

// import core/fixed
// import noise/lattice
// import noise/octaves

// `plane` and `depth` are the octave's two rows of parameters.
fn NOISE_octave(style: Style, plane: vec4<u32>, depth: vec4<u32>, place: Position, jitter: u32) -> f32 {
    return shaped(style, NOISE_noise(style, site_on(style, plane, depth, place), jitter));
}

// The field whose numbers start at row `at`, in [-1, 1]. There is always at least one octave.
fn NOISE_fractal(style: Style, at: u32, position: Position) -> f32 {
    var octaves = read_octaves(at);
    let place = sliced(position, octaves.slice);
    var sum = octaves.bias;
    loop {
        sum += octaves.weight * NOISE_octave(style, parameters[octaves.first], parameters[octaves.first + 1u], place, octaves.jitter);
        octaves = later_octaves(octaves);
        continuing {
            break if octaves.first >= octaves.end;
        }
    }
    return clamp(sum, -1.0, 1.0);
}

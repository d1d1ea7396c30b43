// Template: summing octaves at one position, for the noise whose name replaces NOISE.
//
// A noise called NAME must declare this function, or get it by importing noise/separable:
//
//     fn NAME_noise(style: Style, site: Site, jitter: u32) -> f32
//
// It returns one octave at `site`, which is a position on that octave's lattice. The result's size must be at most the
// `peak` in the noise's `NoiseType`, which its twin declares. The host divides the octaves' weights by that peak.
// `jitter` is the node's key of that name, scaled so that 65536 stands for 1. It is 0 for a node that has no such key.

// import core/fixed
// import noise/lattice
// import noise/octaves

// Returns one octave at `position`, folded if the style says so, but not yet weighted.
// `xy_row` and `zw_row` are the octave's two rows of parameters, and `position` must be sliced already.
fn NOISE_octave(style: Style, xy_row: vec4<u32>, zw_row: vec4<u32>, position: Position, jitter: u32) -> f32 {
    let site = site_on(style, xy_row, zw_row, position);
    return shaped(style, NOISE_noise(style, site, jitter));
}

// Returns the fractal whose rows of parameters start at `at`, in [-1, 1]. It must have at least one octave.
fn NOISE_fractal(style: Style, at: u32, position: Position) -> f32 {
    var octaves = read_octaves(at);
    let in_slice = sliced(position, octaves.slice);
    var sum = octaves.bias;
    loop {
        let xy_row = parameters[octaves.first];
        let zw_row = parameters[octaves.first + 1u];
        sum += octaves.weight * NOISE_octave(style, xy_row, zw_row, in_slice, octaves.jitter);
        octaves = later_octaves(octaves);
        continuing {
            break if octaves.first >= octaves.end;
        }
    }
    return clamp(sum, -1.0, 1.0);
}

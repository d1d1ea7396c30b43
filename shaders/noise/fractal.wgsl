// Template: summing octaves at one position, for the noise whose name replaces NOISE.

// The field whose numbers start at row `at`, in [-1, 1]. There is always at least one octave.
fn NOISE_fractal(style: Style, at: u32, position: Position) -> f32 {
    var octaves = read_octaves(at);
    let place = sliced(position, octaves);
    var sum = octaves.bias;
    loop {
        sum += octaves.weight * shaped(style, NOISE_noise(style, find_site(style, octaves.first, place), octaves.jitter));
        octaves = later_octaves(octaves);
        continuing {
            break if octaves.first >= octaves.end;
        }
    }
    return clamp(sum, -1.0, 1.0);
}

// Template: summing octaves at one position, for the noise whose name replaces NOISE.

// The weighted sum of `octaves`, of which there is at least one.
fn NOISE_sum(style: Style, octaves: Octaves, position: Position) -> f32 {
    var sum = 0.0;
    var weight = octaves.weight;
    var at = octaves.first;
    loop {
        sum += weight * shaped(style, NOISE_noise(style, find_site(style, at, position), octaves.jitter));
        continuing {
            weight *= octaves.gain;
            at += OCTAVE_ROWS;
            break if at >= octaves.end;
        }
    }
    return sum;
}

// The whole field whose numbers start at row `at`, in [-1, 1].
fn NOISE_fractal(style: Style, at: u32, position: Position) -> f32 {
    let octaves = read_octaves(at);
    return clamp(octaves.bias + NOISE_sum(style, octaves, sliced(position, octaves)), -1.0, 1.0);
}

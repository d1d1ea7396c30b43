// The numbers of a sum of octaves, as src/gpu/parameters.rs lays them out.

// import core/fixed
// import core/parameters
// import noise/lattice

const OCTAVE_ROWS: u32 = 2u;

struct Octaves {
    // The rows of the first octave, and just past the last.
    first: u32,
    end: u32,
    // Of the first octave.
    weight: f32,
    gain: f32,
    bias: f32,
    jitter: u32,
    // Added to z and w.
    slice: vec4<u32>,
}

fn read_octaves(at: u32) -> Octaves {
    let first = at + 3u;
    let sizes = floats(at + 1u);
    return Octaves(first, first + OCTAVE_ROWS * parameters[at].x, sizes.x, sizes.y, sizes.z, parameters[at].y, parameters[at + 2u]);
}

// All but the first.
fn later_octaves(octaves: Octaves) -> Octaves {
    var later = octaves;
    later.first += OCTAVE_ROWS;
    later.weight *= octaves.gain;
    return later;
}

fn sliced(position: Position, slice: vec4<u32>) -> Position {
    return Position(position.x, position.y, add_ticks(position.z, slice.xy), add_ticks(position.w, slice.zw));
}

// Ridged and billow sums differ from fBm only in this fold, and in their weights and bias.
fn shaped(style: Style, noise: f32) -> f32 {
    return select(noise, abs(noise), style.folded);
}

// Reading the parameters of a fractal, which is a weighted sum of octaves. src/gpu/parameters.rs lays them out.
//
// Its rows are:
//     0     the number of octaves; the jitter
//     1     the first octave's weight; the gain; the bias
//     2     the slice
//     3 on  two rows for each octave, which `site_on` reads

// import core/fixed
// import core/parameters
// import noise/lattice

const OCTAVE_ROWS: u32 = 2u;

// The octaves of a fractal that have yet to be added.
struct Octaves {
    // The row of parameters at which the first of them starts, and the row just past the last.
    first: u32,
    end: u32,
    // The weight of the first of them.
    weight: f32,
    // The ratio of each octave's weight to that of the one before.
    gain: f32,
    // The value that the sum starts from.
    bias: f32,
    // How far the points of cellular noise stray, from 0 to 65536.
    jitter: u32,
    // The ticks that are added to z, and those that are added to w.
    slice: vec4<u32>,
}

// Returns all the octaves of the fractal whose rows start at `at`.
fn read_octaves(at: u32) -> Octaves {
    let count = parameters[at].x;
    let jitter = parameters[at].y;
    let scaling = floats(at + 1u);
    let weight = scaling.x;
    let gain = scaling.y;
    let bias = scaling.z;
    let slice = parameters[at + 2u];
    let first = at + 3u;
    return Octaves(first, first + OCTAVE_ROWS * count, weight, gain, bias, jitter, slice);
}

// Returns the octaves without their first. None is left once `first` reaches `end`.
fn later_octaves(octaves: Octaves) -> Octaves {
    var later = octaves;
    later.first += OCTAVE_ROWS;
    later.weight *= octaves.gain;
    return later;
}

// Returns the position at which a fractal is read, which is `position` with the fractal's slice added to z and w.
fn sliced(position: Position, slice: vec4<u32>) -> Position {
    return Position(position.x, position.y, add_ticks(position.z, slice.xy), add_ticks(position.w, slice.zw));
}

// Returns one octave's noise, or its absolute value if the style is folded.
// Ridged and billow sums differ from fBm only in this fold, and in their weights and bias.
fn shaped(style: Style, noise: f32) -> f32 {
    return select(noise, abs(noise), style.folded);
}

// A tile of the renderer: a square of samples with a halo round it. See src/bin/terrane/renderer/tile.rs.

const CELLS = 120u;
const HALO = 3u;
const SIDE = CELLS + 1u + 2u * HALO;

struct Sample {
    height: f32,
    // The layers' sRGB colour, and the share that is river or lake, as 16-bit fractions.
    red_green: u32,
    blue_wet: u32,
}

@group(1) @binding(0) var<storage, read> samples: array<Sample>;

fn index_of(at: vec2<u32>) -> u32 {
    return (at.y + HALO) * SIDE + at.x + HALO;
}

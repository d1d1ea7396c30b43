// A tile of the renderer: a square of samples with a halo round it. The host is src/bin/terrane/renderer/tile.rs.

// These equal the constants in src/bin/terrane/renderer/tile_key.rs.
const CELLS = 120u;
const HALO = 3u;
const SIDE = CELLS + 1u + 2u * HALO;

struct Sample {
    // The terrain's value.
    height: f32,
    // Each word is two 16-bit fractions. Together they hold the layers' sRGB colour, and then how much of the sample
    // is river or lake.
    red_green: u32,
    blue_wet: u32,
}

// The samples lie row by row, with the halo.
@group(1) @binding(0) var<storage, read> samples: array<Sample>;

// Returns the index in `samples` of a column and row, each from 0 to CELLS and counted from inside the halo.
fn index_of_sample(coordinates: vec2<u32>) -> u32 {
    return (coordinates.y + HALO) * SIDE + coordinates.x + HALO;
}

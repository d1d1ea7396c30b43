// The bindings for baking a batch of streamed tiles, one for each z of a dispatch. Every texture has the layout of the
// streamer's own. The host is src/bin/terrane/renderer/bake.rs.
//
// Throughout, `texel` is a column and row of a tile, with its border. Vectors run along the map's x, its y and up.

// These equal the constants in src/bin/terrane/renderer/tile_size.rs.
const CELLS = 120u;
const BORDER = 3u;
const SIDE = CELLS + 1u + 2u * BORDER;

struct Look {
    // The unit vector toward the sun.
    sun: vec3<f32>,
    // This and `range` are in the terrain's own values, and `height_scale` turns those into world units.
    sea_level: f32,
    // The values that are black and white in a height map, or the deepest sea and the highest peak in a colour map.
    range: vec2<f32>,
    height_scale: f32,
    // The land is drawn at this multiple of its heights.
    exaggeration: f32,
}

struct Tile {
    // On a planet, the point of texel (0, 0) on the cube.
    corner: vec3<f32>,
    // The distance on that cube from one texel to the next. It is 0 for a tile of the map.
    cell: f32,
    across: vec3<f32>,
    // The distance between its samples on the ground, in world units.
    spacing: f32,
    down: vec3<f32>,
    // 1 if it refines a coarser tile, and otherwise 0.
    has_parent: u32,
    // Where its texel (0, 0) lies in the textures, and where the same ground lies among its parent's texels.
    origin: vec2<u32>,
    in_parent: vec2<f32>,
    // The direction of the sun along its columns and rows. The larger part is 1 or -1.
    to_sun: vec2<f32>,
    // How far a ray from the sun falls over that vector, in world units.
    fall_per_line: f32,
}

@group(0) @binding(0) var<uniform> look: Look;
@group(0) @binding(1) var<storage, read> tiles: array<Tile>;
@group(0) @binding(2) var heights: texture_2d<f32>;
@group(0) @binding(3) var normals: texture_2d<f32>;
@group(0) @binding(4) var colors: texture_2d<f32>;
// The height below which each sample is in shadow, as `relief_at` measures heights.
@group(0) @binding(5) var shadows: texture_storage_2d<r32float, read_write>;
// This is positive in hollows and negative on crests.
@group(0) @binding(6) var occlusions: texture_storage_2d<r32float, read_write>;
@group(0) @binding(7) var pictures: texture_storage_2d<rgba8unorm, write>;
// For each tile of the batch, a word for each texel, which `sweep` leaves for `daylight`.
@group(0) @binding(8) var<storage, read_write> depths: array<f32>;

// Returns the terrain's value at a texel.
fn value_at(tile: Tile, texel: vec2<u32>) -> f32 {
    return textureLoad(heights, tile.origin + texel, 0).x / look.height_scale;
}

// Returns the height above the sea at which a texel is drawn, in world units. The sea itself is at 0.
fn relief_at(tile: Tile, texel: vec2<u32>) -> f32 {
    let height = textureLoad(heights, tile.origin + texel, 0).x - look.sea_level * look.height_scale;
    return max(height, 0.0) * look.exaggeration;
}

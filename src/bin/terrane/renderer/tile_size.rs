//! The size of the renderer's tiles. `preview/tiles.wgsl` has the same three constants.

/// The cells along a side of a tile, which is two chunks. Many sizes of mesh divide it, and with its border a tile is just
/// under a block of the CPU backend.
pub const CELLS: u32 = 120;
/// The extra samples beyond each edge, for ambient occlusion.
pub const BORDER: u32 = 3;
pub const SIDE: u32 = CELLS + 1 + 2 * BORDER;

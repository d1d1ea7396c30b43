//! The sizes of the pieces that samples are evaluated in.

/// The width of a block of a grid. One step's values over a whole block take 32 KiB, so they fit the L1 cache.
pub const BLOCK_COLUMNS: usize = 64;
/// The height of a block of a grid. A tile is cut into *bands* of this many rows, and each band into blocks.
pub const BLOCK_ROWS: usize = 128;
/// Points are converted to ticks this many at a time. It is a whole number of vectors of any width.
pub const POINTS_PER_CHUNK: usize = 128;

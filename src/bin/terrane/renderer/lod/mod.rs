//! LOD selection: which tiles a shot needs, and which of the cached ones it shows meanwhile.

pub mod map;
pub mod quadtree;
mod visibility;

use super::tile_key::TileKey;

/// The tiles to generate for a shot.
pub struct TileSelection {
    /// Tiles to generate at once, coarse enough to fill the view within the time budget.
    pub cover: Vec<TileKey>,
    /// More tiles to generate at once, which are so far off that they need no erosion.
    pub backdrop: Vec<TileKey>,
    /// All that the best picture needs, in the order to generate them.
    pub needed: Vec<TileKey>,
}

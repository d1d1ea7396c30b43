//! Levels of detail: which tiles a view wants, and which of the cached ones it shows. Nothing here touches a device.
//!
//! | file | its job |
//! | --- | --- |
//! | `shape` | where tiles and their corners lie, on a flat world or on a planet |
//! | `viewpoint` | measures them from a camera |
//! | `sight` | says how much the camera wants each |
//! | `selection` | chooses the tiles for a camera, within the memory |
//! | `morph` | blends each level into the next, so that nothing cracks or pops |
//! | `map` | chooses the tiles for a map |

pub(super) mod map;
pub(super) mod morph;
pub(super) mod selection;
pub(super) mod shape;
pub(super) mod sight;
pub(super) mod viewpoint;

use super::key::TileKey;

/// The tiles that a view wants, in the order to make them.
#[derive(Default)]
pub(super) struct Wanted {
    pub tiles: Vec<TileKey>,
    /// The first this many leave no gap in the view, however coarse they are.
    pub cover_count: usize,
}

//! What a camera makes of each square of land: how far away it is, and how much it matters.

use rustc_hash::FxHashMap;

use super::viewpoint::{Viewpoint, distance_to_box};
use crate::stream::key::{TileBounds, TileKey};

/// Finer tiles may be a little higher or lower than a coarser one's samples, so bounds grow by this fraction each way.
const BOUNDS_PADDING: f64 = 0.05;

/// A square of land that a streamer could draw, as [`update_with`](crate::Streamer::update_with) offers it.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Footprint {
    /// Its lowest and highest heights, as far as coarser levels show them.
    pub bounds: [f64; 2],
    /// The least and the greatest corner of a box round it, from the camera.
    pub bounding_box: [[f64; 3]; 2],
    /// The distance from the camera to that box.
    pub distance: f64,
}

/// How heights are drawn.
#[derive(Clone, Copy)]
pub(in crate::stream) struct Relief {
    pub exaggeration: f64,
    /// Nothing is drawn lower than this.
    pub floor: f64,
}

impl Relief {
    pub fn exaggerated(self, heights: [impl Into<f64>; 2]) -> [f64; 2] {
        heights.map(|height| height.into() * self.exaggeration)
    }

    /// Where heights that have been exaggerated are drawn.
    pub fn drawn(self, heights: [f64; 2]) -> [f64; 2] {
        heights.map(|height| height.max(self.floor))
    }
}

/// How much a square matters, from 0 to 1.
pub(in crate::stream) type Importance<'a> = &'a dyn Fn(&Footprint) -> f64;

/// One update's view of the land. It remembers what it has worked out.
pub(in crate::stream) struct Sight<'a> {
    pub viewpoint: Viewpoint,
    /// The heights that the whole terrain lies between.
    terrain_bounds: [f64; 2],
    pub relief: Relief,
    importance: Option<Importance<'a>>,
    /// This gives the bounds of a tile that is cached.
    bounds_of: &'a dyn Fn(TileKey) -> Option<TileBounds>,
    seen: FxHashMap<TileKey, Seen>,
}

#[derive(Clone, Copy)]
pub(in crate::stream) struct Seen {
    pub bounds: [f64; 2],
    pub distance: f64,
    pub importance: f64,
}

impl<'a> Sight<'a> {
    pub fn new(
        viewpoint: Viewpoint,
        terrain_bounds: [f64; 2],
        relief: Relief,
        importance: Option<Importance<'a>>,
        bounds_of: &'a dyn Fn(TileKey) -> Option<TileBounds>,
    ) -> Self {
        Self { viewpoint, terrain_bounds, relief, importance, bounds_of, seen: FxHashMap::default() }
    }

    /// Makes room to remember this many squares.
    pub fn reserve(&mut self, count: usize) {
        self.seen.reserve(count);
    }

    /// Looks at the square that a key names.
    ///
    /// Only coarser tiles give its heights. If its own did, making it could make it unwanted, and so on for ever.
    pub fn look_at(&mut self, key: TileKey) -> Seen {
        if let Some(&seen) = self.seen.get(&key) {
            return seen;
        }
        let bounds = if self.viewpoint.shape.is_root(key) {
            self.relief.exaggerated(self.terrain_bounds)
        } else if let Some(of_parent) = (self.bounds_of)(key.parent()) {
            let [low, high] = self.relief.exaggerated(of_parent.of_chunk(key));
            let padding = BOUNDS_PADDING * (high - low);
            [low - padding, high + padding]
        } else {
            self.look_at(key.parent()).bounds
        };
        let bounding_box = self.viewpoint.bounding_box(key, self.relief.drawn(bounds));
        let distance = distance_to_box(bounding_box);
        let importance =
            self.importance.map_or(1.0, |importance| importance(&Footprint { bounds, bounding_box, distance }));
        let importance = if importance.is_nan() { 1.0 } else { importance.clamp(0.0, 1.0) };
        let seen = Seen { bounds, distance, importance };
        self.seen.insert(key, seen);
        seen
    }

    /// Whether the caller has said that a square cannot be seen. A crack beside it then does no harm.
    pub fn is_hidden(&mut self, key: TileKey) -> bool {
        self.importance.is_some() && self.look_at(key).importance == 0.0
    }
}

//! Blending each level into the next, so that the land neither cracks nor pops, whichever tiles happen to be cached.
//!
//! Each corner of a chunk has a *blend*. At 0 the chunk shows the next coarser level there, and at [`FULL_BLEND`] its own.
//! Two rules leave no cracks:
//!
//! 1. A corner's blend is 0 unless every chunk round it is there at that level.
//! 2. A tile replaces a chunk only while all four of that chunk's corners are at a full blend.
//!
//! Every update builds the tree afresh from the roots by those rules. Nothing pops, because blends change slowly, and a
//! tile that is no longer wanted stays until its blends are 0.

use rustc_hash::{FxHashMap, FxHashSet};

use super::selection::{FULL_BLEND, Selection};
use super::shape::{Corner, Shape};
use super::sight::Sight;
use crate::stream::key::TileKey;

/// The tiles that are shown, and their blends.
#[derive(Default)]
pub(in crate::stream) struct Morph {
    /// The coarsest come first. A tile's chunks are drawn unless a finer tile replaces them.
    pub tiles: Vec<TileKey>,
    set: FxHashSet<TileKey>,
    /// Roots have none, since they always show their own level.
    blends: FxHashMap<Corner, u16>,
    /// Whether another update from the same view would change nothing.
    pub is_at_rest: bool,
}

impl Morph {
    /// The state after this one. No blend that rule 1 leaves free changes by more than `max_change`.
    pub fn next(
        &self,
        sight: &mut Sight<'_>,
        selection: &Selection,
        is_cached: impl Fn(TileKey) -> bool,
        max_change: u16,
    ) -> Self {
        let shape = sight.viewpoint.shape;
        let mut next = Self::default();
        next.blends.reserve(self.blends.len());
        next.is_at_rest = true;
        let mut level = Vec::from_iter(selection.roots().iter().copied().filter(|&root| is_cached(root)));
        while !level.is_empty() {
            next.set.extend(&level);
            for &tile in level.iter().filter(|&&tile| !shape.is_root(tile)) {
                for corner in shape.corners_in(tile) {
                    if !next.blends.contains_key(&corner) {
                        let before = self.blends.get(&corner).copied().unwrap_or(0);
                        let blend = match self.goal(corner, &next.set, sight, selection) {
                            Some(goal) => {
                                goal.clamp(before.saturating_sub(max_change), before.saturating_add(max_change))
                            }
                            None => 0,
                        };
                        next.is_at_rest &= blend == before;
                        next.blends.insert(corner, blend);
                    }
                }
            }
            let mut finer_level = Vec::new();
            for child in level.iter().flat_map(|tile| tile.children()) {
                let is_shown = selection.wants(child) || (self.is_fading_out(&shape, child) && !sight.is_hidden(child));
                if is_shown && is_cached(child) && next.blends_of(&shape, child) == [FULL_BLEND; 4] {
                    finer_level.push(child);
                }
            }
            next.tiles.append(&mut level);
            level = finer_level;
        }
        next.is_at_rest &= next.set == self.set;
        next
    }

    /// The blend that a corner should move toward, or `None` if rule 1 holds it at 0. `shown` has its level's tiles.
    fn goal(
        &self,
        corner: Corner,
        shown: &FxHashSet<TileKey>,
        sight: &mut Sight<'_>,
        selection: &Selection,
    ) -> Option<u16> {
        let mut has_finer_tile = false;
        let mut is_leaving = false;
        for chunk in sight.viewpoint.shape.chunks_around(corner) {
            let tile = chunk.parent();
            if shown.contains(&tile) {
                has_finer_tile |= selection.wants(chunk) || self.set.contains(&chunk);
                is_leaving |= !selection.wants(tile);
            } else if !sight.is_hidden(tile) {
                return None;
            }
        }
        Some(match (has_finer_tile, is_leaving) {
            (true, _) => FULL_BLEND,
            (false, true) => 0,
            (false, false) => selection.blend_at(corner),
        })
    }

    /// Whether a tile is shown, and differs from the chunk that it replaces.
    fn is_fading_out(&self, shape: &Shape, tile: TileKey) -> bool {
        self.set.contains(&tile)
            && (tile.children().iter().any(|child| self.set.contains(child))
                || shape.corners_in(tile).iter().any(|corner| self.blends.get(corner).is_some_and(|&blend| blend > 0)))
    }

    /// The blends at the corners of a shown tile's chunk, row by row.
    pub fn blends_of(&self, shape: &Shape, chunk: TileKey) -> [u16; 4] {
        if shape.is_root(chunk.parent()) {
            [FULL_BLEND; 4]
        } else {
            shape.corners(chunk).map(|corner| self.blends[&corner])
        }
    }

    pub fn shows(&self, tile: TileKey) -> bool {
        self.set.contains(&tile)
    }
}

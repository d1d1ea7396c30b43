//! Choosing the tiles for a camera: a balanced quadtree, in which tiles that touch are at most one level apart.

use std::collections::BinaryHeap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Wanted;
use super::shape::{Corner, Shape};
use super::sight::Sight;
use crate::stream::key::TileKey;

/// A corner at which a level shows only itself. At 0 it shows only the next coarser level. See `stream/draw.wgsl`.
pub(in crate::stream) const FULL_BLEND: u16 = u16::MAX;
/// A level blends into the next over this fraction of its reach, at the far end.
const BLEND_ZONE: f64 = 0.25;

pub(in crate::stream) struct Selection {
    pub wanted: Wanted,
    set: FxHashSet<TileKey>,
    /// The blend that distance alone asks for at each corner of a wanted tile's chunks.
    blends: FxHashMap<Corner, u16>,
}

impl Selection {
    /// Takes the tiles that are within `detail` of their own chunks of the camera, the most needed first, until there are
    /// `max_tiles`.
    pub fn new(sight: &mut Sight<'_>, detail: f64, max_tiles: usize) -> Self {
        let shape = sight.viewpoint.shape;
        let mut roots = sight.viewpoint.roots(reach(&shape, shape.root_step, detail));
        roots.retain(|&root| !sight.is_hidden(root));
        sort_for_making(&mut roots, sight);
        roots.truncate(max_roots(&shape, max_tiles));

        let cover_count = roots.len();
        let mut tree = Tree { shape, set: roots.iter().copied().collect(), tiles: roots };
        let mut candidates = BinaryHeap::new();
        let mut offered_count = 0;
        loop {
            for tile in &tree.tiles[offered_count..] {
                for child in tile.children().into_iter().filter(|child| child.step() >= shape.finest_step) {
                    let seen = sight.look_at(child);
                    let reach = seen.importance * reach(&shape, child.step(), detail);
                    if seen.distance < reach {
                        // The bits of a positive float sort as the float does.
                        candidates.push(((reach / (seen.distance + shape.finest_step)).to_bits(), child));
                    }
                }
            }
            offered_count = tree.tiles.len();
            let Some((_, tile)) = candidates.pop() else { break };
            let is_balanced = tree.add_balanced(tile, sight);
            let is_full = tree.tiles.len() > max_tiles;
            if is_full || !is_balanced {
                tree.truncate(offered_count);
            }
            if is_full {
                break;
            }
        }

        let Tree { mut tiles, set, .. } = tree;
        sort_for_making(&mut tiles, sight);
        let blends = blends(&tiles[cover_count..], sight, detail);
        Self { wanted: Wanted { tiles, cover_count }, set, blends }
    }

    pub fn roots(&self) -> &[TileKey] {
        &self.wanted.tiles[..self.wanted.cover_count]
    }

    pub fn wants(&self, tile: TileKey) -> bool {
        self.set.contains(&tile)
    }

    pub fn blend_at(&self, corner: Corner) -> u16 {
        self.blends.get(&corner).copied().unwrap_or(0)
    }
}

/// How far from the camera the tiles of this step are wanted.
fn reach(shape: &Shape, step: f64, detail: f64) -> f64 {
    detail * f64::from(shape.cells) * step
}

/// A flat world's roots may take only half of the tiles, so that the land near the camera can still be refined.
fn max_roots(shape: &Shape, max_tiles: usize) -> usize {
    let has_finer_levels = shape.finest_step < shape.root_step;
    if shape.radius.is_none() && has_finer_levels { max_tiles / 2 } else { max_tiles }
}

/// How far from the camera a flat world is sure to be drawn, with this detail and this many tiles.
pub(in crate::stream) fn reach_of_roots(shape: &Shape, detail: f64, max_tiles: usize) -> f64 {
    // A circle whose radius is r tiles touches at most (2r + 2)² of them.
    let radius = (max_roots(shape, max_tiles) as f64).sqrt() / 2.0 - 1.0;
    reach(shape, shape.root_step, detail).min(radius * shape.width(shape.root_step))
}

/// Puts the coarsest tiles first, and of those the nearest.
fn sort_for_making(tiles: &mut [TileKey], sight: &mut Sight<'_>) {
    tiles.sort_by_cached_key(|&tile| {
        (std::cmp::Reverse(tile.step().to_bits()), sight.look_at(tile).distance.to_bits(), tile)
    });
}

fn blends(tiles: &[TileKey], sight: &mut Sight<'_>, detail: f64) -> FxHashMap<Corner, u16> {
    let shape = sight.viewpoint.shape;
    let mut blends = FxHashMap::with_capacity_and_hasher(6 * tiles.len(), Default::default());
    for &tile in tiles {
        let seen = sight.look_at(tile);
        let reach = seen.importance * reach(&shape, tile.step(), detail);
        for corner in shape.corners_in(tile) {
            let within_reach = 1.0 - sight.viewpoint.distance_to(corner, sight.relief.drawn(seen.bounds)) / reach;
            // The cast saturates.
            let blend = (within_reach / BLEND_ZONE * f64::from(FULL_BLEND)) as u16;
            let greatest = blends.entry(corner).or_insert(0);
            *greatest = blend.max(*greatest);
        }
    }
    blends
}

/// A quadtree that is being built.
struct Tree {
    shape: Shape,
    /// In the order that they were added.
    tiles: Vec<TileKey>,
    set: FxHashSet<TileKey>,
}

impl Tree {
    /// Adds a tile, after the coarser ones that must surround it. It returns false if that would need another root.
    fn add_balanced(&mut self, tile: TileKey, sight: &mut Sight<'_>) -> bool {
        if self.set.contains(&tile) {
            return true;
        }
        if self.shape.is_root(tile) {
            return false;
        }
        // The corner that it shares with its parent touches that parent, and the three others that are beside it.
        let outer_corner = self.shape.corner(tile, tile.quadrant().map(i64::from));
        for coarser in self.shape.chunks_around(outer_corner).map(TileKey::parent) {
            let is_needed = coarser == tile.parent() || !(self.shape.is_root(coarser) || sight.is_hidden(coarser));
            if is_needed && !self.add_balanced(coarser, sight) {
                return false;
            }
        }
        self.set.insert(tile);
        self.tiles.push(tile);
        true
    }

    fn truncate(&mut self, length: usize) {
        for tile in self.tiles.drain(length..) {
            self.set.remove(&tile);
        }
    }
}

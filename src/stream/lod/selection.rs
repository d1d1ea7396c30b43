//! Choosing the tiles for a camera: a balanced quadtree, in which tiles that touch are at most one level apart.

use std::collections::BinaryHeap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Wanted;
use super::shape::{Corner, Shape};
use super::sight::{Seen, Sight};
use super::viewpoint::Viewpoint;
use crate::stream::key::TileKey;

/// A corner at which a level shows only itself. At 0 it shows only the next coarser level. See `stream/draw.wgsl`.
pub(in crate::stream) const FULL_BLEND: u16 = u16::MAX;
/// A level blends into the next over this fraction of its reach, at the far end.
const BLEND_ZONE: f64 = 0.25;
/// Room is made for this many tiles at the start, since growing a table takes longer than filling it.
const USUAL_TILES: usize = 400;

pub(in crate::stream) struct Selection {
    pub wanted: Wanted,
    /// How the camera sees each wanted tile.
    seen: FxHashMap<TileKey, Seen>,
    detail: f64,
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
        tree.set.reserve(max_tiles.min(USUAL_TILES));
        sight.reserve(4 * max_tiles.min(USUAL_TILES));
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

        let mut tiles = tree.tiles;
        sort_for_making(&mut tiles, sight);
        let seen = tiles.iter().map(|&tile| (tile, sight.look_at(tile))).collect();
        Self { wanted: Wanted { tiles, cover_count }, seen, detail }
    }

    pub fn roots(&self) -> &[TileKey] {
        &self.wanted.tiles[..self.wanted.cover_count]
    }

    pub fn wants(&self, tile: TileKey) -> bool {
        self.seen.contains_key(&tile)
    }

    /// The blends that distance alone asks for at a tile's corners, if that tile is wanted.
    pub fn blends_by_distance(&self, tile: TileKey, corners: &[Corner; 9], viewpoint: &Viewpoint) -> Option<[u16; 9]> {
        let seen = self.seen.get(&tile)?;
        let reach = seen.importance * reach(&viewpoint.shape, tile.step(), self.detail);
        Some(corners.map(|corner| {
            let within_reach = 1.0 - viewpoint.distance_to(corner, seen.bounds) / reach;
            // The cast saturates.
            (within_reach / BLEND_ZONE * f64::from(FULL_BLEND)) as u16
        }))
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

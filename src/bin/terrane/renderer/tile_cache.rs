//! The tiles that have been generated for the current terrain.

use std::collections::{HashMap, HashSet};
use std::ops::{Index, IndexMut};

use super::camera::Space;
use super::gpu::Gpu;
use super::lighting::{Ancestor, Lighting};
use super::tile::Tile;
use super::tile_key::TileKey;

/// Eviction brings the cache down to this many tiles, unless a shot wants more.
const CAPACITY: usize = 500;

#[derive(Default)]
pub struct TileCache {
    tiles: HashMap<TileKey, Tile>,
}

impl TileCache {
    pub fn is_empty(&self) -> bool {
        self.tiles.is_empty()
    }

    pub fn contains(&self, key: TileKey) -> bool {
        self.tiles.contains_key(&key)
    }

    pub fn get(&self, key: TileKey) -> Option<&Tile> {
        self.tiles.get(&key)
    }

    /// The order is arbitrary.
    pub fn keys(&self) -> impl Iterator<Item = TileKey> {
        self.tiles.keys().copied()
    }

    /// Those of `keys` that are not cached, or only as drafts.
    pub fn missing(&self, keys: &[TileKey]) -> Vec<TileKey> {
        keys.iter().copied().filter(|&key| self.get(key).is_none_or(|tile| tile.is_draft)).collect()
    }

    /// The value at `position` in the finest tile that covers it.
    pub fn finest_value_at(&self, position: [f64; 2]) -> Option<f32> {
        let covering = self.tiles.iter().filter_map(|(key, tile)| Some((key, tile.heights.at(position)?)));
        covering.min_by_key(|&(key, _)| key).map(|(_, value)| value)
    }

    pub fn insert(&mut self, tile: Tile) {
        self.tiles.insert(tile.key(), tile);
    }

    pub fn clear(&mut self) {
        self.tiles.clear();
    }

    /// Drops every tile that is not `wanted`.
    pub fn keep_only(&mut self, wanted: &HashSet<TileKey>) {
        self.tiles.retain(|key, _| wanted.contains(key));
    }

    pub fn is_over_capacity(&self) -> bool {
        self.tiles.len() > CAPACITY
    }

    /// Drops the least recently used tiles until the cache is within its capacity, but none that is `wanted`.
    pub fn evict_except(&mut self, wanted: &HashSet<TileKey>) {
        let excess = self.tiles.len().saturating_sub(CAPACITY);
        let mut unwanted: Vec<TileKey> = self.keys().filter(|key| !wanted.contains(key)).collect();
        unwanted.sort_by_key(|&key| self[key].last_used);
        for key in unwanted.iter().take(excess) {
            self.tiles.remove(key);
        }
    }

    /// Brings a cached tile's lighting up to date, and first that of the ancestors which it builds on.
    pub fn update_lighting(&mut self, gpu: &Gpu, space: &Space, sun: [f64; 2], key: TileKey) {
        // The search ends at about the width of the quadtree's roots.
        let max_width = 2.0 * space.scale;
        let mut ancestors = key.ancestors().take_while(|ancestor| ancestor.width() <= max_width);
        let mut ancestor = None;
        if let Some(nearest) = ancestors.find(|&ancestor| self.contains(ancestor)) {
            self.update_lighting(gpu, space, sun, nearest);
            let placement = key.placement_in(nearest);
            ancestor = self[nearest].lighting.as_ref().map(|lighting| Ancestor { lighting, placement });
        }

        let tile = &self[key];
        if tile.lighting.as_ref().is_some_and(|lighting| lighting.is_current(sun, ancestor)) {
            return;
        }
        let lighting = Lighting::compute(gpu, space, sun, key.step(), &tile.heights.values, ancestor);
        self[key].lighting = Some(lighting);
    }
}

impl Index<TileKey> for TileCache {
    type Output = Tile;

    fn index(&self, key: TileKey) -> &Tile {
        self.tiles.get(&key).expect("only cached tiles are shown")
    }
}

impl IndexMut<TileKey> for TileCache {
    fn index_mut(&mut self, key: TileKey) -> &mut Tile {
        self.tiles.get_mut(&key).expect("only cached tiles are shown")
    }
}

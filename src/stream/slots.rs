//! Which tile each slot of the atlas holds, and which slot a new tile gets.

use rustc_hash::FxHashMap;

use super::key::{TileBounds, TileKey};

/// A tile of the terrain's version with this number.
pub(super) type TileId = (u64, TileKey);

pub(super) struct Slots {
    slots: Vec<Slot>,
    by_tile: FxHashMap<TileId, usize>,
    /// The number of updates so far.
    clock: u64,
    /// The number of tiles that have been given a slot so far.
    tile_count: u64,
}

#[derive(Clone, Default)]
struct Slot {
    tile: Option<TileId>,
    /// This is `None` while the GPU is making the tile.
    bounds: Option<TileBounds>,
    last_used: u64,
    serial: u64,
}

/// A tile that can be drawn.
#[derive(Clone, Copy)]
pub(super) struct Resident<'a> {
    pub slot: usize,
    pub bounds: &'a TileBounds,
    /// No other tile of this streamer has the same.
    pub serial: u64,
}

impl Slots {
    pub fn new(count: usize) -> Self {
        Self { slots: vec![Slot::default(); count], by_tile: FxHashMap::default(), clock: 0, tile_count: 0 }
    }

    pub fn count(&self) -> usize {
        self.slots.len()
    }

    pub fn begin_update(&mut self) {
        self.clock += 1;
    }

    /// Whether a tile has a slot, though the GPU may still be making it.
    pub fn contains(&self, tile: TileId) -> bool {
        self.by_tile.contains_key(&tile)
    }

    pub fn resident(&self, tile: TileId) -> Option<Resident<'_>> {
        let slot = *self.by_tile.get(&tile)?;
        let Slot { bounds, serial, .. } = &self.slots[slot];
        Some(Resident { slot, bounds: bounds.as_ref()?, serial: *serial })
    }

    pub fn is_resident(&self, tile: TileId) -> bool {
        self.resident(tile).is_some()
    }

    /// The tiles of one version that can be drawn.
    pub fn residents(&self, generation: u64) -> impl Iterator<Item = TileKey> {
        let finished = self.slots.iter().filter(|slot| slot.bounds.is_some()).filter_map(|slot| slot.tile);
        finished.filter(move |&(number, _)| number == generation).map(|(_, key)| key)
    }

    /// Marks tiles as used, so that they keep their slots until the next update.
    pub fn keep(&mut self, generation: u64, tiles: &[TileKey]) {
        for &key in tiles {
            if let Some(&slot) = self.by_tile.get(&(generation, key)) {
                self.slots[slot].last_used = self.clock;
            }
        }
    }

    /// Gives a tile an empty slot, or else the one that was least recently used. It gives `None` if all are being kept.
    pub fn allocate(&mut self, tile: TileId) -> Option<usize> {
        let is_available =
            |(_, slot): &(usize, &Slot)| slot.tile.is_none() || (slot.bounds.is_some() && slot.last_used < self.clock);
        let (index, _) = self.slots.iter().enumerate().filter(is_available).min_by_key(|(_, slot)| slot.last_used)?;
        if let Some(old) = self.slots[index].tile {
            self.by_tile.remove(&old);
        }
        self.tile_count += 1;
        self.slots[index] = Slot { tile: Some(tile), bounds: None, last_used: self.clock, serial: self.tile_count };
        self.by_tile.insert(tile, index);
        Some(index)
    }

    /// Says that a tile's texels are in its slot, if it still has one.
    pub fn finish(&mut self, tile: TileId, bounds: TileBounds) {
        if let Some(&slot) = self.by_tile.get(&tile) {
            self.slots[slot].bounds = Some(bounds);
        }
    }

    /// Empties a tile's slot, and says whether it had one.
    pub fn remove(&mut self, tile: TileId) -> bool {
        let Some(slot) = self.by_tile.remove(&tile) else { return false };
        self.slots[slot] = Slot::default();
        true
    }

    pub fn remove_generation(&mut self, generation: u64) {
        for (_, slot) in self.by_tile.extract_if(|&(number, _), _| number == generation) {
            self.slots[slot] = Slot::default();
        }
    }
}

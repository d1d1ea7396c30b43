//! Deciding how many tiles may share a batch.

use super::planned_tile::PlannedTile;
use super::tiling::{MAX_SCRATCH_SAMPLES, max_samples_per_dispatch};
use crate::gpu::prepared::DevicePlan;
use crate::plan::passes::MAX_BATCH_TILES;

/// The most words that a batch's stages may need for their tables and working values together.
const MAX_STAGE_WORDS: u64 = 1 << 24;

/// What the tiles of a batch ask of a device.
#[derive(Clone, Copy, Default)]
pub(crate) struct Load {
    tile_count: usize,
    /// Every tile is dispatched as if it were this wide and tall.
    largest_size: [u32; 2],
    stage_words: u64,
}

impl Load {
    pub fn of_tile(tile: &PlannedTile) -> Self {
        let stage_words = tile.stages.iter().map(|stage| stage.passes.scratch_words + stage.passes.tables.len() as u64);
        Self { stage_words: stage_words.sum(), ..Self::of_size(tile.region.size()) }
    }

    /// The load of one tile that runs no stages.
    pub fn of_size(size: [u32; 2]) -> Self {
        Self { tile_count: 1, largest_size: size, stage_words: 0 }
    }

    pub fn plus(self, other: Self) -> Self {
        Self {
            tile_count: self.tile_count + other.tile_count,
            largest_size: [0, 1].map(|axis| self.largest_size[axis].max(other.largest_size[axis])),
            stage_words: self.stage_words + other.stage_words,
        }
    }

    pub fn sample_count(self) -> u64 {
        self.tile_count as u64 * u64::from(self.largest_size[0]) * u64::from(self.largest_size[1])
    }

    /// Whether one batch can carry it. A single tile always can.
    pub fn fits(self, DevicePlan { plan, prepared }: DevicePlan<'_>) -> bool {
        // A batch may have twice the planes of the largest single tile, which leaves room for its tiles' halos.
        let max_plane_words = 2 * u64::from(MAX_SCRATCH_SAMPLES);
        let plane_count = plan.field_count().max(plan.outputs.len()) as u64;
        self.tile_count <= 1
            || (self.tile_count <= MAX_BATCH_TILES
                && self.sample_count() <= max_samples_per_dispatch(plan, prepared.slot_count).into()
                && self.sample_count() * plane_count <= max_plane_words
                && self.stage_words <= MAX_STAGE_WORDS)
    }
}

/// Cuts a list of tiles into batches, in order.
pub(crate) fn batches<'a, T>(
    device_plan: DevicePlan<'_>,
    tiles: &'a [T],
    load_of: impl Fn(&T) -> Load,
) -> Vec<&'a [T]> {
    let mut batches = Vec::new();
    let mut start = 0;
    let mut load = Load::default();
    for (index, tile) in tiles.iter().enumerate() {
        load = load.plus(load_of(tile));
        if !load.fits(device_plan) {
            batches.push(&tiles[start..index]);
            start = index;
            load = load_of(tile);
        }
    }
    if start < tiles.len() {
        batches.push(&tiles[start..]);
    }
    batches
}

//! The host's work for one tile, done ahead of recording. It is plain data, and needs no device.

use super::tiling::{TileLimits, tile_size};
use crate::gpu::span::Placement;
use crate::plan::passes::Passes;
use crate::plan::stage::StageUse;
use crate::plan::{Plan, Region};

pub(crate) struct PlannedTile {
    pub region: Region,
    /// An entry for each of the plan's stages.
    pub stages: Vec<PlannedStage>,
}

pub(crate) struct PlannedStage {
    pub passes: Passes,
    /// The tiles of the stage's inner plan, each with its place in the stage's scratch buffer.
    pub inputs: Vec<(PlannedTile, Placement)>,
}

impl PlannedTile {
    /// This takes tens of milliseconds for eroded land in a new area.
    pub fn new(plan: &Plan, region: Region) -> Self {
        Self { region, stages: plan.stages.iter().map(|stage_use| PlannedStage::new(stage_use, &region)).collect() }
    }
}

impl PlannedStage {
    fn new(stage_use: &StageUse, region: &Region) -> Self {
        let mut passes = stage_use.stage.passes(region, &stage_use.fields);
        let mut inputs = Vec::new();
        if let Some(inner_plan) = stage_use.stage.inner_plan() {
            let limits = TileLimits::on_any_device(inner_plan);
            for block in std::mem::take(&mut passes.input_blocks) {
                let placement = Placement { first: block.first, row_stride: block.stride, plane_stride: 0 };
                for (first, tile) in block.region.tiles(tile_size(inner_plan, &block.region, limits)) {
                    inputs.push((PlannedTile::new(inner_plan, tile), placement.starting_at(first)));
                }
            }
        }
        Self { passes, inputs }
    }
}

//! Choosing the size of a tile, so that it suits both the watchdog and the scratch buffers.

use crate::gpu::parts;
use crate::plan::{Plan, Region};

/// The most work in one dispatch, in the units of `Plan::cost`.
///
/// Slow integrated GPUs do this much in about a tenth of a second, far inside a desktop's two-second watchdog.
pub(crate) const MAX_WORK_PER_DISPATCH: f64 = (1 << 26) as f64;
/// The longest side of one dispatch. Shaders count columns and rows in 16 bits.
const MAX_SIDE: u32 = 1 << 15;
/// The most samples, or working values of a stage, that one tile keeps in a scratch buffer.
pub(super) const MAX_SCRATCH_SAMPLES: u32 = 2000 * 2000;
/// Where it can be, a tile's height is a multiple of this, which is a whole number of strips.
const ROW_MULTIPLE: u32 = 64;

/// The most samples that one dispatch of a plan's kernel may cover. It is at least 1.
///
/// `slot_count` is the number of words that the kernel's parts hand on for each sample.
pub(crate) fn max_samples_per_dispatch(plan: &Plan, slot_count: u32) -> u32 {
    let by_work = (MAX_WORK_PER_DISPATCH / plan.cost()) as u32;
    let by_slots = match slot_count {
        0 => u32::MAX,
        // Half of the scratch buffer is left for the tile's halo.
        slot_count => MAX_SCRATCH_SAMPLES / 2 / slot_count,
    };
    by_work.min(by_slots).max(1)
}

/// The most slots that a plan's kernel can need on any device.
fn max_slot_count(plan: &Plan) -> u32 {
    let [usual, on_fxc] = [parts::USUAL_LIMITS, parts::FXC_LIMITS].map(|limits| parts::cut(plan, limits).slot_count);
    usual.max(on_fxc)
}

/// What limits a tile, besides the work of its plan.
#[derive(Clone, Copy)]
pub(super) struct TileLimits {
    /// Whether its planes, or the fields of its stages, must fit a scratch buffer.
    pub uses_scratch: bool,
    pub max_rows: u32,
    pub slot_count: u32,
}

impl TileLimits {
    /// The limits for a tile that goes through a scratch buffer, on a device that is not known yet.
    pub fn on_any_device(plan: &Plan) -> Self {
        Self { uses_scratch: true, max_rows: u32::MAX, slot_count: max_slot_count(plan) }
    }
}

/// The size of the tiles that a region is cut into.
pub(super) fn tile_size(plan: &Plan, region: &Region, limits: TileLimits) -> [u32; 2] {
    let max_side = if limits.uses_scratch { plan.max_tile_side(region, MAX_SCRATCH_SAMPLES) } else { MAX_SIDE };
    let [width, height] = region.size().map(|side| side.min(max_side));
    tile_within([width, height.min(limits.max_rows)], max_samples_per_dispatch(plan, limits.slot_count))
}

/// The size of a tile that fits within this width and height, and has at most `max_samples`.
///
/// It is wide, since rows are copied whole, but tall enough to fill its strips.
pub(crate) fn tile_within([max_width, max_height]: [u32; 2], max_samples: u32) -> [u32; 2] {
    let min_height = max_height.min(ROW_MULTIPLE).min(max_samples.isqrt());
    let width = max_width.min(max_samples / min_height);
    let rows_that_fit = max_samples / width;
    let height = if rows_that_fit >= max_height {
        max_height
    } else if rows_that_fit < ROW_MULTIPLE {
        rows_that_fit
    } else {
        rows_that_fit - rows_that_fit % ROW_MULTIPLE
    };
    [width, height]
}

//! Cutting a region into tiles, and queueing them.

use std::sync::Arc;

use super::batch::BatchRecorder;
use super::planned_tile::PlannedTile;
use super::recorder::Recorder;
use super::tile_queue::{QueuedTile, TileQueue};
use super::tiling::{TileLimits, tile_size};
use super::transfer::{Output, TileOfRegion, Transfer};
use crate::channel::{ChannelSet, Content};
use crate::gpu::prepared::DevicePlan;
use crate::gpu::span::Placement;
use crate::gpu::target::{Destination, Target};
use crate::{Channel, Error, Region, Result, Terrain};

/// The most samples in a region that is planned ahead. Its plan is held in memory until it is recorded.
const MAX_PLANNED_SAMPLES: u64 = 1 << 24;

/// Checks its arguments, and then queues each channel of a region for its target.
pub(crate) fn queue_channels(
    recorder: &mut Recorder<'_>,
    queue: &mut TileQueue,
    terrain: &Terrain,
    region: &Region,
    channels: &[(Channel<'_>, Target<'_>)],
) -> Result<()> {
    region.check()?;
    let Some(set) = ChannelSet::new(terrain, channels.iter().map(|&(channel, _)| channel))? else { return Ok(()) };
    let outputs = outputs(&set, region, channels.iter().map(|&(_, target)| target))?;
    let context = recorder.context;
    let plan = set.terrain.plan();

    let region_width = region.size()[0];
    let max_rows = |output: &Output<'_>| output.target.max_rows(output.content, region_width, context.max_span_bytes());
    let limits = TileLimits {
        uses_scratch: !is_plain_copy(&outputs) || !plan.stages.is_empty(),
        max_rows: outputs.iter().map(max_rows).fold(u32::MAX, u32::min),
        slot_count: context.prepare_for_regions(&set.terrain)?.slot_count,
    };
    for tile in tiles(&set, region, limits) {
        queue_tile(recorder, queue, &set.terrain, &tile, &outputs)?;
    }
    Ok(())
}

/// A region whose tiles have all been planned.
pub(crate) struct PlannedRegion {
    pub region: Region,
    set: Option<ChannelSet>,
    tiles: Vec<(TileOfRegion, Arc<PlannedTile>)>,
}

impl PlannedRegion {
    pub fn new(terrain: &Terrain, region: &Region, channels: &[Channel<'_>]) -> Result<Self> {
        region.check()?;
        if region.sample_count() > MAX_PLANNED_SAMPLES {
            let [width, height] = region.size();
            let problem = format!(
                "{width}x{height} is too large to plan ahead; the limit is {MAX_PLANNED_SAMPLES} (4096^2) samples"
            );
            return Err(Error::argument("size", problem));
        }
        let set = ChannelSet::new(terrain, channels.iter().copied())?;
        let planned = |set: &ChannelSet| tiles(set, region, TileLimits::on_any_device(set.terrain.plan())).collect();
        Ok(Self { region: *region, tiles: set.as_ref().map(planned).unwrap_or_default(), set })
    }

    /// Checks the targets, and then queues each channel for its own.
    pub fn queue(&self, recorder: &mut Recorder<'_>, queue: &mut TileQueue, targets: &[Target<'_>]) -> Result<()> {
        let channel_count = self.set.as_ref().map_or(0, |set| set.channels.len());
        if targets.len() != channel_count {
            let problem =
                format!("there are {}, and the chunk was planned for {channel_count} channels", targets.len());
            return Err(Error::argument("targets", problem));
        }
        let Some(set) = &self.set else { return Ok(()) };
        let outputs = outputs(set, &self.region, targets.iter().copied())?;
        self.tiles.iter().try_for_each(|tile| queue_tile(recorder, queue, &set.terrain, tile, &outputs))
    }
}

/// Pairs each channel with its target, which must be able to hold it.
fn outputs<'a>(
    set: &ChannelSet,
    region: &Region,
    targets: impl Iterator<Item = Target<'a>>,
) -> Result<Vec<Output<'a>>> {
    let mut outputs = Vec::new();
    for ((content, planes), target) in set.channels.iter().cloned().zip(targets) {
        target.check(content, region.size())?;
        outputs.push(Output { content, planes, target });
    }
    Ok(outputs)
}

/// Cuts a region into tiles, and plans each when it is reached.
fn tiles(
    set: &ChannelSet,
    region: &Region,
    limits: TileLimits,
) -> impl Iterator<Item = (TileOfRegion, Arc<PlannedTile>)> {
    let plan = set.terrain.plan();
    region.tiles(tile_size(plan, region, limits)).map(move |(first, tile)| {
        let source = TileOfRegion { tile, first, region_width: region.size()[0], has_halo: set.has_halo() };
        (source, Arc::new(PlannedTile::new(plan, source.evaluated())))
    })
}

fn queue_tile(
    recorder: &mut Recorder<'_>,
    queue: &mut TileQueue,
    terrain: &Terrain,
    (source, planned): &(TileOfRegion, Arc<PlannedTile>),
    outputs: &[Output<'_>],
) -> Result<()> {
    let context = recorder.context;
    let transfers = outputs.iter().flat_map(|output| Transfer::all_for(context, terrain, source, output)).collect();
    queue.push(recorder, terrain, QueuedTile { planned: planned.clone(), transfers })
}

/// Whether the fused kernel can write the target itself. It must be a lone buffer of packed single values.
fn is_plain_copy(outputs: &[Output<'_>]) -> bool {
    let [Output { content: Content::Single, target, .. }] = outputs else { return false };
    matches!(target.0, Destination::Buffer(buffer) if !buffer.is_interleaved())
}

/// Records all of a terrain's planes into a buffer, one after another, with their rows `row_stride` samples apart.
///
/// They must fit one binding.
pub(crate) fn record_planes(
    recorder: &mut Recorder<'_>,
    terrain: &Terrain,
    region: &Region,
    buffer: &wgpu::Buffer,
    row_stride: u32,
) -> Result<()> {
    let context = recorder.context;
    let plan = terrain.plan();
    let prepared = context.prepare_for_regions(terrain)?;
    let batch_recorder = BatchRecorder::new(context, DevicePlan { plan, prepared: &prepared });

    let output = Placement::packed(0, [row_stride, region.size()[1]]);
    let limits =
        TileLimits { uses_scratch: !plan.stages.is_empty(), max_rows: u32::MAX, slot_count: prepared.slot_count };
    for (first, tile) in region.tiles(tile_size(plan, region, limits)) {
        let planned = PlannedTile::new(plan, tile);
        let pass = recorder.pass_for(tile.sample_count() as f64 * plan.cost());
        batch_recorder.record(pass, &[(&planned, output.starting_at(first))], buffer.as_entire_binding())?;
    }
    Ok(())
}

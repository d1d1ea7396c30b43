//! Recording a region, tile by tile.

use super::recorder::Recorder;
use super::tile::TileRecorder;
use super::tiling::{TileLimits, tile_size};
use crate::channel::Content;
use crate::gpu::deliver::{Output, TilePlanes};
use crate::gpu::failure::catch_errors;
use crate::gpu::prepared::DevicePlan;
use crate::gpu::span::Span;
use crate::gpu::target::{BufferTarget, Destination, Target};
use crate::{Channel, Region, Result, Terrain};

/// Checks its arguments, and then records each channel of a region into its target.
pub(crate) fn record_channels(
    recorder: &mut Recorder<'_>,
    terrain: &Terrain,
    region: &Region,
    channels: &[(Channel<'_>, Target<'_>)],
) -> Result<()> {
    region.check()?;
    let mut all_planes = Vec::new();
    let mut outputs = Vec::new();
    for &(channel, target) in channels {
        let (content, planes) = channel.add_to(&mut all_planes, terrain.recipe())?;
        target.check(content, region.size())?;
        outputs.push(Output { content, planes, target });
    }
    if outputs.is_empty() {
        return Ok(());
    }
    let terrain = terrain.with_planes(&all_planes)?;
    catch_errors(recorder.context.device(), || record_outputs(recorder, &terrain, region, &outputs))
}

/// Records a terrain whose planes are those that `outputs` refer to.
fn record_outputs(
    recorder: &mut Recorder<'_>,
    terrain: &Terrain,
    region: &Region,
    outputs: &[Output<'_>],
) -> Result<()> {
    let context = recorder.context;
    let plan = terrain.plan();
    let prepared = context.prepare_for_regions(terrain)?;
    let device_plan = DevicePlan { plan, prepared: &prepared };
    let tile_recorder = TileRecorder::new(context, device_plan);

    let region_width = region.size()[0];
    let direct_target = direct_target(outputs);
    let has_halo = outputs.iter().any(|output| output.content == Content::Normal);
    let max_rows = |output: &Output<'_>| output.target.max_rows(output.content, region_width, context.max_span_bytes());
    let limits = TileLimits {
        uses_scratch: direct_target.is_none() || !plan.stages.is_empty(),
        max_rows: outputs.iter().map(max_rows).fold(u32::MAX, u32::min),
    };

    let cost = plan.cost();
    for (first, tile) in region.tiles(tile_size(device_plan, region, limits)) {
        let pass = recorder.pass_for(tile.sample_count() as f64 * cost);
        if let Some(target) = direct_target {
            let span = target.span(Content::Single, region_width, first, tile.size(), context.binding_alignment());
            tile_recorder.record(pass, &tile, span)?;
            continue;
        }
        let evaluated = if has_halo { tile.with_halo() } else { tile };
        let words = evaluated.sample_count() * plan.outputs.len() as u64;
        let scratch = context.planes_scratch.at_least(context.device(), words)?;
        tile_recorder.record(pass, &evaluated, Span::of_planes(&scratch, evaluated.size()))?;

        let source = TilePlanes { terrain, buffer: &scratch, has_halo, tile, first, region_width };
        for output in outputs {
            context.deliveries.record(&context.pipelines, pass, &source, output)?;
        }
    }
    Ok(())
}

/// The target, if the fused kernel can write it with no delivery pass. It must be a lone buffer of packed single values.
fn direct_target<'a>(outputs: &[Output<'a>]) -> Option<BufferTarget<'a>> {
    let [Output { content: Content::Single, target, .. }] = outputs else { return None };
    match target.0 {
        Destination::Buffer(buffer) if !buffer.is_interleaved() => Some(buffer),
        _ => None,
    }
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
    let device_plan = DevicePlan { plan, prepared: &prepared };
    let tile_recorder = TileRecorder::new(context, device_plan);

    let output = Span::of_planes(buffer, [row_stride, region.size()[1]]);
    let limits = TileLimits { uses_scratch: !plan.stages.is_empty(), max_rows: u32::MAX };
    for (first, tile) in region.tiles(tile_size(device_plan, region, limits)) {
        let pass = recorder.pass_for(tile.sample_count() as f64 * plan.cost());
        tile_recorder.record(pass, &tile, output.starting_at(first))?;
    }
    Ok(())
}

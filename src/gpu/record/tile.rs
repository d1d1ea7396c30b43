//! Recording one tile of a plan: its stages, and then its fused kernel.

use wgpu::{BindingResource, BufferUsages, ComputePass};

use super::tiling::{TileLimits, tile_size};
use crate::gpu::buffers::upload;
use crate::gpu::context::Context;
use crate::gpu::pipelines::dispatch;
use crate::gpu::prepared::{DevicePlan, Prepared};
use crate::gpu::span::Span;
use crate::gpu::stages::StageDispatches;
use crate::gpu::uniforms::Tile;
use crate::plan::passes::{InputBlock, Passes};
use crate::{Region, Result};

/// A stage is given a scratch buffer of at least this many words, since wgpu cannot bind an empty one.
const MIN_SCRATCH_WORDS: u64 = 4;

/// Records the tiles of one plan.
#[derive(Clone, Copy)]
pub(super) struct TileRecorder<'a> {
    context: &'a Context,
    device_plan: DevicePlan<'a>,
    /// This is 0 for a terrain's own plan, 1 for the inner plan of one of its stages, and so on.
    depth: usize,
}

impl<'a> TileRecorder<'a> {
    pub fn new(context: &'a Context, device_plan: DevicePlan<'a>) -> Self {
        Self { context, device_plan, depth: 0 }
    }

    /// Records all that it takes to leave the tile's planes in `output`.
    pub fn record(self, pass: &mut ComputePass<'_>, tile: &Region, output: Span<'_>) -> Result<()> {
        let DevicePlan { plan, prepared } = self.device_plan;
        // A stage writes its rows back to back. If its field is all that is wanted, it can write the output itself.
        if plan.is_bare_field() && output.row_stride == tile.size()[0] {
            return self.record_stages(pass, tile, output.binding, output.first);
        }
        let mut fields = None;
        if !plan.stages.is_empty() {
            let words = plan.field_count() as u64 * tile.sample_count();
            let buffer =
                self.context.stages.buffers_by_depth[self.depth].fields.at_least(self.context.device(), words)?;
            self.record_stages(pass, tile, buffer.as_entire_binding(), 0)?;
            fields = Some(buffer);
        }
        dispatch_kernel(self.context, pass, prepared, Tile::of_region(&plan.space, tile), output, fields.as_ref())
    }

    /// Records every stage of the plan. Their fields go into `fields`, one after another from word `first` on.
    fn record_stages(
        self,
        pass: &mut ComputePass<'_>,
        tile: &Region,
        fields: BindingResource<'_>,
        first: u32,
    ) -> Result<()> {
        let Context { stages, pipelines, .. } = self.context;
        let device = self.context.device();
        let plan = self.device_plan.plan;
        for (index, stage_use) in plan.stages.iter().enumerate() {
            let program = stages.program(pipelines, stage_use.stage_type)?;
            let first_of_stage = first + plan.fields_before(index) as u32 * tile.sample_count() as u32;
            let Passes { tables, scratch_words, input_blocks, dispatches } =
                stage_use.stage.passes(tile, &stage_use.fields, first_of_stage);
            let dispatches = StageDispatches::upload(device, tables, dispatches)?;
            let scratch =
                stages.buffers_by_depth[self.depth].scratch.at_least(device, scratch_words.max(MIN_SCRATCH_WORDS))?;
            if let Some(inner_plan) = self.device_plan.inner(index) {
                let inner = Self { device_plan: inner_plan, depth: self.depth + 1, ..self };
                for block in &input_blocks {
                    inner.record_input_block(pass, block, &scratch)?;
                }
            }
            dispatches.record(device, pass, &program, &scratch, fields.clone());
        }
        Ok(())
    }

    /// Records an inner plan over one block of its stage's input, into that stage's scratch buffer.
    fn record_input_block(self, pass: &mut ComputePass<'_>, block: &InputBlock, scratch: &wgpu::Buffer) -> Result<()> {
        let output = Span {
            binding: scratch.as_entire_binding(),
            first: block.first,
            row_stride: block.stride,
            plane_stride: 0,
        };
        let size = tile_size(self.device_plan, &block.region, TileLimits { uses_scratch: true, max_rows: u32::MAX });
        for (first, tile) in block.region.tiles(size) {
            self.record(pass, &tile, output.starting_at(first))?;
        }
        Ok(())
    }
}

/// Dispatches each part of a fused kernel in turn. `input` holds the fields of its stages, or the positions of points.
pub(crate) fn dispatch_kernel(
    context: &Context,
    pass: &mut ComputePass<'_>,
    prepared: &Prepared,
    tile: Tile,
    output: Span<'_>,
    input: Option<&wgpu::Buffer>,
) -> Result<()> {
    let device = context.device();
    let tile = Tile {
        output_first: output.first,
        output_stride: output.row_stride,
        plane_stride: output.plane_stride,
        ..tile
    };
    let uniform = upload(device, bytemuck::bytes_of(&tile), BufferUsages::UNIFORM)?;
    let slot_words = u64::from(prepared.slot_count) * u64::from(tile.width) * u64::from(tile.height);
    let slots = if slot_words > 0 { Some(context.slots_scratch.at_least(device, slot_words)?) } else { None };
    // Strips start on fixed rows of the world, so they also cover the rows that are skipped above the tile.
    let rows = if prepared.kernel.has_strips() { tile.height + tile.skipped_rows } else { tile.height };

    for part in &prepared.parts {
        // These follow the order of the bindings that `compose` declares.
        let mut resources =
            vec![part.parameters.as_entire_binding(), uniform.as_entire_binding(), output.binding.clone()];
        resources.extend(input.map(wgpu::Buffer::as_entire_binding));
        if part.uses_slots {
            resources.extend(slots.as_ref().map(wgpu::Buffer::as_entire_binding));
        }
        resources.extend(part.bands.iter().map(wgpu::Buffer::as_entire_binding));
        pass.set_bind_group(0, &part.program.bind(device, resources), &[]);
        dispatch(pass, part.program.main(), [tile.width, rows], prepared.kernel.footprint());
    }
    Ok(())
}

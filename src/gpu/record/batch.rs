//! Recording a batch of one plan's tiles: their stages, and then their fused kernel.

use wgpu::{BindingResource, ComputePass};

use super::load::{Load, batches};
use super::planned_tile::PlannedTile;
use super::stage_batch::StageBatch;
use crate::Result;
use crate::gpu::buffers::upload_batch;
use crate::gpu::context::Context;
use crate::gpu::prepared::{DevicePlan, Prepared};
use crate::gpu::span::Placement;
use crate::gpu::uniforms::Tile;

/// A tile, and where its planes go in the output.
pub(crate) type PlacedTile<'a> = (&'a PlannedTile, Placement);

/// Records the batches of one plan.
#[derive(Clone, Copy)]
pub(crate) struct BatchRecorder<'a> {
    context: &'a Context,
    device_plan: DevicePlan<'a>,
    /// This is 0 for a terrain's own plan, 1 for the inner plan of one of its stages, and so on.
    depth: usize,
}

impl<'a> BatchRecorder<'a> {
    pub fn new(context: &'a Context, device_plan: DevicePlan<'a>) -> Self {
        Self { context, device_plan, depth: 0 }
    }

    /// Records all that it takes to leave the tiles' planes in `output`. Their [`Load`] must fit one batch.
    pub fn record(
        self,
        pass: &mut ComputePass<'_>,
        tiles: &[PlacedTile<'_>],
        output: BindingResource<'_>,
    ) -> Result<()> {
        let DevicePlan { plan, prepared } = self.device_plan;
        // A stage writes its rows back to back. If its field is all that is wanted, it can write the output itself.
        let is_packed = |(tile, placement): &PlacedTile<'_>| placement.row_stride == tile.region.size()[0];
        if plan.is_bare_field() && tiles.iter().all(is_packed) {
            let firsts = Vec::from_iter(tiles.iter().map(|(_, placement)| placement.first));
            return self.record_stages(pass, tiles, output, &firsts);
        }

        let mut uniforms = Vec::new();
        let mut field_words = 0;
        for &(tile, placement) in tiles {
            let uniform = Tile::of_region(&plan.space, &tile.region).stored_at(placement);
            uniforms.push(Tile { input_first: field_words, ..uniform });
            field_words += plan.field_count() as u32 * tile.region.sample_count() as u32;
        }
        let mut fields = None;
        if !plan.stages.is_empty() {
            let scratch = &self.context.stages.buffers_by_depth[self.depth].fields;
            let buffer = scratch.at_least(self.context.device(), field_words.into())?;
            let firsts = Vec::from_iter(uniforms.iter().map(|uniform| uniform.input_first));
            self.record_stages(pass, tiles, buffer.as_entire_binding(), &firsts)?;
            fields = Some(buffer);
        }
        dispatch_kernel(self.context, pass, prepared, &mut uniforms, output, fields.as_ref())
    }

    /// Records every stage of the plan. A tile's fields go into `fields`, one after another from its word of `firsts`.
    fn record_stages(
        self,
        pass: &mut ComputePass<'_>,
        tiles: &[PlacedTile<'_>],
        fields: BindingResource<'_>,
        firsts: &[u32],
    ) -> Result<()> {
        let Context { stages, pipelines, .. } = self.context;
        let device = self.context.device();
        let plan = self.device_plan.plan;
        for (index, stage_use) in plan.stages.iter().enumerate() {
            let program = stages.program(pipelines, stage_use.stage_type)?;
            let mut windows = Vec::new();
            for ((tile, _), first) in tiles.iter().zip(firsts) {
                let words_before = plan.fields_before(index) as u32 * tile.region.sample_count() as u32;
                windows.push((&tile.stages[index].passes, first + words_before));
            }
            let batch = StageBatch::upload(device, stage_use.stage_type, &windows)?;
            let scratch = stages.buffers_by_depth[self.depth].scratch.at_least(device, batch.scratch_words)?;

            if let Some(inner_plan) = self.device_plan.inner(index) {
                let mut inputs = Vec::new();
                for ((tile, _), offsets) in tiles.iter().zip(&batch.offsets) {
                    for (input, placement) in &tile.stages[index].inputs {
                        inputs.push((input, Placement { first: placement.first + offsets.scratch, ..*placement }));
                    }
                }
                let inner = Self { device_plan: inner_plan, depth: self.depth + 1, ..self };
                for inputs in batches(inner_plan, &inputs, |(input, _)| Load::of_tile(input)) {
                    inner.record(pass, inputs, scratch.as_entire_binding())?;
                }
            }
            batch.record(device, pass, &program, &scratch, fields.clone());
        }
        Ok(())
    }
}

/// Dispatches each part of a fused kernel in turn. `input` holds the fields of its stages, or the positions of points.
///
/// It sets each tile's `carried_first`.
pub(crate) fn dispatch_kernel(
    context: &Context,
    pass: &mut ComputePass<'_>,
    prepared: &Prepared,
    tiles: &mut [Tile],
    output: BindingResource<'_>,
    input: Option<&wgpu::Buffer>,
) -> Result<()> {
    let device = context.device();
    let mut slot_words = 0;
    for tile in &mut *tiles {
        tile.carried_first = slot_words;
        slot_words += prepared.slot_count * tile.width * tile.height;
    }
    let uniforms = upload_batch(device, tiles)?;
    let slots = if slot_words > 0 { Some(context.slots_scratch.at_least(device, slot_words.into())?) } else { None };
    // Strips start on fixed rows of the world, so they also cover the rows that are skipped above the tile.
    let rows = |tile: &Tile| if prepared.kernel.has_strips() { tile.height + tile.skipped_rows } else { tile.height };

    for part in &prepared.parts {
        // These follow the order of the bindings that `compose` declares.
        let mut resources = vec![part.parameters.as_entire_binding(), uniforms.as_entire_binding(), output.clone()];
        resources.extend(input.map(wgpu::Buffer::as_entire_binding));
        if part.uses_slots {
            resources.extend(slots.as_ref().map(wgpu::Buffer::as_entire_binding));
        }
        resources.extend(part.bands.iter().map(wgpu::Buffer::as_entire_binding));
        pass.set_bind_group(0, &part.program.bind(device, resources), &[]);
        let sizes = tiles.iter().map(|tile| [tile.width, rows(tile)]);
        part.program.main().dispatch(pass, sizes, prepared.kernel.footprint());
    }
    Ok(())
}

//! Holding back the tiles of consecutive calls, until there are enough of them for a batch.

use std::sync::Arc;

use super::batch::BatchRecorder;
use super::load::Load;
use super::planned_tile::PlannedTile;
use super::recorder::Recorder;
use super::transfer::{self, Transfer};
use crate::gpu::failure::catch_errors;
use crate::gpu::prepared::{DevicePlan, Prepared};
use crate::gpu::span::{self, Placement};
use crate::{Result, Terrain};

/// A tile that is ready to record, with the transfers that deliver it.
pub(crate) struct QueuedTile {
    pub planned: Arc<PlannedTile>,
    pub transfers: Vec<Transfer>,
}

/// The tiles that have not been recorded yet. Nothing records them but [`flush`](Self::flush).
#[derive(Default)]
pub(crate) struct TileQueue(Option<OpenBatch>);

struct OpenBatch {
    terrain: Terrain,
    prepared: Arc<Prepared>,
    tiles: Vec<QueuedTile>,
    load: Load,
}

impl TileQueue {
    /// Adds a tile of a terrain. If it cannot join the tiles before it, those are recorded first.
    pub fn push(&mut self, recorder: &mut Recorder<'_>, terrain: &Terrain, tile: QueuedTile) -> Result<()> {
        let context = recorder.context;
        // Every shader is compiled now, so that a failure to compile is this call's error.
        let prepared = context.prepare_for_regions(terrain)?;
        if plain_copy(&tile).is_none() {
            for transfer in &tile.transfers {
                context.deliveries.program(&context.pipelines, transfer.variant)?;
            }
        }
        let load = Load::of_tile(&tile.planned);
        let device_plan = DevicePlan { plan: terrain.plan(), prepared: &prepared };
        if let Some(open) = &mut self.0
            && Arc::ptr_eq(&open.prepared, &prepared)
            && open.load.plus(load).fits(device_plan)
        {
            open.load = open.load.plus(load);
            open.tiles.push(tile);
            return Ok(());
        }
        self.flush(recorder)?;
        self.0 = Some(OpenBatch { terrain: terrain.clone(), prepared, tiles: vec![tile], load });
        Ok(())
    }

    /// Records the tiles that are waiting.
    pub fn flush(&mut self, recorder: &mut Recorder<'_>) -> Result<()> {
        let Some(open) = self.0.take() else { return Ok(()) };
        catch_errors(recorder.context.device(), || open.record(recorder))
    }
}

/// The one span that a tile goes to, if it needs no delivery pass.
fn plain_copy(tile: &QueuedTile) -> Option<&span::Span> {
    let [transfer] = &tile.transfers[..] else { return None };
    transfer.plain_copy()
}

impl OpenBatch {
    fn record(self, recorder: &mut Recorder<'_>) -> Result<()> {
        let context = recorder.context;
        let plan = self.terrain.plan();
        let batch_recorder = BatchRecorder::new(context, DevicePlan { plan, prepared: &self.prepared });
        let pass = recorder.pass_for(self.load.sample_count() as f64 * plan.cost());

        let spans: Option<Vec<&span::Span>> = self.tiles.iter().map(plain_copy).collect();
        if let Some(spans) = spans
            && let Some(bytes) = span::disjoint_union(&spans, context.max_span_bytes())
        {
            let binding = span::bind(&spans[0].buffer, bytes, context.binding_alignment());
            let placed = self.tiles.iter().zip(spans).map(|(tile, span)| (&*tile.planned, span.placement_in(&binding)));
            return batch_recorder.record(pass, &Vec::from_iter(placed), wgpu::BindingResource::Buffer(binding));
        }

        let mut placed = Vec::new();
        let mut transfers = Vec::new();
        let mut words = 0;
        for QueuedTile { planned, transfers: of_tile } in &self.tiles {
            placed.push((&**planned, Placement::packed(words, planned.region.size())));
            for mut transfer in of_tile.iter().cloned() {
                transfer.uniform.source_first += words;
                transfers.push(transfer);
            }
            words += planned.region.sample_count() as u32 * plan.outputs.len() as u32;
        }
        let planes = context.planes_scratch.at_least(context.device(), words.into())?;
        batch_recorder.record(pass, &placed, planes.as_entire_binding())?;
        transfer::record(context, pass, &planes, &transfers)
    }
}

//! The `gpu` backend, for callers that want values in memory and can wait for them.

pub(crate) mod adapters;
mod queue;

use std::collections::VecDeque;

use self::queue::{Queue, Submission};
use super::check;
use super::context::Context;
use super::prepared::DevicePlan;
use super::record::tiling::{MAX_WORK_PER_DISPATCH, max_samples_per_dispatch, tile_within};
use super::record::{points, regions};
use crate::plan::Plan;
use crate::plan::stage::Usage;
use crate::{Region, Result, Terrain, cancellation};

const MAX_SAMPLES_PER_SUBMISSION: u32 = 1 << 22;
/// A stage reads its working values several times, so those of one submission should stay in cache.
const MAX_WORKING_VALUES: u32 = 1 << 20;
/// One submission is read while the next one runs.
const MAX_IN_FLIGHT: usize = 2;
/// Beside a region of this many samples a check costs nothing, so the terrain gets its own even if its programs have
/// passed before.
const LARGE_REGION_SAMPLES: u64 = 1 << 24;

/// Rows that start a multiple of this many samples apart compete for the same cache sets.
const CACHE_CONFLICT_WIDTH: u32 = 512;
/// The samples that are added after each such row: a cache line or two.
const ROW_PADDING: u32 = 32;

/// A device that terrane submits work to, and waits for.
#[derive(Debug)]
pub(crate) struct Gpu {
    context: Context,
    queue: Queue,
}

/// A tile of a region that has been submitted.
struct PendingTile {
    /// The column and row of its first sample within the region.
    first: [u32; 2],
    size: [u32; 2],
    /// The samples from one row to the next, in the values that come back.
    row_stride: u32,
    submission: Submission,
}

impl Gpu {
    /// Opens a device of its own.
    pub fn open(adapter: &wgpu::Adapter) -> Result<Self> {
        let (device, queue) = adapters::open_device(adapter)?;
        let gpu = Self::on_device(&device, &queue);
        gpu.queue.watch_for_loss();
        Ok(gpu)
    }

    /// Uses the caller's device, and leaves its callbacks alone.
    pub fn on_device(device: &wgpu::Device, queue: &wgpu::Queue) -> Self {
        Self { context: Context::new(device), queue: Queue::new(device, queue) }
    }

    pub fn adapter_info(&self) -> wgpu::AdapterInfo {
        self.context.device().adapter_info()
    }

    /// Compiles and checks all that [`fill`](Self::fill) needs. `region` is what will be filled, if that is known.
    pub fn prepare(&self, terrain: &Terrain, region: Option<&Region>) -> Result<()> {
        adapters::check_can_wait()?;
        let prepared = self.context.prepare_for_regions(terrain)?;
        self.verify(DevicePlan { plan: terrain.plan(), prepared: &prepared }, region)
    }

    /// Compiles and checks all that [`fill_points`](Self::fill_points) needs.
    pub fn prepare_points(&self, terrain: &Terrain) -> Result<()> {
        adapters::check_can_wait()?;
        terrain.check_usage(Usage::AtGpuPoints)?;
        let prepared = self.context.prepare_for_points(terrain)?;
        self.verify(DevicePlan { plan: terrain.plan(), prepared: &prepared }, None)
    }

    /// Checks a plan against the CPU, unless earlier checks are enough.
    fn verify(&self, device_plan: DevicePlan<'_>, region: Option<&Region>) -> Result<()> {
        let prepared = device_plan.prepared;
        let is_large = region.is_some_and(|region| region.sample_count() >= LARGE_REGION_SAMPLES);
        let is_trusted = if is_large {
            prepared.verified_on_large_region.get()
        } else {
            prepared.verified.get() || check::all_programs_verified(&self.context, device_plan)?
        };
        if is_trusted {
            return Ok(());
        }
        self.queue.run_check(|encoder| check::record_for_plan(&self.context, encoder, device_plan, region))?;
        prepared.verified.set();
        if is_large {
            prepared.verified_on_large_region.set();
        }
        Ok(())
    }

    /// Fills `samples` with a plane for each of the terrain's outputs. No tile is more than `max_tile_side` a side.
    pub fn fill(
        &self,
        terrain: &Terrain,
        region: &Region,
        max_tile_side: Option<u32>,
        samples: &mut [f32],
    ) -> Result<()> {
        // Callers prepare first, while they can still fall back on the CPU. This makes sure that nothing goes unchecked.
        self.prepare(terrain, None)?;
        let mut in_flight = VecDeque::new();
        for (first, tile) in region.tiles(tile_size(terrain.plan(), region, max_tile_side)) {
            cancellation::check()?;
            in_flight.push_back(self.submit_tile(terrain, first, &tile)?);
            if in_flight.len() == MAX_IN_FLIGHT
                && let Some(oldest) = in_flight.pop_front()
            {
                self.finish_tile(oldest, region, samples)?;
            }
        }
        for tile in in_flight {
            self.finish_tile(tile, region, samples)?;
        }
        Ok(())
    }

    fn submit_tile(&self, terrain: &Terrain, first: [u32; 2], tile: &Region) -> Result<PendingTile> {
        let plan = terrain.plan();
        let size @ [width, height] = tile.size();
        let row_stride = row_stride(plan, width);
        let count = u64::from(row_stride) * u64::from(height) * plan.outputs.len() as u64;
        let submission = self.queue.submit(&self.context, count, |recorder, buffer| {
            regions::record_planes(recorder, terrain, tile, buffer, row_stride)
        })?;
        Ok(PendingTile { first, size, row_stride, submission })
    }

    /// Waits for a tile, and copies each of its planes into that plane of the region's `samples`.
    fn finish_tile(&self, tile: PendingTile, region: &Region, samples: &mut [f32]) -> Result<()> {
        let region_width = region.size()[0] as usize;
        let [left, top] = tile.first.map(|index| index as usize);
        let [width, height] = tile.size.map(|side| side as usize);
        let row_stride = tile.row_stride as usize;
        self.queue.finish(tile.submission, |values| {
            let planes = samples.chunks_mut(region.sample_count() as usize);
            let rows = planes.flat_map(|plane| plane[top * region_width..].chunks_mut(region_width).take(height));
            for (row, tile_row) in rows.zip(values.chunks(row_stride)) {
                row[left..left + width].copy_from_slice(&tile_row[..width]);
            }
        })
    }

    /// Fills `values` with a plane for each of the terrain's outputs. A plane has a value for each point.
    pub fn fill_points<const N: usize>(
        &self,
        terrain: &Terrain,
        points: &[[f64; N]],
        values: &mut [f32],
    ) -> Result<()> {
        let plan = terrain.plan();
        let slot_count = self.context.prepare_for_points(terrain)?.slot_count;
        let by_dispatch = max_samples_per_dispatch(plan, slot_count).min(points::MAX_POINTS_PER_DISPATCH);
        let max_points = max_samples_per_submission(plan).min(by_dispatch) as usize;
        for (index, some_points) in points.chunks(max_points).enumerate() {
            let count = (some_points.len() * plan.outputs.len()) as u64;
            let submission = self.queue.submit(&self.context, count, |recorder, buffer| {
                points::record_planes(recorder, terrain, some_points, buffer)
            })?;
            self.queue.finish(submission, |found| {
                for (plane, found) in values.chunks_mut(points.len()).zip(found.chunks(some_points.len())) {
                    plane[index * max_points..][..found.len()].copy_from_slice(found);
                }
            })?;
        }
        Ok(())
    }
}

/// The samples from one row to the next, in the buffer for a tile of this width.
///
/// A bare field is never padded, since its stage can then write the buffer itself, which saves a copy.
fn row_stride(plan: &Plan, width: u32) -> u32 {
    if width.is_multiple_of(CACHE_CONFLICT_WIDTH) && !plan.is_bare_field() { width + ROW_PADDING } else { width }
}

fn max_samples_per_submission(plan: &Plan) -> u32 {
    let by_work = (MAX_WORK_PER_DISPATCH / plan.cost()) as u32;
    let by_memory = MAX_SAMPLES_PER_SUBMISSION / plan.outputs.len() as u32;
    by_work.clamp(1, by_memory)
}

/// The size of the tile that one submission makes.
fn tile_size(plan: &Plan, region: &Region, max_tile_side: Option<u32>) -> [u32; 2] {
    let mut max_values = max_samples_per_submission(plan);
    if !plan.stages.is_empty() {
        max_values = max_values.min(MAX_WORKING_VALUES);
    }
    let values_per_sample = plan.density(region).powi(2);
    let max_samples = ((f64::from(max_values) / values_per_sample) as u32).max(1);
    let max_size = region.size().map(|side| side.min(max_tile_side.unwrap_or(u32::MAX)));
    tile_within(max_size, max_samples)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Recipe;
    use crate::nodes::{Add, Cellular};

    #[test]
    fn no_tile_is_more_work_than_a_submission_may_hold() {
        for node_count in [1, 16, 255] {
            let names: Vec<String> = (0..node_count).map(|index| format!("n{index}")).collect();
            let mut recipe = Recipe::new();
            for name in &names {
                recipe = recipe.with_node(name, Cellular::new().dimensions(3).octaves(24));
            }
            let terrain = Terrain::new(&recipe.with_node("sum", Add::new().inputs(names))).unwrap();
            for (size, side) in
                [([100_000, 100_000], None), ([1 << 24, 1], None), ([5, 1 << 24], None), ([9000, 9000], Some(8192))]
            {
                let [width, height] = tile_size(terrain.plan(), &Region::new(size), side);
                let work = f64::from(width) * f64::from(height) * terrain.plan().cost();
                assert!(work > 0.0 && work <= MAX_WORK_PER_DISPATCH, "{node_count} nodes, {size:?}: {width}x{height}");
            }
        }
    }
}

//! Evaluating a fused kernel over one small region: on the GPU, by the fast CPU path, and by the reference.
//!
//! Real stages can take the host a long time, so all three are given the same made-up fields.

use wgpu::BufferUsages;

use super::probe::random_values;
use crate::gpu::buffers::upload;
use crate::gpu::kernel::Kernel;
use crate::gpu::prepared::DevicePlan;
use crate::gpu::record::batch::dispatch_kernel;
use crate::gpu::record::load::{Load, batches};
use crate::gpu::record::recorder::Recorder;
use crate::gpu::record::tiling::{max_samples_per_dispatch, tile_within};
use crate::gpu::span::Placement;
use crate::gpu::uniforms::Tile;
use crate::plan::{Bounds, Plan, Position, Region, Step};
use crate::reference::Evaluator;
use crate::reference::perturbation::Perturbation;
use crate::{Result, cpu};

/// A region, with the fields that a kernel reads there.
///
/// Its *values* are a plane for each of the plan's outputs, one after another. An *index* counts through all of them.
pub(super) struct Window {
    pub region: Region,
    /// A plane for each field of each stage, one after another.
    pub fields: Vec<f32>,
}

impl Window {
    /// A window on as much of `region` as one dispatch may cover.
    pub fn new(device_plan: DevicePlan<'_>, region: &Region) -> Self {
        let size =
            tile_within(region.size(), max_samples_per_dispatch(device_plan.plan, device_plan.prepared.slot_count));
        let region = region.window([0; 2], size);
        Self { region, fields: random_fields(device_plan.plan, region.sample_count() as usize) }
    }

    pub fn sample_count(&self) -> usize {
        self.region.sample_count() as usize
    }

    pub fn value_count(&self, plan: &Plan) -> usize {
        self.sample_count() * plan.outputs.len()
    }

    /// Its values by the fast CPU path.
    pub fn cpu_values(&self, plan: &Plan) -> Vec<f32> {
        let width = self.region.size()[0] as usize;
        let padding = vec![0.0; cpu::field_stride(&self.region) - width];
        let padded = |row: &[f32]| [row, &padding].concat();
        let fields = self.fields_by_stage(plan, |field| field.chunks(width).flat_map(padded).collect());
        let mut values = vec![0.0; self.value_count(plan)];
        let mut rows = Vec::from_iter(values.chunks_mut(width));
        cpu::fill_from(cpu::Level::new(), plan, &self.region, &fields, &mut rows, false);
        values
    }

    /// The values with these indices, by the reference. A `perturbation` disturbs each of its steps as rounding might.
    pub fn reference_values(&self, plan: &Plan, indices: &[usize], perturbation: Option<Perturbation>) -> Vec<f64> {
        let samples = indices.iter().map(|index| index % self.sample_count());
        let fields = self.fields_by_stage(plan, |field| samples.clone().map(|sample| field[sample].into()).collect());
        let positions = self.positions(plan, samples);
        let count = indices.len();
        let planes =
            Evaluator::new(plan).with_perturbation(perturbation).evaluate(count, |point| positions[point], &fields);

        // The reference gives every output at each point, and an index asks for only one of them.
        let mut values = Vec::with_capacity(count);
        for (point, index) in indices.iter().enumerate() {
            let plane = index / self.sample_count();
            values.push(planes[plane * count + point]);
        }
        values
    }

    /// The positions of some samples, which are numbered row by row.
    fn positions(&self, plan: &Plan, samples: impl Iterator<Item = usize>) -> Vec<Position> {
        let grid = plan.space.grid(&self.region);
        let width = self.region.size()[0] as usize;
        samples.map(|sample| grid.position(sample % width, sample / width)).collect()
    }

    /// For each stage, each of its fields as `convert` gives it.
    fn fields_by_stage<T>(&self, plan: &Plan, convert: impl Fn(&[f32]) -> T) -> Vec<Vec<T>> {
        let mut fields = self.fields.chunks(self.sample_count()).map(convert);
        plan.stages.iter().map(|stage_use| fields.by_ref().take(stage_use.fields.len()).collect()).collect()
    }
}

/// Records the kernel over each window, in batches, and leaves their values in `output`, one window after another.
///
/// `input` is from [`upload_input`], or holds the same.
pub(super) fn record(
    recorder: &mut Recorder<'_>,
    device_plan: DevicePlan<'_>,
    windows: &[Window],
    input: Option<&wgpu::Buffer>,
    output: &wgpu::Buffer,
) -> Result<()> {
    let DevicePlan { plan, prepared } = device_plan;
    let mut tiles = Vec::new();
    let mut input_first = 0;
    let mut output_first = 0;
    for window in windows {
        let (tile, input_length) = match prepared.kernel {
            Kernel::Points => (Tile::of_points(window.sample_count() as u32), window.sample_count()),
            Kernel::Strips { .. } | Kernel::Pointwise => {
                (Tile::of_region(&plan.space, &window.region), window.fields.len())
            }
        };
        tiles.push(Tile { input_first, ..tile.stored_at(Placement::packed(output_first, [tile.width, tile.height])) });
        input_first += input_length as u32;
        output_first += window.value_count(plan) as u32;
    }
    let context = recorder.context;
    for batch in batches(device_plan, &tiles, |tile| Load::of_size([tile.width, tile.height])) {
        let sample_count: u32 = batch.iter().map(|tile| tile.width * tile.height).sum();
        let pass = recorder.pass_for(f64::from(sample_count) * plan.cost());
        dispatch_kernel(context, pass, prepared, &mut batch.to_vec(), output.as_entire_binding(), input)?;
    }
    Ok(())
}

/// Uploads what the kernel reads besides its parameters, if anything: the windows' points, or their fields.
pub(super) fn upload_input(
    device: &wgpu::Device,
    device_plan: DevicePlan<'_>,
    windows: &[Window],
) -> Result<Option<wgpu::Buffer>> {
    let mut bytes = Vec::new();
    for window in windows {
        if device_plan.prepared.kernel == Kernel::Points {
            bytes
                .extend_from_slice(bytemuck::cast_slice(&window.positions(device_plan.plan, 0..window.sample_count())));
        } else {
            bytes.extend_from_slice(bytemuck::cast_slice(&window.fields));
        }
    }
    if bytes.is_empty() { Ok(None) } else { upload(device, &bytes, BufferUsages::STORAGE).map(Some) }
}

/// A plane of made-up values for each field that the plan reads.
fn random_fields(plan: &Plan, sample_count: usize) -> Vec<f32> {
    let field_count = plan.field_count();
    let fractions = random_values(field_count * sample_count);
    let mut fields = vec![0.0; fractions.len()];
    for step in &plan.steps {
        let &Step::Field { stage, field, bounds } = step else { continue };
        let first = (plan.fields_before(stage) + field) * sample_count;
        for index in first..first + sample_count {
            fields[index] = within_bounds(fractions[index], bounds);
        }
    }
    fields
}

/// Maps a fraction in [0, 1) into a field's bounds, within which no step of the plan overflows.
///
/// Real fields seldom come near their bounds, so most fractions land near the middle.
fn within_bounds(fraction: f32, [low, high]: Bounds) -> f32 {
    let from_middle = f64::from(2.0 * fraction - 1.0).powi(3);
    (low.midpoint(high) + (high - low) / 2.0 * from_middle) as f32
}

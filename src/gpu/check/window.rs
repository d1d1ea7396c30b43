//! Evaluating a fused kernel over one small region: on the GPU, by the fast CPU path, and by the reference.
//!
//! Real stages can take the host a long time, so all three are given the same made-up fields.

use wgpu::BufferUsages;

use super::probe::random_values;
use crate::gpu::buffers::upload;
use crate::gpu::kernel::Kernel;
use crate::gpu::prepared::DevicePlan;
use crate::gpu::record::recorder::Recorder;
use crate::gpu::record::tile::dispatch_kernel;
use crate::gpu::record::tiling::{max_samples_per_dispatch, tile_within};
use crate::gpu::span::Span;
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
        let size = tile_within(region.size(), max_samples_per_dispatch(device_plan));
        let region = region.window([0; 2], size);
        Self { region, fields: random_fields(device_plan.plan, region.sample_count() as usize) }
    }

    pub fn sample_count(&self) -> usize {
        self.region.sample_count() as usize
    }

    pub fn value_count(&self, plan: &Plan) -> usize {
        self.sample_count() * plan.outputs.len()
    }

    /// Uploads what the kernel reads besides its parameters, if anything: its points, or its fields.
    pub fn upload_input(&self, device: &wgpu::Device, device_plan: DevicePlan<'_>) -> Result<Option<wgpu::Buffer>> {
        let uploaded = |bytes: &[u8]| upload(device, bytes, BufferUsages::STORAGE).map(Some);
        if device_plan.prepared.kernel == Kernel::Points {
            uploaded(bytemuck::cast_slice(&self.positions(device_plan.plan, 0..self.sample_count())))
        } else if self.fields.is_empty() {
            Ok(None)
        } else {
            uploaded(bytemuck::cast_slice(&self.fields))
        }
    }

    /// Records the kernel, which leaves the window's values in `output` from element `first` on.
    pub fn record(
        &self,
        recorder: &mut Recorder<'_>,
        DevicePlan { plan, prepared }: DevicePlan<'_>,
        input: Option<&wgpu::Buffer>,
        output: &wgpu::Buffer,
        first: u32,
    ) -> Result<()> {
        let sample_count = self.sample_count() as u32;
        let tile = match prepared.kernel {
            Kernel::Points => Tile::of_points(sample_count),
            Kernel::Strips { .. } | Kernel::Pointwise => Tile::of_region(&plan.space, &self.region),
        };
        let span = Span { first, ..Span::of_planes(output, [tile.width, tile.height]) };
        let context = recorder.context;
        let pass = recorder.pass_for(f64::from(sample_count) * plan.cost());
        dispatch_kernel(context, pass, prepared, tile, span, input)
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

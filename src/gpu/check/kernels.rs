//! Probing a plan's fused kernel, with the plan's own parameters.
//!
//! Real stages can take the host a long time, so the kernel is given made-up fields. Stages have probes of their own.

use wgpu::BufferUsages;

use super::{Comparison, Prober, difference, largest_difference, scattered_values};
use crate::gpu::batch::{Batch, run, samples_a_dispatch, tile_within};
use crate::gpu::compose::{self, Kernel};
use crate::gpu::generator::{Generator, Prepared};
use crate::gpu::pipelines::{new_buffer, upload};
use crate::gpu::point_buffer::{self, PointBuffer};
use crate::gpu::target::Span;
use crate::gpu::uniforms::{STRIP_ROWS, STRIP_SPACING, Tile};
use crate::plan::{Plan, Position, Region, Step};
use crate::reference::Evaluator;
use crate::reference::jitter::Jitter;
use crate::{Result, cpu};

/// It spans more than one workgroup each way, whichever the kernel.
const WINDOW: [u32; 2] = [2 * STRIP_SPACING + 2, STRIP_ROWS + 2];
/// The first sample of a window, so that it does not start with a workgroup.
const WINDOW_OFFSET: [i32; 2] = [-37, -5];
/// The side of the window that spans the whole world, and so finds its islands, strokes and images.
const WORLD_SIDE: u32 = 40;
/// There the upper words of positions come into play.
const FAR_ORIGIN: [f64; 2] = [-3e11, 7e10];

/// A sample that is farther than this from the fast CPU path, relative to the largest of its plane, is a suspect.
const SUSPECT_DIFFERENCE: f32 = 4e-6;
/// The reference is slow, so it judges only so many suspects of each window, and fewer in a heavy graph.
const MAX_SUSPECTS: usize = 128;
const MIN_SUSPECTS: usize = 8;
/// In the units of `Plan::cost`, for one pass over the suspects.
const WORK_FOR_SUSPECTS: f64 = 50_000.0;
/// A suspect is excused if it lies within this many times as far from the reference as rounding was seen to move it.
const ROUNDING_MARGIN: f64 = 4.0;
/// Jitter is a matter of chance, and may miss what moved a lone sample. A faulty shader spoils whole rows or regions.
const MAX_UNEXCUSED: usize = 2;
/// Where jitter fails to excuse the CPU's own samples, it is a poor judge. The GPU may have this many more for each.
const UNEXCUSED_FOR_EACH_OF_THE_CPU: usize = 8;

/// A window, with the fields that the kernel reads there: one after another, row by row.
struct Window {
    region: Region,
    fields: Vec<f32>,
}

/// A value that differs between the GPU and the CPU, with one backend's error in it.
struct Suspect {
    /// Among the window's planes.
    index: usize,
    exact: f64,
    error: f64,
}

impl Suspect {
    fn is_excused_by(&self, rounding: f64) -> bool {
        self.error.abs() <= ROUNDING_MARGIN * rounding.abs()
    }
}

impl Prober<'_> {
    /// `region` is one that is about to be made; some windows of it are probed too.
    pub(super) fn probe_kernel(&mut self, plan: &Plan, prepared: &Prepared, region: Option<&Region>) -> Result<()> {
        let mut regions = standard_regions(plan, prepared.kernel);
        regions.extend(region.into_iter().flat_map(along_diagonal));
        let windows = Vec::from_iter(regions.iter().map(|region| Window::new(plan, prepared, region)));

        let generator = self.generator;
        let count = windows.iter().map(|window| window.value_count(plan) as u64).sum();
        let readback = generator.read_back(self.encoder, count, |batch, buffer| {
            let mut first = 0;
            windows.iter().try_for_each(|window| {
                let input = window.input(generator, plan, prepared.kernel)?;
                window.record(generator, batch, (plan, prepared), input.as_ref(), (buffer, first))?;
                first += window.value_count(plan) as u32;
                Ok(())
            })
        })?;
        let subject = if prepared.kernel == Kernel::Points { "values at points" } else { "noise and shapes" };
        let programs = prepared.parts.iter().map(|part| part.program.clone()).collect();
        let plan = plan.clone();
        self.add(subject, programs, readback, Box::new(move |found| compare(&plan, &windows, found)));
        Ok(())
    }

    /// Probes the reading of points from a buffer, by way of a plan's kernel for points.
    pub(super) fn probe_point_buffer(&mut self, plan: &Plan, prepared: &Prepared) -> Result<()> {
        let (generator, device) = (self.generator, self.generator.device());
        // With a step that is a power of two, each place is exact as an f32.
        let step = power_of_two_below(plan.space.size[0] / f64::from(WORLD_SIDE));
        let window = Window::new(plan, prepared, &Region::new([1; 2]).with_step(step).window([-3; 2], [WORLD_SIDE; 2]));
        let ([left, top], [width, height]) = (window.region.origin(), window.region.size());
        let place = |index: u32| [left + f64::from(index % width) * step, top + f64::from(index / width) * step];
        let places = Vec::from_iter((0..width * height).flat_map(place).map(|coordinate| coordinate as f32));

        let floats = upload(device, bytemuck::cast_slice(&places), BufferUsages::STORAGE)?;
        let position_bytes = window.region.sample_count() * size_of::<Position>() as u64;
        let positions = new_buffer(device, position_bytes, BufferUsages::STORAGE)?;
        let readback = generator.read_back(self.encoder, window.value_count(plan) as u64, |batch, buffer| {
            let points = PointBuffer::new(&floats, width * height);
            points.record(&generator.pipelines, batch.pass_for(0.0), &plan.space, 0..points.count, &positions)?;
            window.record(generator, batch, (plan, prepared), Some(&positions), (buffer, 0))
        })?;
        let (programs, plan, windows) = (vec![point_buffer::program(&generator.pipelines)?], plan.clone(), [window]);
        self.add("points from a buffer", programs, readback, Box::new(move |found| compare(&plan, &windows, found)));
        Ok(())
    }
}

/// The whole world, a far place, and the world's middle at steps that take each strip down each of its paths.
fn standard_regions(plan: &Plan, kernel: Kernel) -> Vec<Region> {
    let size = plan.space.size;
    let world_step = size[0].max(size[1]) / f64::from(WORLD_SIDE);
    let whole_world = Region::new([WORLD_SIDE; 2]).with_step(world_step).with_origin([world_step / 3.0; 2]);
    let window = |origin: [f64; 2], step: f64| {
        let on_grid = origin.map(|coordinate| (coordinate / step).round() * step);
        Region::new([1; 2]).with_step(step).with_origin(on_grid).window(WINDOW_OFFSET, WINDOW)
    };
    let far = window(FAR_ORIGIN, power_of_two_below(world_step / 16.0)).with_slice(-5.25, 3.5);
    let steps = if matches!(kernel, Kernel::Strips { .. }) { strip_steps(plan) } else { Vec::new() };
    let middles = steps.into_iter().map(|step| window(size.map(|side| side / 2.0), step));
    [whole_world, far].into_iter().chain(middles).collect()
}

/// Strips take one path up to 1/16 of a cell a row, another up to 1/4 or 1/3, and a third beyond. Steps that are four
/// times apart bring each strip's first octave to all three.
fn strip_steps(plan: &Plan) -> Vec<f64> {
    let circle = plan.space.map_periods()[1];
    let cells =
        compose::strips(plan).into_iter().map(|(_, fractal)| circle / fractal.octaves[0].cells[1].count() as f64);
    let power_of_four_below = |length: f64| 4f64.powf(length.log(4.0).floor());
    let mut steps =
        Vec::from_iter(cells.flat_map(|cell| [cell / 16.0, cell / 4.0, 2.0 * cell].map(power_of_four_below)));
    steps.sort_by(f64::total_cmp);
    steps.dedup();
    steps
}

fn power_of_two_below(length: f64) -> f64 {
    length.log2().floor().exp2()
}

fn along_diagonal(region: &Region) -> [Region; 3] {
    [1, 3, 5].map(|sixths| region.clipped(region.size().map(|side| side / 6 * sixths), WINDOW))
}

impl Window {
    /// As much of `region` as one dispatch may cover.
    fn new(plan: &Plan, prepared: &Prepared, region: &Region) -> Self {
        let region = region.window([0; 2], tile_within(region.size(), samples_a_dispatch(plan, prepared)));
        let (count, field_count) = (region.sample_count() as usize, plan.fields_before(plan.stages.len()));
        let shares = scattered_values(field_count * count);
        let mut fields = vec![0.0; shares.len()];
        for step in &plan.steps {
            let &Step::Field { stage, field, bounds: [low, high] } = step else { continue };
            // Within its bounds no step overflows. Real fields seldom come near them, so most values lie near the middle.
            let in_bounds = |share: f32| low.midpoint(high) + (high - low) / 2.0 * f64::from(2.0 * share - 1.0).powi(3);
            let first = (plan.fields_before(stage) + field) * count;
            fields[first..][..count]
                .iter_mut()
                .zip(&shares[first..])
                .for_each(|(value, &share)| *value = in_bounds(share) as f32);
        }
        Self { region, fields }
    }

    fn sample_count(&self) -> usize {
        self.region.sample_count() as usize
    }

    fn value_count(&self, plan: &Plan) -> usize {
        self.sample_count() * plan.outputs.len()
    }

    fn positions(&self, plan: &Plan, samples: impl Iterator<Item = usize>) -> Vec<Position> {
        let (grid, width) = (plan.space.grid(&self.region), self.region.size()[0] as usize);
        samples.map(|sample| grid.position(sample % width, sample / width)).collect()
    }

    /// What the kernel reads beside its parameters, if anything.
    fn input(&self, generator: &Generator, plan: &Plan, kernel: Kernel) -> Result<Option<wgpu::Buffer>> {
        let uploaded = |bytes: &[u8]| upload(generator.device(), bytes, BufferUsages::STORAGE).map(Some);
        match kernel {
            Kernel::Points => uploaded(bytemuck::cast_slice(&self.positions(plan, 0..self.sample_count()))),
            _ if self.fields.is_empty() => Ok(None),
            _ => uploaded(bytemuck::cast_slice(&self.fields)),
        }
    }

    /// Leaves its planes in `buffer`, from element `first` on.
    fn record(
        &self,
        generator: &Generator,
        batch: &mut Batch<'_>,
        (plan, prepared): (&Plan, &Prepared),
        input: Option<&wgpu::Buffer>,
        (buffer, first): (&wgpu::Buffer, u32),
    ) -> Result<()> {
        let plane_stride = self.sample_count() as u32;
        let tile = match prepared.kernel {
            Kernel::Points => Tile { width: plane_stride, height: 1, ..Tile::default() },
            _ => Tile::new(&plan.space, &self.region),
        };
        let span = Span { binding: buffer.as_entire_binding(), first, stride: tile.width, plane_stride };
        run(generator, batch.pass_for(f64::from(plane_stride) * plan.cost()), prepared, tile, span, input)
    }

    /// For each stage, each of its fields as `convert` gives it.
    fn fields_by_stage<T>(&self, plan: &Plan, convert: impl Fn(&[f32]) -> T) -> Vec<Vec<T>> {
        let mut fields = self.fields.chunks(self.sample_count()).map(convert);
        plan.stages.iter().map(|staged| fields.by_ref().take(staged.fields.len()).collect()).collect()
    }

    /// Its planes by the fast CPU path.
    fn on_the_cpu(&self, plan: &Plan) -> Vec<f32> {
        let (width, stride) = (self.region.size()[0] as usize, cpu::field_stride(&self.region));
        let padded = |row: &[f32]| [row, &vec![0.0; stride - width]].concat();
        let fields = self.fields_by_stage(plan, |field| field.chunks(width).flat_map(padded).collect());
        let mut values = vec![0.0; self.value_count(plan)];
        let mut rows = Vec::from_iter(values.chunks_mut(width));
        cpu::fill_from(cpu::Level::new(), plan, &self.region, &fields, &mut rows, false);
        values
    }

    /// The reference for some values, each named by its index among the planes.
    fn reference(&self, plan: &Plan, indices: &[usize], jitter: Option<Jitter>) -> Vec<f64> {
        let samples = indices.iter().map(|index| index % self.sample_count());
        let fields = self.fields_by_stage(plan, |field| samples.clone().map(|sample| field[sample].into()).collect());
        let positions = self.positions(plan, samples);
        let planes = Evaluator::new(plan).with_jitter(jitter).evaluate(indices.len(), |at| positions[at], &fields);
        let own_plane = |(at, index): (usize, &usize)| planes[index / self.sample_count() * indices.len() + at];
        indices.iter().enumerate().map(own_plane).collect()
    }

    /// Whether the GPU's values differ from the reference by more than rounding explains.
    fn is_wrong(&self, plan: &Plan, found: &[f32], on_the_cpu: &[f32]) -> bool {
        let suspects = self.suspects(plan, found, on_the_cpu);
        let exact = self.reference(plan, &suspects, None);
        let errors_of = |values: &[f32]| {
            let error =
                |(&index, &exact): (&usize, &f64)| Suspect { index, exact, error: f64::from(values[index]) - exact };
            Vec::from_iter(suspects.iter().zip(&exact).map(error))
        };
        // The fast CPU path rounds the plan's parameters to f32 as a GPU does, so it shows how much that can matter.
        let cpu_errors = errors_of(on_the_cpu);
        let gpu_errors =
            errors_of(found).into_iter().zip(&cpu_errors).filter(|(gpu, cpu)| !gpu.is_excused_by(cpu.error));
        let unexcused = self.count_unexcused(plan, gpu_errors.map(|(gpu, _)| gpu).collect());
        unexcused > MAX_UNEXCUSED
            && unexcused > MAX_UNEXCUSED + UNEXCUSED_FOR_EACH_OF_THE_CPU * self.count_unexcused(plan, cpu_errors)
    }

    /// How many suspects no pattern of jitter excuses.
    fn count_unexcused(&self, plan: &Plan, mut suspects: Vec<Suspect>) -> usize {
        for jitter in Jitter::patterns() {
            let indices = Vec::from_iter(suspects.iter().map(|suspect| suspect.index));
            let mut moved = self.reference(plan, &indices, Some(jitter)).into_iter();
            suspects.retain(|suspect| !moved.next().is_some_and(|moved| suspect.is_excused_by(moved - suspect.exact)));
        }
        suspects.len()
    }

    /// The indices of values that differ from the CPU's. If there are too many to judge, they are picked evenly.
    fn suspects(&self, plan: &Plan, found: &[f32], on_the_cpu: &[f32]) -> Vec<usize> {
        let largest = |plane: &[f32]| plane.iter().map(|value| value.abs()).fold(0.0, f32::max);
        let limits =
            Vec::from_iter(on_the_cpu.chunks(self.sample_count()).map(|plane| SUSPECT_DIFFERENCE * largest(plane)));
        let is_suspect =
            |&index: &usize| difference(found[index], on_the_cpu[index]) > limits[index / self.sample_count()];
        let all = Vec::from_iter((0..found.len()).filter(is_suspect));
        let count = ((WORK_FOR_SUSPECTS / plan.cost()) as usize).clamp(MIN_SUSPECTS, MAX_SUSPECTS).min(all.len());
        (0..count).map(|number| all[number * all.len() / count]).collect()
    }
}

/// `found` has the planes of one window after another.
fn compare(plan: &Plan, windows: &[Window], mut found: &[f32]) -> Comparison {
    let mut comparison = Comparison { is_level: true, ..Comparison::default() };
    for window in windows {
        let found = found.split_off(..window.value_count(plan)).expect("every window was read back");
        let on_the_cpu = window.on_the_cpu(plan);
        let largest_difference = largest_difference(found, &on_the_cpu);
        comparison.largest_difference = comparison.largest_difference.max(largest_difference);
        comparison.is_level &=
            on_the_cpu.chunks(window.sample_count()).all(|plane| plane.iter().all(|&v| v == plane[0]));
        comparison.is_wrong =
            comparison.is_wrong || !largest_difference.is_finite() || window.is_wrong(plan, found, &on_the_cpu);
    }
    comparison
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Recipe;

    /// Whether a GPU would be refused, if it made `spoil` of the index and the value of each of the CPU's samples.
    fn is_refused(nodes: &str, spoil: impl Fn(usize, f32) -> f32) -> bool {
        let plan = Plan::new(&Recipe::from_toml(&format!("[nodes]\n{nodes}")).unwrap()).unwrap();
        let window = Window { region: Region::new(WINDOW), fields: Vec::new() };
        let found =
            Vec::from_iter(window.on_the_cpu(&plan).into_iter().enumerate().map(|(at, value)| spoil(at, value)));
        compare(&plan, &[window], &found).is_wrong
    }

    const NOISE: &str = "noise = { type = 'perlin', scale = 20, octaves = 3 }";

    #[test]
    fn rounding_passes_and_a_small_fault_in_one_row_or_column_does_not() {
        let width = WINDOW[0] as usize;
        assert!(!is_refused(NOISE, |_, value| value + 9e-6));
        assert!(is_refused(NOISE, |at, value| if at / width == 13 { value + 1e-4 } else { value }));
        assert!(is_refused(NOISE, |at, value| if at % width == 70 { value + 1e-4 } else { value }));
        assert!(is_refused(NOISE, |at, value| if at == 5 { f32::NAN } else { value }));
    }

    #[test]
    fn what_counts_as_a_fault_follows_the_graph_s_gain() {
        let scaled = |gain: &str| format!("{NOISE}\nland = {{ type = 'multiply', inputs = ['noise', {gain}] }}");
        assert!(!is_refused(&scaled("1e6"), |_, value| value + 9.0));
        assert!(is_refused(&scaled("1e-9"), |_, value| value * 1.01));
    }

    #[test]
    fn steps_bring_each_strip_to_each_of_its_paths() {
        for scale in [0.01, 3.0, 16.0, 100.0, 777.0, 1e7] {
            let recipe = Recipe::new().with_node("noise", crate::nodes::Perlin::new().scale(scale));
            let strides = Vec::from_iter(strip_steps(&Plan::new(&recipe).unwrap()).iter().map(|step| step / scale));
            let has = |low: f64, high: f64| strides.iter().any(|&stride| stride > low && stride <= high);
            assert!(has(0.0, 1.0 / 16.0) && has(1.0 / 16.0, 0.25) && has(1.0 / 3.0, 4.0), "{scale}: {strides:?}");
        }
    }
}

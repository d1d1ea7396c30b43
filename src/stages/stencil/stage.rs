//! A stencil as a stage, on every backend.

use std::collections::BTreeMap;

use super::lattice::{Lattice, Window};
use super::neighbourhood::SampleRow;
use super::{FIELD_COUNT, Stencil, StencilInput};
use crate::cpu;
use crate::plan::passes::{EntryPoint, Offsets, Passes, as_uniform};
use crate::plan::stage::{Depth, Formula, MAX_BACKEND_DEPTH, Stage, StageContext};
use crate::plan::{Plan, Region};
use crate::recipe::KeyError;
use crate::reference::{Evaluator, Float};
use crate::uniform::uniform;

pub(super) const ENTRY_POINT: EntryPoint = EntryPoint { name: "run_stencil", footprint: [16, 4] };

/// This marks a field that the plan does not read.
const UNWANTED: u32 = u32::MAX;
/// A map may take this many lattice points along an axis for each sample. At coarser steps the lattice is widened.
const MAX_POINTS_PER_SAMPLE: f64 = 8.0;
/// The same for an input that is planned on the host. It is far slower, and loses its detail at coarse steps anyway.
const MAX_HOST_POINTS_PER_SAMPLE: f64 = 2.0;
/// A tile of the CPU backend spans about this many lattice points along an axis.
const CPU_TILE_POINTS: f64 = 512.0;
/// Scattered points share a window if they lie in one block of 2^this cells a side.
const POINT_BLOCK_BITS: u32 = 5;
/// Reading one lattice point costs about this much, in the units of `Plan::cost`.
const COST_PER_POINT: f64 = 0.125;

uniform! {
    /// See `stencil.wgsl`.
    StencilPass {
        parameters: [f32; 4],
        field_starts: [u32; 4],
        size: [u32; 2],
        scale: [f32; 2],
        tap_tables: [u32; 2],
        stride: u32,
        halo: u32,
        lattice_first: u32,
    } padding: 3
}

/// Moves the indices in a [`StencilPass`] to where a batch has put its window's data.
pub(super) fn relocate(_: EntryPoint, uniform: &mut [u32], offsets: Offsets) {
    let pass: &mut StencilPass = as_uniform(uniform);
    pass.lattice_first += offsets.scratch;
    pass.tap_tables = pass.tap_tables.map(|table| table + offsets.tables);
    pass.field_starts = pass.field_starts.map(|start| if start == UNWANTED { start } else { start + offsets.output });
}

#[derive(Debug)]
pub(super) struct StencilStage<S> {
    stencil: S,
    input: Plan,
    height_scale: f64,
}

impl<S: Stencil> StencilStage<S> {
    pub fn new(stencil: S, context: StageContext) -> Result<Self, KeyError> {
        let input = context.input.expect("a stencil's node has a port");
        if input.depth().read_on_backend().on_backend > MAX_BACKEND_DEPTH {
            return Err(("input", format!("at most {MAX_BACKEND_DEPTH} {} may feed one another", S::PLURAL)));
        }
        Ok(Self { stencil, input, height_scale: context.height_scale })
    }

    fn is_input_planned_on_host(&self) -> bool {
        self.input.depth().on_host > 0
    }

    /// The stencil's own spacing, doubled as often as need be if a map at this step would take too many lattice points.
    fn spacing_at(&self, step: f64) -> f64 {
        let max_points =
            if self.is_input_planned_on_host() { MAX_HOST_POINTS_PER_SAMPLE } else { MAX_POINTS_PER_SAMPLE };
        let mut spacing = self.stencil.spacing();
        if step > max_points * spacing {
            while spacing < step {
                spacing *= 2.0;
            }
        }
        spacing
    }

    fn lattice(&self, spacing: f64) -> Lattice {
        Lattice::new(&self.input.space, spacing, self.stencil.halo())
    }

    fn window(&self, region: &Region) -> Window {
        let axes = self.input.space.grid(region).axes;
        let positions =
            [0, 1].map(|axis| (0..region.size()[axis] as usize).map(|index| axes[axis].at(index)).collect());
        self.lattice(self.spacing_at(region.step())).window(positions, region.slice())
    }

    /// See [`SampleRow::scale`].
    fn scale(&self, window: &Window) -> [f32; 2] {
        window.cell_size.map(|side| (self.stencil.spacing() / side) as f32)
    }

    fn reference_input(&self, window: &Window) -> Vec<f64> {
        let [stride, rows] = window.size;
        let mut input = vec![0.0; stride * rows];
        for block in &window.blocks {
            let values = Evaluator::new(&self.input).grid(&block.region);
            let block_rows = values.chunks(block.region.size()[0] as usize);
            for (row, block_row) in input[block.first as usize..].chunks_mut(stride).zip(block_rows) {
                row[..block_row.len()].copy_from_slice(block_row);
            }
        }
        input
    }

    fn cpu_input(&self, level: cpu::Level, window: &Window) -> Vec<f32> {
        let mut input = vec![0.0; window.size[0] * window.size[1]];
        for block in &window.blocks {
            cpu::fill_block(level, &self.input, block, &mut input);
        }
        input
    }

    /// Some fields over a whole window, in rows of `stride`.
    #[inline(always)]
    fn apply<T: Float>(&self, window: &Window, input: &[T], fields: &[usize], stride: usize) -> Vec<Vec<T>> {
        let [columns, rows] = &window.taps;
        let mut planes = vec![vec![T::zero(); stride * rows.len()]; fields.len()];
        for (y, &row) in rows.iter().enumerate() {
            let samples = SampleRow { values: input, stride: window.size[0], row, columns, scale: self.scale(window) };
            self.stencil.apply_to_row(
                &samples,
                #[inline(always)]
                |x, values| {
                    for (plane, &field) in planes.iter_mut().zip(fields) {
                        plane[y * stride + x] = values[field];
                    }
                },
            );
        }
        planes
    }

    /// The indices of the points, in groups that lie close enough together to share a window, each with its `z` and `w`.
    fn group_points(&self, lattice: &Lattice, points: &[[f64; 4]]) -> Vec<([f64; 2], Vec<usize>)> {
        let depends_on_slice = self.depends_on_slice();
        let mut groups: BTreeMap<_, Vec<usize>> = BTreeMap::new();
        for (index, &point) in points.iter().enumerate() {
            let position = self.input.space.position(point);
            let block = [0, 1].map(|axis| lattice.locate(axis, position[axis]).0 >> POINT_BLOCK_BITS);
            let slice_bits = if depends_on_slice { [point[2].to_bits(), point[3].to_bits()] } else { [0; 2] };
            groups.entry((block, slice_bits)).or_default().push(index);
        }
        groups.into_iter().map(|((_, slice_bits), group)| (slice_bits.map(f64::from_bits), group)).collect()
    }
}

impl<S: Stencil> Stage for StencilStage<S> {
    fn formula(&self, output: usize) -> Formula {
        self.stencil.formula(output, StencilInput { bounds: self.input.bounds, height_scale: self.height_scale })
    }

    fn cost(&self) -> f64 {
        let points_read = f64::from(2 * self.stencil.halo() + 2).powi(2);
        COST_PER_POINT * points_read + self.input.cost()
    }

    fn depth(&self) -> Depth {
        self.input.depth().read_on_backend()
    }

    fn depends_on_slice(&self) -> bool {
        self.input.depends_on_slice()
    }

    fn caveat(&self, region: &Region) -> Option<String> {
        let spacing = self.spacing_at(region.step());
        // Users already expect eroded land to lose its detail at coarse steps.
        let is_unexpected = spacing > self.stencil.spacing() && !self.is_input_planned_on_host();
        is_unexpected.then(|| self.stencil.coarse_step_note(spacing))
    }

    fn density(&self, region: &Region) -> f64 {
        let spacing = self.spacing_at(region.step());
        let input_density = self.input.density(&Region::new([1; 2]).with_step(spacing));
        (region.step() / spacing * input_density).max(1.0)
    }

    fn cpu_tile_side(&self, region: &Region) -> u32 {
        let points_per_sample = region.step() / self.spacing_at(region.step());
        (CPU_TILE_POINTS / points_per_sample.max(1.0)) as u32
    }

    fn reference(&self, region: &Region, fields: &[usize]) -> Vec<Vec<f64>> {
        let window = self.window(region);
        self.apply(&window, &self.reference_input(&window), fields, region.size()[0] as usize)
    }

    fn at_points(&self, points: &[[f64; 4]], fields: &[usize]) -> Vec<Vec<f64>> {
        let lattice = self.lattice(self.stencil.spacing());
        let mut planes = vec![vec![0.0; points.len()]; fields.len()];
        for (slice, group) in self.group_points(&lattice, points) {
            let position = |index: usize| self.input.space.position(points[index]);
            let window =
                lattice.window([0, 1].map(|axis| group.iter().map(|&index| position(index)[axis]).collect()), slice);
            let input = self.reference_input(&window);
            let scale = self.scale(&window);
            // Point n of the group lies on column n and row n of the window.
            for ((&index, &column), &row) in group.iter().zip(&window.taps[0]).zip(&window.taps[1]) {
                let sample = SampleRow { values: &input, stride: window.size[0], row, columns: &[column], scale };
                let around = sample.neighbourhoods().next().expect("the row has one sample");
                let values = self.stencil.apply(&around);
                for (plane, &field) in planes.iter_mut().zip(fields) {
                    plane[index] = values[field];
                }
            }
        }
        planes
    }

    fn cpu(&self, level: cpu::Level, region: &Region, fields: &[usize], stride: usize) -> Vec<Vec<f32>> {
        let window = self.window(region);
        let input = self.cpu_input(level, &window);
        cpu::dispatch!(level, _simd => self.apply(&window, &input, fields, stride))
    }

    fn inner_plan(&self) -> Option<&Plan> {
        Some(&self.input)
    }

    fn passes(&self, region: &Region, fields: &[usize]) -> Passes {
        let window = self.window(region);
        let scale = self.scale(&window);
        let [stride, rows] = window.size;
        let mut passes =
            Passes { scratch_words: (stride * rows) as u64, input_blocks: window.blocks, ..Passes::default() };
        let mut field_starts = [UNWANTED; FIELD_COUNT];
        for (slot, &field) in fields.iter().enumerate() {
            field_starts[field] = slot as u32 * region.sample_count() as u32;
        }
        let uniform = StencilPass {
            parameters: self.stencil.parameters(),
            field_starts,
            size: region.size(),
            scale,
            tap_tables: window.taps.map(|taps| passes.table(&taps)),
            stride: stride as u32,
            halo: self.stencil.halo(),
            lattice_first: 0,
            padding: [0; 3],
        };
        passes.dispatch(ENTRY_POINT, region.size(), uniform);
        passes
    }
}

//! The warped-grid route: summing octaves over a block of a grid whose samples one warp has moved.
//!
//! The per-sample route adds a warp's offsets to 64-bit positions, and then finds each position on the lattice. Here
//! only the columns and the rows are found on the lattice, exactly, and each sample adds its offset to those as a
//! float, in cells. That is as precise as the offset itself.
//!
//! The route requires a flat world, a warp of the unwarped domain that is not too strong, and plain 2D noise: Perlin
//! under any wrap, or simplex under none.

use std::ops::Range;

use fearless_simd::Simd;

use super::dispatch::out_of_line;
use super::fractal::{Noise, OctaveKernel, PlainPerlin, Simplex, add_octave, fold_mask};
use super::lanes::{Floats, Ticks, float, word};
use super::lattice::{Axis, HashTable};
use super::perlin::{Cell, CellPlanes};
use super::separable::CornerKind;
use super::sizes::BLOCK_ROWS;
use super::specialisation::{Open2d, Specialisation, Wrapped2d};
use crate::plan::{Fractal, Octave, Style};

/// The greatest strength of a warp, in cells. A float any larger would lose the column's own position within its cell.
const MAX_STRENGTH_IN_CELLS: f64 = 1024.0;
/// The greatest strength along an open axis, as a fraction of its period. No sample can then pass the axis's end.
const MAX_OPEN_STRENGTH: f64 = 1.0 / 4096.0;
/// The greatest strength along a wrapped axis, as a fraction of its period. No sample can then go round it twice.
const MAX_WRAPPED_STRENGTH: f64 = 0.5;
/// With fewer cells than this from one row to the next, it pays to keep a cell's gradients until a lane leaves the
/// cell.
const COARSE_CELLS_PER_ROW: f64 = 1.0 / 24.0;
/// All octaves are summed over this many rows at a time, which keeps the offsets and the sums in the L1 cache.
const CHUNK_ROWS: usize = 32;

/// What all the blocks of a band have in common, for one warped fractal.
pub struct WarpedGrid {
    noise: Noise,
    octaves: Vec<WarpedOctave>,
}

struct WarpedOctave {
    /// How many cells an offset of 1 moves a sample, along x and y.
    cells_per_offset: [f32; 2],
    /// Whether it is Perlin noise whose columns stay in one cell for many rows.
    is_coarse: bool,
    /// Whether rows are at most a cell apart, so that the cells from the first sample to the last can be counted.
    spans_few_cells: bool,
    rows: [RowPhase; BLOCK_ROWS],
}

/// Where a row of samples falls on an octave's lattice, before it is warped.
#[derive(Clone, Copy)]
struct RowPhase {
    cell: u32,
    /// The position within the cell, in [0, 1].
    within: f32,
}

impl WarpedGrid {
    /// Prepares a band whose rows lie at `row_ticks`, or returns `None` if this route cannot serve the fractal.
    ///
    /// `strengths` is how far an offset of 1 moves a sample along x and y, and `row_step` is the distance between rows.
    /// Both are fractions of their axis's period.
    #[inline(always)]
    pub fn new<S: Simd>(
        simd: S,
        fractal: &Fractal,
        strengths: [f64; 2],
        row_step: f64,
        row_ticks: &[u64; BLOCK_ROWS],
    ) -> Option<Self> {
        let style = &fractal.style;
        let noise = Noise::of(fractal)?;
        match noise {
            Noise::Separable(CornerKind::Gradient) if Wrapped2d::covers(style) => {}
            Noise::Simplex if Open2d::covers(style) => {}
            _ => return None,
        }
        let mut octaves = Vec::new();
        for octave in &fractal.octaves {
            let cell_counts = [0, 1].map(|axis| octave.cells[axis].count() as f64);
            let cells_per_offset = [0, 1].map(|axis| strengths[axis] * cell_counts[axis]);
            for axis in 0..2 {
                let max_strength = if style.wraps(axis) { MAX_WRAPPED_STRENGTH } else { MAX_OPEN_STRENGTH };
                if cells_per_offset[axis].abs() > MAX_STRENGTH_IN_CELLS || strengths[axis].abs() > max_strength {
                    return None;
                }
            }
            let mut rows = [RowPhase { cell: 0, within: 0.0 }; BLOCK_ROWS];
            for (rows, ticks) in rows.chunks_mut(Floats::<S>::LANES).zip(row_ticks.chunks(Floats::<S>::LANES)) {
                let y = Axis::find(simd, style, octave, 1, Ticks::load(simd, ticks));
                for (lane, row) in rows.iter_mut().enumerate() {
                    *row = RowPhase { cell: y.cell.lane(lane), within: y.within.lane(lane) };
                }
            }
            let cells_per_row = row_step * cell_counts[1];
            octaves.push(WarpedOctave {
                cells_per_offset: cells_per_offset.map(|cells| cells as f32),
                is_coarse: noise != Noise::Simplex && cells_per_row < COARSE_CELLS_PER_ROW,
                spans_few_cells: cells_per_row <= 1.0,
                rows,
            });
        }
        Some(Self { noise, octaves })
    }

    /// Fills a block whose columns lie at `columns`, and whose samples are moved along x and y by `offsets`.
    pub fn fill<S: Simd>(
        &self,
        simd: S,
        fractal: &Fractal,
        columns: &[Ticks<S>],
        offsets: [&[Floats<S>]; 2],
        values: &mut [Floats<S>],
    ) {
        let octaves = &self.octaves;
        if self.noise == Noise::Simplex {
            out_of_line!(
                simd,
                sum_octaves::<S, Open2d, false>(simd, fractal, octaves, columns, offsets, values, Simplex)
            );
        } else if Open2d::covers(&fractal.style) {
            out_of_line!(
                simd,
                sum_octaves::<S, Open2d, true>(simd, fractal, octaves, columns, offsets, values, PlainPerlin)
            );
        } else {
            out_of_line!(
                simd,
                sum_octaves::<S, Wrapped2d, true>(simd, fractal, octaves, columns, offsets, values, PlainPerlin)
            );
        }
    }
}

/// A part of a block that is one vector wide and up to [`CHUNK_ROWS`] high.
struct Chunk<S: Simd> {
    /// The rows of the block that it covers.
    rows: Range<usize>,
    /// The warp's offsets along x and y, for each row.
    offsets: [[Floats<S>; CHUNK_ROWS]; 2],
    /// The least and the greatest offset along each axis.
    offset_bounds: [[f32; 2]; 2],
    sums: [Floats<S>; CHUNK_ROWS],
}

#[inline(always)]
fn sum_octaves<S: Simd, K: Specialisation, const IS_PERLIN: bool>(
    simd: S,
    fractal: &Fractal,
    octaves: &[WarpedOctave],
    columns: &[Ticks<S>],
    offsets: [&[Floats<S>]; 2],
    values: &mut [Floats<S>],
    mut kernel: impl OctaveKernel<S>,
) {
    let style = &K::specialise(&fractal.style);
    let vectors_per_row = columns.len();
    let height = values.len() / vectors_per_row;
    let zeros = [float(simd, 0.0); CHUNK_ROWS];
    let mut chunk = Chunk { rows: 0..0, offsets: [zeros; 2], offset_bounds: [[0.0; 2]; 2], sums: zeros };
    for (vector, &ticks) in columns.iter().enumerate() {
        for top in (0..height).step_by(CHUNK_ROWS) {
            chunk.rows = top..height.min(top + CHUNK_ROWS);
            chunk.load_offsets(offsets, vector, vectors_per_row);
            chunk.sums.fill(float(simd, fractal.bias as f32));
            for (octave, warped) in fractal.octaves.iter().zip(octaves) {
                let x = Axis::find(simd, style, octave, 0, ticks);
                // Only the period and the seed of y are set here. Each row sets its own cell and position.
                let y_period = style.wraps(1).then_some(octave.cells[1].count() as u32);
                let y = Axis { period: y_period, seed: octave.seeds[1], ..x };
                if IS_PERLIN && warped.is_coarse {
                    chunk.add_by_cell::<K>(simd, style, warped, [x, y], octave.weight as f32);
                    continue;
                }
                let x_cells = [x.cell.lane(0), x.cell.lane(Floats::<S>::LANES - 1)];
                let y_cells = [warped.rows[top].cell, warped.rows[chunk.rows.end - 1].cell];
                let x_table = warped.hash_table::<S>(style, octave, 0, x_cells, chunk.offset_bounds[0]);
                let y_table = warped.hash_table::<S>(style, octave, 1, y_cells, chunk.offset_bounds[1]);
                let axes = [Axis { table: x_table.as_ref(), ..x }, Axis { table: y_table.as_ref(), ..y }];
                chunk.add_by_sample::<K>(simd, style, warped, axes, octave.weight as f32, &mut kernel);
            }
            for (row, sum) in chunk.rows.clone().zip(&chunk.sums) {
                values[row * vectors_per_row + vector] = sum.max(-1.0).min(1.0);
            }
        }
    }
}

impl<S: Simd> Chunk<S> {
    /// Copies the chunk's offsets from those of the whole block, and finds their bounds. `vector` is its index in a
    /// row.
    #[inline(always)]
    fn load_offsets(&mut self, block: [&[Floats<S>]; 2], vector: usize, vectors_per_row: usize) {
        for ((offsets, bounds), block) in self.offsets.iter_mut().zip(&mut self.offset_bounds).zip(block) {
            let mut min = block[self.rows.start * vectors_per_row + vector];
            let mut max = min;
            for (offset, row) in offsets.iter_mut().zip(self.rows.clone()) {
                *offset = block[row * vectors_per_row + vector];
                min = min.min(*offset);
                max = max.max(*offset);
            }
            *bounds = [min.reduce_min(), max.reduce_max()];
        }
    }

    /// The warped x and y of the chunk's row `index`, in cells from the first corner of each sample's unwarped cell.
    #[inline(always)]
    fn warped_position(&self, warped: &WarpedOctave, x: &Axis<'_, S>, index: usize, y_within: f32) -> [Floats<S>; 2] {
        [
            self.offsets[0][index].mul_add(warped.cells_per_offset[0], x.within),
            self.offsets[1][index].mul_add(warped.cells_per_offset[1], y_within),
        ]
    }

    /// Adds one octave to the sums, and hashes the corners of every sample.
    #[inline(always)]
    fn add_by_sample<K: Specialisation>(
        &mut self,
        simd: S,
        style: &Style,
        warped: &WarpedOctave,
        [x, y]: [Axis<'_, S>; 2],
        weight: f32,
        kernel: &mut impl OctaveKernel<S>,
    ) {
        let fold_mask = fold_mask(style);
        for (index, &row) in (0..CHUNK_ROWS).zip(&warped.rows[self.rows.clone()]) {
            let [across, down] = self.warped_position(warped, &x, index, row.within);
            let x = moved(x, across);
            let y = moved(Axis { cell: word(simd, row.cell), ..y }, down);
            let noise = kernel.noise::<K>(simd, style, &[x, y, x, x]);
            self.sums[index] = add_octave(self.sums[index], noise, weight, fold_mask);
        }
    }

    /// Adds one coarse octave of Perlin noise to the sums, and hashes only on rows where some lane enters another cell.
    #[inline(always)]
    fn add_by_cell<K: Specialisation>(
        &mut self,
        simd: S,
        style: &Style,
        warped: &WarpedOctave,
        [x, y]: [Axis<'_, S>; 2],
        weight: f32,
    ) {
        let mut planes = CellPlanes::zero(simd);
        // This is the first corner of the cell that `planes` describes, in the terms of `warped_position`. It starts
        // far from any sample, so that the first row finds its own.
        let mut corner = [float(simd, f32::MAX); 2];
        let mut cached_row_cell = 0;
        for (index, &row) in (0..CHUNK_ROWS).zip(&warped.rows[self.rows.clone()]) {
            let [across, down] = self.warped_position(warped, &x, index, row.within);
            let mut within = [across - corner[0], down - corner[1]];
            if cached_row_cell != row.cell || any_outside_cell(within) {
                let x = moved(x, across);
                let y = moved(Axis { cell: word(simd, row.cell), ..y }, down);
                corner = [across.floor(), down.floor()];
                cached_row_cell = row.cell;
                within = [x.within, y.within];
                planes = Cell::new::<K>(simd, style, &x, &y).planes::<K>(simd, style, weight);
            }
            self.sums[index] = if style.folded {
                // The planes include the weight, so `weight * |noise|` is their value with the weight's sign.
                self.sums[index] + planes.added_to::<K>(simd, style, within, float(simd, 0.0)).copysign(weight)
            } else {
                planes.added_to::<K>(simd, style, within, self.sums[index])
            };
        }
    }
}

impl WarpedOctave {
    /// The table of hashes along one axis, for samples whose unwarped cells run from `first` to `last`. It is `None` if
    /// no table can serve them.
    #[inline(always)]
    fn hash_table<S: Simd>(
        &self,
        style: &Style,
        octave: &Octave,
        axis: usize,
        [first, last]: [u32; 2],
        [min_offset, max_offset]: [f32; 2],
    ) -> Option<HashTable> {
        /// A fused product may round to just beyond the bounds, so they are widened by this fraction of a cell.
        const MARGIN: f32 = 0.01;
        if !self.spans_few_cells {
            return None;
        }
        // A negative strength swaps these two.
        let a = min_offset * self.cells_per_offset[axis];
        let b = max_offset * self.cells_per_offset[axis];
        let min_steps = (a.min(b) - MARGIN).floor();
        // A sample may start at the far end of its cell.
        let max_steps = (a.max(b) + (1.0 + MARGIN)).floor();
        let count = f64::from(last.wrapping_sub(first)) + f64::from(max_steps - min_steps) + 1.0;
        HashTable::for_cells::<S>(style, octave, axis, first.wrapping_add_signed(min_steps as i32), count)
    }
}

/// Whether x or y is outside [0, 1) in any lane.
#[inline(always)]
fn any_outside_cell<S: Simd>([x, y]: [Floats<S>; 2]) -> bool {
    // As words, negative floats are larger than all positive ones, so one comparison tests both ends.
    x.bits().max(y.bits()).above(1f32.to_bits() - 1).any()
}

/// The position that is `cells` from the start of the axis's cell. Its `fraction` is stale, as no 2D kernel here reads
/// it.
#[inline(always)]
fn moved<'a, S: Simd>(axis: Axis<'a, S>, cells: Floats<S>) -> Axis<'a, S> {
    Axis { cell: axis.cell_after(cells.floor().truncated()), within: cells - cells.floor(), ..axis }
}

//! The scanline route: making plain 2D Perlin fBm row after row, and writing it with non-temporal stores.
//!
//! Such stores are quick only in long runs of consecutive addresses, and `cached_rows.rs` works down columns. This
//! route gives the same bits with its loops in another order. A column keeps the coefficients of all octaves at once,
//! so that a sample's sum stays in a register until it is stored.

use fearless_simd::Simd;

use super::cached_rows::{Coefficients, OctaveRows};
use super::dispatch::out_of_line;
use super::lanes::{Floats, Ticks, float};
use super::lattice::Axis;
use super::memory::{column_spans, store_fence, store_vector};
use super::runs::Run;
use super::separable::{CellEdge, RowNoise};
use super::specialisation::{Open2d, Specialisation, Wrapped2d};
use crate::plan::Fractal;
use crate::plan::space::GridAxis;

/// The band is made in *spans* of this many columns. With more, their coefficients would outgrow the L1 cache.
const SPAN_COLUMNS: usize = 128;
/// With more octaves than this, a span's coefficients would outgrow the L1 cache.
const MAX_OCTAVES: usize = 10;
/// This many vectors are summed side by side, so that their chains of multiply-adds overlap.
const GROUP_VECTORS: usize = 4;

/// A band of one fractal that is to be made in scanlines.
pub struct Scanlines<'a> {
    fractal: &'a Fractal,
    octaves: &'a [OctaveRows],
    x: &'a GridAxis,
    /// The first column that starts a cache line.
    aligned_column: usize,
}

/// The row of samples at which one octave enters another cell, and so needs new coefficients.
struct Crossing<'a> {
    row: usize,
    octave: usize,
    run: &'a Run<2>,
}

impl<'a> Scanlines<'a> {
    /// Returns `None` if there are too many octaves. They must come from `CachedRows::as_perlin_fbm`.
    pub fn new(
        fractal: &'a Fractal,
        octaves: &'a [OctaveRows],
        x: &'a GridAxis,
        aligned_column: usize,
    ) -> Option<Self> {
        (octaves.len() <= MAX_OCTAVES).then_some(Self { fractal, octaves, x, aligned_column })
    }

    pub fn fill<S: Simd>(&self, simd: S, rows: &mut [&mut [f32]]) {
        if Open2d::covers(&self.fractal.style) {
            out_of_line!(simd, self.fill_spans::<S, Open2d>(simd, rows));
        } else {
            out_of_line!(simd, self.fill_spans::<S, Wrapped2d>(simd, rows));
        }
        store_fence();
    }

    /// The start of every run of every octave, in the order of the rows.
    fn crossings(&self) -> Vec<Crossing<'_>> {
        let mut crossings = Vec::with_capacity(self.octaves.iter().map(|rows| rows.runs.runs.len()).sum());
        for (octave, rows) in self.octaves.iter().enumerate() {
            let mut row = 0;
            for run in &rows.runs.runs {
                crossings.push(Crossing { row, octave, run });
                row = run.end;
            }
        }
        crossings.sort_by_key(|crossing| crossing.row);
        crossings
    }

    #[inline(always)]
    fn fill_spans<S: Simd, K: Specialisation>(&self, simd: S, rows: &mut [&mut [f32]]) {
        let style = &K::specialise(&self.fractal.style);
        let lanes = Floats::<S>::LANES;
        let span_vectors = SPAN_COLUMNS / lanes;
        let crossings = self.crossings();
        // Each of these three has an entry for every vector of the span, octave after octave. Every row reads the
        // coefficients, and only a crossing reads the other two, so they are kept in separate arrays.
        let mut cells = vec![Coefficients::zero(simd); span_vectors * self.octaves.len()];
        let mut edges = Vec::new();
        let mut bottoms = vec![RowNoise::splat(simd, 0.0); cells.len()];
        for columns in column_spans(rows[0].len(), self.aligned_column, SPAN_COLUMNS) {
            let ticks: [u64; SPAN_COLUMNS] = std::array::from_fn(|column| self.x.at(columns.start + column));
            edges.clear();
            for octave in &self.fractal.octaves {
                for ticks in ticks.chunks_exact(lanes) {
                    let x = Axis::find(simd, style, octave, 0, Ticks::load(simd, ticks));
                    edges.push(CellEdge::new::<K>(simd, style, &x, octave.weight as f32));
                }
            }
            let mut crossings = crossings.iter().peekable();
            for (index, row) in rows.iter_mut().enumerate() {
                while let Some(&Crossing { octave, run, .. }) = crossings.next_if(|crossing| crossing.row == index) {
                    let entries = octave * span_vectors..(octave + 1) * span_vectors;
                    let edges = &edges[entries.clone()];
                    let bottoms = &mut bottoms[entries.clone()];
                    // Each new lattice row becomes the bottom of the cell, and the old bottom becomes its top.
                    let first_new_row = usize::from(run.overlaps_previous);
                    for lattice_row in &run.rows[first_new_row..] {
                        let lattice_row = lattice_row.splat(simd);
                        for ((edge, bottom), cell) in edges.iter().zip(&mut *bottoms).zip(&mut cells[entries.clone()]) {
                            let top = std::mem::replace(bottom, edge.perlin_on_row::<K>(simd, style, &lattice_row));
                            *cell = Coefficients::between(top, *bottom);
                        }
                    }
                }
                self.fill_row(simd, &cells, index, &mut row[columns.clone()]);
            }
        }
    }

    /// Sums all octaves over one row of a span, and stores the sums.
    #[inline(always)]
    fn fill_row<S: Simd>(&self, simd: S, cells: &[Coefficients<S>], row: usize, samples: &mut [f32]) {
        let lanes = Floats::<S>::LANES;
        let groups = cells.as_chunks::<GROUP_VECTORS>().0;
        let groups_per_octave = SPAN_COLUMNS / GROUP_VECTORS / lanes;
        for (group, samples) in samples.chunks_mut(GROUP_VECTORS * lanes).enumerate() {
            let mut sums = [float(simd, 0.0); GROUP_VECTORS];
            for (sum, cell) in sums.iter_mut().zip(&groups[group]) {
                *sum = cell.added_to(None, self.octaves[0].factors[row]);
            }
            for (index, octave) in self.octaves.iter().enumerate().skip(1) {
                for (sum, cell) in sums.iter_mut().zip(&groups[index * groups_per_octave + group]) {
                    *sum = cell.added_to(Some(*sum), octave.factors[row]);
                }
            }
            if samples.len() == GROUP_VECTORS * lanes {
                for (vector, sum) in sums.into_iter().enumerate() {
                    store_vector(simd, sum, &mut samples[vector * lanes..][..lanes], true);
                }
            } else {
                // Only the two ends of a row can have less than a whole group.
                for (samples, sum) in samples.chunks_mut(lanes).zip(sums) {
                    sum.store(samples);
                }
            }
        }
    }
}

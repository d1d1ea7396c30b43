//! One 2D Perlin fractal, streamed row after row: memory takes stores round the cache well only in long runs.
//!
//! It gives the very bits of `rows.rs`, but a column keeps the coefficients of all octaves at once, and sums stay in registers.

use fearless_simd::Simd;

use super::choices::{Choices, Open2d, Wrapped2d};
use super::lanes::{Floats, Ticks, apart, float};
use super::lattice::Axis;
use super::memory::{finish_streaming, put, spans};
use super::rows::{OctaveRows, coefficients, value_between};
use super::runs::Run;
use super::separable::{Edge, Line};
use crate::plan::Fractal;
use crate::plan::space::GridAxis;

/// Columns are swept down this many at a time. With more of them, or more octaves, their coefficients outgrow the L1 cache.
const SPAN_COLUMNS: usize = 128;
const MAX_OCTAVES: usize = 10;
/// Vectors that are summed side by side.
const ABREAST: usize = 4;

pub struct Sweep<'a> {
    fractal: &'a Fractal,
    octaves: &'a [OctaveRows],
    x: &'a GridAxis,
    /// The first column that starts a cache line.
    lead: usize,
}

impl<'a> Sweep<'a> {
    /// `octaves` are from `Rows::of_perlin_fbm`. `None` if there are too many.
    pub fn new(fractal: &'a Fractal, octaves: &'a [OctaveRows], x: &'a GridAxis, lead: usize) -> Option<Self> {
        (octaves.len() <= MAX_OCTAVES).then_some(Self { fractal, octaves, x, lead })
    }

    pub fn fill<S: Simd>(&self, simd: S, rows: &mut [&mut [f32]]) {
        if Open2d::cover(&self.fractal.style) {
            apart!(simd, self.fill_spans::<S, Open2d>(simd, rows));
        } else {
            apart!(simd, self.fill_spans::<S, Wrapped2d>(simd, rows));
        }
        finish_streaming();
    }

    /// Every run, with its first row and its octave, in the order of the rows.
    fn crossings(&self) -> Vec<(usize, usize, &Run<2>)> {
        let mut crossings = Vec::new();
        for (octave, rows) in self.octaves.iter().enumerate() {
            let starts = std::iter::once(0).chain(rows.runs.runs.iter().map(|run| run.end));
            crossings.extend(starts.zip(&rows.runs.runs).map(|(start, run)| (start, octave, run)));
        }
        crossings.sort_by_key(|&(start, ..)| start);
        crossings
    }

    #[inline(always)]
    fn fill_spans<S: Simd, C: Choices>(&self, simd: S, rows: &mut [&mut [f32]]) {
        let (style, lanes, zero) = (&C::known(&self.fractal.style), Floats::<S>::LANES, float(simd, 0.0));
        let (crossings, vectors) = (self.crossings(), SPAN_COLUMNS / lanes);
        // The coefficients of each vector's cell, octave after octave. Every row reads them, so they lie apart from the rest.
        let (mut cells, mut edges) = (vec![[zero; 4]; vectors * self.octaves.len()], Vec::new());
        let mut bottoms: Vec<Line<S>> = vec![[zero; 2]; cells.len()];
        for columns in spans(rows[0].len(), self.lead, SPAN_COLUMNS) {
            let ticks: [u64; SPAN_COLUMNS] = std::array::from_fn(|column| self.x.at(columns.start + column));
            edges.clear();
            for octave in &self.fractal.octaves {
                for ticks in ticks.chunks_exact(lanes) {
                    let x = Axis::find(simd, style, octave, 0, Ticks::load(simd, ticks));
                    edges.push(Edge::new::<C>(simd, style, &x, octave.weight as f32));
                }
            }
            let mut crossings = crossings.iter().peekable();
            for (index, row) in rows.iter_mut().enumerate() {
                while let Some(&(_, octave, run)) = crossings.next_if(|&&(start, ..)| start == index) {
                    let of_octave = octave * vectors..(octave + 1) * vectors;
                    let (edges, bottoms) = (&edges[of_octave.clone()], &mut bottoms[of_octave.clone()]);
                    for lattice_row in &run.rows[usize::from(run.follows)..] {
                        let lattice_row = lattice_row.splat(simd);
                        for ((edge, bottom), cell) in edges.iter().zip(&mut *bottoms).zip(&mut cells[of_octave.clone()])
                        {
                            let top = std::mem::replace(bottom, edge.line::<C>(simd, style, &lattice_row));
                            *cell = coefficients(top, *bottom);
                        }
                    }
                }
                self.put_row(simd, &cells, index, &mut row[columns.clone()]);
            }
        }
    }

    #[inline(always)]
    fn put_row<S: Simd>(&self, simd: S, cells: &[[Floats<S>; 4]], row: usize, samples: &mut [f32]) {
        let (lanes, groups) = (Floats::<S>::LANES, cells.as_chunks::<ABREAST>().0);
        for (group, samples) in samples.chunks_mut(ABREAST * lanes).enumerate() {
            let mut sums = [float(simd, 0.0); ABREAST];
            for (sum, cell) in sums.iter_mut().zip(&groups[group]) {
                *sum = value_between(cell, self.octaves[0].factors[row], None);
            }
            for (index, octave) in self.octaves.iter().enumerate().skip(1) {
                for (sum, cell) in sums.iter_mut().zip(&groups[index * (SPAN_COLUMNS / ABREAST / lanes) + group]) {
                    *sum = value_between(cell, octave.factors[row], Some(*sum));
                }
            }
            if samples.len() == ABREAST * lanes {
                for (way, sum) in sums.into_iter().enumerate() {
                    put(simd, sum, &mut samples[way * lanes..][..lanes], true);
                }
            } else {
                for (samples, sum) in samples.chunks_mut(lanes).zip(sums) {
                    sum.store(samples);
                }
            }
        }
    }
}

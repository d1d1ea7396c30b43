//! The cached-rows route: summing octaves down a block's columns, whose samples share the work of each lattice row.
//!
//! Between two lattice rows, a column's Perlin or value noise has four fixed [`Coefficients`]. A sample then costs
//! three multiply-adds and an add for each octave, and no hash. `cached_points.rs` does the same for simplex and
//! cellular noise.
//!
//! The route requires a flat world and an unwarped fractal: Perlin or value noise in two dimensions or more, or simplex
//! or cellular noise in exactly two.

use fearless_simd::Simd;

use super::cached_points::{self, Cellular, Simplex};
use super::dispatch::out_of_line;
use super::fractal::Noise;
use super::gradient::fade;
use super::lanes::{Floats, Ticks, Words, float};
use super::lattice::{Axis, within};
use super::memory::Destination;
use super::runs::Runs;
use super::separable::{CornerKind, RowNoise, RowSampler};
use super::sizes::{BLOCK_COLUMNS, BLOCK_ROWS};
use super::specialisation::{General, Open2d, Specialisation, Wrapped2d};
use crate::plan::{Fractal, Style};

/// What all the blocks of a band have in common, for each octave of one fractal.
pub enum CachedRows {
    Separable(CornerKind, Vec<OctaveRows>),
    Simplex(Vec<Runs<2>>),
    Cellular(Vec<Runs<3>>),
}

/// Where a band's rows fall on the lattice of one octave of separable noise.
pub struct OctaveRows {
    pub factors: [RowFactors; BLOCK_ROWS],
    pub runs: Runs<2>,
}

/// What a row of samples multiplies a cell's [`Coefficients`] by.
#[derive(Clone, Copy)]
pub struct RowFactors {
    /// The row's position within its cell, in [0, 1].
    t: f32,
    /// The fade curve at `t`.
    fade: f32,
    t_times_fade: f32,
}

/// A column's noise between two lattice rows, as a constant and one coefficient for each of the [`RowFactors`].
#[derive(Clone, Copy)]
pub struct Coefficients<S: Simd> {
    constant: Floats<S>,
    t: Floats<S>,
    fade: Floats<S>,
    t_times_fade: Floats<S>,
}

/// Where a block's sums go.
pub struct BlockOutput<'a, 'b, S: Simd> {
    /// The step's buffer in the block. It is left as it was if there is a destination.
    pub values: &'a mut [Floats<S>],
    /// The caller's own rows. Only a fractal that [`CachedRows::as_perlin_fbm`] accepts can be stored there directly.
    pub destination: Option<Destination<'a, 'b>>,
}

impl CachedRows {
    /// Prepares a band, or returns `None` if this route cannot serve the fractal. `row_ticks` holds the y of each row,
    /// of which the first `height` are used.
    #[inline(always)]
    pub fn new<S: Simd>(simd: S, fractal: &Fractal, row_ticks: &[u64; BLOCK_ROWS], height: usize) -> Option<Self> {
        let style = &fractal.style;
        let mut rows = match (Noise::of(fractal)?, style.dimensions) {
            (Noise::Separable(kind), 2..) => Self::Separable(kind, Vec::new()),
            (Noise::Simplex, 2) => Self::Simplex(Vec::new()),
            (Noise::Cellular, 2) => Self::Cellular(Vec::new()),
            _ => return None,
        };
        for octave in &fractal.octaves {
            if let Self::Cellular(octaves) = &mut rows {
                octaves.push(Runs::<3>::new(simd, style, octave, row_ticks, height));
                continue;
            }
            // The other two noises share this call, so that it is inlined only once.
            let runs = Runs::<2>::new(simd, style, octave, row_ticks, height);
            match &mut rows {
                Self::Separable(_, octaves) => octaves.push(OctaveRows::new(simd, style, runs, height)),
                Self::Simplex(octaves) => octaves.push(runs),
                Self::Cellular(_) => unreachable!("cellular noise reads three rows"),
            }
        }
        Some(rows)
    }

    /// Its octaves, if it is plain 2D Perlin fBm.
    ///
    /// Such sums need no fold, bias or clamp, so the last octave gives finished samples. They can be stored straight to
    /// a [`Destination`], or made in scanlines, so that the wait for memory overlaps the arithmetic.
    pub fn as_perlin_fbm(&self, style: &Style) -> Option<&[OctaveRows]> {
        match self {
            Self::Separable(CornerKind::Gradient, octaves) if Wrapped2d::covers(style) && !style.folded => {
                Some(octaves)
            }
            _ => None,
        }
    }

    /// Fills a block whose columns lie at `columns`, and whose z and w are `slice`.
    ///
    /// It calls `prefetch` at even intervals, with the total number of those calls, so that the caller can spread its
    /// prefetching over the work.
    pub fn fill<S: Simd>(
        &self,
        simd: S,
        fractal: &Fractal,
        columns: &[Ticks<S>],
        slice: [u64; 2],
        BlockOutput { values, destination }: BlockOutput<'_, '_, S>,
        prefetch: &mut dyn FnMut(usize),
    ) {
        match self {
            Self::Simplex(octaves) => out_of_line!(
                simd,
                cached_points::sum_octaves::<S, 2, Simplex<S>>(simd, fractal, octaves, columns, values, prefetch)
            ),
            Self::Cellular(octaves) => out_of_line!(
                simd,
                cached_points::sum_octaves::<S, 3, Cellular<S>>(simd, fractal, octaves, columns, values, prefetch)
            ),
            &Self::Separable(kind, ref octaves) => {
                let style = &fractal.style;
                let [.., z, w] = fractal.sliced([0, 0, slice[0], slice[1]]);
                let mut block = SeparableBlock { fractal, columns, slice: [z, w], values, destination, prefetch };
                if kind == CornerKind::Gradient && Open2d::covers(style) {
                    out_of_line!(simd, block.sum_octaves::<Open2d>(simd, kind, octaves));
                } else if kind == CornerKind::Gradient && Wrapped2d::covers(style) {
                    out_of_line!(simd, block.sum_octaves::<Wrapped2d>(simd, kind, octaves));
                } else {
                    out_of_line!(simd, block.sum_octaves::<General>(simd, kind, octaves));
                }
            }
        }
    }
}

/// The arguments of [`CachedRows::fill`] for a block of Perlin or value noise.
struct SeparableBlock<'a, 'b, S: Simd> {
    fractal: &'a Fractal,
    columns: &'a [Ticks<S>],
    /// The z and w at which the fractal is read.
    slice: [u64; 2],
    values: &'a mut [Floats<S>],
    destination: Option<Destination<'a, 'b>>,
    prefetch: &'a mut dyn FnMut(usize),
}

impl<S: Simd> SeparableBlock<'_, '_, S> {
    #[inline(always)]
    fn sum_octaves<K: Specialisation>(&mut self, simd: S, kind: CornerKind, octaves: &[OctaveRows]) {
        let style = &K::specialise(&self.fractal.style);
        let lanes = Floats::<S>::LANES;
        let vectors_per_row = BLOCK_COLUMNS / lanes;
        let bias = self.fractal.bias as f32;
        let z = Ticks::splat(simd, self.slice[0]);
        let w = Ticks::splat(simd, self.slice[1]);
        let mut sampler = RowSampler::new(simd);
        // A vector of columns is summed in this array. In the block, its stride would crowd it into a few cache sets.
        let mut column = [float(simd, bias); BLOCK_ROWS];
        for (vector, &x) in self.columns.iter().enumerate().take(vectors_per_row) {
            // Only a folded sum has a bias. In any other, the first octave overwrites the array.
            if style.folded {
                column.fill(float(simd, bias));
            }
            for (index, (octave, rows)) in self.fractal.octaves.iter().zip(octaves).enumerate() {
                (self.prefetch)(vectors_per_row * octaves.len());
                let x = Axis::find(simd, style, octave, 0, x);
                let weight = octave.weight as f32;
                // The sampler does not read y, nor z and w in 2D, so x stands in for them.
                let site = if const { K::IS_2D } {
                    [x; 4]
                } else {
                    [x, x, Axis::find(simd, style, octave, 2, z), Axis::find(simd, style, octave, 3, w)]
                };
                sampler.set::<K>(simd, style, &site, weight);
                let is_last_octave = index + 1 == octaves.len();
                let mut destination =
                    if const { !K::IS_GENERAL } && is_last_octave { self.destination.as_mut() } else { None };

                let mut bottom = RowNoise::splat(simd, 0.0);
                let mut start = 0;
                for run in &rows.runs.runs {
                    let top = if run.overlaps_previous {
                        bottom
                    } else {
                        sampler.on_row::<K>(simd, style, kind, &run.rows[0].splat(simd))
                    };
                    bottom = sampler.on_row::<K>(simd, style, kind, &run.rows[1].splat(simd));
                    let cell = &Coefficients::between(top, bottom);
                    let sums = column[start..run.end].iter_mut().zip(&rows.factors[start..run.end]);
                    // Each case has its own loop, so that the choice is not made again for every sample.
                    if style.folded {
                        // The coefficients include the weight, so `weight * |noise|` is their value with its sign.
                        for (sum, &factors) in sums {
                            *sum = *sum + cell.value(factors).copysign(weight);
                        }
                    } else if let Some(Destination { rows, left }) = &mut destination {
                        let left = *left + vector * lanes;
                        for ((sum, &factors), row) in sums.zip(&mut rows[start..run.end]) {
                            cell.added_to((index > 0).then_some(*sum), factors).store(&mut row[left..][..lanes]);
                        }
                    } else if index == 0 {
                        for (sum, &factors) in sums {
                            *sum = cell.added_to(None, factors);
                        }
                    } else {
                        for (sum, &factors) in sums {
                            *sum = cell.added_to(Some(*sum), factors);
                        }
                    }
                    start = run.end;
                }
            }
            if self.destination.is_none() {
                for (row, sum) in self.values.chunks_exact_mut(vectors_per_row).zip(&column) {
                    // Plain Perlin noise needs no clamp. It stays a fifth of a percent inside its range, which is more
                    // than rounding can add.
                    row[vector] = if const { K::IS_GENERAL } { sum.max(-1.0).min(1.0) } else { *sum };
                }
            }
        }
    }
}

impl<S: Simd> Coefficients<S> {
    #[inline(always)]
    pub fn zero(simd: S) -> Self {
        let zero = float(simd, 0.0);
        Self { constant: zero, t: zero, fade: zero, t_times_fade: zero }
    }

    /// Multiplies out `(1 − fade) · (top.value + top.slope · t) + fade · (bottom.value + bottom.slope · (t − 1))`.
    #[inline(always)]
    pub fn between(top: RowNoise<S>, bottom: RowNoise<S>) -> Self {
        Self {
            constant: top.value,
            t: top.slope,
            fade: bottom.value - bottom.slope - top.value,
            t_times_fade: bottom.slope - top.slope,
        }
    }

    /// The noise on one row of samples, added to the sum of any earlier octaves.
    #[inline(always)]
    pub fn added_to(&self, earlier: Option<Floats<S>>, row: RowFactors) -> Floats<S> {
        let constant = if let Some(sum) = earlier { sum + self.constant } else { self.constant };
        self.t_times_fade.mul_add(row.t_times_fade, self.fade.mul_add(row.fade, self.t.mul_add(row.t, constant)))
    }

    /// The noise alone, for a folded sum. It groups its terms unlike [`Self::added_to`], so their last bits may differ.
    #[inline(always)]
    fn value(&self, row: RowFactors) -> Floats<S> {
        self.t_times_fade.mul_add(row.t, self.fade).mul_add(row.fade, self.t.mul_add(row.t, self.constant))
    }
}

impl OctaveRows {
    #[inline(always)]
    fn new<S: Simd>(simd: S, style: &Style, runs: Runs<2>, height: usize) -> Self {
        let lanes = Floats::<S>::LANES;
        let mut factors = [RowFactors { t: 0.0, fade: 0.0, t_times_fade: 0.0 }; BLOCK_ROWS];
        for first in (0..height).step_by(lanes) {
            let within = within(Words::load(simd, &runs.fractions[first..]));
            let fades = fade::<S, General>(simd, style, within);
            for (lane, factors) in factors[first..first + lanes].iter_mut().enumerate() {
                let t = within.lane(lane);
                let fade = fades.lane(lane);
                *factors = RowFactors { t, fade, t_times_fade: t * fade };
            }
        }
        Self { factors, runs }
    }
}

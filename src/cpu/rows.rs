//! Summing separable octaves over a block of a grid.
//!
//! Between two lattice rows a column's noise has four fixed coefficients, so a sample costs three multiply-adds and
//! an add for each octave.

use fearless_simd::Simd;

use super::BLOCK_ROWS;
use super::choices::{Choices, General, Open2d, Wrapped2d};
use super::fractal::{Noise, find_site, multiply};
use super::gradient::fade;
use super::lanes::{Floats, Mask, Ticks, apart, float, word};
use super::lattice::{Axis, Product, Row, row_at};
use super::separable::{Across, Corners, Line};
use crate::plan::{Fractal, Octave, Style};

/// What the rows of a tile have in common, for one fractal.
pub struct Rows {
    corners: Corners,
    octaves: Vec<OctaveRows>,
}

struct OctaveRows {
    /// For each row: the position within its cell, the fade of that, and their product.
    factors: [[f32; 3]; BLOCK_ROWS],
    runs: Vec<Run>,
}

/// Consecutive rows of samples in one cell.
struct Run {
    end: usize,
    /// `None` when it is the previous run's bottom.
    top: Option<LatticeRow>,
    bottom: LatticeRow,
}

#[derive(Clone, Copy, PartialEq)]
struct LatticeRow {
    hash: u32,
    beyond_pole: bool,
    on_pole: bool,
}

impl LatticeRow {
    #[inline(always)]
    fn splat<S: Simd>(self, simd: S) -> Row<S> {
        Row {
            hash: word(simd, self.hash),
            beyond_pole: Mask::splat(simd, self.beyond_pole),
            on_pole: Mask::splat(simd, self.on_pole),
        }
    }
}

impl Rows {
    /// `None` when the fractal cannot share rows. `ticks` are the y of each row, of which `height` are used.
    #[inline(always)]
    pub fn new<S: Simd>(simd: S, fractal: &Fractal, ticks: &[u64; BLOCK_ROWS], height: usize) -> Option<Self> {
        let (Some(Noise::Separable(corners)), true) = (Noise::of(fractal), fractal.shares_rows()) else { return None };
        let mut octaves = Vec::with_capacity(fractal.octaves.len());
        for octave in &fractal.octaves {
            octaves.push(OctaveRows::new(simd, &fractal.style, octave, ticks, height));
        }
        Some(Self { corners, octaves })
    }

    /// Fills a block whose columns lie at `columns`, and whose z and w are `slice`. On the way it calls `fetch`
    /// several times, with that number, so that the caller can spread its prefetching over the work.
    pub fn fill<S: Simd>(
        &self,
        simd: S,
        fractal: &Fractal,
        columns: &[Ticks<S>],
        slice: [u64; 2],
        values: &mut [Floats<S>],
        fetch: &mut dyn FnMut(usize),
    ) {
        let (style, [.., z, w]) = (&fractal.style, fractal.sliced([0, 0, slice[0], slice[1]]));
        let mut block = Sums { fractal, columns, slice: [z, w], values, fetch };
        match self.corners {
            Corners::Gradients if Open2d::cover(style) => apart!(simd, block.sum_octaves::<Open2d>(simd, self)),
            Corners::Gradients if Wrapped2d::cover(style) => apart!(simd, block.sum_octaves::<Wrapped2d>(simd, self)),
            _ => apart!(simd, block.sum_octaves::<General>(simd, self)),
        }
    }
}

/// One block on its way to being summed.
struct Sums<'a, S: Simd> {
    fractal: &'a Fractal,
    columns: &'a [Ticks<S>],
    slice: [u64; 2],
    values: &'a mut [Floats<S>],
    fetch: &'a mut dyn FnMut(usize),
}

impl<S: Simd> Sums<'_, S> {
    #[inline(always)]
    fn sum_octaves<C: Choices>(&mut self, simd: S, Rows { corners, octaves }: &Rows) {
        let (style, corners, mut across) = (&C::known(&self.fractal.style), *corners, Across::new(simd));
        let groups = self.columns.len();
        let fetches = groups * octaves.len();
        let (z, w) = (Ticks::splat(simd, self.slice[0]), Ticks::splat(simd, self.slice[1]));
        self.values.fill(float(simd, self.fractal.bias as f32));
        for (group, &x) in self.columns.iter().enumerate() {
            for (octave, rows) in self.fractal.octaves.iter().zip(octaves) {
                (self.fetch)(fetches);
                let products = multiply::<S, C>(simd, style, octave, &[x, z, z, w]);
                across.set::<C>(simd, style, &find_site::<S, C>(simd, style, octave, &products));
                let weight = octave.weight as f32;
                let (mut bottom, mut start) = ([float(simd, 0.0); 2], 0);
                for run in &rows.runs {
                    let [a, b] = if let Some(top) = run.top {
                        weighted(across.line::<C>(simd, style, corners, &top.splat(simd)), weight)
                    } else {
                        bottom
                    };
                    bottom = weighted(across.line::<C>(simd, style, corners, &run.bottom.splat(simd)), weight);
                    let [c, d] = [bottom[0] - bottom[1] - a, bottom[1] - b];
                    let sums = self.values[start * groups + group..].iter_mut().step_by(groups);
                    let sums = sums.zip(&rows.factors[start..run.end]);
                    if style.folded {
                        // The weight is already in, so a fold must keep its sign.
                        for (sum, &[t, share, _]) in sums {
                            *sum = *sum + d.mul_add(t, c).mul_add(share, b.mul_add(t, a)).copysign(weight);
                        }
                    } else {
                        for (sum, &[t, share, both]) in sums {
                            *sum = d.mul_add(both, c.mul_add(share, b.mul_add(t, *sum + a)));
                        }
                    }
                    start = run.end;
                }
            }
        }
        // Plain Perlin noise stays a fifth of a percent inside its range, which is more than rounding can add.
        if const { C::PLAIN == 0 } {
            for value in self.values.iter_mut() {
                *value = value.max(-1.0).min(1.0);
            }
        }
    }
}

#[inline(always)]
fn weighted<S: Simd>([noise, slope]: Line<S>, weight: f32) -> Line<S> {
    [noise * weight, slope * weight]
}

impl OctaveRows {
    #[inline(always)]
    fn new<S: Simd>(simd: S, style: &Style, octave: &Octave, ticks: &[u64; BLOCK_ROWS], height: usize) -> Self {
        let lanes = Floats::<S>::LANES;
        let mut rows = Self { factors: [[0.0; 3]; BLOCK_ROWS], runs: Vec::new() };
        let mut current_cell = None;
        for first in (0..height).step_by(lanes) {
            let product =
                Product::new(simd, Ticks::load(simd, &ticks[first..first + lanes]), octave.cells[1], style.wraps(1));
            let axis = Axis::find(simd, style, octave, 1, product);
            let (within, shares) = (axis.within(), fade::<S, General>(simd, style, axis.within()));
            for (lane, factors) in rows.factors[first..first + lanes].iter_mut().enumerate() {
                *factors = [within.lane(lane), shares.lane(lane), within.lane(lane) * shares.lane(lane)];
            }
            let (tops, bottoms) = (
                row_at::<S, General>(simd, style, &axis, word(simd, 0), 0),
                row_at::<S, General>(simd, style, &axis, word(simd, 1), 0),
            );
            let flags =
                [[tops.beyond_pole.bits(), tops.on_pole.bits()], [bottoms.beyond_pole.bits(), bottoms.on_pole.bits()]];
            for lane in 0..lanes.min(height - first) {
                if current_cell.replace(axis.cell.lane(lane)) != Some(axis.cell.lane(lane)) {
                    let row = |hash: u32, [beyond, on]: [u64; 2]| LatticeRow {
                        hash,
                        beyond_pole: beyond >> lane & 1 == 1,
                        on_pole: on >> lane & 1 == 1,
                    };
                    let (top, bottom) = (row(tops.hash.lane(lane), flags[0]), row(bottoms.hash.lane(lane), flags[1]));
                    let follows = rows.runs.last_mut().is_some_and(|previous| {
                        previous.end = first + lane;
                        previous.bottom == top
                    });
                    rows.runs.push(Run { end: height, top: (!follows).then_some(top), bottom });
                }
            }
        }
        rows
    }
}

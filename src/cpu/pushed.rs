//! Summing 2D Perlin and simplex octaves over a block of a grid that one warp has pushed.
//!
//! A sample's phase is its column's and its row's, which are exact, plus its push as a float. That is as precise as the push.

use std::ops::Range;

use fearless_simd::Simd;

use super::BLOCK_ROWS;
use super::choices::{Choices, Open2d, Wrapped2d};
use super::fractal::{Noise, OneOctave, PlainPerlin, Simplex};
use super::lanes::{Floats, Ticks, apart, float, word};
use super::lattice::{Axis, HashTable};
use super::perlin::{Cell, Planes};
use super::separable::Corners;
use crate::plan::{Fractal, Octave, Style};

/// Further, in cells, and a float would lose the column's own phase.
const FURTHEST_PUSH: f64 = 1024.0;
/// As a share of a turn: so that no sample passes the end of an open axis, or goes twice round a wrapped one.
const STRONGEST: [f64; 2] = [1.0 / 4096.0, 0.5];
/// In cells a row. Below this, it pays to keep a cell's noise until a lane leaves it.
const COARSE_STRIDE: f64 = 1.0 / 24.0;
/// All octaves are summed over this many rows at a time, which keeps them in the L1 cache.
const BAND_ROWS: usize = 32;

/// What the rows of a tile have in common, for each octave of one fractal.
pub struct Pushed {
    noise: Noise,
    octaves: Vec<PushedOctave>,
}

struct PushedOctave {
    /// The cells that a push of 1 moves a sample, along x and y.
    reach: [f32; 2],
    /// Whether a column stays in one cell for long.
    is_coarse: bool,
    /// Whether a step is at most a cell, so that cells between the first sample's and the last's can be counted.
    spans_few_cells: bool,
    /// Each row's cell, and its place within that.
    rows: [(u32, f32); BLOCK_ROWS],
}

impl Pushed {
    /// `None` when it needs the general kernel. A push of 1 is `strengths`, and a step `row_turns`, as shares of a turn.
    #[inline(always)]
    pub fn new<S: Simd>(
        simd: S,
        fractal: &Fractal,
        strengths: [f64; 2],
        row_turns: f64,
        ticks: &[u64; BLOCK_ROWS],
    ) -> Option<Self> {
        let (style, noise) = (&fractal.style, Noise::of(fractal)?);
        match noise {
            Noise::Separable(Corners::Gradients) if Wrapped2d::cover(style) => {}
            Noise::Simplex if Open2d::cover(style) => {}
            _ => return None,
        }
        let mut octaves = Vec::new();
        for octave in &fractal.octaves {
            let counts = [0, 1].map(|axis| octave.cells[axis].count() as f64);
            let reach = [0, 1].map(|axis| strengths[axis] * counts[axis]);
            if (0..2).any(|axis| {
                reach[axis].abs() > FURTHEST_PUSH || strengths[axis].abs() > STRONGEST[usize::from(style.wraps(axis))]
            }) {
                return None;
            }
            let mut rows = [(0, 0.0); BLOCK_ROWS];
            for (rows, ticks) in rows.chunks_mut(Floats::<S>::LANES).zip(ticks.chunks(Floats::<S>::LANES)) {
                let y = Axis::find(simd, style, octave, 1, Ticks::load(simd, ticks));
                rows.iter_mut().enumerate().for_each(|(lane, row)| *row = (y.cell.lane(lane), y.within.lane(lane)));
            }
            let is_coarse = noise != Noise::Simplex && row_turns * counts[1] < COARSE_STRIDE;
            octaves.push(PushedOctave {
                reach: reach.map(|reach| reach as f32),
                is_coarse,
                spans_few_cells: row_turns * counts[1] <= 1.0,
                rows,
            });
        }
        Some(Self { noise, octaves })
    }

    /// Fills a block whose columns lie at `columns`, and whose samples are pushed along x and y by `pushes`.
    pub fn fill<S: Simd>(
        &self,
        simd: S,
        fractal: &Fractal,
        columns: &[Ticks<S>],
        pushes: [&[Floats<S>]; 2],
        values: &mut [Floats<S>],
    ) {
        let octaves = &self.octaves;
        if self.noise == Noise::Simplex {
            apart!(simd, sum_octaves::<S, Open2d, false>(simd, fractal, octaves, columns, pushes, values, Simplex));
        } else if Open2d::cover(&fractal.style) {
            apart!(simd, sum_octaves::<S, Open2d, true>(simd, fractal, octaves, columns, pushes, values, PlainPerlin));
        } else {
            apart!(
                simd,
                sum_octaves::<S, Wrapped2d, true>(simd, fractal, octaves, columns, pushes, values, PlainPerlin)
            );
        }
    }
}

/// Some rows of one vector of columns.
struct Band<S: Simd> {
    rows: Range<usize>,
    /// Along x and y.
    pushes: [[Floats<S>; BAND_ROWS]; 2],
    /// The least and the greatest of each.
    extremes: [[f32; 2]; 2],
    sums: [Floats<S>; BAND_ROWS],
}

#[inline(always)]
fn sum_octaves<S: Simd, C: Choices, const PERLIN: bool>(
    simd: S,
    fractal: &Fractal,
    octaves: &[PushedOctave],
    columns: &[Ticks<S>],
    pushes: [&[Floats<S>]; 2],
    values: &mut [Floats<S>],
    mut one: impl OneOctave<S>,
) {
    let (style, groups, zeros) = (&C::known(&fractal.style), columns.len(), [float(simd, 0.0); BAND_ROWS]);
    let (height, mut band) =
        (values.len() / groups, Band { rows: 0..0, pushes: [zeros; 2], extremes: [[0.0; 2]; 2], sums: zeros });
    for (group, &ticks) in columns.iter().enumerate() {
        for top in (0..height).step_by(BAND_ROWS) {
            band.rows = top..height.min(top + BAND_ROWS);
            band.take_pushes(pushes, group, groups);
            band.sums.fill(float(simd, fractal.bias as f32));
            for (octave, pushed) in fractal.octaves.iter().zip(octaves) {
                let x = Axis::find(simd, style, octave, 0, ticks);
                let y = Axis {
                    period: style.wraps(1).then_some(octave.cells[1].count() as u32),
                    seed: octave.seeds[1],
                    ..x
                };
                if PERLIN && pushed.is_coarse {
                    band.add_by_cell::<C>(simd, style, pushed, [x, y], octave.weight as f32);
                    continue;
                }
                let ends = [
                    [x.cell.lane(0), x.cell.lane(Floats::<S>::LANES - 1)],
                    [pushed.rows[top].0, pushed.rows[band.rows.end - 1].0],
                ];
                let x_table = pushed.table::<S>(style, octave, 0, ends[0], band.extremes[0]);
                let y_table = pushed.table::<S>(style, octave, 1, ends[1], band.extremes[1]);
                let axes = [Axis { table: x_table.as_ref(), ..x }, Axis { table: y_table.as_ref(), ..y }];
                band.add_by_sample::<C>(simd, style, pushed, axes, octave.weight as f32, &mut one);
            }
            for (row, sum) in band.rows.clone().zip(&band.sums) {
                values[row * groups + group] = sum.max(-1.0).min(1.0);
            }
        }
    }
}

impl<S: Simd> Band<S> {
    #[inline(always)]
    fn take_pushes(&mut self, block: [&[Floats<S>]; 2], group: usize, groups: usize) {
        for ((pushes, extremes), block) in self.pushes.iter_mut().zip(&mut self.extremes).zip(block) {
            let [mut least, mut most] = [block[self.rows.start * groups + group]; 2];
            for (push, row) in pushes.iter_mut().zip(self.rows.clone()) {
                *push = block[row * groups + group];
                (least, most) = (least.min(*push), most.max(*push));
            }
            *extremes = [least.least(), most.greatest()];
        }
    }

    /// The place of a row's samples, in cells from the start of their column's cell and their row's.
    #[inline(always)]
    fn place(&self, pushed: &PushedOctave, x: &Axis<'_, S>, index: usize, row_within: f32) -> [Floats<S>; 2] {
        [
            self.pushes[0][index].mul_add(pushed.reach[0], x.within),
            self.pushes[1][index].mul_add(pushed.reach[1], row_within),
        ]
    }

    #[inline(always)]
    fn add_by_sample<C: Choices>(
        &mut self,
        simd: S,
        style: &Style,
        pushed: &PushedOctave,
        [x, y]: [Axis<'_, S>; 2],
        weight: f32,
        one: &mut impl OneOctave<S>,
    ) {
        let kept_bits = style.kept_bits();
        for (index, &(row_cell, within)) in (0..BAND_ROWS).zip(&pushed.rows[self.rows.clone()]) {
            let [across, down] = self.place(pushed, &x, index, within);
            let (x, y) = (moved(x, across), moved(Axis { cell: word(simd, row_cell), ..y }, down));
            let noise = one.noise::<C>(simd, style, &[x, y, x, x]);
            self.sums[index] = (noise.bits() & kept_bits).bits_as_floats().mul_add(weight, self.sums[index]);
        }
    }

    /// Hashes only on the rows where some lane enters another cell.
    #[inline(always)]
    fn add_by_cell<C: Choices>(
        &mut self,
        simd: S,
        style: &Style,
        pushed: &PushedOctave,
        [x, y]: [Axis<'_, S>; 2],
        weight: f32,
    ) {
        let (mut planes, mut corner, mut known_row) = (Planes::level(simd), [float(simd, f32::MAX); 2], 0);
        for (index, &(row_cell, within)) in (0..BAND_ROWS).zip(&pushed.rows[self.rows.clone()]) {
            let [across, down] = self.place(pushed, &x, index, within);
            let mut place = [across - corner[0], down - corner[1]];
            // Negative floats have the larger bits.
            if known_row != row_cell || place[0].bits().max(place[1].bits()).above(1f32.to_bits() - 1).any() {
                let (x, y) = (moved(x, across), moved(Axis { cell: word(simd, row_cell), ..y }, down));
                (corner, known_row, place) = ([across.floor(), down.floor()], row_cell, [x.within, y.within]);
                planes = Cell::new::<C>(simd, style, &x, &y).planes::<C>(simd, style, weight);
            }
            self.sums[index] = if style.folded {
                // The weight is already in, so a fold must keep its sign.
                self.sums[index] + planes.added_to::<C>(simd, style, place, float(simd, 0.0)).copysign(weight)
            } else {
                planes.added_to::<C>(simd, style, place, self.sums[index])
            };
        }
    }
}

impl PushedOctave {
    /// For samples that start in the cells from `first` to `last`, and whose pushes lie between two values.
    #[inline(always)]
    fn table<S: Simd>(
        &self,
        style: &Style,
        octave: &Octave,
        axis: usize,
        [first, last]: [u32; 2],
        [a, b]: [f32; 2],
    ) -> Option<HashTable> {
        if !self.spans_few_cells {
            return None;
        }
        let (a, b) = (a * self.reach[axis], b * self.reach[axis]);
        // A fused product may round to just below the least.
        let [least, most] = [(a.min(b) - 0.01).floor(), (a.max(b) + 1.01).floor()];
        let count = f64::from(last.wrapping_sub(first)) + f64::from(most - least) + 1.0;
        HashTable::new::<S>(style, octave, axis, first.wrapping_add_signed(least as i32), count)
    }
}

/// The place `cells` from the start of the axis's cell.
#[inline(always)]
fn moved<'a, S: Simd>(axis: Axis<'a, S>, cells: Floats<S>) -> Axis<'a, S> {
    Axis { cell: axis.cell_after(cells.floor().truncated()), within: cells - cells.floor(), ..axis }
}

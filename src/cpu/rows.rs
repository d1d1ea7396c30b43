//! Summing separable octaves over a block of a grid.
//!
//! Between two lattice rows a column's noise has four fixed coefficients, so a sample costs three multiply-adds and
//! an add for each octave.

use fearless_simd::prelude::*;

use super::fractal::{Noise, plain};
use super::gradient::fade;
use super::lanes::{Floats, Mask, Ticks, apart, float, word};
use super::lattice::{Axis, Product, Row, column_at, row_at};
use super::separable::{Across, Corners, Line, Span};
use super::{BLOCK_COLUMNS, BLOCK_ROWS};
use crate::Wrap;
use crate::plan::{Fractal, Octave, Style};

/// Vectors whose coefficients are held in registers at once.
const GROUP: usize = 4;

/// What the rows of a tile have in common, for one fractal.
pub struct Rows {
    corners: Corners,
    octaves: Vec<OctaveRows>,
}

struct OctaveRows {
    /// For each row: the position within its cell, and the fade of that.
    within: [f32; BLOCK_ROWS],
    shares: [f32; BLOCK_ROWS],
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
    fn of_lane<S: Simd>(row: &Row<S>, lane: usize) -> Self {
        Self { hash: row.hash[lane], beyond_pole: row.beyond_pole.test(lane), on_pole: row.on_pole.test(lane) }
    }

    #[inline(always)]
    fn splat<S: Simd>(self, simd: S) -> Row<S> {
        Row {
            hash: word(simd, self.hash),
            beyond_pole: Mask::<S>::splat(simd, self.beyond_pole),
            on_pole: Mask::<S>::splat(simd, self.on_pole),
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

    /// Fills a block whose columns lie at `columns`, and whose z and w are `slice`. `fetch_rows` is called now and then,
    /// with a number of rows, so that the block's destination is in cache by the end.
    pub fn fill<S: Simd>(
        &self,
        simd: S,
        fractal: &Fractal,
        columns: &[Ticks<S>],
        slice: [u64; 2],
        values: &mut [Floats<S>],
        fetch_rows: &mut dyn FnMut(usize),
    ) {
        let (style, [.., z, w]) = (&fractal.style, fractal.sliced([0, 0, slice[0], slice[1]]));
        let mut block = Sums { fractal, columns, slice: [z, w], values, fetch_rows };
        macro_rules! run {
            ($corners:expr, $style:expr) => {
                apart!(simd, block.sum_octaves(simd, $corners, &$style, &self.octaves))
            };
        }
        match self.corners {
            Corners::Gradients if *style == plain(style, 2, Wrap::None) => {
                run!(Corners::Gradients, plain(style, 2, Wrap::None))
            }
            Corners::Gradients if *style == plain(style, 2, style.wrap) => {
                run!(Corners::Gradients, plain(style, 2, style.wrap))
            }
            corners => run!(corners, *style),
        }
    }
}

/// One block on its way to being summed.
struct Sums<'a, S: Simd> {
    fractal: &'a Fractal,
    columns: &'a [Ticks<S>],
    slice: [u64; 2],
    values: &'a mut [Floats<S>],
    fetch_rows: &'a mut dyn FnMut(usize),
}

impl<S: Simd> Sums<'_, S> {
    #[inline(always)]
    fn sum_octaves(&mut self, simd: S, corners: Corners, style: &Style, octaves: &[OctaveRows]) {
        let groups = BLOCK_COLUMNS / Floats::<S>::LEN / GROUP;
        let rows_a_fetch = BLOCK_ROWS.div_ceil(groups * octaves.len());
        self.values.fill(float(simd, self.fractal.bias as f32));
        let sums = self.values.as_chunks_mut::<GROUP>().0;
        for (group, columns) in self.columns.as_chunks::<GROUP>().0.iter().enumerate() {
            for (octave, rows) in self.fractal.octaves.iter().zip(octaves) {
                (self.fetch_rows)(rows_a_fetch);
                macro_rules! each_across {
                    ($($vector:literal)+) => { [$(across(simd, style, octave, columns[$vector], self.slice)),+] };
                }
                let (across, weight): ([Across<S>; GROUP], _) = (each_across!(0 1 2 3), octave.weight as f32);
                let (mut bottom, mut start) = ([[float(simd, 0.0); 2]; GROUP], 0);
                for run in &rows.runs {
                    let top = if let Some(top) = run.top {
                        lines(simd, style, corners, &across, top, weight)
                    } else {
                        bottom
                    };
                    bottom = lines(simd, style, corners, &across, run.bottom, weight);
                    let mut change = bottom;
                    for vector in 0..GROUP {
                        change[vector] = [
                            bottom[vector][0] - bottom[vector][1] - top[vector][0],
                            bottom[vector][1] - top[vector][1],
                        ];
                    }
                    for row in start..run.end.min(BLOCK_ROWS) {
                        let (t, share, sums) = (rows.within[row], rows.shares[row], &mut sums[row * groups + group]);
                        for vector in 0..GROUP {
                            let ([a, b], [c, d]) = (top[vector], change[vector]);
                            let noise = d.mul_add(t, c).mul_add(share, b.mul_add(t, a));
                            // The weight is already in, so a fold must keep its sign.
                            sums[vector] += if style.folded { noise.copysign(weight) } else { noise };
                        }
                    }
                    start = run.end;
                }
            }
        }
        for value in self.values.iter_mut() {
            *value = value.max(-1.0).min(1.0);
        }
    }
}

#[inline(always)]
fn across<S: Simd>(simd: S, style: &Style, octave: &Octave, column: Ticks<S>, [z, w]: [u64; 2]) -> Across<S> {
    let x = find(simd, style, octave, 0, column);
    let (z, w) =
        (find(simd, style, octave, 2, Ticks::splat(simd, z)), find(simd, style, octave, 3, Ticks::splat(simd, w)));
    Across {
        columns: [column_at(simd, style, &x, word(simd, 0)), column_at(simd, style, &x, word(simd, 1))],
        spans: [Span::new(simd, style, &x, 0), Span::new(simd, style, &z, 2), Span::new(simd, style, &w, 3)],
    }
}

#[inline(always)]
fn find<S: Simd>(simd: S, style: &Style, octave: &Octave, axis: usize, ticks: Ticks<S>) -> Axis<S> {
    Axis::find(simd, style, octave, axis, Product::new(simd, ticks, octave.cells[axis], style.wraps(axis)))
}

#[inline(always)]
fn lines<S: Simd>(
    simd: S,
    style: &Style,
    corners: Corners,
    across: &[Across<S>; GROUP],
    row: LatticeRow,
    weight: f32,
) -> [Line<S>; GROUP] {
    let (row, mut lines) = (row.splat(simd), [[float(simd, 0.0); 2]; GROUP]);
    for vector in 0..GROUP {
        let [noise, slope] = across[vector].line(simd, style, corners, &row);
        lines[vector] = [noise * weight, slope * weight];
    }
    lines
}

impl OctaveRows {
    #[inline(always)]
    fn new<S: Simd>(simd: S, style: &Style, octave: &Octave, ticks: &[u64; BLOCK_ROWS], height: usize) -> Self {
        let lanes = Floats::<S>::LEN;
        let mut rows = Self { within: [0.0; BLOCK_ROWS], shares: [0.0; BLOCK_ROWS], runs: Vec::new() };
        let mut current_cell = None;
        for first in (0..height).step_by(lanes) {
            let axis = find(simd, style, octave, 1, Ticks::load(simd, &ticks[first..first + lanes]));
            axis.within().store_slice(&mut rows.within[first..first + lanes]);
            fade(simd, style, axis.within()).store_slice(&mut rows.shares[first..first + lanes]);
            let (tops, bottoms) =
                (row_at(simd, style, &axis, word(simd, 0), 0), row_at(simd, style, &axis, word(simd, 1), 0));
            for lane in 0..lanes.min(height - first) {
                if current_cell.replace(axis.cell[lane]) != Some(axis.cell[lane]) {
                    let (top, previous) = (LatticeRow::of_lane(&tops, lane), rows.runs.last_mut());
                    let follows = previous.is_some_and(|previous| {
                        previous.end = first + lane;
                        previous.bottom == top
                    });
                    rows.runs.push(Run {
                        end: height,
                        top: (!follows).then_some(top),
                        bottom: LatticeRow::of_lane(&bottoms, lane),
                    });
                }
            }
        }
        rows
    }
}

//! Grouping the rows of a band into *runs*, which are consecutive rows of samples that read the same lattice rows.

use fearless_simd::Simd;

use super::lanes::{Floats, Mask, Ticks, Words, word};
use super::lattice::{Axis, Row, row_at};
use super::sizes::BLOCK_ROWS;
use super::specialisation::General;
use crate::plan::{Octave, Style};

/// The runs of one octave, for a noise that reads `N` lattice rows.
///
/// `N` is 2 for the rows on either side of a sample, and 3 for the nearest row and its two neighbours.
pub struct Runs<const N: usize> {
    /// Each row's position within its cell, out of 2³².
    pub fractions: [u32; BLOCK_ROWS],
    pub runs: Vec<Run<N>>,
}

/// Consecutive rows of samples that read the same lattice rows. It starts where the previous run ends.
pub struct Run<const N: usize> {
    /// The index of the first row of samples after it.
    pub end: usize,
    pub rows: [LatticeRow; N],
    /// Whether the previous run read all but the last of these lattice rows, so that only one is new.
    pub overlaps_previous: bool,
}

/// One lane of a [`Row`].
#[derive(Clone, Copy, PartialEq, Default)]
pub struct LatticeRow {
    hash: u32,
    beyond_pole: bool,
    on_pole: bool,
    /// Simplex noise shifts its odd rows by half a cell.
    pub is_odd: bool,
}

impl LatticeRow {
    #[inline(always)]
    pub fn splat<S: Simd>(self, simd: S) -> Row<S> {
        Row {
            hash: word(simd, self.hash),
            beyond_pole: Mask::splat(simd, self.beyond_pole),
            on_pole: Mask::splat(simd, self.on_pole),
        }
    }
}

/// A [`LatticeRow`] in each lane. Each flag is an integer with one bit for each lane.
#[derive(Clone, Copy)]
struct LatticeRowLanes<S: Simd> {
    hashes: Words<S>,
    beyond_pole: u64,
    on_pole: u64,
    is_odd: u64,
}

impl<S: Simd> LatticeRowLanes<S> {
    #[inline(always)]
    fn lane(&self, lane: usize) -> LatticeRow {
        LatticeRow {
            hash: self.hashes.lane(lane),
            beyond_pole: self.beyond_pole >> lane & 1 == 1,
            on_pole: self.on_pole >> lane & 1 == 1,
            is_odd: self.is_odd >> lane & 1 == 1,
        }
    }
}

impl<const N: usize> Runs<N> {
    /// `row_ticks` holds the y of each row of samples, of which the first `height` are used.
    #[inline(always)]
    pub fn new<S: Simd>(simd: S, style: &Style, octave: &Octave, row_ticks: &[u64; BLOCK_ROWS], height: usize) -> Self {
        let lanes = Floats::<S>::LANES;
        let mut fractions = [0; BLOCK_ROWS];
        let mut runs = Vec::<Run<N>>::new();
        let mut current_cell = None;
        // Here each lane is a row of samples.
        for first in (0..height).step_by(lanes) {
            let mut y = Axis::find(simd, style, octave, 1, Ticks::load(simd, &row_ticks[first..]));
            y.fraction.store(&mut fractions[first..]);
            if N == 3 {
                // The nearest lattice row is the next one if the fraction's top bit is set.
                y.cell = y.cell_after(y.fraction >> 31);
            }
            // The steps are 0 and 1 for two rows, and −1, 0 and 1 for three.
            let mut in_lanes = [LatticeRowLanes { hashes: word(simd, 0), beyond_pole: 0, on_pole: 0, is_odd: 0 }; N];
            for (in_lanes, steps) in in_lanes.iter_mut().zip(2 - N as i32..) {
                let steps = word(simd, steps as u32);
                let row = row_at::<S, General>(simd, style, &y, steps, 0);
                *in_lanes = LatticeRowLanes {
                    hashes: row.hash,
                    beyond_pole: row.beyond_pole.bits(),
                    on_pole: row.on_pole.bits(),
                    is_odd: (y.cell_after(steps) & 1).equals(1).bits(),
                };
            }

            for lane in 0..lanes.min(height - first) {
                let cell = y.cell.lane(lane);
                if current_cell == Some(cell) {
                    continue;
                }
                current_cell = Some(cell);
                let mut rows = [LatticeRow::default(); N];
                for (row, in_lanes) in rows.iter_mut().zip(&in_lanes) {
                    *row = in_lanes.lane(lane);
                }
                let mut overlaps_previous = false;
                if let Some(previous) = runs.last_mut() {
                    previous.end = first + lane;
                    overlaps_previous = previous.rows[1..] == rows[..N - 1];
                }
                runs.push(Run { end: height, rows, overlaps_previous });
            }
        }
        Self { fractions, runs }
    }
}

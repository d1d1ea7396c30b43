//! Which lattice rows the rows of a block lie among.

use fearless_simd::Simd;

use super::BLOCK_ROWS;
use super::choices::General;
use super::lanes::{Floats, Mask, Ticks, word};
use super::lattice::{Axis, Row, row_at};
use crate::plan::{Octave, Style};

/// Of one octave. `N` is 2 for the lattice rows either side of a sample, and 3 for the nearest and its neighbours.
pub struct Runs<const N: usize> {
    /// Each row's position within its cell.
    pub fractions: [u32; BLOCK_ROWS],
    pub runs: Vec<Run<N>>,
}

/// Consecutive rows of samples among the same lattice rows.
pub struct Run<const N: usize> {
    pub end: usize,
    pub rows: [LatticeRow; N],
    /// Whether all but the last of its rows are the previous run's.
    pub follows: bool,
}

#[derive(Clone, Copy, PartialEq, Default)]
pub struct LatticeRow {
    hash: u32,
    beyond_pole: bool,
    on_pole: bool,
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

impl<const N: usize> Runs<N> {
    /// `ticks` are the y of each row, of which `height` are used.
    #[inline(always)]
    pub fn new<S: Simd>(simd: S, style: &Style, octave: &Octave, ticks: &[u64; BLOCK_ROWS], height: usize) -> Self {
        let (lanes, mut current_cell) = (Floats::<S>::LANES, None);
        let (mut fractions, mut runs) = ([0; BLOCK_ROWS], Vec::<Run<N>>::new());
        for first in (0..height).step_by(lanes) {
            let mut axis = Axis::find(simd, style, octave, 1, Ticks::load(simd, &ticks[first..]));
            axis.fraction.store(&mut fractions[first..]);
            if N == 3 {
                axis.cell = axis.cell_after(axis.fraction >> 31);
            }
            // For each: its hashes, and the lanes that are beyond a pole, on one, and odd.
            let mut found = [(word(simd, 0), [0; 3]); N];
            for (found, steps) in found.iter_mut().zip(2 - N as i32..) {
                let steps = word(simd, steps as u32);
                let (row, is_odd) =
                    (row_at::<S, General>(simd, style, &axis, steps, 0), (axis.cell_after(steps) & 1).equals(1));
                *found = (row.hash, [row.beyond_pole.bits(), row.on_pole.bits(), is_odd.bits()]);
            }
            for lane in 0..lanes.min(height - first) {
                if current_cell.replace(axis.cell.lane(lane)) == Some(axis.cell.lane(lane)) {
                    continue;
                }
                let mut rows = [LatticeRow::default(); N];
                for (row, (hashes, flags)) in rows.iter_mut().zip(&found) {
                    let [beyond_pole, on_pole, is_odd] = flags.map(|lanes: u64| lanes >> lane & 1 == 1);
                    *row = LatticeRow { hash: hashes.lane(lane), beyond_pole, on_pole, is_odd };
                }
                let follows = runs.last_mut().is_some_and(|previous| {
                    previous.end = first + lane;
                    previous.rows[1..] == rows[..N - 1]
                });
                runs.push(Run { end: height, rows, follows });
            }
        }
        Self { fractions, runs }
    }
}

//! The lattice on which the slope and curvature of a staged input are measured, and the part of it that a window needs.

use super::Region;
use super::patch::Rect;
use super::space::{OPEN_CIRCLE, Space};
use super::stage::Given;

/// A stage's fields: the rises over one radius along x and y, and the sum of the second differences.
pub(crate) const FIELD_COUNT: usize = 3;
/// A cubic spline reads one point before a sample's cell, and two after its start.
const TAPS: i64 = 4;

#[derive(Clone, Copy, Debug)]
pub(crate) struct ReliefLattice {
    /// World units round each axis, and cells round it.
    circles: [f64; 2],
    counts: [u64; 2],
    radius: f64,
}

/// The lattice points that some samples need, as blocks of one array.
pub(crate) struct ReliefWindow {
    pub blocks: Vec<Given>,
    pub size: [usize; 2],
    /// For each column, then for each row.
    pub taps: [Vec<ReliefTap>; 2],
    /// The radius, in cells.
    pub scale: [f32; 2],
}

#[repr(C)]
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
pub(crate) struct ReliefTap {
    /// The first of its four columns, or rows, of the array.
    pub first: u32,
    pub share: f32,
}

impl ReliefLattice {
    /// With cells of about `spacing`. An even number go round, so it is the same beyond a pole.
    pub fn new(space: &Space, radius: f64, spacing: f64) -> Self {
        let [across, down, ..] = space.map_circles();
        let circles = [across, down];
        Self { circles, counts: circles.map(|circle| 2 * (circle / spacing / 2.0).round().max(2.0) as u64), radius }
    }

    /// The cell that holds a position, and how far into it that lies.
    pub fn find(&self, axis: usize, ticks: u64) -> (i64, f32) {
        let ticks = if self.circles[axis] == OPEN_CIRCLE { i128::from(ticks as i64) } else { i128::from(ticks) };
        let place = ticks * i128::from(self.counts[axis]);
        ((place >> 64) as i64, (place as u64 >> 40) as f32 / (1 << 24) as f32)
    }

    /// A point has the same number in every window, and so the same bits. A window across a wrap has several blocks.
    pub fn window(&self, positions: [Vec<u64>; 2], [z, w]: [f64; 2]) -> ReliefWindow {
        let [(columns, across), (rows, down)] = [0, 1].map(|axis| self.runs(axis, &positions[axis]));
        let size = [&columns, &rows].map(|runs| runs.last().map_or(0, |run| run.before + run.length));
        let sides = [0, 1].map(|axis| self.circles[axis] / self.counts[axis] as f64);
        let block = |column: &Run, row: &Run| {
            let rect = Rect { first: [column.first, row.first], size: [column.length, row.length] };
            let first = (row.before * size[0] + column.before) as u32;
            Given { region: Region::of_corners(rect, sides).with_slice(z, w), first, stride: size[0] as u32 }
        };
        let blocks = rows.iter().flat_map(|row| columns.iter().map(move |column| block(column, row))).collect();
        ReliefWindow { blocks, size, taps: [across, down], scale: sides.map(|side| (self.radius / side) as f32) }
    }

    fn runs(&self, axis: usize, positions: &[u64]) -> (Vec<Run>, Vec<ReliefTap>) {
        const LONGEST_GAP: i64 = 32;
        let found: Vec<(i64, f32)> = positions.iter().map(|&ticks| self.find(axis, ticks)).collect();
        let mut firsts: Vec<i64> = found.iter().map(|(cell, _)| cell - 1).collect();
        firsts.sort_unstable();
        let mut runs: Vec<Run> = Vec::new();
        for first in firsts {
            match runs.last_mut() {
                Some(run) if first <= run.first + run.length as i64 + LONGEST_GAP => {
                    run.length = (first + TAPS - run.first) as usize
                }
                last => {
                    let before = last.map_or(0, |run| run.before + run.length);
                    runs.push(Run { first, length: TAPS as usize, before });
                }
            }
        }
        let tap = |&(cell, share): &(i64, f32)| {
            let run = &runs[runs.partition_point(|run| run.first < cell) - 1];
            ReliefTap { first: (run.before as i64 + cell - 1 - run.first) as u32, share }
        };
        let taps = found.iter().map(tap).collect();
        (runs, taps)
    }
}

/// Lattice points in line, after `before` others in the array.
struct Run {
    first: i64,
    length: usize,
    before: usize,
}

//! The lattice on which a stencil reads its input, and the part of it that a window needs.

use crate::plan::Region;
use crate::plan::passes::InputBlock;
use crate::plan::patch::Rect;
use crate::plan::space::{OPEN_PERIOD, Space};

/// Runs of lattice points that lie closer together than this are joined, since one large block is quicker than many small.
const MAX_GAP: i64 = 32;
/// A sample's position within its cell keeps this many bits, which an `f32` holds exactly.
const FRACTION_BITS: u32 = 24;

#[derive(Clone, Copy, Debug)]
pub(super) struct Lattice {
    /// World units round each axis.
    periods: [f64; 2],
    /// Cells round each axis.
    cell_counts: [u64; 2],
    halo: u32,
}

/// The lattice points that some samples need, packed into one array.
pub(super) struct Window {
    /// The rectangles of the lattice that fill the array. A window across a wrap has several.
    pub blocks: Vec<InputBlock>,
    /// The array's columns and rows.
    pub size: [usize; 2],
    /// Where each column of samples lies in the array, and then each row.
    pub taps: [Vec<Tap>; 2],
    /// The width and height of a cell, in world units.
    pub cell_size: [f64; 2],
}

/// Where a column or a row of samples lies. See `stencil.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
pub(crate) struct Tap {
    /// The array's column, or row, at which the sample's cell starts.
    pub cell: u32,
    /// How far into that cell the sample lies, from 0 to 1.
    pub fraction: f32,
}

/// Consecutive lattice points along one axis.
struct Run {
    /// The first one's index on the lattice.
    first: i64,
    length: usize,
    /// The first one's index in the array.
    offset: usize,
}

impl Run {
    fn end_offset(&self) -> usize {
        self.offset + self.length
    }
}

impl Lattice {
    /// Its cells are about `spacing` wide. An even number of them go round, so that it is the same beyond a pole.
    pub fn new(space: &Space, spacing: f64, halo: u32) -> Self {
        let [across, down, ..] = space.map_periods();
        let periods = [across, down];
        let cell_counts = periods.map(|period| 2 * (period / spacing / 2.0).round().max(2.0) as u64);
        Self { periods, cell_counts, halo }
    }

    /// The cell that holds a position along one axis, and how far into that cell the position lies.
    pub fn locate(&self, axis: usize, ticks: u64) -> (i64, f32) {
        let is_open = self.periods[axis] == OPEN_PERIOD;
        let ticks = if is_open { i128::from(ticks as i64) } else { i128::from(ticks) };
        let in_cells = ticks * i128::from(self.cell_counts[axis]);
        let fraction = in_cells as u64 >> (64 - FRACTION_BITS);
        ((in_cells >> 64) as i64, fraction as f32 / (1 << FRACTION_BITS) as f32)
    }

    /// The window for columns and rows of samples at these positions, in ticks.
    ///
    /// A lattice point has the same index in every window, and so its input has the same bits.
    pub fn window(&self, positions: [Vec<u64>; 2], [z, w]: [f64; 2]) -> Window {
        let (column_runs, column_taps) = self.runs(0, &positions[0]);
        let (row_runs, row_taps) = self.runs(1, &positions[1]);
        let size = [&column_runs, &row_runs].map(|runs| runs.last().map_or(0, Run::end_offset));
        let cell_size = [0, 1].map(|axis| self.periods[axis] / self.cell_counts[axis] as f64);
        let mut blocks = Vec::new();
        for rows in &row_runs {
            for columns in &column_runs {
                let points = Rect { first: [columns.first, rows.first], size: [columns.length, rows.length] };
                blocks.push(InputBlock {
                    region: Region::of_corners(points, cell_size).with_slice(z, w),
                    first: (rows.offset * size[0] + columns.offset) as u32,
                    stride: size[0] as u32,
                });
            }
        }
        Window { blocks, size, taps: [column_taps, row_taps], cell_size }
    }

    /// The runs that cover these positions and their halos, and where each position then lies in the array.
    fn runs(&self, axis: usize, positions: &[u64]) -> (Vec<Run>, Vec<Tap>) {
        let halo = i64::from(self.halo);
        let points_read = 2 * halo + 2;
        let located = Vec::from_iter(positions.iter().map(|&ticks| self.locate(axis, ticks)));
        let mut first_points = Vec::from_iter(located.iter().map(|(cell, _)| cell - halo));
        first_points.sort_unstable();

        let mut runs: Vec<Run> = Vec::new();
        for first in first_points {
            match runs.last_mut() {
                Some(run) if first <= run.first + run.length as i64 + MAX_GAP => {
                    run.length = (first + points_read - run.first) as usize;
                }
                last => {
                    let offset = last.map_or(0, |run| run.end_offset());
                    runs.push(Run { first, length: points_read as usize, offset });
                }
            }
        }
        let taps = Vec::from_iter(located.iter().map(|&(cell, fraction)| {
            let run = &runs[runs.partition_point(|run| run.first <= cell - halo) - 1];
            Tap { cell: (run.offset as i64 + cell - run.first) as u32, fraction }
        }));
        (runs, taps)
    }
}

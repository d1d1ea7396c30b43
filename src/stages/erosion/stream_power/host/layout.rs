//! Which cells of each level a window needs, and where its samples lie among them.

use crate::plan::patch::Rect;
use crate::stages::erosion::lattice::{COORDINATE_BITS, Coordinate};
use crate::stages::erosion::stream_power::plan::{POSITION_BITS, SETTLE_ITERATIONS, Tap};

/// How many cells away the apron averages nodes.
pub const APRON_RADIUS: i64 = 2;
/// Refining reads the parents one cell away, and their receivers.
pub const REFINE_HALO: i64 = 2;
/// Bins are cells of the level at this depth, or of the finest level if that is coarser.
const BIN_DEPTH: u32 = 2;
const SEGMENTS_PER_REACH: usize = 16;
/// Each level below this depth halves the segments and the bins, so that rivers stay smooth from close.
const SUBDIVISION_DEPTH: u32 = 5;
const MAX_SUBDIVISIONS: u32 = 3;
const HALF_CELL: Coordinate = 1 << (COORDINATE_BITS - 1);

pub struct Layout {
    /// For each level from the trunk down, the cells that must be valid once it has settled.
    pub settled: Vec<Rect>,
    /// The trunk cells that hold samples.
    pub sampled_trunk: Rect,
    pub apron: Rect,
    apron_depth: u32,
    pub bins: Rect,
    pub bin_depth: u32,
    pub segments_per_reach: usize,
}

impl Layout {
    /// The layout for samples at these coordinates along x and along y, with a finest level at `depth`.
    pub fn new(coordinates: &[Vec<Coordinate>; 2], depth: u32, with_flow: bool) -> Self {
        let min = coordinates.each_ref().map(|axis| axis.iter().min().copied().unwrap_or(0));
        let max = coordinates.each_ref().map(|axis| axis.iter().max().copied().unwrap_or(0));
        // This gives the cells of a level that hold the samples, when each is moved by `shift` of those cells.
        let cells = |depth: u32, shift: Coordinate| {
            let cell = |at: Coordinate| (((at << depth) + shift) >> COORDINATE_BITS) as i64;
            Rect::spanning(min.map(cell), max.map(cell))
        };

        // A sample reads the 4 × 4 nodes round it. The flow map reads their receivers too.
        let nearest_nodes = cells(depth, -HALF_CELL).union(cells(depth, HALF_CELL));
        let mut rect = nearest_nodes.grown(if depth == 0 || with_flow { 2 } else { 1 });
        let apron_depth = depth.min(1);
        let apron = cells(apron_depth, 0).grown(1);
        let mut settled = Vec::new();
        for depth in (1..=depth).rev() {
            if depth == apron_depth {
                rect = rect.union(apron.grown(APRON_RADIUS));
            }
            settled.push(rect);
            rect = rect.grown(SETTLE_ITERATIONS as i64).coarser(1).grown(REFINE_HALO);
        }
        settled.push(rect);
        settled.reverse();

        let subdivisions = depth.saturating_sub(SUBDIVISION_DEPTH).min(MAX_SUBDIVISIONS);
        let bin_depth = depth.min(BIN_DEPTH + subdivisions);
        Self {
            settled,
            sampled_trunk: cells(0, 0),
            apron,
            apron_depth,
            bins: cells(bin_depth, 0),
            bin_depth,
            segments_per_reach: SEGMENTS_PER_REACH << subdivisions,
        }
    }

    /// The tap of the column or row of samples at this coordinate.
    pub fn tap(&self, axis: usize, at: Coordinate) -> Tap {
        // This splits a coordinate in some level's cells into a column or row of `rect`, and a fraction of a cell.
        let split = |at: Coordinate, rect: Rect| {
            let cell = (at >> COORDINATE_BITS) as i64 - rect.first[axis];
            let fraction = (at as u64 & ((1 << COORDINATE_BITS) - 1)) as f32 / (1u64 << COORDINATE_BITS) as f32;
            (cell as u32, fraction)
        };
        let depth = self.settled.len() - 1;
        let (node, node_fraction) = split((at << depth) - 3 * HALF_CELL, self.settled[depth]);
        let (apron, apron_fraction) = split((at << self.apron_depth) - 2 * HALF_CELL, self.apron);
        let (bin, _) = split(at << self.bin_depth, self.bins);
        let position = (at >> (COORDINATE_BITS - POSITION_BITS)) as u32;
        Tap { node, node_fraction, apron, apron_fraction, bin, position }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tap_points_at_the_cells_round_its_sample() {
        // The sample is at 10.375 trunk cells, which is 20.75 cells of level 1 and 41.5 of level 2.
        let at = 83 << (COORDINATE_BITS - 3);
        let layout = Layout::new(&[vec![at], vec![at]], 2, false);
        let tap = layout.tap(0, at);
        assert_eq!((layout.settled[2].first[0] + i64::from(tap.node), tap.node_fraction), (40, 0.0));
        assert_eq!((layout.apron.first[0] + i64::from(tap.apron), tap.apron_fraction), (19, 0.75));
        assert_eq!(layout.bins.first[0] + i64::from(tap.bin), 41);
        assert_eq!(tap.position, 83 << (POSITION_BITS - 3));
    }

    #[test]
    fn every_tap_reads_within_its_rectangles() {
        let columns = Vec::from_iter((-20..20).map(|index| index * HALF_CELL / 7));
        for depth in 0..=12 {
            let layout = Layout::new(&[columns.clone(), vec![0]], depth, false);
            assert_eq!(layout.settled.len(), depth as usize + 1);
            for tap in columns.iter().map(|&at| layout.tap(0, at)) {
                assert!(tap.node as usize + 4 <= layout.settled[depth as usize].size[0]);
                assert!(tap.apron as usize + 3 <= layout.apron.size[0]);
                assert!((tap.bin as usize) < layout.bins.size[0]);
            }
        }
    }
}

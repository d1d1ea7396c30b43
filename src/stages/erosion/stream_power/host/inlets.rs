//! Rivers that pass an inlet or a pond of the sea which lies between the trunk's nodes.
//!
//! Fitting to the coast pulls the land down near any sea, so such a river would dip there and climb out again. It is
//! lowered instead, so that it stays as low from there on.

use super::curve::{CurvePoint, river_curve};
use super::trunk_cell::TrunkCell;
use crate::plan::patch::{Cell, Patch, Rect};
use crate::stages::erosion::coast::MAX_COAST_LIFT;
use crate::stages::erosion::lattice::Lattice;
use crate::stages::erosion::stream_power::reference::node::neighbour_cell;

/// A river is lowered only if it comes as low by itself within this many nodes. One so near the sea nearly always does.
const MAX_STEPS: i64 = 12;
/// How many cells away an inlet can affect a cell.
pub const HALO: i64 = MAX_STEPS + 1;
/// The input is read at the ends of this many pieces of a reach.
const SEGMENTS: usize = 16;
/// Land stands at most this many times as high above the sea as its input does.
const MAX_GAIN: i32 = 1 + MAX_COAST_LIFT;

/// Lowers the rivers that would dip. The outer [`HALO`] cells are left as they were, or only partly lowered.
///
/// `read_input` gives the input's integer heights at positions in world units.
pub fn lower_rivers(
    trunk: &mut Patch<TrunkCell>,
    lattice: &Lattice,
    sea: i32,
    read_input: impl FnOnce(&[[f64; 2]]) -> Vec<i32>,
) {
    let inner = trunk.rect.grown(-1);
    let mut curves = Vec::new();
    let mut positions = Vec::new();
    for cell in inner.cells() {
        if may_dip(trunk, cell, sea)
            && let Some(points) = river_curve(trunk, cell, SEGMENTS)
        {
            positions.extend(points.iter().map(|point| lattice.world_position(cell, point.position)));
            curves.push((cell, points));
        }
    }
    let inputs = read_input(&positions);

    // Every dip is found before any cell is lowered, so that their order does not matter.
    let mut lowerings = Vec::new();
    for ((start, points), inputs) in curves.iter().zip(inputs.chunks(SEGMENTS + 1)) {
        let Some(dip) = lowest_dip(points, inputs, sea) else { continue };
        let downstream = |&cell: &Cell| {
            let next = neighbour_cell(cell, trunk[cell].node.receiver());
            inner.contains(next).then_some(next)
        };
        let path: Vec<Cell> = std::iter::successors(Some(*start), downstream).take(MAX_STEPS as usize + 1).collect();
        if path.last().is_some_and(|&last| trunk[last].top <= dip) {
            lowerings.extend(path.into_iter().map(|cell| (cell, dip)));
        }
    }
    for (cell, dip) in lowerings {
        let cell = &mut trunk[cell];
        let drop = (cell.top - dip).max(0);
        cell.top -= drop;
        cell.node.height -= drop;
    }
}

/// Whether a river leaves this cell over ground that may be low enough, judged by how much the guide varies nearby.
fn may_dip(trunk: &Patch<TrunkCell>, cell: Cell, sea: i32) -> bool {
    if !trunk[cell].river.flows() {
        return false;
    }
    let nearby = Rect { first: cell, size: [1; 2] }.grown(1).cells().map(|cell| i64::from(trunk[cell].guide));
    let lowest = nearby.clone().min().unwrap_or(0);
    let highest = nearby.max().unwrap_or(0);
    let lowest_between_nodes = lowest - (highest - lowest) / 2;
    i64::from(MAX_GAIN) * (lowest_between_nodes - i64::from(sea)) < i64::from(trunk[cell].top - sea)
}

/// The lowest level that the water of one reach would have to climb from, once it is fitted to the coast.
fn lowest_dip(points: &[CurvePoint], inputs: &[i32], sea: i32) -> Option<i32> {
    let fitted =
        |(point, &input): (&CurvePoint, &i32)| (point.water_level as i32).min(sea + MAX_GAIN * (input - sea).max(0));
    let levels: Vec<i32> = points.iter().zip(inputs).map(fitted).collect();
    // The end counts at its full height, which is where the next reach starts.
    let end_level = points[SEGMENTS].water_level as i32;
    let is_dip = |&at: &usize| levels[at] < end_level || levels[at..].iter().any(|&later| later > levels[at]);
    (0..=SEGMENTS).filter(is_dip).map(|at| levels[at]).min()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::stages::erosion::stream_power::host::testing::{open_lattice, straight_river};

    /// The water at the river's first 16 nodes, when the input drops to `inlet` between columns 2 and 3.
    fn levels_past(inlet: i32) -> Vec<i32> {
        let mut trunk = straight_river(Rect::spanning([-1, -1], [20, 1]));
        let input = |&[x, _]: &[f64; 2]| if (90.0..100.0).contains(&x) { inlet } else { 5000 };
        lower_rivers(&mut trunk, &open_lattice(), 0, |positions| positions.iter().map(input).collect());
        assert!(trunk.values.iter().all(|cell| cell.top - cell.node.height == 50), "the rock moves with the water");
        trunk.run([0, 0], 16).iter().map(|cell| cell.top).collect()
    }

    fn untouched(x: i32) -> i32 {
        3000 - 100 * x
    }

    #[test]
    fn a_river_stays_as_low_as_the_inlet_that_it_passes() {
        let expected = (0..16).map(|x| if x < 2 { untouched(x) } else { untouched(x).min(3 * 600) });
        assert_eq!(levels_past(600), Vec::from_iter(expected));
    }

    #[test]
    fn a_river_is_left_alone_if_it_does_not_dip_or_does_not_soon_come_as_low() {
        for inlet in [1000, 500] {
            assert_eq!(levels_past(inlet), Vec::from_iter((0..16).map(untouched)));
        }
    }
}

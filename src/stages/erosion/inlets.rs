//! Rivers that pass an inlet or a pond of the sea which lies between the trunk's nodes.
//!
//! Land never stands more than three times as high as its input, so such a river would dip there and climb out again.
//! Instead it stays as low from there on.

use super::guide::Slice;
use super::trunk::Trunk;
use super::{Erosion, rivers};
use crate::cpu;
use crate::plan::patch::{Cell, Patch, Rect};
use crate::reference::Evaluator;
use crate::stages::erosion::reference::node::step;

/// A river must come as low of itself within this many nodes. One so near the sea nearly always does.
const DOWNSTREAM: i64 = 12;
pub const RIM: i64 = DOWNSTREAM + 1;
const SEGMENTS: usize = 16;

impl Erosion {
    /// Leaves the outer [`RIM`] cells as they were, or only partly lowered.
    pub(super) fn lower_past_inlets(&self, slice: Slice, trunk: &mut Patch<Trunk>) {
        let inner = trunk.rect.grown(-1);
        let curves = inner
            .cells()
            .filter(|&cell| self.may_dip(trunk, cell))
            .filter_map(|cell| Some((cell, rivers::curve(trunk, cell, SEGMENTS)?)));
        let (curves, [z, w]) = (Vec::from_iter(curves), slice.map(f64::from_bits));
        let places = curves
            .iter()
            .flat_map(|(cell, points)| points.iter().map(|point| self.lattice.in_world(*cell, point.place)));
        let places: Vec<[f64; 4]> = places.map(|[x, y]| [x, y, z, w]).collect();
        let inputs = Evaluator::new(&self.input).summing_with(cpu::exact::at_each).points(&places);

        let mut lowered = Vec::new();
        for ((start, points), inputs) in curves.iter().zip(inputs.chunks(SEGMENTS + 1)) {
            let capped = |(point, &input): (&rivers::Point, &f64)| {
                (point.level as i32).min(self.sea + 3 * (self.height_of_value(input) - self.sea).max(0))
            };
            let levels: Vec<i32> = points.iter().zip(inputs).map(capped).collect();
            // The end counts at its full height, which is where the next reach starts.
            let is_dip = |&at: &usize| {
                levels[at..].iter().any(|&later| later > levels[at]) || levels[at] < points[SEGMENTS].level as i32
            };
            let Some(dip) = (0..=SEGMENTS).filter(is_dip).map(|at| levels[at]).min() else { continue };
            let next = |cell: &Cell| {
                Some([0, 1].map(|axis| cell[axis] + i64::from(step(trunk[*cell].node.receiver())[axis])))
                    .filter(|&next| inner.contains(next))
            };
            let way: Vec<Cell> = std::iter::successors(Some(*start), next).take(DOWNSTREAM as usize + 1).collect();
            if way.last().is_some_and(|&last| trunk[last].level <= dip) {
                lowered.extend(way.into_iter().map(|cell| (cell, dip)));
            }
        }
        for (cell, dip) in lowered {
            let here = &mut trunk[cell];
            let drop = (here.level - dip).max(0);
            (here.level, here.node.height) = (here.level - drop, here.node.height - drop);
        }
    }

    /// Whether a river starts here over ground that is low beside how much it varies.
    fn may_dip(&self, trunk: &Patch<Trunk>, cell: Cell) -> bool {
        let here = &trunk[cell];
        let around = || Rect { first: cell, size: [1; 2] }.grown(1).cells().map(|cell| i64::from(trunk[cell].guide));
        here.river.flows() && {
            let (lowest, highest) = (around().min().unwrap_or(0), around().max().unwrap_or(0));
            3 * (lowest - (highest - lowest) / 2 - i64::from(self.sea)) < i64::from(here.level - self.sea)
        }
    }
}

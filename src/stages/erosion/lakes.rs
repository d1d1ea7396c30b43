//! Lakes, where a basin has no way out.

use super::network::neighbours;
use super::trunk::Valleys;
use crate::plan::patch::{Patch, Rect};
use crate::stages::erosion::plan::NO_LAKE;

/// A bed reaches this many nodes upstream at most.
const MAX_STEPS: i64 = 4;
/// Water may spread this many cells from a node that is under it.
const SPREAD: i64 = 2;
pub const RIM: i64 = MAX_STEPS + SPREAD;

/// Digs a bed round each node that has no way down, and gives the level of the water near each cell of `rect`.
///
/// The water stands a little below where that node stood, and so below all the ground outside its bed.
pub fn dig(valleys: &mut Valleys, sea: f64, depth: f64, rect: Rect) -> Patch<i32> {
    let Valleys { heights, ceilings, network, catchments, .. } = valleys;
    let (mut lakes, around) = (Patch::filled(rect, NO_LAKE), neighbours(heights.rect));
    let wide = heights.rect;
    for sink in rect.grown(RIM).cells().map(|cell| wide.index(cell)) {
        let bottom = heights.values[sink];
        if network.receivers[sink] as usize != sink || bottom <= sea {
            continue;
        }
        let (depth, root_area) = (depth.min((bottom - sea) / 2.0), |node: usize| f64::from(catchments[node][0]).sqrt());
        // It reaches farthest up the largest valleys.
        let radius = |node: usize| 1.1 + 0.27 * root_area(node).min(15.0);
        let level = bottom - depth / 4.0;
        // Each node, with its steps from the sink and the share of the radius that they cover.
        let mut upstream = vec![(sink, 0, 0.0)];
        while let Some((node, steps, out)) = upstream.pop() {
            let height = bottom + (heights.values[node] - bottom) * out - depth * (1.0 - out * out);
            heights.values[node] = height;
            ceilings[node] = height + (ceilings[node] - height) * (0.25 + 0.75 * out);
            if height < level {
                let near = Rect { first: wide.cell(node), size: [1; 2] }.grown(SPREAD).overlap(rect);
                near.cells().for_each(|cell| lakes[cell] = lakes[cell].max(level as i32));
            }
            let donors = around
                .iter()
                .map(|&(step, _)| node.wrapping_add_signed(step))
                .filter(|&donor| network.receivers[donor] as usize == node);
            let donors = donors.map(|donor| (donor, steps + 1, out + f64::from(network.runs[donor]) / radius(donor)));
            upstream.extend(donors.filter(|&(_, steps, out)| steps <= MAX_STEPS && out < 1.0));
        }
    }
    lakes
}

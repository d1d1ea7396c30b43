//! What the host gives a backend for each level of a window: ceilings, pins and sediment.

use super::layout::{APRON_RADIUS, Layout};
use super::parameters::Parameters;
use super::trunk_cell::TrunkCell;
use super::water::{self, Course};
use crate::plan::patch::{Patch, Rect};
use crate::stages::erosion::stream_power::plan::{Land, Level, Node, SETTLE_ITERATIONS, SUMMIT};
use crate::stages::erosion::stream_power::reference::node::{PINNED, neighbour_cell};
use crate::stages::erosion::stream_power::reference::refine::spline_weight;
use crate::stages::erosion::stream_power::tuning;

/// No ceiling is higher than this, which keeps sums of heights within an `i32`.
const MAX_CEILING: i32 = 3 * SUMMIT;

/// A cell of a level that reads the input.
#[derive(Clone, Copy)]
struct GuidedCell {
    guide: i32,
    ceiling: i32,
}

/// Plans the levels of a window. `read_guide` gives the guide over a rectangle of the level at some depth.
pub fn plan_land(
    parameters: &Parameters,
    layout: &Layout,
    trunk: &Patch<TrunkCell>,
    courses: &[Course],
    read_guide: impl Fn(u32, Rect) -> Patch<i32>,
) -> Land {
    let trunk_rect = layout.settled[0];
    if layout.settled.len() == 1 {
        return trunk_alone(trunk, trunk_rect, layout.apron);
    }
    let mut levels = Vec::new();
    let mut sediment = Patch::default();
    let mut guided =
        Patch::new(trunk_rect, |cell| GuidedCell { guide: trunk[cell].guide, ceiling: trunk[cell].node.ceiling });
    for (depth, settled) in (1..).zip(&layout.settled[1..]) {
        let rect = settled.grown(SETTLE_ITERATIONS as i64);
        let mut ceilings = None;
        if depth <= parameters.guided_depth() {
            guided = refine_ceilings(&guided, &read_guide(depth, rect), parameters.heights.sea);
            ceilings = Some(guided.map(|cell| cell.ceiling));
        }
        let river_nodes = water::pins(courses, depth, rect);
        if depth == 1 {
            let mut whole_level = guided.map(|&cell| mantle_thickness(parameters, cell));
            for node in &river_nodes {
                whole_level.values[node.pin.index as usize] = node.sediment_top;
            }
            sediment = whole_level.cropped(layout.apron.grown(APRON_RADIUS));
        }
        levels.push(Level {
            rect,
            law: parameters.law(depth),
            hashes: parameters.lattice.hashes(depth, rect),
            ceilings,
            pins: river_nodes.iter().map(|node| node.pin).collect(),
        });
    }
    Land { trunk: Patch::new(trunk_rect, |cell| trunk[cell].node), levels, apron: layout.apron, sediment }
}

/// With no level to hold sediment, rivers' nodes stand at the sediment's top, and the apron lies under everything.
fn trunk_alone(trunk: &Patch<TrunkCell>, rect: Rect, apron: Rect) -> Land {
    let nodes = Patch::new(rect, |cell| {
        let TrunkCell { node, top, .. } = trunk[cell];
        Node { height: top, traits: node.traits & !PINNED, ..node }
    });
    Land { trunk: nodes, levels: Vec::new(), apron, sediment: Patch::filled(apron, -SUMMIT) }
}

/// The thickness of the sediment at a node that is not on a river. It is negative when `sediment` is low.
fn mantle_thickness(parameters: &Parameters, cell: GuidedCell) -> i32 {
    let lift = f64::from(cell.ceiling - cell.guide).clamp(0.0, parameters.heights.per_cell);
    (tuning::MANTLE * (parameters.sediment - tuning::THIN_SEDIMENT) * lift) as i32
}

/// Gives each cell of a level its ceiling: its guide, plus the lift that is interpolated from its parents.
///
/// Detail that is new in this level's guide is added to the lift too, so the input's own ridges outlast the cutting.
fn refine_ceilings(parents: &Patch<GuidedCell>, guide: &Patch<i32>, sea: i32) -> Patch<GuidedCell> {
    Patch::new(guide.rect, |[x, y]| {
        let parity = [x as i32 & 1, y as i32 & 1];
        let mut guide_sum = 0;
        let mut lift_sum = 0;
        // These are the four nearest parents. Their weights add up to 16.
        for corner in [0, 1, 3, 4] {
            let neighbour = (corner + parity[0] + 3 * parity[1]) as u32;
            let weight = i64::from(spline_weight(neighbour, parity));
            let parent = parents[neighbour_cell([x >> 1, y >> 1], neighbour)];
            guide_sum += weight * i64::from(parent.guide);
            lift_sum += weight * (i64::from(parent.ceiling) - i64::from(parent.guide));
        }
        let guide = guide[[x, y]];
        let new_detail = guide - (guide_sum >> 4) as i32;
        let inherited_lift = (lift_sum >> 4) as i32;
        // A new hollow may cancel the lift, but adds no negative lift of its own.
        let lift = (inherited_lift + new_detail).max(inherited_lift.min(0));

        let above_sea = f64::from((guide - sea).max(0));
        let lift = lift.clamp((-tuning::MAX_CEILING_DROP * above_sea) as i32, (tuning::MAX_LIFT * above_sea) as i32);
        GuidedCell { guide, ceiling: (guide + lift).min(MAX_CEILING) }
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::stages::erosion::stream_power::host::testing::square;

    #[test]
    fn a_ceiling_inherits_its_lift_and_counts_new_detail_twice() {
        let parents = Patch::filled(square(2), GuidedCell { guide: 1000, ceiling: 1300 });
        let ceiling = |guide, sea| refine_ceilings(&parents, &Patch::filled(square(0), guide), sea).values[0].ceiling;
        assert_eq!(ceiling(1000, 0), 1300);
        assert_eq!(ceiling(1050, 0), 1400);
        assert_eq!(ceiling(600, 0), 600, "a hollow only cancels the lift");
        assert_eq!(ceiling(1000, 980), 1050, "land near the sea is lifted less");
        assert_eq!(ceiling(1000, 1000), 1000);
    }
}

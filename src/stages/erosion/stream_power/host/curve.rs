//! The smooth curve that a river takes along one reach of the trunk. Lengths are in trunk cells.

use super::trunk_cell::TrunkCell;
use crate::plan::patch::{Cell, Patch};
use crate::stages::erosion::stream_power::reference::node::{CELL_SIDE, NOWHERE, neighbour_cell};
use crate::stages::erosion::stream_power::tuning;

/// A river's swings are stored in these parts of its reach's length.
const SWING_UNITS: f64 = 128.0;

#[derive(Clone, Copy)]
pub struct CurvePoint {
    /// Its position, from the centre of the cell that the reach starts in.
    pub position: [f64; 2],
    pub half_width: f64,
    pub water_level: f64,
    /// The height of the rock beneath the sediment.
    pub rock: f64,
}

/// The ends of `segments` pieces of the curve from a cell's node to its receiver's, if a river runs there.
///
/// It is a cubic Hermite curve with swings added, so each reach starts as the one before it ends.
pub fn river_curve(trunk: &Patch<TrunkCell>, cell: Cell, segments: usize) -> Option<Vec<CurvePoint>> {
    let from = &trunk[cell];
    let river = from.river;
    if !river.flows() || from.node.receiver() == NOWHERE {
        return None;
    }
    let to = &trunk[neighbour_cell(cell, from.node.receiver())];
    let in_cells = |length: i32| f64::from(length) / f64::from(CELL_SIDE);
    let start = from.node.offset().map(in_cells);
    let span = from.node.span_to(from.node.receiver(), &to.node).map(in_cells);
    let length = (span[0] * span[0] + span[1] * span[1]).sqrt();

    let tangent = |heading: [f32; 2]| heading.map(|part| tuning::TANGENT_LENGTH * length * f64::from(part));
    let start_tangent = tangent(river.heading);
    let mut end_tangent = tangent(to.river.heading);
    let start_half_width = if river.is_spring { 0.0 } else { river.half_width() };
    let mut end_half_width = to.river.half_width();
    if river.is_tributary {
        // A tributary keeps its own direction and width up to the river that it joins.
        end_tangent =
            [0, 1].map(|axis| tuning::TANGENT_LENGTH * span[axis] - tuning::CONFLUENCE_TURN * end_tangent[axis]);
        end_half_width = river.half_width();
    }

    let point = |index: usize| {
        let t = index as f64 / segments as f64;
        let [x, y] = [0, 1].map(|axis| {
            let bend = t * (1.0 - t) * ((1.0 - t) * start_tangent[axis] - t * end_tangent[axis]);
            start[axis] + smoothstep(t) * span[axis] + bend
        });
        let aside = swing_at(river.swings, t);
        let rock = lerp(from.node.height.into(), to.node.height.into(), t);
        CurvePoint {
            position: [x - aside * span[1], y + aside * span[0]],
            half_width: lerp(start_half_width, end_half_width, t),
            water_level: water_level(from, to, rock, t),
            rock,
        }
    };
    Some((0..=segments).map(point).collect())
}

/// How far the curve lies to one side, as a fraction of the reach's length. Each swing is a bump at one quarter of it.
fn swing_at(swings: [i8; 3], t: f64) -> f64 {
    let bump = |index: usize| {
        let nearness = (1.0 - (4.0 * t - 1.0 - index as f64).abs()).max(0.0);
        f64::from(swings[index]) / SWING_UNITS * smoothstep(nearness)
    };
    bump(0) + bump(1) + bump(2)
}

/// The water follows its rock down to the floor of the valley that it meets, and crosses that floor nearly level.
fn water_level(from: &TrunkCell, to: &TrunkCell, rock: f64, t: f64) -> f64 {
    let over_rock = rock + f64::from(from.top - from.node.height);
    let floor_start = f64::from(to.top) + f64::from(from.top - to.top) / tuning::FLOOR_FLATTENING;
    let over_floor = lerp(floor_start, to.top.into(), t);
    let straight = lerp(from.top.into(), to.top.into(), t);
    over_rock.max(over_floor).min(straight)
}

pub fn lerp(start: f64, end: f64, t: f64) -> f64 {
    start + t * (end - start)
}

fn smoothstep(t: f64) -> f64 {
    t * t * (3.0 - 2.0 * t)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::stages::erosion::stream_power::host::testing::{square, straight_river};

    #[test]
    fn a_curve_joins_two_nodes_and_swings_aside_between_them() {
        let mut trunk = straight_river(square(3));
        trunk[[0, 0]].river.swings = [0, 16, 0];
        trunk[[0, 0]].river.is_spring = true;
        let points = river_curve(&trunk, [0, 0], 2).unwrap();
        let positions = Vec::from_iter(points.iter().map(|point| point.position.map(|at| at - 1.0 / 256.0)));
        assert_eq!(positions, [[0.0, 0.0], [0.5, 0.125], [1.0, 0.0]]);
        assert_eq!(Vec::from_iter(points.iter().map(|point| point.water_level)), [3000.0, 2950.0, 2900.0]);
        assert_eq!([points[0].half_width, points[2].half_width], [0.0, 4.0 * tuning::HALF_WIDTH_PER_ROOT_SIZE]);
        assert!(river_curve(&trunk, [0, 1], 2).is_none());
    }
}

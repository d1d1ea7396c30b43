//! Pins: the nodes of a finer level that are moved onto a river, so that no river is ever captured or broken.

use std::cmp::Reverse;

use super::course::{BoundingBox, Course, HALF_CELL, Offset, from_corner};
use crate::plan::patch::Rect;
use crate::stages::erosion::stream_power::host::curve::lerp;
use crate::stages::erosion::stream_power::plan::{POSITION_BITS, Pin};
use crate::stages::erosion::stream_power::reference::node::{CELL_SIDE, MAX_AREA, pack_offset};
use crate::stages::erosion::stream_power::tuning;

pub struct RiverNode {
    pub pin: Pin,
    /// The height of the sediment's top there.
    pub sediment_top: i32,
}

/// A point of a river that could be a cell's pin. Of a cell's candidates, the least wins.
///
/// The fields are compared in this order. They hold all of a pin, so the order in which candidates are found never
/// matters. The offset comes last, because a mirror changes it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
    /// The index of the cell.
    index: u32,
    /// log₂ of the river's size, rounded down, so that the reaches of one river mostly tie.
    size_class: Reverse<u32>,
    /// The square of the distance from the cell's centre.
    square_distance: i32,
    area: Reverse<i32>,
    sediment_top: i32,
    rock: i32,
    /// The offset from the cell's centre, in 256ths of a cell.
    offset: [i32; 2],
}

/// The pins of a level's rectangle, in the order of their cells.
///
/// A cell takes the largest river in it, at the point that is nearest to its centre.
pub fn pins(courses: &[Course], depth: u32, rect: Rect) -> Vec<RiverNode> {
    let mut candidates = Vec::new();
    for course in courses {
        let touches = |bounds: BoundingBox| course.cells_near(depth, bounds, 0).overlap(rect).area() > 0;
        if !touches(course.bounds) {
            continue;
        }
        for segment in 0..course.segment_count() {
            if touches(course.segment_bounds(segment)) {
                add_candidates(&mut candidates, course, segment, depth, rect);
            }
        }
    }
    candidates.sort_unstable();
    candidates.dedup_by_key(|candidate| candidate.index);
    let river_node = |Candidate { index, area: Reverse(area), sediment_top, rock, offset, .. }| RiverNode {
        pin: Pin { index, offset: pack_offset(offset), height: rock, area },
        sediment_top,
    };
    candidates.into_iter().map(river_node).collect()
}

/// Walks along one segment in steps of under half a cell, and adds a candidate for each cell that it stops in.
fn add_candidates(candidates: &mut Vec<Candidate>, course: &Course, segment: usize, depth: u32, rect: Rect) {
    let area = (f64::from(course.size) * f64::from(1 << (2 * depth))).min(MAX_AREA.into()) as i32;
    let fall = course.points[0].water_level - course.last_point().water_level;
    let freeboard = (tuning::FLOOR_FREEBOARD * fall) as i32;

    let from = &course.points[segment];
    let to = &course.points[segment + 1];
    let start = course.offsets[segment];
    let end = course.offsets[segment + 1];
    let span = [end[0] - start[0], end[1] - start[1]];
    let steps = 1 + (span[0].abs().max(span[1].abs()) >> (POSITION_BITS - depth - 1));
    // A segment's end is the next one's start, so only the last segment stops there.
    let stops = steps + i32::from(segment == course.segment_count() - 1);
    for stop in 0..stops {
        let t = f64::from(stop) / f64::from(steps);
        let position: Offset = [0, 1].map(|axis| start[axis] + (t * f64::from(span[axis])) as i32);
        let cell = course.cell_at(depth, position);
        if !rect.contains(cell) {
            continue;
        }
        let x = offset_in_cell(position[0], depth);
        let y = offset_in_cell(position[1], depth);
        let candidate = Candidate {
            index: rect.index(cell) as u32,
            size_class: Reverse((course.size as u32).ilog2()),
            square_distance: x * x + y * y,
            area: Reverse(area),
            sediment_top: lerp(from.water_level, to.water_level, t) as i32 + freeboard,
            rock: lerp(from.rock, to.rock, t) as i32,
            offset: [x, y],
        };
        // Most stops share a cell with the one before. Merging them now leaves less to sort.
        match candidates.last_mut() {
            Some(last) if last.index == candidate.index => *last = candidate.min(*last),
            _ => candidates.push(candidate),
        }
    }
}

/// Turns an offset from a trunk cell's centre into one from the centre of the level's cell that holds it. The result
/// is in 256ths of that cell, and is odd.
fn offset_in_cell(offset: i32, depth: u32) -> i32 {
    let from_centre = ((from_corner(offset) << depth) & ((1 << POSITION_BITS) - 1)) - HALF_CELL;
    from_centre.signum() * ((from_centre.abs() >> (POSITION_BITS - CELL_SIDE.ilog2())) | 1)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::stages::erosion::stream_power::host::testing::{square, straight_river};
    use crate::stages::erosion::stream_power::host::water::courses;
    use crate::stages::erosion::stream_power::reference::node::offset_of;

    #[test]
    fn a_river_pins_an_unbroken_falling_line_of_cells() {
        let courses = courses(&straight_river(square(6)), square(2), 16);
        let rect = square(6);
        let nodes = pins(&courses, 2, rect);
        // The river lies just past the middle of trunk row 0, which is at the top of row 2 of this level.
        let cells = Vec::from_iter(nodes.iter().map(|node| rect.cell(node.pin.index as usize)));
        assert_eq!(cells, Vec::from_iter((-6..=6).map(|x| [x, 2])));
        assert!(nodes.is_sorted_by(|a, b| a.pin.height > b.pin.height));
        for RiverNode { pin, sediment_top } in nodes {
            assert_eq!(pin.area, 18 * 16);
            assert_eq!(offset_of(pin.offset)[1], -123);
            assert!(
                (59..=61).contains(&(sediment_top - pin.height)),
                "the sediment is 50 deep, with a freeboard of 10"
            );
        }
    }

    #[test]
    fn the_larger_of_two_rivers_takes_a_cell_in_either_order() {
        let course = |size| Course { size, ..courses(&straight_river(square(4)), square(0), 16).remove(3) };
        for sizes in [[6.0, 100.0], [100.0, 6.0]] {
            let nodes = pins(&sizes.map(course), 1, square(4));
            assert!(!nodes.is_empty() && nodes.iter().all(|node| node.pin.area == 400));
        }
    }
}

//! A window's rivers and lakes as its levels and samples take them: pins, and segments in bins.

use std::cmp::Reverse;

use super::Erosion;
use super::rivers::{self, Point};
use super::trunk::Trunk;
use crate::plan::patch::{Cell, Patch, Rect};
use crate::stages::erosion::plan::{Bin, Look, PLACE_BITS, Pin, Segment};
use crate::stages::erosion::reference::channel::bank_width;
use crate::stages::erosion::reference::node::{LARGEST_AREA, pack_place};

/// No part of a river or its banks lies more than this many trunk cells from the cell that its reach starts in.
pub const FARTHEST: i64 = 3;

/// One reach of a river.
pub struct Course {
    cell: Cell,
    size: f32,
    points: Vec<Point>,
    /// Those of the points, from the cell's centre and with `PLACE_BITS`; and the least and greatest of them.
    places: Vec<Offset>,
    extent: [Offset; 2],
}

type Offset = [i32; 2];

/// A river's claim to a cell. It holds all of a pin, so that order never counts, and last what a mirror changes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Claim {
    index: u32,
    /// The logarithm of its size: a river's own reaches mostly tie here.
    class: Reverse<u32>,
    square_offset: i32,
    area: Reverse<i32>,
    top: i32,
    height: i32,
    place: Offset,
}

/// The rivers that may touch these trunk cells.
pub fn courses(trunk: &Patch<Trunk>, near: Rect, segments: usize) -> Vec<Course> {
    let course = |cell: Cell| {
        let points = rivers::curve(trunk, cell, segments)?;
        let places: Vec<Offset> = points.iter().map(|point| point.place.map(fixed)).collect();
        let extent = places
            .iter()
            .fold([places[0]; 2], |[least, greatest], &place| [extent(least, place)[0], extent(greatest, place)[1]]);
        Some(Course { cell, size: trunk[cell].river.size, points, places, extent })
    };
    near.grown(FARTHEST).cells().filter(|&cell| trunk[cell].river.flows()).filter_map(course).collect()
}

fn fixed(length: f64) -> i32 {
    (length * f64::from(1 << PLACE_BITS)) as i32
}

/// An offset from a cell's centre as one from its corner. It is made odd, so that it lies on no border between cells,
/// alike on both sides of the centre, so that mirror images agree.
fn from_corner(offset: i32) -> i32 {
    (1 << (PLACE_BITS - 1)) + if offset < 0 { -(-offset | 1) } else { offset | 1 }
}

fn extent(a: Offset, b: Offset) -> [Offset; 2] {
    [[a[0].min(b[0]), a[1].min(b[1])], [a[0].max(b[0]), a[1].max(b[1])]]
}

impl Course {
    fn cell_at(&self, depth: u32, [x, y]: Offset) -> Cell {
        let along = |cell: i64, offset: i32| (cell << depth) + i64::from(from_corner(offset) >> (PLACE_BITS - depth));
        [along(self.cell[0], x), along(self.cell[1], y)]
    }

    /// The cells of a level that lie within `margin` of an extent.
    fn cells_near(&self, depth: u32, [[left, top], [right, bottom]]: [Offset; 2], margin: i32) -> Rect {
        Rect::spanning(
            self.cell_at(depth, [left - margin, top - margin]),
            self.cell_at(depth, [right + margin, bottom + margin]),
        )
    }

    fn segments(&self) -> usize {
        self.points.len() - 1
    }

    fn extent_of(&self, segment: usize) -> [Offset; 2] {
        extent(self.places[segment], self.places[segment + 1])
    }
}

/// The pins of a level's rectangle, each with the top of its sediment.
///
/// A cell takes the largest river in it, at the point nearest to its centre.
pub fn pins(courses: &[Course], depth: u32, rect: Rect) -> Vec<(Pin, i32)> {
    let mut claims: Vec<Claim> = Vec::new();
    let touches = |course: &Course, extent: [Offset; 2]| course.cells_near(depth, extent, 0).overlap(rect).area() > 0;
    for course in courses.iter().filter(|course| touches(course, course.extent)) {
        let area = (f64::from(course.size) * f64::from(1 << (2 * depth))).min(LARGEST_AREA.into()) as i32;
        // The apron leans toward larger, lower rivers, and would leave a steep one above it.
        let freeboard = (0.1 * (course.points[0].level - course.points[course.segments()].level)) as i32;
        for segment in (0..course.segments()).filter(|&segment| touches(course, course.extent_of(segment))) {
            let (start, end, ends) = (course.places[segment], course.places[segment + 1], &course.points[segment..]);
            let span = [end[0] - start[0], end[1] - start[1]];
            // Stops lie under half a cell apart. A segment's end is the next one's start.
            let stops = 1 + (span[0].abs().max(span[1].abs()) >> (PLACE_BITS - depth - 1));
            for t in
                (0..stops + i32::from(segment == course.segments() - 1)).map(|stop| f64::from(stop) / f64::from(stops))
            {
                let place = [0, 1].map(|axis| start[axis] + (t * f64::from(span[axis])) as i32);
                let cell = course.cell_at(depth, place);
                if !rect.contains(cell) {
                    continue;
                }
                let within = |offset: i32| {
                    let from_centre =
                        ((from_corner(offset) << depth) & ((1 << PLACE_BITS) - 1)) - (1 << (PLACE_BITS - 1));
                    from_centre.signum() * ((from_centre.abs() >> (PLACE_BITS - 8)) | 1)
                };
                let (x, y, between) = (within(place[0]), within(place[1]), |a: f64, b: f64| (a + t * (b - a)) as i32);
                let (level, height) = (between(ends[0].level, ends[1].level), between(ends[0].rock, ends[1].rock));
                let claim = Claim {
                    index: rect.index(cell) as u32,
                    class: Reverse((course.size as u32).ilog2()),
                    square_offset: x * x + y * y,
                    area: Reverse(area),
                    top: level + freeboard,
                    height,
                    place: [x, y],
                };
                match claims.last_mut() {
                    Some(last) if last.index == claim.index => *last = claim.min(*last),
                    _ => claims.push(claim),
                }
            }
        }
    }
    claims.sort_unstable();
    claims.dedup_by_key(|claim| claim.index);
    let pin = |Claim { index, area: Reverse(area), top, height, place, .. }| {
        (Pin { index, place: pack_place(place), height, area }, top)
    };
    claims.into_iter().map(pin).collect()
}

impl Erosion {
    /// The segments that reach a level's cells. Each cell's bin gets a range of the list of their numbers.
    pub(super) fn segments(
        &self,
        courses: &[Course],
        depth: u32,
        look: &Look,
        bins: &mut Patch<Bin>,
    ) -> (Vec<Segment>, Vec<u32>) {
        let (mut segments, mut reached) = (Vec::new(), Vec::new());
        for course in courses {
            // A river is widest at its end.
            let half_width = course.points[course.segments()].half_width;
            let margin = fixed(half_width + f64::from(bank_width(look, half_width as f32).max(look.blur))) + 64;
            let near = |extent: [Offset; 2]| course.cells_near(depth, extent, margin).overlap(bins.rect);
            if near(course.extent).area() == 0 {
                continue;
            }
            for (segment, near) in (0..course.segments()).map(|segment| (segment, near(course.extent_of(segment)))) {
                if near.area() > 0 {
                    segments.push(self.segment(look, course, segment));
                    reached.push(near);
                }
            }
        }
        reached.iter().flat_map(|near| near.cells()).for_each(|cell| bins[cell].end += 1);
        let mut count = 0;
        for bin in &mut bins.values {
            debug_assert!(bin.end < 10_000, "a sample's loop over a bin must stay far under a driver's limit");
            (bin.first, bin.end, count) = (count, count, count + bin.end);
        }
        let mut listed = vec![0; count as usize];
        for (number, cell) in
            (0..).zip(&reached).flat_map(|(number, near)| near.cells().map(move |cell| (number, cell)))
        {
            listed[bins[cell].end as usize] = number;
            bins[cell].end += 1;
        }
        (segments, listed)
    }

    fn segment(&self, look: &Look, course: &Course, segment: usize) -> Segment {
        let (cell, start, ends) =
            (course.cell, course.places[segment], [course.points[segment], course.points[segment + 1]]);
        let span = [0, 1].map(|axis| ends[1].place[axis] - ends[0].place[axis]);
        let (level, length) = (ends[0].level as i32, (span[0] * span[0] + span[1] * span[1]).sqrt());
        let fall = f64::from(level - ends[1].level as i32);
        let depth = |end: Point| {
            self.height_of(0.25 * end.half_width, 0.1 * end.half_width).min((end.level - f64::from(self.sea)) / 2.0)
        };
        let slope = fall / length.max(1e-3) + self.height_of(0.015, 0.003);
        Segment {
            start: [0, 1].map(|axis| ((cell[axis] as u32) << PLACE_BITS).wrapping_add(from_corner(start[axis]) as u32)),
            span: span.map(|along| along as f32),
            half_widths: ends.map(|end| end.half_width as f32),
            depths: ends.map(|end| depth(end) as f32),
            level,
            fall: fall as f32,
            climb: slope as f32 * bank_width(look, ends[0].half_width as f32),
        }
    }
}

//! A window's rivers and lakes as its levels and samples take them: pins, and segments in bins.

use super::Erosion;
use super::rivers::{self, Point, SEGMENTS};
use super::trunk::Trunk;
use crate::plan::erosion::{Bin, PLACE_BITS, Pin, Segment};
use crate::plan::patch::{Cell, Patch, Rect};
use crate::reference::erosion::channel::BANK;
use crate::reference::erosion::node::{LARGEST_AREA, pack_place};

/// No part of a river or its banks lies more than this many trunk cells from the cell that its reach starts in.
pub const FARTHEST: i64 = 3;

/// One reach of a river.
pub struct Course {
    cell: Cell,
    size: f32,
    points: [Point; SEGMENTS + 1],
}

/// The rivers that may touch these trunk cells.
pub fn courses(trunk: &Patch<Trunk>, near: Rect) -> Vec<Course> {
    let course = |cell: Cell| Some(Course { cell, points: rivers::curve(trunk, cell)?, size: trunk[cell].river.size });
    near.grown(FARTHEST).cells().filter_map(course).collect()
}

/// A place in a course, from the corner of its cell and with `PLACE_BITS`. It is odd, so it lies on no border between
/// cells, and rounded alike on both sides of the centre, so that mirror images agree.
fn fixed(place: f64) -> i64 {
    let size = (place.abs() * f64::from(1 << PLACE_BITS)) as i64 | 1;
    (1 << (PLACE_BITS - 1)) + if place < 0.0 { -size } else { size }
}

impl Course {
    /// The cell of a level that holds a place of this course.
    fn cell_at(&self, depth: u32, place: [f64; 2]) -> Cell {
        [0, 1].map(|axis| (self.cell[axis] << depth) + (fixed(place[axis]) >> (PLACE_BITS - depth)))
    }

    /// The cells of a level that lie within `margin` of a box round some of its points.
    fn cells_near(&self, depth: u32, points: &[Point], margin: f64) -> Rect {
        let corner = |pick: fn(f64, f64) -> f64, margin: f64| {
            [0, 1].map(|axis| {
                points.iter().fold(points[0].place[axis], |end, point| pick(end, point.place[axis])) + margin
            })
        };
        Rect::spanning(self.cell_at(depth, corner(f64::min, -margin)), self.cell_at(depth, corner(f64::max, margin)))
    }
}

/// The pins of a level's rectangle, each with the level of its water.
///
/// A pin takes the lowest heights of the rivers in its cell, so that the next cell downstream is never higher.
pub fn pins(courses: &[Course], depth: u32, rect: Rect) -> Vec<(Pin, i32)> {
    // Each with what decides between places: the distance from the centre, then what no mirror changes.
    let mut found: Vec<(Pin, i32, [i32; 3])> = Vec::new();
    let merge = |(new, new_level, new_order): &mut (Pin, i32, [i32; 3]),
                 (pin, level, order): &mut (Pin, i32, [i32; 3])| {
        if new.index == pin.index {
            let place = if new_order < order { new.place } else { pin.place };
            *pin = Pin { place, height: pin.height.min(new.height), area: pin.area.max(new.area), ..*pin };
            (*level, *order) = (*level.min(new_level), *order.min(new_order));
        }
        new.index == pin.index
    };
    let touches = |course: &Course, points: &[Point]| course.cells_near(depth, points, 0.0).overlap(rect).area() > 0;
    for course in courses.iter().filter(|course| touches(course, &course.points)) {
        let area = (f64::from(course.size) * f64::from(1 << (2 * depth))).min(LARGEST_AREA.into()) as i32;
        for ends in course.points.windows(2).filter(|ends| touches(course, ends)) {
            let span = [0, 1].map(|axis| ends[1].place[axis] - ends[0].place[axis]);
            let stops = (span[0].abs().max(span[1].abs()) * f64::from(2 << depth)) as u32 + 1;
            for t in (0..=stops).map(|stop| f64::from(stop) / f64::from(stops)) {
                let place = [0, 1].map(|axis| ends[0].place[axis] + t * span[axis]);
                let cell = course.cell_at(depth, place);
                if !rect.contains(cell) {
                    continue;
                }
                let within =
                    place.map(|at| ((fixed(at) << depth) & ((1 << PLACE_BITS) - 1)) as i32 - (1 << (PLACE_BITS - 1)));
                let [x, y] = within.map(|at| at.signum() * ((at.abs() >> (PLACE_BITS - 8)) | 1));
                let [level, height] = [[ends[0].level, ends[1].level], [ends[0].rock, ends[1].rock]]
                    .map(|[a, b]| (a + t * (b - a)) as i32);
                let mut new = (
                    Pin { index: rect.index(cell) as u32, place: pack_place([x, y]), height, area },
                    level,
                    [x * x + y * y, level, x],
                );
                if !found.last_mut().is_some_and(|last| merge(&mut new, last)) {
                    found.push(new);
                }
            }
        }
    }
    found.sort_unstable_by_key(|(pin, ..)| pin.index);
    found.dedup_by(merge);
    found.into_iter().map(|(pin, level, _)| (pin, level)).collect()
}

impl Erosion {
    /// The segments that reach a level's cells. Each cell's bin gets a range of the list of their numbers.
    pub(super) fn segments(
        &self,
        courses: &[Course],
        depth: u32,
        blur: f32,
        bins: &mut Patch<Bin>,
    ) -> (Vec<Segment>, Vec<u32>) {
        let (mut segments, mut reached) = (Vec::new(), Vec::new());
        for course in courses {
            let margin = |end: &Point| end.half_width + (f64::from(BANK) + end.half_width).max(blur.into());
            let near = |points: &[Point]| {
                course.cells_near(depth, points, margin(&points[points.len() - 1])).overlap(bins.rect)
            };
            if near(&course.points).area() == 0 {
                continue;
            }
            for (ends, near) in
                course.points.windows(2).map(|ends| (ends, near(ends))).filter(|(_, near)| near.area() > 0)
            {
                segments.push(self.segment(course.cell, [ends[0], ends[1]]));
                reached.push(near);
            }
        }
        reached.iter().flat_map(|near| near.cells()).for_each(|cell| bins[cell].end += 1);
        let mut count = 0;
        for bin in &mut bins.values {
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

    fn segment(&self, cell: Cell, ends: [Point; 2]) -> Segment {
        let span = [0, 1].map(|axis| ends[1].place[axis] - ends[0].place[axis]);
        let (level, length) = (ends[0].level as i32, (span[0] * span[0] + span[1] * span[1]).sqrt());
        let fall = f64::from(level - ends[1].level as i32);
        let depth = |end: Point| {
            self.height_of(0.25 * end.half_width, 0.1 * end.half_width).min((end.level - f64::from(self.sea)) / 2.0)
        };
        let slope = 2.0 * fall / length.max(1e-3) + self.height_of(0.05, 0.01);
        Segment {
            start: [0, 1]
                .map(|axis| ((cell[axis] as u32) << PLACE_BITS).wrapping_add(fixed(ends[0].place[axis]) as u32)),
            span: span.map(|along| along as f32),
            half_widths: ends.map(|end| end.half_width as f32),
            depths: ends.map(|end| depth(end) as f32),
            level,
            fall: fall as f32,
            climb: (slope * (f64::from(BANK) + ends[0].half_width)) as f32,
        }
    }
}

//! A block of samples as few triangles that pass within a given error of every one.
//!
//! The sample that is farthest off is added to a Delaunay triangulation until none is too far. The vertices along each
//! edge are chosen from that edge's samples alone, so blocks and tiles meet exactly.

use std::collections::BinaryHeap;

const NONE: u32 = u32::MAX;

type Point = [i32; 2];

/// Its corners turn so that [`turn`] is positive. Edge n runs from corner n to the next.
#[derive(Clone, Copy)]
struct Triangle {
    corners: [u32; 3],
    neighbours: [u32; 3],
    /// Tells it from earlier ones in the same slot; 0 once it is gone.
    serial: u32,
}

struct Mesher<'a> {
    heights: &'a [f32],
    size: [i32; 2],
    max_error: f64,
    /// The samples of the edges that must become vertices, and have not yet.
    wanted: Vec<bool>,
    points: Vec<Point>,
    triangles: Vec<Triangle>,
    free: Vec<u32>,
    made: u32,
    /// The bits of an error, which order as it does; the triangle and its serial; and the sample.
    worst: BinaryHeap<(u32, u32, u32, Point)>,
}

/// The vertices, as columns and rows, and the triangles, which turn clockwise on the map.
pub fn simplify(heights: &[f32], size: [u32; 2], max_error: f64) -> (Vec<Point>, Vec<[u32; 3]>) {
    let ([width, height], [right, bottom]) = (size.map(|side| side as usize), size.map(|side| side as i32 - 1));
    let mut wanted = vec![false; heights.len()];
    for (first, stride, count) in
        [(0, 1, width), ((height - 1) * width, 1, width), (0, width, height), (width - 1, width, height)]
    {
        let edge = Vec::from_iter(heights[first..].iter().step_by(stride).take(count).copied());
        choose(&edge, 0, max_error, &mut |index| wanted[first + index * stride] = true);
    }
    let points = vec![[0, 0], [right, 0], [right, bottom], [0, bottom]];
    let (triangles, free, worst) = Default::default();
    let mut mesher =
        Mesher { heights, size: [right + 1, bottom + 1], max_error, wanted, points, triangles, free, made: 0, worst };
    mesher.add([0, 1, 2], [NONE, NONE, 1]);
    mesher.add([0, 2, 3], [0, NONE, NONE]);
    while let Some((_, triangle, serial, point)) = mesher.worst.pop() {
        if mesher.triangles[triangle as usize].serial == serial {
            mesher.insert(triangle, point);
        }
    }
    (
        mesher.points,
        mesher.triangles.iter().filter(|triangle| triangle.serial > 0).map(|triangle| triangle.corners).collect(),
    )
}

/// Keeps the samples between the ends of a line that it needs, to pass within the error of all.
fn choose(line: &[f32], first: usize, max_error: f64, keep: &mut dyn FnMut(usize)) {
    let (last, ends) = (line.len() - 1, [line[0], line[line.len() - 1]].map(f64::from));
    let off = |index: usize| {
        (ends[0] * (last - index) as f64 + ends[1] * index as f64 - f64::from(line[index]) * last as f64).abs()
    };
    if let Some(worst) =
        (1..last).max_by(|&a, &b| off(a).total_cmp(&off(b))).filter(|&worst| off(worst) > max_error * last as f64)
    {
        keep(first + worst);
        choose(&line[..=worst], first, max_error, keep);
        choose(&line[worst..], first + worst, max_error, keep);
    }
}

/// Twice the signed area.
#[inline]
fn turn(a: Point, b: Point, c: Point) -> i32 {
    (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
}

fn in_circle(corners: [Point; 3], point: Point) -> bool {
    let [a, b, c] = corners.map(|corner| [0, 1].map(|axis| i64::from(corner[axis] - point[axis])));
    let term = |a: [i64; 2], b: [i64; 2], c: [i64; 2]| (a[0] * a[0] + a[1] * a[1]) * (b[0] * c[1] - b[1] * c[0]);
    term(a, b, c) + term(b, c, a) + term(c, a, b) > 0
}

impl Mesher<'_> {
    fn places(&self, corners: [u32; 3]) -> [Point; 3] {
        corners.map(|corner| self.points[corner as usize])
    }

    fn index(&self, [x, y]: Point) -> usize {
        (y * self.size[0] + x) as usize
    }

    fn add(&mut self, corners: [u32; 3], neighbours: [u32; 3]) -> u32 {
        self.made += 1;
        let (triangle, slot) = (Triangle { corners, neighbours, serial: self.made }, self.free.pop());
        match slot {
            Some(slot) => self.triangles[slot as usize] = triangle,
            None => self.triangles.push(triangle),
        }
        let slot = slot.unwrap_or(self.triangles.len() as u32 - 1);
        self.worst.extend(self.farthest_off(corners).map(|(error, point)| (error.to_bits(), slot, self.made, point)));
        slot
    }

    /// The sample under a triangle that most needs to be a vertex, if any does.
    fn farthest_off(&self, corners: [u32; 3]) -> Option<(f32, Point)> {
        let [a, b, c] = self.places(corners);
        let (area, heights) =
            (f64::from(turn(a, b, c)), [a, b, c].map(|corner| f64::from(self.heights[self.index(corner)])));
        let [across, down] = [0, 1].map(|axis| a[axis].min(b[axis]).min(c[axis])..=a[axis].max(b[axis]).max(c[axis]));
        let (mut worst, mut found) = (self.max_error * area, None);
        for y in down {
            let shares = |x: i32| [turn(b, c, [x, y]), turn(c, a, [x, y]), turn(a, b, [x, y])];
            let is_outside = |x: &i32| shares(*x).iter().any(|&share| share < 0);
            for x in across.clone().skip_while(is_outside).take_while(|x| !is_outside(x)) {
                let ([u, v, w], index) = (shares(x).map(f64::from), self.index([x, y]));
                let off =
                    (u * heights[0] + v * heights[1] + w * heights[2] - area * f64::from(self.heights[index])).abs();
                let on_edge = x == 0 || y == 0 || x + 1 == self.size[0] || y + 1 == self.size[1];
                let is_a_corner = u == area || v == area || w == area;
                if if on_edge {
                    self.wanted[index] && (off > worst || found.is_none())
                } else {
                    off > worst && !is_a_corner
                } {
                    (worst, found) = (off.max(worst), Some([x, y]));
                }
            }
        }
        found.map(|point| ((worst / area) as f32, point))
    }

    /// Removes the triangles whose circles hold the point, and fans out from it to the halo of the hole.
    fn insert(&mut self, holder: u32, point: Point) {
        let (vertex, index) = (self.points.len() as u32, self.index(point));
        self.points.push(point);
        self.wanted[index] = false;
        let (mut hole, mut halo, mut next) = (vec![holder], Vec::new(), 0);
        while let Some(&slot) = hole.get(next) {
            let Triangle { corners, neighbours, .. } = self.triangles[slot as usize];
            for (edge, beyond) in neighbours.into_iter().enumerate() {
                if hole.contains(&beyond) {
                } else if beyond != NONE && in_circle(self.places(self.triangles[beyond as usize].corners), point) {
                    hole.push(beyond);
                } else {
                    halo.push(([corners[edge], corners[(edge + 1) % 3], vertex], beyond));
                }
            }
            (self.triangles[slot as usize].serial, next) = (0, next + 1);
        }
        self.free.extend(hole);
        // A point on the block's edge makes no triangle with it.
        halo.retain(|&(corners, _)| matches!(self.places(corners), [a, b, c] if turn(a, b, c) > 0));
        let fan = Vec::from_iter(halo.iter().map(|&(corners, beyond)| self.add(corners, [beyond, NONE, NONE])));
        for (&([from, to, _], beyond), &slot) in halo.iter().zip(&fan) {
            if let Some(after) = halo.iter().position(|(corners, _)| corners[0] == to) {
                self.triangles[slot as usize].neighbours[1] = fan[after];
                self.triangles[fan[after] as usize].neighbours[2] = slot;
            }
            if let Some(outside) = self.triangles.get_mut(beyond as usize) {
                let shared =
                    (0..3).find(|&edge| outside.corners[(edge + 1) % 3] == from).expect("they share this edge");
                outside.neighbours[shared] = slot;
            }
        }
    }
}

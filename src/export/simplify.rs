//! Simplifying a block of samples into few triangles that pass within a given error of every one.
//!
//! This is greedy insertion: the sample with the greatest error is added to a Delaunay triangulation until no error is
//! too great. The vertices along each border are chosen from that border's samples alone, so blocks and tiles meet exactly.

use std::collections::BinaryHeap;

/// The neighbour of a triangle across the block's border.
const NO_NEIGHBOUR: u32 = u32::MAX;
/// The serial number of a slot whose triangle has been removed.
const REMOVED: u32 = 0;

/// A sample's column and row.
type Point = [i32; 2];

/// Its corners wind so that [`double_area`] is positive. Edge n runs from corner n to the next.
#[derive(Clone, Copy)]
struct Triangle {
    corners: [u32; 3],
    /// The slot of the triangle across each edge.
    neighbours: [u32; 3],
    /// This tells the triangle from earlier ones in the same slot.
    serial: u32,
}

/// The sample that a triangle most needs as a vertex. Candidates are ordered by their fields, the error first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
    /// The bits of a float that is not negative have the same order as the float.
    error_bits: u32,
    slot: u32,
    serial: u32,
    point: Point,
}

/// An edge of the cavity that inserting a point makes.
struct CavityEdge {
    from: u32,
    to: u32,
    /// The slot of the triangle outside the cavity.
    outside: u32,
}

struct Mesher<'a> {
    heights: &'a [f32],
    size: [i32; 2],
    max_error: f64,
    /// Whether each sample lies on the border and has yet to become the vertex that it must be.
    is_required: Vec<bool>,
    points: Vec<Point>,
    triangles: Vec<Triangle>,
    free_slots: Vec<u32>,
    last_serial: u32,
    candidates: BinaryHeap<Candidate>,
}

/// Returns the vertices, as columns and rows, and the triangles, which wind clockwise on the map.
pub fn simplify(heights: &[f32], size: [u32; 2], max_error: f64) -> (Vec<Point>, Vec<[u32; 3]>) {
    let [right, bottom] = size.map(|side| side as i32 - 1);
    let mut mesher = Mesher {
        heights,
        size: size.map(|side| side as i32),
        max_error,
        is_required: required_on_borders(heights, size, max_error),
        points: vec![[0, 0], [right, 0], [right, bottom], [0, bottom]],
        triangles: Vec::new(),
        free_slots: Vec::new(),
        last_serial: REMOVED,
        candidates: BinaryHeap::new(),
    };
    mesher.add_triangle([0, 1, 2], [NO_NEIGHBOUR, NO_NEIGHBOUR, 1]);
    mesher.add_triangle([0, 2, 3], [0, NO_NEIGHBOUR, NO_NEIGHBOUR]);
    while let Some(Candidate { slot, serial, point, .. }) = mesher.candidates.pop() {
        let triangle_still_exists = mesher.triangles[slot as usize].serial == serial;
        if triangle_still_exists {
            mesher.insert_point(slot, point);
        }
    }
    let triangles = mesher.triangles.iter().filter(|triangle| triangle.serial != REMOVED);
    (mesher.points, triangles.map(|triangle| triangle.corners).collect())
}

/// Marks the samples of the four borders that must become vertices.
fn required_on_borders(heights: &[f32], size: [u32; 2], max_error: f64) -> Vec<bool> {
    let [width, height] = size.map(|side| side as usize);
    let mut is_required = vec![false; heights.len()];
    let mut mark_border = |first: usize, stride: usize, count: usize| {
        let border: Vec<f32> = heights[first..].iter().step_by(stride).take(count).copied().collect();
        simplify_line(&border, 0, max_error, &mut |index| is_required[first + index * stride] = true);
    };
    mark_border(0, 1, width);
    mark_border((height - 1) * width, 1, width);
    mark_border(0, width, height);
    mark_border(width - 1, width, height);
    is_required
}

/// Simplifies a line by the Douglas-Peucker method. `keep` gets the index, plus `offset`, of each inner sample that stays.
fn simplify_line(line: &[f32], offset: usize, max_error: f64, keep: &mut dyn FnMut(usize)) {
    let last = line.len() - 1;
    let start = f64::from(line[0]);
    let end = f64::from(line[last]);
    // Errors are multiplied by `last`, which saves a division.
    let scaled_error = |index: usize| {
        (start * (last - index) as f64 + end * index as f64 - f64::from(line[index]) * last as f64).abs()
    };
    let Some(worst) = (1..last).max_by(|&a, &b| scaled_error(a).total_cmp(&scaled_error(b))) else { return };
    if scaled_error(worst) > max_error * last as f64 {
        keep(offset + worst);
        simplify_line(&line[..=worst], offset, max_error, keep);
        simplify_line(&line[worst..], offset + worst, max_error, keep);
    }
}

/// Twice the signed area of a triangle.
#[inline]
fn double_area(a: Point, b: Point, c: Point) -> i32 {
    (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
}

/// Whether `point` lies strictly inside the circle through the corners of a triangle.
fn in_circumcircle(corners: [Point; 3], point: Point) -> bool {
    let [a, b, c] = corners.map(|corner| [0, 1].map(|axis| i64::from(corner[axis] - point[axis])));
    let term = |a: [i64; 2], b: [i64; 2], c: [i64; 2]| (a[0] * a[0] + a[1] * a[1]) * (b[0] * c[1] - b[1] * c[0]);
    term(a, b, c) + term(b, c, a) + term(c, a, b) > 0
}

impl Mesher<'_> {
    fn positions(&self, corners: [u32; 3]) -> [Point; 3] {
        corners.map(|corner| self.points[corner as usize])
    }

    fn index(&self, [x, y]: Point) -> usize {
        (y * self.size[0] + x) as usize
    }

    /// Adds a triangle, queues its worst sample, and returns its slot.
    fn add_triangle(&mut self, corners: [u32; 3], neighbours: [u32; 3]) -> u32 {
        self.last_serial += 1;
        let serial = self.last_serial;
        let triangle = Triangle { corners, neighbours, serial };
        let slot = if let Some(slot) = self.free_slots.pop() {
            self.triangles[slot as usize] = triangle;
            slot
        } else {
            self.triangles.push(triangle);
            self.triangles.len() as u32 - 1
        };
        if let Some((error, point)) = self.worst_sample(corners) {
            self.candidates.push(Candidate { error_bits: error.to_bits(), slot, serial, point });
        }
        slot
    }

    /// The error and position of the sample under a triangle that most needs to be a vertex, if any does.
    fn worst_sample(&self, corners: [u32; 3]) -> Option<(f32, Point)> {
        let [a, b, c] = self.positions(corners);
        let heights = [a, b, c].map(|corner| f64::from(self.heights[self.index(corner)]));
        let [columns, rows] = [0, 1].map(|axis| a[axis].min(b[axis]).min(c[axis])..=a[axis].max(b[axis]).max(c[axis]));
        // Barycentric weights and errors are all multiplied by this, which saves a division for each sample.
        let area = f64::from(double_area(a, b, c));
        let mut worst_error = self.max_error * area;
        let mut worst_point = None;
        for y in rows {
            let weights = |x: i32| [double_area(b, c, [x, y]), double_area(c, a, [x, y]), double_area(a, b, [x, y])];
            let is_outside = |x: &i32| weights(*x).iter().any(|&weight| weight < 0);
            for x in columns.clone().skip_while(is_outside).take_while(|x| !is_outside(x)) {
                let [u, v, w] = weights(x).map(f64::from);
                let index = self.index([x, y]);
                let interpolated = u * heights[0] + v * heights[1] + w * heights[2];
                let error = (interpolated - area * f64::from(self.heights[index])).abs();
                let is_on_border = x == 0 || y == 0 || x + 1 == self.size[0] || y + 1 == self.size[1];
                let is_a_corner = u == area || v == area || w == area;
                let is_worst_so_far = if is_on_border {
                    self.is_required[index] && (error > worst_error || worst_point.is_none())
                } else {
                    error > worst_error && !is_a_corner
                };
                if is_worst_so_far {
                    worst_error = error.max(worst_error);
                    worst_point = Some([x, y]);
                }
            }
        }
        Some(((worst_error / area) as f32, worst_point?))
    }

    /// Makes `point`, which lies in the triangle in slot `holder`, a vertex. This is the Bowyer-Watson method.
    fn insert_point(&mut self, holder: u32, point: Point) {
        let vertex = self.points.len() as u32;
        let index = self.index(point);
        self.points.push(point);
        self.is_required[index] = false;

        let mut edges = self.dig_cavity(holder, point);
        // A point on the block's border makes no triangle with that border.
        edges.retain(|edge| double_area(self.points[edge.from as usize], self.points[edge.to as usize], point) > 0);
        let mut fan = Vec::with_capacity(edges.len());
        for edge in &edges {
            fan.push(self.add_triangle([edge.from, edge.to, vertex], [edge.outside, NO_NEIGHBOUR, NO_NEIGHBOUR]));
        }
        // Link each new triangle to the next one around the fan, and to the one outside the cavity.
        for (edge, &slot) in edges.iter().zip(&fan) {
            if let Some(next) = edges.iter().position(|next| next.from == edge.to) {
                self.triangles[slot as usize].neighbours[1] = fan[next];
                self.triangles[fan[next] as usize].neighbours[2] = slot;
            }
            if edge.outside != NO_NEIGHBOUR {
                let outside = &mut self.triangles[edge.outside as usize];
                let shared = (0..3).find(|&side| outside.corners[(side + 1) % 3] == edge.from);
                outside.neighbours[shared.expect("they share this edge")] = slot;
            }
        }
    }

    /// Removes the triangles whose circumcircles hold `point`, outward from `holder`, and returns the cavity's edges.
    fn dig_cavity(&mut self, holder: u32, point: Point) -> Vec<CavityEdge> {
        let mut cavity = vec![holder];
        let mut edges = Vec::new();
        let mut visited = 0;
        while let Some(&slot) = cavity.get(visited) {
            let Triangle { corners, neighbours, .. } = self.triangles[slot as usize];
            for (edge, neighbour) in neighbours.into_iter().enumerate() {
                if cavity.contains(&neighbour) {
                    continue;
                }
                if neighbour != NO_NEIGHBOUR
                    && in_circumcircle(self.positions(self.triangles[neighbour as usize].corners), point)
                {
                    cavity.push(neighbour);
                } else {
                    edges.push(CavityEdge { from: corners[edge], to: corners[(edge + 1) % 3], outside: neighbour });
                }
            }
            self.triangles[slot as usize].serial = REMOVED;
            visited += 1;
        }
        self.free_slots.extend(cavity);
        edges
    }
}

//! Vector arithmetic, welding, and the normals of faces and curves.

use std::collections::HashMap;

pub type Vector = [f64; 3];

/// Points this close, as a share of the whole, count as one.
const WELD_TOLERANCE: f64 = 1e-7;

pub fn add_scaled(a: Vector, b: Vector, scale: f64) -> Vector {
    [0, 1, 2].map(|axis| a[axis] + b[axis] * scale)
}

fn between(from: Vector, to: Vector) -> Vector {
    add_scaled(to, from, -1.0)
}

fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

fn cross(a: Vector, b: Vector) -> Vector {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

/// `None` for a vector with no direction.
pub fn unit(vector: Vector) -> Option<Vector> {
    let length = dot(vector, vector).sqrt();
    length.is_normal().then(|| vector.map(|part| part / length))
}

/// The direction of a sum of unit vectors, unless they cancel.
pub fn mean_direction(sum: Vector) -> Option<Vector> {
    unit(sum).filter(|_| dot(sum, sum) > 1e-18)
}

pub fn extent(points: &[Vector]) -> f64 {
    let along = |axis: usize| points.iter().map(move |point| point[axis]);
    (0..3).map(|axis| along(axis).fold(f64::MIN, f64::max) - along(axis).fold(f64::MAX, f64::min)).fold(0.0, f64::max)
}

/// For each point, the first one that coincides with it.
pub fn weld(points: &[Vector]) -> Vec<usize> {
    let cell = (extent(points) * WELD_TOLERANCE).max(f64::MIN_POSITIVE);
    let mut firsts = HashMap::new();
    // The odd offset keeps round coordinates, and their near misses, away from the borders of cells.
    let key = |point: &Vector| [0, 1, 2].map(|axis| ((point[axis] - points[0][axis]) / cell + 0.382).floor() as i64);
    points.iter().enumerate().map(|(index, point)| *firsts.entry(key(point)).or_insert(index)).collect()
}

/// Twice a polygon's area, along its normal.
fn area_vector(polygon: &[Vector]) -> Vector {
    let triangle = |pair: &[Vector]| cross(between(polygon[0], pair[0]), between(polygon[0], pair[1]));
    polygon.windows(2).map(triangle).fold([0.0; 3], |sum, area| add_scaled(sum, area, 1.0))
}

/// If a polygon faces away from where it did before its corners moved, the share of the move at which it turned over.
pub fn fold(before: &[Vector], after: &[Vector]) -> Option<f64> {
    let (area, halfway) = (
        area_vector(before),
        Vec::from_iter(before.iter().zip(after).map(|(&a, &b)| add_scaled(a, between(a, b), 0.5))),
    );
    let [middle, end] = [&halfway[..], after].map(|polygon| dot(area_vector(polygon), area) / dot(area, area));
    // The area along its old normal is 1 + linear t + square t², of which this is the first root.
    let (linear, square) = (4.0 * middle - end - 3.0, 2.0 * end - 4.0 * middle + 2.0);
    (end <= 0.0).then(|| 2.0 / ((linear * linear - 4.0 * square).max(0.0).sqrt() - linear))
}

/// A face's normal at each corner, weighted by the corner's angle, so that sums do not depend on how it is triangulated.
pub fn corner_normals(polygon: &[Vector]) -> impl Iterator<Item = Vector> {
    let (normal, count) = (unit(area_vector(polygon)).unwrap_or([0.0; 3]), polygon.len());
    (0..count).map(move |corner| {
        let edge = |step: usize| {
            (1..count).find_map(|steps| unit(between(polygon[corner], polygon[(corner + steps * step) % count])))
        };
        let angle = edge(1).zip(edge(count - 1)).map_or(0.0, |(a, b)| dot(a, b).clamp(-1.0, 1.0).acos());
        normal.map(|part| part * angle)
    })
}

/// Across a curve at each of its points, within the plane that suits it best. A loop's point outward.
pub fn curve_normals(curve: &[Vector]) -> impl Iterator<Item = Vector> {
    let last = curve.len().saturating_sub(1);
    let closed = last > 1 && curve[0] == curve[last];
    let size = extent(curve);
    let plane = Some(area_vector(curve)).filter(|area| dot(*area, *area).sqrt() > 1e-9 * size * size).and_then(unit);
    (0..curve.len()).map(move |index| {
        let [before, after] =
            if closed && index % last == 0 { [last - 1, 1] } else { [index.saturating_sub(1), last.min(index + 1)] };
        let tangent = between(curve[before], curve[after]);
        // A straight line has no plane of its own, and takes xy, or else yz.
        let planes = plane.into_iter().chain([[0.0, 0.0, 1.0], [1.0, 0.0, 0.0]]);
        planes.filter_map(|plane| unit(cross(tangent, plane))).next().unwrap_or([0.0; 3])
    })
}

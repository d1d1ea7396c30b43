//! Vector arithmetic, welding, and the normals of faces and curves.

use std::collections::HashMap;

pub type Vector = [f64; 3];

pub const ZERO: Vector = [0.0; 3];
const X_AXIS: Vector = [1.0, 0.0, 0.0];
const Z_AXIS: Vector = [0.0, 0.0, 1.0];

/// The side of a cell of the welding grid, as a fraction of the points' extent. Points in one cell count as one.
const WELD_TOLERANCE: f64 = 1e-7;
/// The welding grid is shifted by this odd fraction of a cell. That keeps round coordinates, and their near misses,
/// away from the borders of cells.
const WELD_OFFSET: f64 = 0.382;
/// Unit vectors have cancelled out if the squared length of their sum is no more than this.
const CANCELLED_LENGTH_SQUARED: f64 = 1e-18;
/// A curve counts as straight if its area vector is no longer than this fraction of its extent squared.
const STRAIGHT_AREA: f64 = 1e-9;

pub fn add(a: Vector, b: Vector) -> Vector {
    add_scaled(a, b, 1.0)
}

/// Returns `a + b * scale`.
pub fn add_scaled(a: Vector, b: Vector, scale: f64) -> Vector {
    [0, 1, 2].map(|axis| a[axis] + b[axis] * scale)
}

/// The vector from one point to another.
fn between(from: Vector, to: Vector) -> Vector {
    add_scaled(to, from, -1.0)
}

fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

fn cross(a: Vector, b: Vector) -> Vector {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

fn length(vector: Vector) -> f64 {
    dot(vector, vector).sqrt()
}

/// The vector scaled to a length of 1, or `None` if it has no direction.
pub fn unit(vector: Vector) -> Option<Vector> {
    let length = length(vector);
    length.is_normal().then(|| vector.map(|component| component / length))
}

pub fn unit_or_zero(vector: Vector) -> Vector {
    unit(vector).unwrap_or(ZERO)
}

/// The direction of a sum of unit vectors, or `None` if they cancel out.
pub fn mean_direction(sum: Vector) -> Option<Vector> {
    if dot(sum, sum) > CANCELLED_LENGTH_SQUARED { unit(sum) } else { None }
}

/// The longest side of the points' bounding box.
pub fn extent(points: &[Vector]) -> f64 {
    let side = |axis: usize| {
        let coordinates = || points.iter().map(|point| point[axis]);
        coordinates().fold(f64::MIN, f64::max) - coordinates().fold(f64::MAX, f64::min)
    };
    (0..3).map(side).fold(0.0, f64::max)
}

/// For each point, the index of the first point that coincides with it, which may be itself.
pub fn weld(points: &[Vector]) -> Vec<usize> {
    let cell_side = (extent(points) * WELD_TOLERANCE).max(f64::MIN_POSITIVE);
    let cell_of = |point: &Vector| {
        [0, 1, 2].map(|axis| ((point[axis] - points[0][axis]) / cell_side + WELD_OFFSET).floor() as i64)
    };
    let mut first_in_cell = HashMap::new();
    let mut welded = Vec::with_capacity(points.len());
    for (index, point) in points.iter().enumerate() {
        welded.push(*first_in_cell.entry(cell_of(point)).or_insert(index));
    }
    welded
}

/// A vector along a polygon's normal, whose length is twice the polygon's area.
fn area_vector(polygon: &[Vector]) -> Vector {
    let triangle = |edge: &[Vector]| cross(between(polygon[0], edge[0]), between(polygon[0], edge[1]));
    polygon.windows(2).map(triangle).fold(ZERO, add)
}

/// If moving a polygon's corners from `before` to `after` turns it over, the fraction of the move at which it turns.
pub fn fold(before: &[Vector], after: &[Vector]) -> Option<f64> {
    let old_area = area_vector(before);
    let relative_area = |polygon: &[Vector]| dot(area_vector(polygon), old_area) / dot(old_area, old_area);
    let halfway: Vec<Vector> = before.iter().zip(after).map(|(&a, &b)| add_scaled(a, between(a, b), 0.5)).collect();
    let at_half = relative_area(&halfway);
    let at_end = relative_area(after);
    // After a fraction t of the move, the relative area is 1 + linear t + quadratic t². The result is its first root.
    let linear = 4.0 * at_half - at_end - 3.0;
    let quadratic = 2.0 * at_end - 4.0 * at_half + 2.0;
    let discriminant = (linear * linear - 4.0 * quadratic).max(0.0);
    (at_end <= 0.0).then(|| 2.0 / (discriminant.sqrt() - linear))
}

/// A face's normal at each corner, weighted by the corner's angle, so that sums do not depend on how it is triangulated.
pub fn corner_normals(polygon: &[Vector]) -> impl Iterator<Item = Vector> {
    let normal = unit_or_zero(area_vector(polygon));
    let count = polygon.len();
    (0..count).map(move |corner| {
        // This walks round the polygon by `stride` corners at a time, past any that coincide with this one.
        let edge_direction = |stride: usize| {
            (1..count).find_map(|steps| unit(between(polygon[corner], polygon[(corner + steps * stride) % count])))
        };
        let angle = match (edge_direction(1), edge_direction(count - 1)) {
            (Some(forward), Some(backward)) => dot(forward, backward).clamp(-1.0, 1.0).acos(),
            _ => 0.0,
        };
        normal.map(|component| component * angle)
    })
}

/// The unit vector across a curve at each of its points, within the plane that fits the curve best.
///
/// The normals of a loop point outward. A point whose two neighbours coincide gets a zero vector.
pub fn curve_normals(curve: &[Vector]) -> impl Iterator<Item = Vector> {
    let last = curve.len().saturating_sub(1);
    let is_closed = last > 1 && curve[0] == curve[last];
    let size = extent(curve);
    let area = area_vector(curve);
    let plane_normal = if length(area) > STRAIGHT_AREA * size * size { unit(area) } else { None };
    (0..curve.len()).map(move |index| {
        let is_at_join = is_closed && (index == 0 || index == last);
        let previous = if is_at_join { last - 1 } else { index.saturating_sub(1) };
        let next = if is_at_join { 1 } else { last.min(index + 1) };
        let tangent = between(curve[previous], curve[next]);
        // A straight line has no plane of its own. It takes the xy plane, or the yz plane if it runs along z.
        let mut candidates = plane_normal.into_iter().chain([Z_AXIS, X_AXIS]);
        candidates.find_map(|plane_normal| unit(cross(tangent, plane_normal))).unwrap_or(ZERO)
    })
}

//! A mesh's normals: the directions that its vertices move along, and the normals that are written after the move.
//!
//! Throughout, `welded` gives for each vertex the first one that coincides with it, as [`geometry::weld`] returns it.

use std::collections::HashMap;

use super::geometry::{self, Vector, ZERO, add, mean_direction, unit_or_zero};
use super::{FaceCorner, Mesh, polygon_of};

/// The corners that had the same position and the same normal before the move. They share a normal after it too.
struct SmoothingGroup {
    old_normal: Vector,
    /// The sum of the weighted normals of its corners' faces, after the move.
    sum: Vector,
}

impl Mesh {
    /// The unit normal of each vertex: from its faces, else from the file's normals, else from its curves.
    ///
    /// Of vertices that coincide, only the first gets one.
    pub(super) fn vertex_normals(&self, welded: &[usize]) -> Vec<Option<Vector>> {
        let accumulate = |sums: &mut [Vector], position: usize, normal: Vector| {
            let sum = &mut sums[welded[position]];
            *sum = add(*sum, normal);
        };

        let mut from_faces = vec![ZERO; welded.len()];
        self.for_each_corner(|corner, normal| accumulate(&mut from_faces, corner.position, normal));

        let mut from_file = vec![ZERO; welded.len()];
        let is_point_cloud_with_normals = self.faces.is_empty() && self.normals.len() == self.positions.len();
        if is_point_cloud_with_normals {
            for (position, &normal) in self.normals.iter().enumerate() {
                accumulate(&mut from_file, position, unit_or_zero(normal));
            }
        }

        let mut from_curves = vec![ZERO; welded.len()];
        for curve in self.joined_curves(welded) {
            let points: Vec<Vector> = curve.iter().map(|&position| self.positions[position]).collect();
            for (&position, normal) in curve.iter().zip(geometry::curve_normals(&points)) {
                accumulate(&mut from_curves, position, normal);
            }
        }

        let sources = [from_faces, from_file, from_curves];
        (0..welded.len()).map(|index| sources.iter().find_map(|sums| mean_direction(sums[index]))).collect()
    }

    /// The curves, with each joined to the one before it if it starts where that ends. Exporters often write a curve
    /// as one statement for each segment.
    fn joined_curves(&self, welded: &[usize]) -> Vec<Vec<usize>> {
        let mut joined: Vec<Vec<usize>> = Vec::new();
        for curve in &self.curves {
            let mut positions = curve.iter().map(|&position| welded[position]).peekable();
            match joined.last_mut() {
                Some(previous) if previous.last() == positions.peek() => previous.extend(positions.skip(1)),
                _ => joined.push(positions.collect()),
            }
        }
        joined
    }

    /// Recomputes the normals that faces use. Corners that shared a position and a normal still do, so smooth surfaces
    /// stay smooth across UV seams and hard edges stay hard.
    pub(super) fn recompute_normals(&mut self, welded: &[usize]) {
        let unit_normals: Vec<Vector> = self.normals.iter().map(|&normal| unit_or_zero(normal)).collect();
        let welded_normals = geometry::weld(&unit_normals);
        let group_key = |position: usize, normal: usize| (welded[position], welded_normals[normal]);

        let mut groups = Vec::new();
        let mut group_indices = HashMap::new();
        self.for_each_corner(|corner, weighted_normal| {
            let Some(normal) = corner.normal else { return };
            let index = *group_indices.entry(group_key(corner.position, normal)).or_insert_with(|| {
                groups.push(SmoothingGroup { old_normal: self.normals[normal], sum: ZERO });
                groups.len() - 1
            });
            groups[index].sum = add(groups[index].sum, weighted_normal);
        });
        let new_normals: Vec<Vector> =
            groups.iter().map(|group| mean_direction(group.sum).unwrap_or(group.old_normal)).collect();

        let group_of = |corner: FaceCorner| Some(group_indices[&group_key(corner.position, corner.normal?)]);
        if let Some(sole_groups) = self.sole_group_of_each_normal(group_of) {
            // Each normal keeps its index, so the faces stay as they were written.
            for (normal, group) in sole_groups {
                self.normals[normal] = new_normals[group];
            }
        } else {
            for corner in self.faces.iter_mut().flatten() {
                corner.normal = group_of(*corner);
            }
            self.normals = new_normals;
            self.has_renumbered_normals = true;
        }
    }

    /// Maps the index of each normal in use to that of its smoothing group. Returns `None` if one is in two groups.
    fn sole_group_of_each_normal(
        &self,
        group_of: impl Fn(FaceCorner) -> Option<usize>,
    ) -> Option<HashMap<usize, usize>> {
        let mut sole_groups = HashMap::new();
        for &corner in self.faces.iter().flatten() {
            if let Some(normal) = corner.normal
                && let Some(group) = group_of(corner)
                && *sole_groups.entry(normal).or_insert(group) != group
            {
                return None;
            }
        }
        Some(sole_groups)
    }

    /// Visits each corner of each face, with the face's normal weighted by the corner's angle.
    fn for_each_corner(&self, mut visit: impl FnMut(FaceCorner, Vector)) {
        for face in &self.faces {
            let polygon = polygon_of(face, &self.positions);
            for (&corner, normal) in face.iter().zip(geometry::corner_normals(&polygon)) {
                visit(corner, normal);
            }
        }
    }
}

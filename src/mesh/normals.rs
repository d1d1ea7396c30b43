//! A mesh's normals: the directions to move along, and the file's normals afterwards.

use std::collections::HashMap;

use super::Mesh;
use super::geometry::{self, Vector, add_scaled, mean_direction, unit};

impl Mesh {
    /// The normal at each welded vertex: from its faces, else from the file, else from its curves.
    pub(super) fn directions(&self, welded: &[usize]) -> Vec<Option<Vector>> {
        let [mut of_faces, mut of_file, mut of_curves] = [(); 3].map(|()| vec![[0.0; 3]; welded.len()]);
        let add = |sums: &mut [Vector], position: usize, normal: Vector| {
            sums[welded[position]] = add_scaled(sums[welded[position]], normal, 1.0)
        };
        self.for_each_corner(|corner, normal| add(&mut of_faces, corner.position, normal));
        // A point cloud lists a normal for each point.
        if self.faces.is_empty() && self.normals.len() == self.positions.len() {
            self.normals
                .iter()
                .enumerate()
                .for_each(|(position, &normal)| add(&mut of_file, position, unit(normal).unwrap_or([0.0; 3])));
        }
        for curve in self.joined_curves(welded) {
            let points: Vec<Vector> = curve.iter().map(|&position| self.positions[position]).collect();
            curve
                .iter()
                .zip(geometry::curve_normals(&points))
                .for_each(|(&position, normal)| add(&mut of_curves, position, normal));
        }
        (0..welded.len())
            .map(|index| [&of_faces, &of_file, &of_curves].into_iter().find_map(|sums| mean_direction(sums[index])))
            .collect()
    }

    /// Exporters often write a curve one segment to a statement.
    fn joined_curves(&self, welded: &[usize]) -> Vec<Vec<usize>> {
        let mut joined: Vec<Vec<usize>> = Vec::new();
        for curve in &self.curves {
            let mut points = curve.iter().map(|&position| welded[position]).peekable();
            match joined.last_mut().filter(|previous| previous.last() == points.peek()) {
                Some(previous) => previous.extend(points.skip(1)),
                None => joined.push(points.collect()),
            }
        }
        joined
    }

    /// Recomputes the normals that faces use. Corners that shared a place and a normal still do, so smooth surfaces stay
    /// smooth across UV seams and hard edges stay hard.
    pub(super) fn renew_normals(&mut self, welded: &[usize]) {
        let directions: Vec<Vector> = self.normals.iter().map(|&normal| unit(normal).unwrap_or([0.0; 3])).collect();
        let alike = geometry::weld(&directions);
        let (mut groups, mut renewed) = (HashMap::new(), Vec::<(Vector, Vector)>::new());
        self.for_each_corner(|corner, normal| {
            let Some(old) = corner.normal else { return };
            let group = *groups.entry((welded[corner.position], alike[old])).or_insert_with(|| {
                renewed.push(([0.0; 3], self.normals[old]));
                renewed.len() - 1
            });
            renewed[group].0 = add_scaled(renewed[group].0, normal, 1.0);
        });
        let renewed: Vec<Vector> = renewed.into_iter().map(|(sum, old)| mean_direction(sum).unwrap_or(old)).collect();

        // Where each normal served one group only, it keeps its number and the faces stay as written.
        let corners = || self.faces.iter().flatten().filter_map(|corner| Some((corner.normal?, corner.position)));
        let group_of = |(old, position): (usize, usize)| groups[&(welded[position], alike[old])];
        let mut served = HashMap::new();
        if corners().all(|corner| *served.entry(corner.0).or_insert(group_of(corner)) == group_of(corner)) {
            served.into_iter().for_each(|(old, group)| self.normals[old] = renewed[group]);
            return;
        }
        for corner in self.faces.iter_mut().flatten() {
            corner.normal = corner.normal.map(|old| group_of((old, corner.position)));
        }
        (self.normals, self.renumbered) = (renewed, true);
    }

    fn for_each_corner(&self, mut visit: impl FnMut(super::FaceCorner, Vector)) {
        for face in &self.faces {
            let polygon: Vec<Vector> = face.iter().map(|corner| self.positions[corner.position]).collect();
            face.iter().zip(geometry::corner_normals(&polygon)).for_each(|(&corner, normal)| visit(corner, normal));
        }
    }
}

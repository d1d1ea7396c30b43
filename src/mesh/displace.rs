//! Moving geometry by a terrain's values.

use super::Mesh;
use super::geometry::{self, Vector, add_scaled, unit};
use crate::recipe::words;
use crate::spelling::number;
use crate::{Backend, BackendKind, Error, Result, Terrain};

words! {
    /// Which way a point moves.
    Along {
        /// Along its normal, by the value there. A lone point has none, and moves as for `Vector`.
        Normal = "normal",
        /// Along x, y and z, by three unrelated values.
        Vector = "vector",
    }
}

words! {
    /// Which of the geometry's axes is the recipe's z.
    Up {
        /// The recipe is read at x, y and z.
        Z = "z",
        /// The recipe is read at x, z and y, so that a 2D terrain lies on a ground plane in x and z.
        Y = "y",
    }
}

/// Moves geometry by a terrain's values at its own x, y and z. Give the recipe's noises `dimensions = 3`.
#[derive(Clone, Debug)]
pub struct Displacement {
    terrain: Terrain,
    amount: f64,
    up: Up,
}

impl Displacement {
    /// A value of 1 moves a point by `amount`.
    pub fn new(terrain: &Terrain, amount: f64) -> Self {
        Self { terrain: terrain.clone(), amount, up: Up::Z }
    }

    /// Chooses the axis that is up; z unless this is called.
    #[must_use]
    pub fn with_up(self, up: Up) -> Self {
        Self { up, ..self }
    }

    /// Moves each point by a noise vector: the terrain's value along x, and that of two other seeds along y and z.
    pub fn move_points(&self, points: &mut [[f64; 3]]) -> Result<()> {
        self.apply(points, |_| None)
    }

    /// Moves each point along its normal, which need not be a unit vector. One of no length counts as a lone point.
    pub fn move_along_normals(&self, points: &mut [[f64; 3]], normals: &[[f64; 3]]) -> Result<()> {
        if normals.len() != points.len() {
            return Err(Error::argument(
                "normals",
                format!("there are {}, and the points need {}", normals.len(), points.len()),
            ));
        }
        self.apply(points, |index| unit(normals[index]))
    }

    /// Moves each point of a curve across it, within its plane. A curve that ends where it starts stays closed.
    pub fn move_curve(&self, points: &mut [[f64; 3]]) -> Result<()> {
        let normals: Vec<Vector> = geometry::curve_normals(points).collect();
        self.move_along_normals(points, &normals)
    }

    /// Moves a mesh's vertices and renews its faces' normals. Vertices that coincide stay together.
    pub fn move_mesh(&self, mesh: &mut Mesh, along: Along) -> Result<()> {
        let (welded, mut moved) = (geometry::weld(&mesh.positions), mesh.positions.clone());
        let directions = if along == Along::Normal { mesh.directions(&welded) } else { vec![None; welded.len()] };
        self.apply(&mut moved, |index| directions[welded[index]])?;
        mesh.positions = welded.iter().map(|&first| moved[first]).collect();
        mesh.renew_normals(&welded);
        Ok(())
    }

    fn apply(&self, points: &mut [Vector], direction: impl Fn(usize) -> Option<Vector>) -> Result<()> {
        if !(-1e12..=1e12).contains(&self.amount) {
            return Err(Error::argument(
                "amount",
                format!("{} is out of range; the limit is ±1e12", number(self.amount)),
            ));
        }
        let backend = Backend::open(BackendKind::Cpu)?;
        let places: Vec<Vector> =
            points.iter().map(|&[x, y, z]| if self.up == Up::Y { [x, z, y] } else { [x, y, z] }).collect();
        let mut fields = vec![
            vec![0.0; points.len()];
            if (0..points.len()).all(|index| direction(index).is_some()) { 1 } else { 3 }
        ];
        for (axis, values) in (0u64..).zip(&mut fields) {
            let recipe = self.terrain.recipe();
            let reseeded = recipe.clone().with_seed(recipe.seed() ^ axis.wrapping_mul(0x9e37_79b9_7f4a_7c15));
            backend.fill_points(&Terrain::new(&reseeded)?, &places, values)?;
        }
        for (index, point) in points.iter_mut().enumerate() {
            let value = |axis: usize| f64::from(fields[axis][index]);
            let push =
                direction(index).map_or_else(|| [0, 1, 2].map(value), |normal| normal.map(|part| part * value(0)));
            *point = add_scaled(*point, push, self.amount);
        }
        Ok(())
    }
}

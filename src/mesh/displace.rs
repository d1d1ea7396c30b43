//! Moving geometry by a terrain's values.

use super::Mesh;
use super::geometry::{self, Vector, add_scaled, unit};
use crate::recipe::words;
use crate::spelling::number;
use crate::{Backend, BackendKind, Error, Result, Terrain};

/// The largest `amount`, of either sign.
const MAX_AMOUNT: f64 = 1e12;
/// Multiples of this turn the recipe's seed into one for each axis. It is 2⁶⁴ over the golden ratio.
const SEED_STRIDE: u64 = 0x9e37_79b9_7f4a_7c15;

words! {
    /// Which way a point moves.
    Along {
        /// It moves along its normal, by the terrain's value there. A point with no normal moves as for `Vector`.
        Normal = "normal",
        /// It moves along x, y and z, by three unrelated values.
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

    /// Chooses the axis that is up. The default is z.
    #[must_use]
    pub fn with_up(self, up: Up) -> Self {
        Self { up, ..self }
    }

    /// Moves each point by a noise vector: the terrain's value along x, and that of two other seeds along y and z.
    pub fn move_points(&self, points: &mut [[f64; 3]]) -> Result<()> {
        self.apply(points, |_| None)
    }

    /// Moves each point along its normal, which need not be a unit vector. A point whose normal has no length moves as
    /// in [`move_points`](Self::move_points).
    pub fn move_along_normals(&self, points: &mut [[f64; 3]], normals: &[[f64; 3]]) -> Result<()> {
        if normals.len() != points.len() {
            let problem = format!("there are {}, and the points need {}", normals.len(), points.len());
            return Err(Error::argument("normals", problem));
        }
        self.apply(points, |index| unit(normals[index]))
    }

    /// Moves each point of a curve across it, within its plane. A curve that ends where it starts stays closed.
    pub fn move_curve(&self, points: &mut [[f64; 3]]) -> Result<()> {
        let normals: Vec<Vector> = geometry::curve_normals(points).collect();
        self.move_along_normals(points, &normals)
    }

    /// Moves a mesh's vertices and recomputes its faces' normals. Vertices that coincide stay together.
    pub fn move_mesh(&self, mesh: &mut Mesh, along: Along) -> Result<()> {
        let welded = geometry::weld(&mesh.positions);
        let normals = match along {
            Along::Normal => mesh.vertex_normals(&welded),
            Along::Vector => vec![None; welded.len()],
        };
        let mut moved = mesh.positions.clone();
        self.apply(&mut moved, |index| normals[welded[index]])?;
        mesh.positions = welded.iter().map(|&first| moved[first]).collect();
        mesh.recompute_normals(&welded);
        Ok(())
    }

    /// Moves each point along the unit normal that `normal_of` gives for its index, or with none by a noise vector.
    fn apply(&self, points: &mut [Vector], normal_of: impl Fn(usize) -> Option<Vector>) -> Result<()> {
        if !(-MAX_AMOUNT..=MAX_AMOUNT).contains(&self.amount) {
            let problem = format!("{} is out of range; the limit is ±1e12", number(self.amount));
            return Err(Error::argument("amount", problem));
        }
        let all_have_normals = (0..points.len()).all(|index| normal_of(index).is_some());
        let values = self.values_at(points, if all_have_normals { 1 } else { 3 })?;
        for (index, point) in points.iter_mut().enumerate() {
            let value = |axis: usize| f64::from(values[axis][index]);
            let offset = match normal_of(index) {
                Some(normal) => normal.map(|component| component * value(0)),
                None => [0, 1, 2].map(value),
            };
            *point = add_scaled(*point, offset, self.amount);
        }
        Ok(())
    }

    /// For each of `axis_count` seeds, the terrain's value at every point. The first seed is the recipe's own.
    fn values_at(&self, points: &[Vector], axis_count: u64) -> Result<Vec<Vec<f32>>> {
        let backend = Backend::open(BackendKind::Cpu)?;
        let recipe = self.terrain.recipe();
        let positions: Vec<Vector> =
            points.iter().map(|&[x, y, z]| if self.up == Up::Y { [x, z, y] } else { [x, y, z] }).collect();
        let mut values_by_axis = Vec::new();
        for axis in 0..axis_count {
            let reseeded = recipe.clone().with_seed(recipe.seed() ^ axis.wrapping_mul(SEED_STRIDE));
            let mut values = vec![0.0; points.len()];
            backend.fill_points(&Terrain::new(&reseeded)?, &positions, &mut values)?;
            values_by_axis.push(values);
        }
        Ok(values_by_axis)
    }
}

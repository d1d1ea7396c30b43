//! Noise on geometry: moving points, curves and meshes.
//!
//! ```
//! use terrane::mesh::{Along, Displacement, Mesh};
//! use terrane::nodes::Perlin;
//! use terrane::{Recipe, Terrain};
//!
//! let bumps = Recipe::new().with_node("bumps", Perlin::new().dimensions(3).scale(1.0));
//! let mut mesh = Mesh::from_obj("v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n")?;
//! Displacement::new(&Terrain::new(&bumps)?, 0.25).move_mesh(&mut mesh, Along::Normal)?;
//! assert!(mesh.positions().iter().all(|&[_, _, z]| z != 0.0 && z.abs() <= 0.25));
//! # Ok::<(), terrane::Error>(())
//! ```

mod displace;
mod geometry;
mod normals;
mod obj;

pub use displace::{Along, Displacement, Up};

use self::geometry::Vector;

/// The contents of an OBJ file. All that is not a position or a normal is kept as it was written.
#[derive(Clone, Debug)]
pub struct Mesh {
    statements: Vec<Statement>,
    positions: Vec<Vector>,
    normals: Vec<Vector>,
    faces: Vec<Vec<FaceCorner>>,
    /// The positions along each `l` statement.
    curves: Vec<Vec<usize>>,
    /// Normals have been numbered anew, so they and the faces that use them must be written anew.
    renumbered: bool,
    #[cfg_attr(not(feature = "export"), expect(dead_code, reason = "only saving needs it"))]
    encoding: crate::text::Encoding,
}

#[derive(Clone, Debug)]
enum Statement {
    /// The next position, with whatever followed its coordinates: a weight, a colour or a comment.
    Position(String),
    /// The next normal.
    Normal,
    /// The next face, as written.
    Face(String),
    Other(String),
}

#[derive(Clone, Copy, Debug)]
struct FaceCorner {
    position: usize,
    normal: Option<usize>,
}

impl Mesh {
    /// Every vertex, in the file's order.
    pub fn positions(&self) -> &[[f64; 3]] {
        &self.positions
    }

    /// How many faces it has.
    #[doc(hidden)]
    pub fn face_count(&self) -> usize {
        self.faces.len()
    }

    /// For each face that has turned over since its vertices were at `before`, the share of the way at which it did.
    /// The least comes first.
    ///
    /// # Panics
    ///
    /// If `before` is shorter than [`positions`](Self::positions).
    #[doc(hidden)]
    pub fn folds_since(&self, before: &[[f64; 3]]) -> Vec<f64> {
        let fold = |face: &Vec<FaceCorner>| {
            let [before, after] =
                [before, &self.positions].map(|at| Vec::from_iter(face.iter().map(|corner| at[corner.position])));
            geometry::fold(&before, &after)
        };
        let mut shares: Vec<f64> = self.faces.iter().filter_map(fold).collect();
        shares.sort_by(f64::total_cmp);
        shares
    }

    /// The longest side of the box round the mesh.
    pub fn extent(&self) -> f64 {
        geometry::extent(&self.positions)
    }
}

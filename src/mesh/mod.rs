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
    /// For each `l` statement, the indices of its positions.
    curves: Vec<Vec<usize>>,
    /// Whether the normals have new indices, so that the faces cannot be written as they were read.
    has_renumbered_normals: bool,
    #[cfg_attr(not(feature = "export"), expect(dead_code, reason = "only saving needs it"))]
    encoding: crate::text::Encoding,
}

/// One statement of the file. The statements of each kind take the mesh's positions, normals or faces in order.
#[derive(Clone, Debug)]
enum Statement {
    /// A `v` statement, with whatever followed its coordinates: a weight, a colour or a comment.
    Position(String),
    /// A `vn` statement.
    Normal,
    /// An `f` statement, as it was written.
    Face(String),
    /// Any other line, as it was written.
    Other(String),
}

/// The indices of a corner's position and normal, counted from 0.
#[derive(Clone, Copy, Debug)]
struct FaceCorner {
    position: usize,
    normal: Option<usize>,
}

/// The points at a face's corners.
fn polygon_of(face: &[FaceCorner], positions: &[Vector]) -> Vec<Vector> {
    face.iter().map(|corner| positions[corner.position]).collect()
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

    /// For each face that has turned over since its vertices were at `before`, the fraction of the move at which it
    /// turned. The smallest comes first.
    ///
    /// # Panics
    ///
    /// If `before` is shorter than [`positions`](Self::positions).
    #[doc(hidden)]
    pub fn folds_since(&self, before: &[[f64; 3]]) -> Vec<f64> {
        let fold =
            |face: &Vec<FaceCorner>| geometry::fold(&polygon_of(face, before), &polygon_of(face, &self.positions));
        let mut fractions: Vec<f64> = self.faces.iter().filter_map(fold).collect();
        fractions.sort_by(f64::total_cmp);
        fractions
    }

    /// The longest side of the mesh's bounding box.
    pub fn extent(&self) -> f64 {
        geometry::extent(&self.positions)
    }
}

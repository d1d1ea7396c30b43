//! Writing a mesh as OBJ.

use super::syntax::{split_comment, statement_text};
use crate::mesh::geometry::Vector;
use crate::mesh::{FaceCorner, Mesh, Statement};

impl Mesh {
    /// The mesh as OBJ text.
    pub fn to_obj(&self) -> String {
        let mut positions = self.positions.iter();
        let mut normals = self.normals.iter();
        let mut faces = self.faces.iter();
        let mut obj = String::new();
        for statement in &self.statements {
            match statement {
                Statement::Position(rest) => obj.extend(positions.next().map(|position| position_line(position, rest))),
                // Renumbered normals are all written where the file's first normal was.
                Statement::Normal if self.has_renumbered_normals => obj.extend(normals.by_ref().map(normal_line)),
                Statement::Normal => obj.extend(normals.next().map(normal_line)),
                Statement::Face(written) if self.has_renumbered_normals => {
                    obj.extend(faces.next().map(|face| renumbered_face_line(written, face)))
                }
                Statement::Face(written) | Statement::Other(written) => obj.extend([written, "\n"]),
            }
        }
        obj
    }

    /// Writes an OBJ file. It gets its name only once it is complete, so a failure leaves any old file as it was.
    #[cfg(feature = "export")]
    pub fn save(&self, path: impl AsRef<std::path::Path>) -> crate::Result<()> {
        let text = crate::text::Text { content: self.to_obj(), encoding: self.encoding };
        crate::pending_file::write(path.as_ref(), &text.into_bytes())
    }
}

fn position_line([x, y, z]: &Vector, rest: &str) -> String {
    format!("v {x} {y} {z}{rest}\n")
}

fn normal_line([x, y, z]: &Vector) -> String {
    format!("vn {x:.6} {y:.6} {z:.6}\n")
}

/// The face as it was written, with the index of each corner's normal replaced.
fn renumbered_face_line(written: &str, corners: &[FaceCorner]) -> String {
    let (code, comment) = split_comment(written);
    let renumbered = |(word, corner): (&str, &FaceCorner)| match (corner.normal, word.rsplit_once('/')) {
        (Some(normal), Some((other_indices, _))) => format!("{other_indices}/{}", normal + 1),
        _ => word.to_owned(),
    };
    statement_text("f", code.split_whitespace().skip(1).zip(corners).map(renumbered), comment) + "\n"
}

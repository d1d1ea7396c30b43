//! Reading OBJ.
//!
//! Only positions and vertex indices must be valid. Exporters write all sorts of things for the rest, so that is
//! repaired or passed through.

use std::collections::BTreeMap;
use std::path::Path;

use super::syntax::{Element, split_comment, statement_text};
use crate::mesh::geometry::{Vector, ZERO};
use crate::mesh::{FaceCorner, Mesh, Statement};
use crate::plan::is_in_range;
use crate::spelling::{decimal_comma_hint, printable};
use crate::text::{self, Text};
use crate::{Error, Result};

const MAX_FILE_BYTES: u64 = 1 << 30;
/// A final backslash continues these statements on the next line. In any other it may end a Windows path.
const GEOMETRY_KEYWORDS: [&str; 6] = ["v", "vt", "vn", "f", "l", "p"];

/// The error says what is wrong with a statement, and the caller adds its line.
type Parsed<T> = std::result::Result<T, String>;

impl Mesh {
    /// Reads an OBJ file in UTF-8, in UTF-16, or with a legacy code page in its comments and names.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let text = Text::read(path, MAX_FILE_BYTES).map_err(|problem| mesh_error(None, problem).in_file(path))?;
        let mesh = Self::from_obj(&text.content).map_err(|error| error.in_file(path))?;
        Ok(Self { encoding: text.encoding, ..mesh })
    }

    /// Parses OBJ text. An error names its line.
    pub fn from_obj(obj: &str) -> Result<Self> {
        let obj = text::tidy(obj);
        let mut reader = Reader::new();
        let mut lines = obj.lines().zip(1..);
        while let Some((line, line_number)) = lines.next() {
            let mut statement = line.to_owned();
            let is_geometry = GEOMETRY_KEYWORDS.contains(&keyword_of(line).as_str());
            while is_geometry && statement.trim_end().ends_with('\\') && !statement.contains('#') {
                let continuation = lines.next().map_or("", |(line, _)| line);
                statement.truncate(statement.trim_end().len() - 1);
                statement.extend([" ", continuation]);
            }
            reader.line = line_number;
            reader.read_statement(statement).map_err(|problem| mesh_error(Some(line_number), problem))?;
        }
        reader.finish()
    }
}

struct Reader {
    mesh: Mesh,
    /// The line on which the current statement starts, counted from 1.
    line: usize,
    texture_coordinate_count: usize,
    /// How many vertices the file needs for the indices so far. A statement may use a vertex that comes later.
    vertices_needed: usize,
    /// The first line that needs so many.
    vertices_needed_on_line: usize,
    /// For each face, the highest index of a texture coordinate that it uses, if every corner has one.
    max_texture_indices: Vec<Option<usize>>,
    /// The vertices whose coordinates could not be read, by index.
    invalid_vertices: BTreeMap<usize, InvalidVertex>,
}

struct InvalidVertex {
    line: usize,
    problem: String,
}

impl Reader {
    fn new() -> Self {
        let mesh = Mesh {
            statements: vec![],
            positions: vec![],
            normals: vec![],
            faces: vec![],
            curves: vec![],
            has_renumbered_normals: false,
            encoding: Default::default(),
        };
        Self {
            mesh,
            line: 0,
            texture_coordinate_count: 0,
            vertices_needed: 0,
            vertices_needed_on_line: 0,
            max_texture_indices: vec![],
            invalid_vertices: BTreeMap::new(),
        }
    }

    fn read_statement(&mut self, written: String) -> Parsed<()> {
        let (code, comment) = split_comment(&written);
        let words: Vec<&str> = code.split_whitespace().skip(1).collect();
        let statement = match keyword_of(code).as_str() {
            "v" => Statement::Position(self.read_vertex(&words, comment)?),
            "vt" => {
                self.texture_coordinate_count += 1;
                Statement::Other(written)
            }
            "vn" => {
                self.mesh.normals.push(parse_vector(&words).unwrap_or(ZERO));
                Statement::Normal
            }
            "f" if words.len() >= 3 => {
                self.read_face(&words)?;
                Statement::Face(written)
            }
            "l" if words.len() >= 2 => {
                let repaired = self.read_curve(&words, comment)?;
                Statement::Other(repaired.unwrap_or(written))
            }
            // Points, and faces and lines with too few corners, only have their vertex indices checked.
            "f" | "l" | "p" => {
                self.read_corners(&words)?;
                Statement::Other(written)
            }
            _ => Statement::Other(written),
        };
        self.mesh.statements.push(statement);
        Ok(())
    }

    /// Returns the text that follows the coordinates, with a space before each word.
    fn read_vertex(&mut self, words: &[&str], comment: &str) -> Parsed<String> {
        match parse_vector(words) {
            Ok(position) => {
                self.mesh.positions.push(position);
                let rest = words[3..].iter().chain([&comment]).filter(|word| !word.is_empty());
                Ok(rest.flat_map(|word| [" ", word]).collect())
            }
            // A bad coordinate does no harm if nothing uses the vertex, which is known only at the end.
            Err(problem) if words.len() >= 3 => {
                self.invalid_vertices.insert(self.mesh.positions.len(), InvalidVertex { line: self.line, problem });
                self.mesh.positions.push(ZERO);
                Ok(String::new())
            }
            Err(problem) => Err(problem),
        }
    }

    fn read_face(&mut self, words: &[&str]) -> Parsed<()> {
        let face = self.read_corners(words)?;
        let texture_indices: Option<Vec<usize>> =
            words.iter().map(|word| self.index(Element::TextureCoordinate, word)).collect();
        self.max_texture_indices.push(texture_indices.and_then(|indices| indices.into_iter().max()));
        self.mesh.faces.push(face);
        Ok(())
    }

    /// If the curve refers to texture coordinates that are missing, this returns a statement without any.
    fn read_curve(&mut self, words: &[&str], comment: &str) -> Parsed<Option<String>> {
        let curve: Vec<usize> = self.read_corners(words)?.iter().map(|corner| corner.position).collect();
        let has_texture_coordinate =
            |word: &&str| self.exists(Element::TextureCoordinate, self.index(Element::TextureCoordinate, word));
        let needs_repair = words.iter().any(|word| word.contains('/')) && !words.iter().all(has_texture_coordinate);
        let repaired =
            needs_repair.then(|| statement_text("l", curve.iter().map(|position| (position + 1).to_string()), comment));
        self.mesh.curves.push(curve);
        Ok(repaired)
    }

    fn read_corners(&mut self, words: &[&str]) -> Parsed<Vec<FaceCorner>> {
        words.iter().map(|word| self.read_corner(word)).collect()
    }

    fn read_corner(&mut self, word: &str) -> Parsed<FaceCorner> {
        let Some(position) = self.index(Element::Vertex, word) else {
            return Err(match Element::Vertex.written_index(word) {
                Some(back @ ..0) => {
                    format!("it uses vertex {back}, and only {} come before it", self.count(Element::Vertex))
                }
                _ => format!("`{}` is no vertex number; they count from 1", printable(word)),
            });
        };
        if position >= self.vertices_needed {
            self.vertices_needed = position + 1;
            self.vertices_needed_on_line = self.line;
        }
        Ok(FaceCorner { position, normal: self.index(Element::Normal, word) })
    }

    /// How many elements of this kind have been read so far.
    fn count(&self, element: Element) -> usize {
        match element {
            Element::Vertex => self.mesh.positions.len(),
            Element::TextureCoordinate => self.texture_coordinate_count,
            Element::Normal => self.mesh.normals.len(),
        }
    }

    /// One of a corner's indices, counted from 0. It may be of an element that has not been read yet.
    fn index(&self, element: Element, corner: &str) -> Option<usize> {
        match element.written_index(corner)? {
            0 => None,
            from_one @ 1.. => Some(from_one as usize - 1),
            back => self.count(element).checked_add_signed(back),
        }
    }

    /// Whether `index` is that of an element which has been read.
    fn exists(&self, element: Element, index: Option<usize>) -> bool {
        index.is_some_and(|index| index < self.count(element))
    }

    /// Makes the checks and repairs that need the whole file.
    fn finish(mut self) -> Result<Mesh> {
        let vertex_count = self.count(Element::Vertex);
        if self.vertices_needed > vertex_count {
            let problem = format!("it uses vertex {}, and the file has {vertex_count}", self.vertices_needed);
            return Err(mesh_error(Some(self.vertices_needed_on_line), problem));
        }
        if vertex_count == 0 {
            return Err(mesh_error(None, "it has no vertices (`v` lines), so it is no OBJ mesh".into()));
        }
        self.resolve_invalid_vertices()?;
        self.drop_dangling_references();
        Ok(self.mesh)
    }

    /// An invalid vertex is allowed only in a mesh with faces, and only if no face or curve uses it. It is then put on
    /// a corner of the first face, where it does not change the mesh's bounds.
    fn resolve_invalid_vertices(&mut self) -> Result<()> {
        let Mesh { faces, curves, positions, .. } = &mut self.mesh;
        let fatal = if faces.is_empty() {
            self.invalid_vertices.values().next()
        } else {
            let mut used = faces.iter().flatten().map(|corner| &corner.position).chain(curves.iter().flatten());
            used.find_map(|vertex| self.invalid_vertices.get(vertex))
        };
        if let Some(InvalidVertex { line, problem }) = fatal {
            return Err(mesh_error(Some(*line), problem.clone()));
        }
        for &vertex in self.invalid_vertices.keys() {
            positions[vertex] = positions[faces[0][0].position];
        }
        Ok(())
    }

    /// If any corner of a face lacks a texture coordinate that exists, the whole face loses its texture coordinates.
    /// The same goes for normals.
    fn drop_dangling_references(&mut self) {
        let format_of = |(face, &max_texture_index): (&Vec<FaceCorner>, &Option<usize>)| CornerFormat {
            has_texture_coordinate: self.exists(Element::TextureCoordinate, max_texture_index),
            has_normal: face.iter().all(|corner| self.exists(Element::Normal, corner.normal)),
        };
        let formats: Vec<CornerFormat> = self.mesh.faces.iter().zip(&self.max_texture_indices).map(format_of).collect();
        let face_texts = self.mesh.statements.iter_mut().filter_map(|statement| match statement {
            Statement::Face(written) => Some(written),
            _ => None,
        });
        for ((written, face), format) in face_texts.zip(&mut self.mesh.faces).zip(formats) {
            if !format.has_normal {
                for corner in face {
                    corner.normal = None;
                }
            }
            let (code, comment) = split_comment(written);
            let corners = || code.split_whitespace().skip(1);
            if !corners().all(|corner| format.matches(corner)) {
                *written = statement_text("f", corners().map(|corner| format.rewrite(corner)), comment);
            }
        }
    }
}

/// Which indices the corners of a face have: `1`, `1/2`, `1//3` or `1/2/3`.
#[derive(Clone, Copy)]
struct CornerFormat {
    has_texture_coordinate: bool,
    has_normal: bool,
}

impl CornerFormat {
    fn has(self, element: Element) -> bool {
        match element {
            Element::Vertex => true,
            Element::TextureCoordinate => self.has_texture_coordinate,
            Element::Normal => self.has_normal,
        }
    }

    /// Whether a corner is written in exactly this format, with plain integers.
    fn matches(self, corner: &str) -> bool {
        let part_count = match self {
            Self { has_normal: true, .. } => 3,
            Self { has_texture_coordinate: true, .. } => 2,
            _ => 1,
        };
        let is_right = |(part, element): (&str, Element)| {
            if self.has(element) { part.parse::<isize>().is_ok() } else { part.is_empty() }
        };
        corner.split('/').count() == part_count && corner.split('/').zip(Element::ALL).all(is_right)
    }

    /// Writes a corner in this format.
    fn rewrite(self, corner: &str) -> String {
        let parts = Element::ALL.map(|element| match element.written_index(corner) {
            Some(index) if self.has(element) => index.to_string(),
            _ => String::new(),
        });
        parts.join("/").trim_end_matches('/').to_owned()
    }
}

/// The first word of a statement, in lower case.
fn keyword_of(statement: &str) -> String {
    statement.split_whitespace().next().unwrap_or("").to_ascii_lowercase()
}

/// Parses the first three words. Each may be followed by a comma.
fn parse_vector(words: &[&str]) -> Parsed<Vector> {
    let parse = |word: &&str| match word.trim_end_matches(',').parse() {
        Ok(number) if is_in_range(number) => Ok(number),
        _ => Err(format!("`{}` is not a number within ±1e12{}", printable(word), decimal_comma_hint(word))),
    };
    let numbers: Vec<f64> = words.iter().take(3).map(parse).collect::<Parsed<_>>()?;
    numbers.try_into().map_err(|numbers: Vec<f64>| format!("it has {} numbers, and needs 3", numbers.len()))
}

fn mesh_error(line: Option<usize>, problem: String) -> Error {
    Error::Mesh { file: None, line, problem }
}

//! Reading and writing Wavefront OBJ, keeping every statement that is not moved.

use std::collections::BTreeMap;
use std::path::Path;

use super::geometry::Vector;
use super::{FaceCorner, Mesh, Statement};
use crate::plan::within_reach;
use crate::spelling::{decimal_comma_hint, printable};
use crate::text::{self, Text};
use crate::{Error, Result};

const MAX_BYTES: u64 = 1 << 30;
/// What the three parts of `1/2/3` count.
const VERTEX: usize = 0;
const TEXTURE: usize = 1;
const NORMAL: usize = 2;

impl Mesh {
    /// Reads an OBJ file in UTF-8, in UTF-16, or with a legacy code page in its comments and names.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let text = Text::read(path, MAX_BYTES).map_err(|problem| fault(None, problem));
        text.and_then(|text| Ok(Self { encoding: text.encoding, ..Self::from_obj(&text.content)? }))
            .map_err(|error| error.in_file(path))
    }

    /// Parses OBJ text. An error names its line.
    pub fn from_obj(obj: &str) -> Result<Self> {
        let mesh = Self {
            statements: vec![],
            positions: vec![],
            normals: vec![],
            faces: vec![],
            curves: vec![],
            renumbered: false,
            encoding: Default::default(),
        };
        let mut reader =
            Reader { mesh, counts: [0; 3], highest: (0, 0), line: 0, textures: vec![], placeless: BTreeMap::new() };
        let obj = text::tidy(obj);
        let mut lines = obj.lines().zip(1..);
        while let Some((line, number)) = lines.next() {
            let mut statement = line.to_owned();
            // A backslash joins the next line, except in a name or a comment, where it may end a Windows path.
            let keyword = line.split_whitespace().next().unwrap_or("").to_ascii_lowercase();
            let is_geometry = ["v", "vt", "vn", "f", "l", "p"].contains(&keyword.as_str());
            while is_geometry && statement.trim_end().ends_with('\\') && !statement.contains('#') {
                statement.truncate(statement.trim_end().len() - 1);
                statement.extend([" ", lines.next().map_or("", |(line, _)| line)]);
            }
            reader.line = number;
            reader.read(statement).map_err(|problem| fault(Some(number), problem))?;
        }
        match (reader.counts[VERTEX], reader.highest) {
            (count, (highest, line)) if highest > count => {
                Err(fault(Some(line), format!("it uses vertex {highest}, and the file has {count}")))
            }
            (0, _) => Err(fault(None, "it has no vertices (`v` lines), so it is no OBJ mesh".into())),
            _ => reader.settle_placeless().map(|()| reader.without_dangling_references()),
        }
    }

    /// The mesh as OBJ text.
    pub fn to_obj(&self) -> String {
        let (mut positions, mut normals, mut faces) = (self.positions.iter(), self.normals.iter(), self.faces.iter());
        let normal_line = |normal: &Vector| format!("vn {:.6} {:.6} {:.6}\n", normal[0], normal[1], normal[2]);
        let mut obj = String::new();
        for statement in &self.statements {
            match statement {
                Statement::Position(rest) => {
                    obj.extend(positions.next().map(|[x, y, z]| format!("v {x} {y} {z}{rest}\n")))
                }
                Statement::Normal if self.renumbered => obj.extend(normals.by_ref().map(normal_line)),
                Statement::Normal => obj.extend(normals.next().map(normal_line)),
                Statement::Face(written) if self.renumbered => {
                    obj.extend(faces.next().map(|face| renumbered_face(written, face)))
                }
                Statement::Face(written) | Statement::Other(written) => obj.extend([written, "\n"]),
            }
        }
        obj
    }

    /// Writes an OBJ file. It gets its name only when whole, so a failure leaves any old file as it was.
    #[cfg(feature = "export")]
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        crate::pending_file::write(
            path.as_ref(),
            &Text { content: self.to_obj(), encoding: self.encoding }.into_bytes(),
        )
    }
}

struct Reader {
    mesh: Mesh,
    /// How many vertices, texture coordinates and normals have been read.
    counts: [usize; 3],
    /// The highest vertex number that is used, and its line.
    highest: (usize, usize),
    line: usize,
    /// For each face, the highest texture coordinate that it uses, if each corner has one.
    textures: Vec<Option<usize>>,
    /// The vertices whose positions are unsound, each with its line and its fault.
    placeless: BTreeMap<usize, (usize, String)>,
}

impl Reader {
    /// Only positions and vertex numbers must be sound. Exporters write all sorts of things for the rest.
    fn read(&mut self, written: String) -> std::result::Result<(), String> {
        let (code, comment) = split_comment(&written);
        let mut words = code.split_whitespace();
        let keyword = words.next().unwrap_or("").to_ascii_lowercase();
        let words: Vec<&str> = words.collect();
        let statement = match keyword.as_str() {
            "v" if words.len() >= 3
                && let Err(problem) = vector(&words) =>
            {
                self.placeless.insert(self.counts[VERTEX], (self.line, problem));
                self.mesh.positions.push([0.0; 3]);
                self.counts[VERTEX] += 1;
                Statement::Position(String::new())
            }
            "v" => {
                self.mesh.positions.push(vector(&words)?);
                self.counts[VERTEX] += 1;
                let rest = words[3..].iter().chain([&comment]).filter(|word| !word.is_empty());
                Statement::Position(rest.flat_map(|word| [" ", word]).collect())
            }
            "vt" => {
                self.counts[TEXTURE] += 1;
                Statement::Other(written)
            }
            "vn" => {
                self.mesh.normals.push(vector(&words).unwrap_or([0.0; 3]));
                self.counts[NORMAL] += 1;
                Statement::Normal
            }
            "f" if words.len() >= 3 => {
                let face = self.corners(&words)?;
                let textures: Option<Vec<usize>> = words.iter().map(|word| self.index(TEXTURE, word)).collect();
                self.textures.push(textures.and_then(|textures| textures.into_iter().max()));
                self.mesh.faces.push(face);
                Statement::Face(written)
            }
            "l" if words.len() >= 2 => {
                let curve = self.corners(&words)?;
                self.mesh.curves.push(curve.iter().map(|corner| corner.position).collect());
                let has_texture =
                    |word: &&str| self.index(TEXTURE, word).is_some_and(|index| index < self.counts[TEXTURE]);
                if words.iter().all(has_texture) || !code.contains('/') {
                    Statement::Other(written)
                } else {
                    Statement::Other(statement_text(
                        "l",
                        curve.iter().map(|corner| (corner.position + 1).to_string()),
                        comment,
                    ))
                }
            }
            "f" | "l" | "p" => self.corners(&words).map(|_| Statement::Other(written.clone()))?,
            _ => Statement::Other(written),
        };
        self.mesh.statements.push(statement);
        Ok(())
    }

    fn corners(&mut self, words: &[&str]) -> std::result::Result<Vec<FaceCorner>, String> {
        let corner = |word: &&str| match (self.index(VERTEX, word), whole_number(word, VERTEX)) {
            (Some(position), _) => {
                if position >= self.highest.0 {
                    self.highest = (position + 1, self.line);
                }
                Ok(FaceCorner { position, normal: self.index(NORMAL, word) })
            }
            (None, Some(back @ ..0)) => {
                Err(format!("it uses vertex {back}, and only {} come before it", self.counts[VERTEX]))
            }
            (None, _) => Err(format!("`{}` is no vertex number; they count from 1", printable(word))),
        };
        words.iter().map(corner).collect()
    }

    /// From 0, given a corner whose numbers count from 1, or back from the latest.
    fn index(&self, kind: usize, corner: &str) -> Option<usize> {
        match whole_number(corner, kind)? {
            0 => None,
            number @ 1.. => Some(number as usize - 1),
            back => self.counts[kind].checked_add_signed(back),
        }
    }

    /// A vertex with no position may only be spare, in a mesh with faces. It goes where it changes no bounds.
    fn settle_placeless(&mut self) -> Result<()> {
        let Mesh { faces, curves, positions, .. } = &mut self.mesh;
        let mut used = faces.iter().flatten().map(|corner| &corner.position).chain(curves.iter().flatten());
        let spare_is_no_excuse = self.placeless.values().next().filter(|_| faces.is_empty());
        if let Some((line, problem)) = spare_is_no_excuse.or_else(|| used.find_map(|vertex| self.placeless.get(vertex)))
        {
            return Err(fault(Some(*line), problem.clone()));
        }
        self.placeless.keys().for_each(|&vertex| positions[vertex] = positions[faces[0][0].position]);
        Ok(())
    }

    /// A face that names a texture coordinate or a normal which is not there loses all of that kind.
    fn without_dangling_references(mut self) -> Mesh {
        let texts = self.mesh.statements.iter_mut().filter_map(|statement| match statement {
            Statement::Face(written) => Some(written),
            _ => None,
        });
        for ((written, face), texture) in texts.zip(&mut self.mesh.faces).zip(self.textures) {
            let is_there = |kind: usize, index: Option<usize>| index.is_some_and(|index| index < self.counts[kind]);
            let kept = [true, is_there(TEXTURE, texture), face.iter().all(|corner| is_there(NORMAL, corner.normal))];
            face.iter_mut().for_each(|corner| corner.normal = corner.normal.filter(|_| kept[NORMAL]));
            let (code, comment) = split_comment(written);
            let sound = |word: &str| {
                let part = |kind: usize| {
                    whole_number(word, kind).filter(|_| kept[kind]).map_or(String::new(), |number| number.to_string())
                };
                [VERTEX, TEXTURE, NORMAL].map(part).join("/").trim_end_matches('/').to_owned()
            };
            let words = || code.split_whitespace().skip(1);
            let parts = kept.iter().rposition(|&kept| kept).unwrap_or(0) + 1;
            let is_sound = |word: &str| {
                let is_right =
                    |(part, kept): (&str, bool)| if kept { part.parse::<isize>().is_ok() } else { part.is_empty() };
                word.split('/').count() == parts && word.split('/').zip(kept).all(is_right)
            };
            if !words().all(is_sound) {
                *written = statement_text("f", words().map(sound), comment);
            }
        }
        self.mesh
    }
}

/// One part of `1/2/3`. A table of floats may have been saved as `1.0`.
fn whole_number(corner: &str, kind: usize) -> Option<isize> {
    let part = corner.split('/').nth(kind)?;
    part.parse()
        .ok()
        .or_else(|| part.parse().ok().filter(|number: &f64| number.fract() == 0.0).map(|number| number as isize))
}

fn split_comment(line: &str) -> (&str, &str) {
    line.split_at(line.find('#').unwrap_or(line.len()))
}

fn vector(words: &[&str]) -> std::result::Result<Vector, String> {
    let number = |word: &&str| {
        let problem = || format!("`{}` is not a number within ±1e12{}", printable(word), decimal_comma_hint(word));
        word.trim_end_matches(',').parse().ok().filter(|&number| within_reach(number)).ok_or_else(problem)
    };
    let numbers = words.iter().take(3).map(number).collect::<std::result::Result<Vec<f64>, String>>()?;
    numbers.try_into().map_err(|numbers: Vec<f64>| format!("it has {} numbers, and needs 3", numbers.len()))
}

fn statement_text(keyword: &str, corners: impl Iterator<Item = String>, comment: &str) -> String {
    let words =
        [keyword.to_owned()].into_iter().chain(corners).chain((!comment.is_empty()).then(|| comment.to_owned()));
    words.collect::<Vec<_>>().join(" ")
}

/// The face as it was written, with each corner's normal replaced.
fn renumbered_face(written: &str, corners: &[FaceCorner]) -> String {
    let (code, comment) = split_comment(written);
    let corner = |(word, corner): (&str, &FaceCorner)| match corner.normal.zip(word.rsplit_once('/')) {
        Some((normal, (before, _))) => format!("{before}/{}", normal + 1),
        None => word.to_owned(),
    };
    statement_text("f", code.split_whitespace().skip(1).zip(corners).map(corner), comment) + "\n"
}

fn fault(line: Option<usize>, problem: String) -> Error {
    Error::Mesh { file: None, line, problem }
}

//! Reading and writing Wavefront OBJ, keeping every statement that is not moved.

use std::path::Path;

use super::geometry::Vector;
use super::{FaceCorner, Mesh, Statement};
use crate::plan::within_reach;
use crate::spelling::{decimal_comma_hint, printable};
use crate::text::{self, Text};
use crate::{Error, Result};

const MOST_BYTES: u64 = 1 << 30;
/// What the three parts of `1/2/3` count.
const KINDS: [&str; 3] = ["vertex", "texture coordinate", "normal"];

impl Mesh {
    /// Reads an OBJ file in UTF-8, in UTF-16, or with a legacy code page in its comments and names.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let text = Text::read(path, MOST_BYTES).map_err(|problem| fault(None, problem));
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
        let mut reader = Reader { mesh, counts: [0; 3], highest: [(0, 0); 3], line: 0 };
        let obj = text::tidy(obj);
        let mut lines = obj.lines().zip(1..);
        while let Some((line, number)) = lines.next() {
            let mut statement = line.to_owned();
            // A backslash joins the next line, except in a comment, where it may end a Windows path.
            while statement.ends_with('\\') && !statement.contains('#') {
                statement.pop();
                statement.extend([" ", lines.next().map_or("", |(line, _)| line)]);
            }
            reader.line = number;
            reader.read(statement).map_err(|problem| fault(Some(number), problem))?;
        }
        for ((kind, count), (highest, line)) in KINDS.into_iter().zip(reader.counts).zip(reader.highest) {
            if highest > count {
                return Err(fault(Some(line), format!("it uses {kind} {highest}, and the file has {count}")));
            }
        }
        if reader.mesh.positions.is_empty() {
            Err(fault(None, "it has no vertices (`v` lines), so it is no OBJ mesh".into()))
        } else {
            Ok(reader.mesh)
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
    /// For each of [`KINDS`]: how many have been read; and the highest number used, with its line.
    counts: [usize; 3],
    highest: [(usize, usize); 3],
    line: usize,
}

impl Reader {
    fn read(&mut self, written: String) -> std::result::Result<(), String> {
        let (code, comment) = split_comment(&written);
        let mut words = code.split_whitespace();
        let keyword = words.next().unwrap_or("").to_ascii_lowercase();
        let words: Vec<&str> = words.collect();
        let statement = match keyword.as_str() {
            "v" => {
                self.mesh.positions.push(vector(&words)?);
                self.counts[0] += 1;
                let rest = words[3..].iter().chain([&comment]).filter(|word| !word.is_empty());
                Statement::Position(rest.flat_map(|word| [" ", word]).collect())
            }
            "vt" => {
                numbers(&words, 1)?;
                self.counts[1] += 1;
                Statement::Other(written)
            }
            "vn" => {
                self.mesh.normals.push(vector(&words)?);
                self.counts[2] += 1;
                Statement::Normal
            }
            "f" => {
                let face = self.corners(&words, 3)?;
                self.mesh.faces.push(face);
                Statement::Face(written)
            }
            "l" => {
                let curve = self.corners(&words, 2)?;
                self.mesh.curves.push(curve.iter().map(|corner| corner.position).collect());
                Statement::Other(written)
            }
            "p" => self.corners(&words, 1).map(drop).map(|()| Statement::Other(written))?,
            _ => Statement::Other(written),
        };
        self.mesh.statements.push(statement);
        Ok(())
    }

    fn corners(&mut self, words: &[&str], fewest: usize) -> std::result::Result<Vec<FaceCorner>, String> {
        if words.len() < fewest {
            return Err(format!("it names {} vertices, and needs at least {fewest}", words.len()));
        }
        let corner = |word: &&str| {
            let mut parts = word.splitn(3, '/');
            let position = self.index(0, parts.next().unwrap_or(""))?;
            let mut optional = |kind: usize| {
                parts.next().filter(|part| !part.is_empty()).map(|part| self.index(kind, part)).transpose()
            };
            optional(1)?;
            Ok(FaceCorner { position, normal: optional(2)? })
        };
        words.iter().map(corner).collect()
    }

    /// From 0, given a number that counts from 1, or back from the latest.
    fn index(&mut self, kind: usize, word: &str) -> std::result::Result<usize, String> {
        let (name, count) = (KINDS[kind], self.counts[kind]);
        match word.parse::<isize>() {
            Ok(number @ 1..) => {
                if number as usize > self.highest[kind].0 {
                    self.highest[kind] = (number as usize, self.line);
                }
                Ok(number as usize - 1)
            }
            Ok(back @ ..=-1) => count
                .checked_add_signed(back)
                .ok_or_else(|| format!("it uses {name} {back}, and only {count} come before it")),
            _ => Err(format!("`{}` is no {name} number; they count from 1", printable(word))),
        }
    }
}

fn split_comment(line: &str) -> (&str, &str) {
    line.split_at(line.find('#').unwrap_or(line.len()))
}

fn vector(words: &[&str]) -> std::result::Result<Vector, String> {
    numbers(words, 3).map(|numbers| [numbers[0], numbers[1], numbers[2]])
}

fn numbers(words: &[&str], fewest: usize) -> std::result::Result<Vec<f64>, String> {
    let number = |word: &&str| {
        let problem = || format!("`{}` is not a number within ±1e12{}", printable(word), decimal_comma_hint(word));
        word.parse().ok().filter(|&number| within_reach(number)).ok_or_else(problem)
    };
    let numbers = words.iter().map(number).collect::<std::result::Result<Vec<f64>, String>>()?;
    if numbers.len() < fewest {
        Err(format!("it has {} numbers, and needs {fewest}", numbers.len()))
    } else {
        Ok(numbers)
    }
}

/// The face as it was written, with each corner's normal replaced.
fn renumbered_face(written: &str, corners: &[FaceCorner]) -> String {
    let (code, comment) = split_comment(written);
    let corner = |(word, corner): (&str, &FaceCorner)| match corner.normal.zip(word.rsplit_once('/')) {
        Some((normal, (before, _))) => format!(" {before}/{}", normal + 1),
        None => format!(" {word}"),
    };
    let corners: String = code.split_whitespace().skip(1).zip(corners).map(corner).collect();
    format!("f{corners}{}{comment}\n", if comment.is_empty() { "" } else { " " })
}

fn fault(line: Option<usize>, problem: String) -> Error {
    Error::Mesh { file: None, line, problem }
}

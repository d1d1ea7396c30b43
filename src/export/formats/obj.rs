//! A mesh as Wavefront OBJ, whose vertices and faces may alternate.

use std::fmt::Write;
use std::fs::File;
use std::io::{self, SeekFrom};

use super::piece::{Sink, Vertex, read_at};

/// The first and last lines of every file, by which [`is_complete`] knows it.
pub const START: [u8; 10] = *b"# terrane\n";
pub const END: [u8; 6] = *b"# end\n";

pub fn append(sink: &mut dyn Sink, vertices: &[Vertex], triangles: &[[u32; 3]]) -> io::Result<()> {
    let mut text = String::new();
    for Vertex { position: [x, y, z], normal: [right, up, ahead], uv: [u, v] } in vertices {
        // OBJ's v runs up the picture, and ours runs down.
        writeln!(text, "v {x} {y} {z}\nvt {u} {}\nvn {right:.5} {up:.5} {ahead:.5}", 1.0 - v)
            .map_err(io::Error::other)?;
    }
    // OBJ counts vertices from 1.
    for [a, b, c] in triangles.iter().map(|corners| corners.map(|corner| u64::from(corner) + 1)) {
        writeln!(text, "f {a}/{a}/{a} {b}/{b}/{b} {c}/{c}/{c}").map_err(io::Error::other)?;
    }
    sink.write_all(text.as_bytes())
}

pub fn is_complete(file: &mut File) -> io::Result<bool> {
    let start = read_at(file, SeekFrom::Start(0))?;
    // A crash may leave zeros in place of the text. Any other start means that another tool has rewritten the file.
    let was_rewritten = start != START && start[0] != 0;
    Ok(was_rewritten || read_at(file, SeekFrom::End(-(END.len() as i64)))? == END)
}

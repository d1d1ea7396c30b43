//! What the formats have in common: encoded pieces, vertices, and the files that they go into.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};

/// One encoded piece of a file.
#[derive(Default)]
pub struct Encoded {
    pub bytes: Vec<u8>,
    /// The offset in `bytes` at which each TIFF tile or EXR row ends.
    pub chunk_ends: Vec<usize>,
    /// The Adler-32 checksum of the bytes that a PNG piece compressed.
    pub adler32: u32,
    /// The number of those bytes, which is needed to combine checksums.
    pub uncompressed_len: u64,
}

impl Encoded {
    /// The TIFF tiles or EXR rows of this piece.
    pub fn chunks(&self) -> impl Iterator<Item = &[u8]> {
        let starts = std::iter::once(&0).chain(&self.chunk_ends);
        starts.zip(&self.chunk_ends).map(|(&start, &end)| &self.bytes[start..end])
    }
}

/// A function that calls its argument with each piece of one file, in order.
pub type ForEachPiece<'a> = &'a mut dyn FnMut(&mut dyn FnMut(&Encoded) -> io::Result<()>) -> io::Result<()>;

/// A vertex of a mesh, laid out as glTF's buffer holds it.
#[repr(C)]
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
pub struct Vertex {
    /// y is up, and x and z are the map's x and y from its origin.
    pub position: [f32; 3],
    pub normal: [f32; 3],
    /// The position in the file's own albedo, from its top left. Each sample lies at the centre of a texel.
    pub uv: [f32; 2],
}

/// Where a file's bytes go.
pub trait Sink: Write + Seek {}
impl<T: Write + Seek> Sink for T {}

pub fn read_at<const N: usize>(file: &mut File, position: SeekFrom) -> io::Result<[u8; N]> {
    let mut bytes = [0; N];
    file.seek(position)?;
    file.read_exact(&mut bytes)?;
    Ok(bytes)
}

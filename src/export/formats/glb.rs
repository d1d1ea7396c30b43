//! A mesh as binary glTF: its vertices, its indices and its albedo in one buffer, behind JSON that is written last.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};
use std::mem::offset_of;
use std::path::Path;

use serde_json::json;

use super::piece::{Sink, Vertex, read_at};

/// The file's header holds a magic word, the version and the file's length.
const HEADER_BYTES: u64 = 12;
/// The offset of that length.
const LENGTH_OFFSET: u64 = 8;
/// A chunk's header holds its length and its type.
const CHUNK_HEADER_BYTES: u64 = 8;
/// The space that is reserved for the JSON, which is padded with spaces.
const JSON_BYTES: u64 = 2048;
const BUFFER_START: u64 = HEADER_BYTES + CHUNK_HEADER_BYTES + JSON_BYTES + CHUNK_HEADER_BYTES;

pub struct Writer<'a> {
    sink: &'a mut dyn Sink,
    /// The indices wait in this temporary file until all vertices have been written.
    indices: File,
    vertex_bytes: u64,
    index_bytes: u64,
    /// The corners of the vertices' bounding box.
    min: [f32; 3],
    max: [f32; 3],
}

impl<'a> Writer<'a> {
    /// `folder` is where the temporary file goes.
    pub fn new(sink: &'a mut dyn Sink, folder: &Path) -> io::Result<Self> {
        sink.write_all(&[0; BUFFER_START as usize])?;
        let indices = tempfile::tempfile_in(folder)?;
        Ok(Self { sink, indices, vertex_bytes: 0, index_bytes: 0, min: [f32::MAX; 3], max: [f32::MIN; 3] })
    }

    pub fn append(&mut self, vertices: &[Vertex], triangles: &[[u32; 3]]) -> io::Result<()> {
        for vertex in vertices {
            for (axis, coordinate) in vertex.position.into_iter().enumerate() {
                self.min[axis] = self.min[axis].min(coordinate);
                self.max[axis] = self.max[axis].max(coordinate);
            }
        }
        self.vertex_bytes += size_of_val(vertices) as u64;
        self.index_bytes += size_of_val(triangles) as u64;
        // This fails as soon as the file outgrows the format.
        length_field(BUFFER_START + self.vertex_bytes + self.index_bytes)?;
        self.sink.write_all(&little_endian(bytemuck::cast_slice(vertices)))?;
        self.indices.write_all(&little_endian(triangles.as_flattened()))
    }

    /// Ends the mesh, and returns the sink, into which the caller must now write a PNG.
    pub fn begin_albedo(&mut self) -> io::Result<&mut dyn Sink> {
        self.indices.rewind()?;
        io::copy(&mut self.indices, self.sink)?;
        Ok(&mut *self.sink)
    }

    /// Pads the buffer, and fills in the headers and the JSON before it.
    pub fn finish(self) -> io::Result<()> {
        let buffer_bytes = self.sink.stream_position()? - BUFFER_START;
        let padded_bytes = buffer_bytes.next_multiple_of(4);
        self.sink.write_all(&[0; 3][..(padded_bytes - buffer_bytes) as usize])?;

        let json = format!("{:width$}", self.json(buffer_bytes), width = JSON_BYTES as usize);
        let file_header = [*b"glTF", 2u32.to_le_bytes(), length_field(BUFFER_START + padded_bytes)?];
        let json_header = [length_field(JSON_BYTES)?, *b"JSON"];
        let buffer_header = [length_field(padded_bytes)?, *b"BIN\0"];
        let front =
            [file_header.as_flattened(), json_header.as_flattened(), json.as_bytes(), buffer_header.as_flattened()];
        self.sink.seek(SeekFrom::Start(0))?;
        self.sink.write_all(&front.concat())
    }

    fn json(&self, buffer_bytes: u64) -> String {
        // glTF uses OpenGL's enumerants.
        const FLOAT: u32 = 5126;
        const UNSIGNED_INT: u32 = 5125;
        const ARRAY_BUFFER: u32 = 34962;
        const ELEMENT_ARRAY_BUFFER: u32 = 34963;
        const CLAMP_TO_EDGE: u32 = 33071;
        let count = self.vertex_bytes / size_of::<Vertex>() as u64;
        let mesh_bytes = self.vertex_bytes + self.index_bytes;
        let attribute = |offset: usize, kind: &str| json!({ "bufferView": 0, "byteOffset": offset, "componentType": FLOAT, "count": count, "type": kind });
        let mut positions = attribute(offset_of!(Vertex, position), "VEC3");
        positions["min"] = json!(self.min.map(f64::from));
        positions["max"] = json!(self.max.map(f64::from));
        json!({
            "asset": { "version": "2.0", "generator": "terrane" },
            "scene": 0,
            "scenes": [{ "nodes": [0] }],
            "nodes": [{ "name": "terrain", "mesh": 0 }],
            "meshes": [{ "primitives": [{ "attributes": { "POSITION": 0, "NORMAL": 1, "TEXCOORD_0": 2 }, "indices": 3, "material": 0 }] }],
            "materials": [{ "name": "terrain", "pbrMetallicRoughness": { "baseColorTexture": { "index": 0 }, "metallicFactor": 0 } }],
            "textures": [{ "source": 0, "sampler": 0 }],
            "samplers": [{ "wrapS": CLAMP_TO_EDGE, "wrapT": CLAMP_TO_EDGE }],
            "images": [{ "name": "albedo", "bufferView": 2, "mimeType": "image/png" }],
            "accessors": [
                positions,
                attribute(offset_of!(Vertex, normal), "VEC3"),
                attribute(offset_of!(Vertex, uv), "VEC2"),
                { "bufferView": 1, "componentType": UNSIGNED_INT, "count": self.index_bytes / 4, "type": "SCALAR" },
            ],
            "bufferViews": [
                { "buffer": 0, "byteLength": self.vertex_bytes, "byteStride": size_of::<Vertex>(), "target": ARRAY_BUFFER },
                { "buffer": 0, "byteOffset": self.vertex_bytes, "byteLength": self.index_bytes, "target": ELEMENT_ARRAY_BUFFER },
                { "buffer": 0, "byteOffset": mesh_bytes, "byteLength": buffer_bytes - mesh_bytes },
            ],
            "buffers": [{ "byteLength": buffer_bytes }],
        })
        .to_string()
    }
}

/// Whether the header, which is written last, gives a length that the file has.
pub fn is_complete(file: &mut File, length: u64) -> io::Result<bool> {
    let stated = u32::from_le_bytes(read_at(file, SeekFrom::Start(LENGTH_OFFSET))?);
    Ok((1..=length).contains(&u64::from(stated)))
}

fn little_endian(words: &[u32]) -> Vec<u8> {
    let bytes: Vec<[u8; 4]> = words.iter().map(|word| word.to_le_bytes()).collect();
    bytes.into_flattened()
}

fn length_field(bytes: u64) -> io::Result<[u8; 4]> {
    let too_large =
        |_| io::Error::other("a glb file holds at most 4 GiB; allow the mesh a greater error, or split it into tiles");
    u32::try_from(bytes).map(u32::to_le_bytes).map_err(too_large)
}

//! A mesh as binary glTF: its vertices, its indices and its albedo in one buffer, behind JSON that is written last.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};
use std::mem::offset_of;
use std::path::Path;

use serde_json::json;

use super::Sink;
use crate::export::meshes::Vertex;

/// What is kept for the JSON. Spaces fill it up.
const JSON_BYTES: u64 = 2048;
/// The file's header, and the two chunks'.
const BUFFER_START: u64 = 12 + 8 + JSON_BYTES + 8;

pub struct Writer<'a> {
    sink: &'a mut dyn Sink,
    /// They wait here until the vertices have been written.
    indices: File,
    vertex_bytes: u64,
    index_bytes: u64,
    /// The least and the greatest of each coordinate.
    extent: [[f32; 3]; 2],
}

impl<'a> Writer<'a> {
    pub fn new(sink: &'a mut dyn Sink, folder: &Path) -> io::Result<Self> {
        sink.write_all(&[0; BUFFER_START as usize])?;
        Ok(Self {
            sink,
            indices: tempfile::tempfile_in(folder)?,
            vertex_bytes: 0,
            index_bytes: 0,
            extent: [[f32::MAX; 3], [f32::MIN; 3]],
        })
    }

    pub fn append(&mut self, vertices: &[Vertex], triangles: &[[u32; 3]]) -> io::Result<()> {
        for (axis, part) in vertices.iter().flat_map(|vertex| vertex.position.into_iter().enumerate()) {
            [self.extent[0][axis], self.extent[1][axis]] =
                [self.extent[0][axis].min(part), self.extent[1][axis].max(part)];
        }
        self.vertex_bytes += size_of_val(vertices) as u64;
        self.index_bytes += size_of_val(triangles) as u64;
        length(BUFFER_START + self.vertex_bytes + self.index_bytes)?;
        let little_endian =
            |words: &[u32]| Vec::from_iter(words.iter().map(|word| word.to_le_bytes())).into_flattened();
        self.sink.write_all(&little_endian(bytemuck::cast_slice(vertices)))?;
        self.indices.write_all(&little_endian(triangles.as_flattened()))
    }

    /// Ends the mesh, and gives the place to write a PNG.
    pub fn begin_albedo(&mut self) -> io::Result<&mut dyn Sink> {
        self.indices.rewind()?;
        io::copy(&mut self.indices, self.sink).map(|_| &mut *self.sink as &mut dyn Sink)
    }

    pub fn finish(self) -> io::Result<()> {
        let used = self.sink.stream_position()? - BUFFER_START;
        let padded = used.next_multiple_of(4);
        self.sink.write_all(&[0; 3][..(padded - used) as usize])?;
        let json = format!("{:1$}", self.json(used), JSON_BYTES as usize);
        self.sink.seek(SeekFrom::Start(0))?;
        let header = [*b"glTF", 2u32.to_le_bytes(), length(BUFFER_START + padded)?, length(JSON_BYTES)?, *b"JSON"];
        self.sink.write_all(&[header.as_flattened(), json.as_bytes(), &length(padded)?, b"BIN\0"].concat())
    }

    fn json(&self, buffer_bytes: u64) -> String {
        const FLOAT: u32 = 5126;
        const UNSIGNED_INT: u32 = 5125;
        const VERTICES: u32 = 34962;
        const INDICES: u32 = 34963;
        const CLAMP: u32 = 33071;
        let (count, mesh_bytes) =
            (self.vertex_bytes / size_of::<Vertex>() as u64, self.vertex_bytes + self.index_bytes);
        let attribute = |offset: usize, kind: &str| json!({ "bufferView": 0, "byteOffset": offset, "componentType": FLOAT, "count": count, "type": kind });
        let mut positions = attribute(offset_of!(Vertex, position), "VEC3");
        [positions["min"], positions["max"]] = self.extent.map(|corner| json!(corner.map(f64::from)));
        json!({
            "asset": { "version": "2.0", "generator": "terrane" },
            "scene": 0,
            "scenes": [{ "nodes": [0] }],
            "nodes": [{ "name": "terrain", "mesh": 0 }],
            "meshes": [{ "primitives": [{ "attributes": { "POSITION": 0, "NORMAL": 1, "TEXCOORD_0": 2 }, "indices": 3, "material": 0 }] }],
            "materials": [{ "name": "terrain", "pbrMetallicRoughness": { "baseColorTexture": { "index": 0 }, "metallicFactor": 0 } }],
            "textures": [{ "source": 0, "sampler": 0 }],
            "samplers": [{ "wrapS": CLAMP, "wrapT": CLAMP }],
            "images": [{ "name": "albedo", "bufferView": 2, "mimeType": "image/png" }],
            "accessors": [
                positions,
                attribute(offset_of!(Vertex, normal), "VEC3"),
                attribute(offset_of!(Vertex, uv), "VEC2"),
                { "bufferView": 1, "componentType": UNSIGNED_INT, "count": self.index_bytes / 4, "type": "SCALAR" },
            ],
            "bufferViews": [
                { "buffer": 0, "byteLength": self.vertex_bytes, "byteStride": size_of::<Vertex>(), "target": VERTICES },
                { "buffer": 0, "byteOffset": self.vertex_bytes, "byteLength": self.index_bytes, "target": INDICES },
                { "buffer": 0, "byteOffset": mesh_bytes, "byteLength": buffer_bytes - mesh_bytes },
            ],
            "buffers": [{ "byteLength": buffer_bytes }],
        })
        .to_string()
    }
}

fn length(bytes: u64) -> io::Result<[u8; 4]> {
    let too_large =
        |_| io::Error::other("a glb file holds at most 4 GiB; allow the mesh a greater error, or split it into tiles");
    u32::try_from(bytes).map(u32::to_le_bytes).map_err(too_large)
}

//! Terrain as a mesh: simplified in blocks on every core, and joined as it is written.

use std::collections::HashMap;
use std::io;
use std::path::Path;

use super::formats::{Sink, Vertex, glb, obj};
use super::job::Job;
use super::job_set::JobSet;
use super::options::Format;
use super::progress::Progress;
use super::simplify::simplify;
use super::stream::stream;
use super::workers::{in_order, worker_count};
use crate::pending_file::{folder_of, io_error};
use crate::reference::normal::normal;
use crate::{Backend, Region, Result};

/// The quads along the side of a block.
const BLOCK_QUADS: u32 = 256;
/// The memory that is allowed for a worker's block.
const BYTES_PER_WORKER: u64 = 16 << 20;
/// Heights are clamped to this, so that their differences are finite as `f32`.
const MAX_HEIGHT: f64 = 1e37;
/// The fraction of the allowed error that simplifying may use. The rest is for the rounding of x and z.
const USABLE_ERROR: f64 = 0.999;

/// The samples of a block. Neighbouring blocks share a row or a column.
#[derive(Clone, Copy)]
struct Block {
    /// The column and row of its first sample in the file's region.
    first: [u32; 2],
    size: [u32; 2],
}

impl Block {
    /// The number of its samples that no earlier block has.
    fn new_samples(self) -> u64 {
        let [columns, rows] = [0, 1].map(|axis| self.size[axis] - u32::from(self.first[axis] > 0));
        u64::from(columns) * u64::from(rows)
    }
}

#[derive(Default)]
struct BlockMesh {
    vertices: Vec<BlockVertex>,
    /// Each has three indices into `vertices`, clockwise from above.
    triangles: Vec<[u32; 3]>,
}

struct BlockVertex {
    vertex: Vertex,
    /// Its column and row in the file's region, if it lies on the block's edge, where another block may have it too.
    edge_sample: Option<[u32; 2]>,
}

/// Takes a block's new vertices and its triangles. Those index the whole mesh, and wind anticlockwise from above.
type Append<'a> = &'a mut dyn FnMut(&[Vertex], &[[u32; 3]]) -> io::Result<()>;

/// Writes the mesh of `region`, which is a window of the job's, and counts its triangles. `name` is for errors.
pub(super) fn write(
    job: &Job,
    backend: &Backend,
    progress: &Progress,
    region: &Region,
    sink: &mut dyn Sink,
    name: &Path,
) -> Result<u64> {
    let failed = io_error(name);
    if job.format == Format::Obj {
        sink.write_all(&obj::START).map_err(&failed)?;
        let triangle_count = build(job, backend, progress, region, name, &mut |vertices, triangles| {
            obj::append(sink, vertices, triangles)
        })?;
        sink.write_all(&obj::END).map_err(&failed)?;
        sink.flush().map_err(&failed)?;
        return Ok(triangle_count);
    }
    // The albedo is a second pass over the region.
    progress.add_to_total(region.sample_count());
    let mut file = glb::Writer::new(sink, folder_of(name)).map_err(&failed)?;
    let triangle_count =
        build(job, backend, progress, region, name, &mut |vertices, triangles| file.append(vertices, triangles))?;
    let albedo = JobSet::texture_of(job)?;
    let sink = file.begin_albedo().map_err(&failed)?;
    stream(&albedo, backend, progress, [*region].into_iter(), |writer| writer.write_one(region, sink, name))?;
    file.finish().map_err(&failed)?;
    Ok(triangle_count)
}

/// Passes the mesh of `region` to `append`, block by block, and counts its triangles.
fn build(
    job: &Job,
    backend: &Backend,
    progress: &Progress,
    region: &Region,
    name: &Path,
    append: Append<'_>,
) -> Result<u64> {
    let quads = region.window([0, 0], region.size().map(|side| side - 1));
    let blocks = quads.tiles([BLOCK_QUADS; 2]).map(|(first, quads)| Block { first, size: quads.size().map(|n| n + 1) });
    let make = |block: Block, values: &mut Vec<f32>, mesh: &mut BlockMesh| {
        let with_halo = region.clipped(block.first, block.size).with_halo();
        values.resize(with_halo.sample_count() as usize, 0.0);
        backend.fill_checked(&job.terrain, &with_halo, values, false)?;
        *mesh = mesh_of_block(job, region, block, values);
        Ok(())
    };
    in_order(worker_count(backend, BYTES_PER_WORKER), blocks.clone(), progress, make, |results| {
        let mut welder = Welder::default();
        let mut triangle_count = 0;
        for block in blocks {
            let mesh = results.next()?;
            welder.append_block(block, mesh, append).map_err(io_error(name))?;
            triangle_count += mesh.triangles.len() as u64;
            progress.advance(block.new_samples());
        }
        Ok(triangle_count)
    })
}

/// Joins blocks into one mesh, in which a vertex that several of them have appears once.
#[derive(Default)]
struct Welder {
    /// The indices of the vertices on the edges of blocks, by their column and row.
    edge_vertices: HashMap<[u32; 2], u32>,
    vertex_count: u32,
}

impl Welder {
    /// Blocks must come row by row.
    fn append_block(&mut self, block: Block, mesh: &BlockMesh, append: Append<'_>) -> io::Result<()> {
        let [left, top] = block.first;
        if left == 0 {
            // A new row of blocks shares only its top edge with those before it.
            self.edge_vertices.retain(|&[_, row], _| row == top);
        }
        let mut new_vertices = Vec::new();
        let mut indices = Vec::with_capacity(mesh.vertices.len());
        for &BlockVertex { vertex, edge_sample } in &mesh.vertices {
            let next_index = self.vertex_count.saturating_add(new_vertices.len() as u32);
            let index = match edge_sample {
                Some(sample) => *self.edge_vertices.entry(sample).or_insert(next_index),
                None => next_index,
            };
            if index == next_index {
                new_vertices.push(vertex);
            }
            indices.push(index);
        }
        let too_many = || io::Error::other("the mesh has more than 2^32 vertices; split it into tiles");
        self.vertex_count = self.vertex_count.checked_add(new_vertices.len() as u32).ok_or_else(too_many)?;

        let anticlockwise = |&[a, b, c]: &[u32; 3]| [a, c, b].map(|corner| indices[corner as usize]);
        let triangles: Vec<[u32; 3]> = mesh.triangles.iter().map(anticlockwise).collect();
        append(&new_vertices, &triangles)
    }
}

/// Simplifies one block of the region `file`. `values` are the block's samples with a halo, which the normals need.
fn mesh_of_block(job: &Job, file: &Region, Block { first, size }: Block, values: &[f32]) -> BlockMesh {
    let stride = size[0] as usize + 2;
    let height = |x: i32, y: i32| {
        let value = f64::from(values[(y + 1) as usize * stride + (x + 1) as usize]);
        let scaled = if job.heights.is_some() { job.in_metres(value) } else { value * job.terrain.height_scale() };
        scaled.clamp(-MAX_HEIGHT, MAX_HEIGHT) as f32
    };
    let [columns, rows] = size.map(|side| side as i32);
    let heights: Vec<f32> = (0..rows).flat_map(|y| (0..columns).map(move |x| height(x, y))).collect();
    let (points, triangles) = simplify(&heights, size, USABLE_ERROR * job.max_error);

    let step = file.step();
    let file_offset = file.samples_from(&job.region);
    let vertex_at = |&[x, y]: &[i32; 2]| {
        let sample = [first[0] + x as u32, first[1] + y as u32];
        let [across, down] = [0, 1].map(|axis| ((file_offset[axis] + i64::from(sample[axis])) as f64 * step) as f32);
        let rises = [height(x + 1, y) - height(x - 1, y), height(x, y + 1) - height(x, y - 1)];
        let [right, ahead, up] = normal(rises.map(|rise| rise / (2.0 * step) as f32));
        let uv = [0, 1].map(|axis| (sample[axis] as f32 + 0.5) / file.size()[axis] as f32);
        let is_on_edge = x == 0 || y == 0 || x + 1 == columns || y + 1 == rows;
        BlockVertex {
            vertex: Vertex { position: [across, height(x, y), down], normal: [right, up, ahead], uv },
            edge_sample: is_on_edge.then_some(sample),
        }
    };
    BlockMesh { vertices: points.iter().map(vertex_at).collect(), triangles }
}

//! Terrain as a mesh: simplified in blocks on every core, and joined as it is written.

use std::collections::HashMap;
use std::io;
use std::path::Path;

use super::formats::{Sink, glb, obj};
use super::job::Job;
use super::set::Set;
use super::simplify::simplify;
use super::stream::stream;
use super::workers::{in_order, worker_count};
use super::{Format, Progress};
use crate::pending_file::{folder_of, io_error};
use crate::reference::normal::normal;
use crate::{Backend, Region, Result};

/// Quads along a block.
const BLOCK: u32 = 256;

/// y is up, and x and z are the map's x and y from its origin.
#[repr(C)]
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
pub(super) struct Vertex {
    pub position: [f32; 3],
    pub normal: [f32; 3],
    /// From the top left of the file's own albedo, whose texels' centres are the samples.
    pub uv: [f32; 2],
}

#[derive(Default)]
struct Block {
    /// Each with its sample, if another block may have it too.
    vertices: Vec<(Vertex, Option<[u32; 2]>)>,
    triangles: Vec<[u32; 3]>,
}

/// Takes new vertices, and triangles that number all so far from 0 and turn anticlockwise from above.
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
        let triangles = mesh(job, backend, progress, region, name, &mut |vertices, triangles| {
            obj::append(sink, vertices, triangles)
        })?;
        return sink.write_all(&obj::END).and_then(|()| sink.flush()).map(|()| triangles).map_err(failed);
    }
    progress.expect(region.sample_count());
    let mut file = glb::Writer::new(sink, folder_of(name)).map_err(&failed)?;
    let triangles =
        mesh(job, backend, progress, region, name, &mut |vertices, triangles| file.append(vertices, triangles))?;
    let albedo = Set::texture_of(job)?;
    let sink = file.begin_albedo().map_err(&failed)?;
    stream(&albedo, backend, progress, [*region].into_iter(), |files| files.write_next(region, sink, name))?;
    file.finish().map(|()| triangles).map_err(failed)
}

fn mesh(
    job: &Job,
    backend: &Backend,
    progress: &Progress,
    region: &Region,
    name: &Path,
    append: Append<'_>,
) -> Result<u64> {
    let quads = region.window([0, 0], region.size().map(|side| side - 1));
    let blocks = quads.tiles([BLOCK; 2]).map(|(first, block)| (first, block.size().map(|side| side + 1)));
    let make = |(first, size): ([u32; 2], [u32; 2]), values: &mut Vec<f32>, block: &mut Block| {
        let rimmed = region.clipped(first, size).with_halo();
        values.resize(rimmed.sample_count() as usize, 0.0);
        backend.fill_checked(&job.terrain, &rimmed, values, false)?;
        *block = block_of(job, region, first, size, values);
        Ok(())
    };
    in_order(worker_count(backend, 16 << 20), blocks.clone(), progress, make, |results| {
        let (mut shared, mut vertex_count, mut triangle_count) = (HashMap::new(), 0u32, 0);
        for (first, size) in blocks {
            if first[0] == 0 {
                shared.retain(|&[_, row]: &[u32; 2], _| row == first[1]);
            }
            let (block, mut new) = (results.next()?, Vec::new());
            let number = |&(vertex, sample): &(Vertex, Option<[u32; 2]>)| {
                let next = vertex_count.saturating_add(new.len() as u32);
                let number = sample.map_or(next, |sample| *shared.entry(sample).or_insert(next));
                new.extend((number == next).then_some(vertex));
                number
            };
            let numbers: Vec<u32> = block.vertices.iter().map(number).collect();
            let triangles = Vec::from_iter(
                block.triangles.iter().map(|&[a, b, c]| [a, c, b].map(|corner| numbers[corner as usize])),
            );
            let too_many =
                || io_error(name)(io::Error::other("the mesh has more than 2^32 vertices; split it into tiles"));
            vertex_count = vertex_count.checked_add(new.len() as u32).ok_or_else(too_many)?;
            append(&new, &triangles).map_err(io_error(name))?;
            triangle_count += triangles.len() as u64;
            progress.advance([0, 1].map(|axis| u64::from(size[axis] - u32::from(first[axis] > 0))).iter().product());
        }
        Ok(triangle_count)
    })
}

/// `values` have a halo.
fn block_of(job: &Job, file: &Region, first: [u32; 2], size: [u32; 2], values: &[f32]) -> Block {
    let height = |[x, y]: [i32; 2]| {
        let value = f64::from(values[(y + 1) as usize * (size[0] as usize + 2) + (x + 1) as usize]);
        if job.heights.is_some() { job.in_metres(value) } else { value * job.terrain.height_scale() }.clamp(-1e37, 1e37)
            as f32
    };
    let heights = Vec::from_iter((0..size[1] as i32).flat_map(|y| (0..size[0] as i32).map(move |x| height([x, y]))));
    // The margin is for the rounding of x and z.
    let (points, triangles) = simplify(&heights, size, 0.999 * job.max_error);
    let (step, from_origin) = (file.step(), file.samples_from(&job.region));
    let vertex = |&[x, y]: &[i32; 2]| {
        let sample = [first[0] + x as u32, first[1] + y as u32];
        let [across, down] = [0, 1].map(|axis| ((from_origin[axis] + i64::from(sample[axis])) as f64 * step) as f32);
        let rises = [height([x + 1, y]) - height([x - 1, y]), height([x, y + 1]) - height([x, y - 1])];
        let [right, ahead, up] = normal(rises.map(|rise| rise / (2.0 * step) as f32));
        let uv = [0, 1].map(|axis| (sample[axis] as f32 + 0.5) / file.size()[axis] as f32);
        let on_edge = x == 0 || y == 0 || x as u32 + 1 == size[0] || y as u32 + 1 == size[1];
        (Vertex { position: [across, height([x, y]), down], normal: [right, up, ahead], uv }, on_edge.then_some(sample))
    };
    Block { vertices: points.iter().map(vertex).collect(), triangles }
}

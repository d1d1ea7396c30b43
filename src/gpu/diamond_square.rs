//! Recording the passes of `diamond_square.wgsl`.

use std::sync::{Arc, OnceLock};

use wgpu::BufferUsages;

use super::compose::shader;
use super::pipelines::{Pipelines, Program, READ, Scratch, WRITE, dispatch, upload};
use super::uniforms::Level;
use crate::Result;
use crate::plan::{DiamondSquare, Pyramid, Region, Tap};

pub(super) const WGSL: &str = concat!(shader!("hash"), shader!("diamond_square"));
const FOOTPRINT: [u32; 2] = [16, 4];
const LEVEL_BINDING: wgpu::BindingType = wgpu::BindingType::Buffer {
    ty: wgpu::BufferBindingType::Uniform,
    has_dynamic_offset: true,
    min_binding_size: None,
};

#[derive(Default)]
pub(super) struct DiamondSquarePasses {
    program: OnceLock<Arc<Program>>,
    points: Scratch,
    made: Scratch,
}

impl DiamondSquarePasses {
    pub fn program(&self, pipelines: &Pipelines) -> Result<&Program> {
        if let Some(program) = self.program.get() {
            return Ok(program);
        }
        let program = pipelines.program(WGSL.to_owned(), &[LEVEL_BINDING, READ, WRITE, WRITE])?;
        Ok(self.program.get_or_init(|| program))
    }

    /// Records every node over one tile, and returns the buffer that will hold their samples, node after node.
    pub fn record(
        &self,
        pipelines: &Pipelines,
        pass: &mut wgpu::ComputePass<'_>,
        nodes: &[DiamondSquare],
        tile: &Region,
    ) -> Result<wgpu::Buffer> {
        let (device, program) = (&pipelines.device, self.program(pipelines)?);
        let [root, diamond, square, resample] = [0, 1, 2, 3].map(|entry| &program.pipelines[entry]);
        let made = self.made.with_room(device, nodes.len() as u64 * tile.sample_count());
        let stride = (device.limits().min_uniform_buffer_offset_alignment as usize).max(size_of::<Level>());
        for (index, node) in nodes.iter().enumerate() {
            let layout = Layout::new(node, &node.pyramid(tile), index as u32 * tile.sample_count() as u32, stride);
            let inputs =
                upload(device, bytemuck::cast_slice(&layout.words), BufferUsages::UNIFORM | BufferUsages::STORAGE)?;
            let points = self.points.with_room(device, layout.point_count.into());
            let level = wgpu::BufferBinding {
                buffer: &inputs,
                offset: 0,
                size: wgpu::BufferSize::new(size_of::<Level>() as u64),
            };
            let storage = [&inputs, &points, &made].map(wgpu::Buffer::as_entire_binding);
            let bindings = program.bind(device, [wgpu::BindingResource::Buffer(level)].into_iter().chain(storage));
            for (depth, level) in layout.levels.iter().enumerate() {
                pass.set_bind_group(0, &bindings, &[(depth * stride) as u32]);
                if depth == 0 {
                    dispatch(pass, root, level.size, FOOTPRINT);
                } else if depth == layout.levels.len() - 1 {
                    dispatch(pass, resample, level.size, FOOTPRINT);
                } else {
                    let corners = level.size.map(|side| side.div_ceil(2));
                    dispatch(pass, diamond, corners, FOOTPRINT);
                    dispatch(pass, square, corners, FOOTPRINT);
                }
            }
        }
        Ok(made)
    }
}

/// One pyramid as the shader reads it.
struct Layout {
    /// The root, each level below it, and the resample.
    levels: Vec<Level>,
    /// The levels' uniforms, then their tables.
    words: Vec<u32>,
    point_count: u32,
}

impl Layout {
    fn new(node: &DiamondSquare, pyramid: &Pyramid, made_first: u32, stride: usize) -> Self {
        let mut words = vec![0; (pyramid.levels.len() + 1) * stride / 4];
        let mut append = |table: &[u32]| {
            words.extend_from_slice(table);
            (words.len() - table.len()) as u32
        };
        // Levels alternate between two areas of the scratch buffer, since each needs only the one above it.
        let areas = pyramid.levels.iter().map(|level| level.size().iter().product::<usize>() as u32);
        let room = [0, 1].map(|parity| areas.clone().skip(parity).step_by(2).max().unwrap_or(0));
        let mut levels: Vec<Level> = Vec::new();
        for (depth, level) in pyramid.levels.iter().enumerate() {
            let above = levels.last().copied().unwrap_or_default();
            let [left, top] = level.parent_first.map(|at| at as u32);
            levels.push(Level {
                size: level.size().map(|side| side as u32),
                first: depth as u32 % 2 * room[0],
                amplitude: level.amplitude as f32,
                above_first: above.first + top * above.size[0] + left,
                above_width: above.size[0],
                columns: append(level.columns.as_flattened()),
                rows: append(level.rows.as_flattened()),
                corners: node.corners.unwrap_or_default().map(|corner| corner as f32),
                corners_given: node.corners.is_some().into(),
                ..Level::default()
            });
        }
        let entry = |tap: &Tap| [tap.points[0], tap.points[1], tap.share.to_bits()];
        let [columns, rows] =
            pyramid.taps.each_ref().map(|taps| append(&taps.iter().flat_map(entry).collect::<Vec<_>>()));
        let (finest, size) = (levels[levels.len() - 1], pyramid.taps.each_ref().map(|taps| taps.len() as u32));
        levels.push(Level {
            size,
            first: made_first,
            above_first: finest.first,
            above_width: finest.size[0],
            columns,
            rows,
            ..finest
        });
        for (level, slot) in levels.iter().zip(words.chunks_mut(stride / 4)) {
            slot[..size_of::<Level>() / 4].copy_from_slice(bytemuck::cast_slice(bytemuck::bytes_of(level)));
        }
        Self { levels, words, point_count: room[0] + room[1] }
    }
}

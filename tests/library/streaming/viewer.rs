//! Drawing a streamer's chunks, and reading back their vertices, with the WGSL that it hands out.

use glam::Mat4;
use terrane::wgpu;

use super::{CELLS, Game};
use crate::common::*;

pub const SIDE: u32 = 256;
const VERTICES_PER_CHUNK: u32 = (CELLS + 1) * (CELLS + 1);

const SHADER: &str = "
@group(1) @binding(0) var<uniform> to_clip: mat4x4<f32>;
@group(1) @binding(1) var<storage, read_write> positions: array<vec4<f32>>;

struct Land {
    @builtin(position) clip: vec4<f32>,
    @location(0) texels: vec4<f32>,
    @location(1) blend: f32,
    @location(2) height: f32,
}

@vertex
fn vertex(@builtin(instance_index) chunk: u32, @builtin(vertex_index) index: u32) -> Land {
    let vertex = terrane_vertex(chunk, index);
    return Land(to_clip * vec4(vertex.position.xzy, 1.0), vertex.texels, vertex.blend, vertex.height);
}

@fragment
fn fragment(land: Land, @builtin(front_facing) is_top: bool) -> @location(0) vec4<f32> {
    let surface = terrane_surface(land.texels, land.blend);
    let light = 0.55 + 0.45 * dot(surface.normal, vec3(-0.5, -0.5, 0.7));
    let weight = terrane_weights(land.texels, land.blend, 0u).x;
    return vec4(land.height, sqrt(surface.color.g) * light, weight, f32(is_top));
}

@compute @workgroup_size(1)
fn dump(@builtin(global_invocation_id) id: vec3<u32>, @builtin(num_workgroups) counts: vec3<u32>) {
    let vertex = terrane_vertex(id.y, id.x);
    positions[id.y * counts.x + id.x] = vec4(vertex.position, vertex.height);
}";

pub struct Viewer {
    layout: wgpu::BindGroupLayout,
    render: wgpu::RenderPipeline,
    dump: wgpu::ComputePipeline,
}

/// Each pixel has the ground's height, its brightness, its first layer's weight, and 1 if its top is seen there.
pub struct Frame(pub Vec<[f32; 4]>);

impl Viewer {
    pub fn new(Game { gpu, .. }: &Game) -> Self {
        let device = &gpu.device;
        let source = wgpu::ShaderSource::Wgsl((terrane::stream::wgsl(0) + SHADER).into());
        let module = &device.create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source });
        let entry = |binding, visibility, ty| {
            let ty = wgpu::BindingType::Buffer { ty, has_dynamic_offset: false, min_binding_size: None };
            wgpu::BindGroupLayoutEntry { binding, visibility, ty, count: None }
        };
        let entries = &[
            entry(0, wgpu::ShaderStages::VERTEX, wgpu::BufferBindingType::Uniform),
            entry(1, wgpu::ShaderStages::COMPUTE, wgpu::BufferBindingType::Storage { read_only: false }),
        ];
        let layout = device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: None, entries });
        // A layout that is made from the entries takes the streamer's own group.
        let entries = &terrane::stream::layout_entries();
        let of_streamer = device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: None, entries });
        let bind_group_layouts = &[Some(&of_streamer), Some(&layout)];
        let both =
            device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor { bind_group_layouts, ..Default::default() });
        let targets = &[Some(wgpu::TextureFormat::Rgba32Float.into())];
        let render = device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: None,
            layout: Some(&both),
            vertex: wgpu::VertexState {
                module,
                entry_point: None,
                compilation_options: Default::default(),
                buffers: &[],
            },
            fragment: Some(wgpu::FragmentState {
                module,
                entry_point: None,
                compilation_options: Default::default(),
                targets,
            }),
            primitive: Default::default(),
            depth_stencil: Some(wgpu::DepthStencilState {
                format: wgpu::TextureFormat::Depth32Float,
                depth_write_enabled: Some(true),
                depth_compare: Some(wgpu::CompareFunction::Less),
                stencil: Default::default(),
                bias: Default::default(),
            }),
            multisample: Default::default(),
            multiview_mask: None,
            cache: None,
        });
        let dump = device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label: None,
            layout: Some(&both),
            module,
            entry_point: None,
            compilation_options: Default::default(),
            cache: None,
        });
        Self { layout, render, dump }
    }

    fn bind(&self, game: &Game, to_clip: Mat4, positions: &wgpu::Buffer) -> wgpu::BindGroup {
        let uniform = game.gpu.uniform(&to_clip.to_cols_array());
        let entry = |binding, resource| wgpu::BindGroupEntry { binding, resource };
        let entries = &[entry(0, uniform.as_entire_binding()), entry(1, positions.as_entire_binding())];
        game.gpu.device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout: &self.layout, entries })
    }

    /// `to_clip` takes positions from the streamer's camera, with y up.
    pub fn draw(&self, game: &Game, to_clip: Mat4) -> Frame {
        let usage = wgpu::TextureUsages::RENDER_ATTACHMENT | wgpu::TextureUsages::COPY_SRC;
        let textures = [wgpu::TextureFormat::Rgba32Float, wgpu::TextureFormat::Depth32Float]
            .map(|format| game.gpu.texture([SIDE, SIDE, 1], format, usage));
        let first_level = wgpu::TextureViewDescriptor { mip_level_count: Some(1), ..Default::default() };
        let [view, depth] = &textures.each_ref().map(|texture| texture.create_view(&first_level));
        let color =
            wgpu::RenderPassColorAttachment { view, depth_slice: None, resolve_target: None, ops: Default::default() };
        let depth_ops = Some(wgpu::Operations { load: wgpu::LoadOp::Clear(1.0), store: wgpu::StoreOp::Store });
        let mut encoder = game.gpu.encoder();
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(color)],
            depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
                view: depth,
                depth_ops,
                stencil_ops: None,
            }),
            ..Default::default()
        });
        pass.set_pipeline(&self.render);
        pass.set_bind_group(1, &self.bind(game, to_clip, &game.gpu.storage(&[0.0; 4])), &[]);
        game.streamer.draw(&mut pass, 0, |_| true);
        drop(pass);
        game.gpu.run(encoder);
        Frame(floats(&game.gpu.read_texture(&textures[0], 0)).as_chunks().0.to_vec())
    }

    /// For each chunk, the position and then the height of each vertex, row by row.
    pub fn vertices(&self, game: &Game) -> Vec<Vec<[f32; 4]>> {
        let chunk_count = game.streamer.chunks().len() as u32;
        let positions = game.gpu.storage(&vec![0.0; 4 * (VERTICES_PER_CHUNK * chunk_count.max(1)) as usize]);
        let mut encoder = game.gpu.encoder();
        let mut pass = encoder.begin_compute_pass(&Default::default());
        pass.set_pipeline(&self.dump);
        pass.set_bind_group(0, game.streamer.bind_group(), &[]);
        pass.set_bind_group(1, &self.bind(game, Mat4::IDENTITY, &positions), &[]);
        pass.dispatch_workgroups(VERTICES_PER_CHUNK, chunk_count, 1);
        drop(pass);
        game.gpu.run(encoder);
        let all = game.gpu.read(&positions);
        all.as_chunks().0.chunks(VERTICES_PER_CHUNK as usize).take(chunk_count as usize).map(<[_]>::to_vec).collect()
    }
}

impl Frame {
    /// The pixels that show no ground, or its underside.
    pub fn holes(&self) -> usize {
        self.0.iter().filter(|pixel| pixel[3] != 1.0).count()
    }

    pub fn channel(&self, channel: usize) -> Vec<f32> {
        self.0.iter().map(|pixel| pixel[channel]).collect()
    }

    /// Keeps it as a picture to look at, with holes in red.
    pub fn save(&self, name: &str) {
        let color = |pixel: &[f32; 4]| if pixel[3] == 1.0 { [(pixel[1] * 255.0) as u8; 3] } else { [255, 0, 0] };
        let mut encoder =
            png::Encoder::new(std::fs::File::create(evidence(&format!("{name}.png"))).unwrap(), SIDE, SIDE);
        encoder.set_color(png::ColorType::Rgb);
        encoder.write_header().unwrap().write_image_data(&Vec::from_iter(self.0.iter().flat_map(color))).unwrap();
    }
}

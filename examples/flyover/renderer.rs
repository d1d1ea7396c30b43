//! A renderer that keeps chunks in an atlas, and asks terrane only for those that are new.

use std::collections::HashMap;

use glam::{Mat4, Vec3};
use terrane::{Generator, Terrain, TextureTarget, wgpu};
use wgpu::util::{BufferInitDescriptor, DeviceExt};

use crate::chunks::{self, Chunk, QUADS};

const SLOTS_A_ROW: u32 = 32;
const DEPTH: wgpu::TextureFormat = wgpu::TextureFormat::Depth32Float;
const SKY: wgpu::Color = wgpu::Color { r: 0.72, g: 0.81, b: 0.92, a: 1.0 };

#[repr(C)]
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
struct Instance {
    chunk: [f32; 4],
    slot: [u32; 2],
}

pub struct Renderer {
    device: wgpu::Device,
    generator: Generator,
    terrain: Terrain,
    heights: wgpu::Texture,
    /// Coarser samples leave out the finest gullies, so an edge that meets a coarser chunk takes its heights from these.
    coarse_heights: wgpu::Texture,
    normals: wgpu::Texture,
    rivers: wgpu::Texture,
    slots: HashMap<Chunk, u32>,
    free_slots: Vec<u32>,
    pipeline: wgpu::RenderPipeline,
    indices: wgpu::Buffer,
}

impl Renderer {
    pub fn new(device: &wgpu::Device, format: wgpu::TextureFormat, terrain: Terrain) -> Self {
        let usage = wgpu::TextureUsages::STORAGE_BINDING | wgpu::TextureUsages::TEXTURE_BINDING;
        let atlas = |format| texture(device, [SLOTS_A_ROW * (QUADS + 1); 2], format, usage);
        let corner = |quad: u32, [dx, dy]: [u32; 2]| ((quad / QUADS + dy) * (QUADS + 1) + quad % QUADS + dx) as u16;
        let indices: Vec<u16> = (0..QUADS * QUADS)
            .flat_map(|quad| [[0, 0], [0, 1], [1, 1], [0, 0], [1, 1], [1, 0]].map(|at| corner(quad, at)))
            .collect();
        Self {
            device: device.clone(),
            generator: Generator::new(device),
            terrain,
            heights: atlas(wgpu::TextureFormat::R32Float),
            coarse_heights: atlas(wgpu::TextureFormat::R32Float),
            normals: atlas(wgpu::TextureFormat::Rgba8Snorm),
            rivers: atlas(wgpu::TextureFormat::R32Float),
            slots: HashMap::new(),
            free_slots: (0..SLOTS_A_ROW * SLOTS_A_ROW).collect(),
            pipeline: pipeline(device, format),
            indices: buffer(device, bytemuck::cast_slice(&indices), wgpu::BufferUsages::INDEX),
        }
    }

    /// Draws the view from `camera`, which looks along the map's x.
    pub fn draw(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        target: &wgpu::Texture,
        camera: [f64; 2],
    ) -> terrane::Result<()> {
        let height_scale = self.terrain.recipe().height_scale() as f32;
        // The CPU query keeps the camera above the very ground that the GPU draws.
        let altitude = (1.15 + 0.3 * self.terrain.height(camera[0], camera[1])?) * height_scale;
        let instances = self.place_chunks(encoder, camera, altitude)?;

        let projection = Mat4::perspective_rh(1.0, target.width() as f32 / target.height() as f32, 1.0, 8000.0);
        let to_clip = projection * Mat4::look_to_rh(Vec3::ZERO, Vec3::new(1.0, -0.25, 0.0).normalize(), Vec3::Y);
        let uniform = [&to_clip.to_cols_array()[..], &[height_scale; 4]].concat();
        let uniform = buffer(&self.device, bytemuck::cast_slice(&uniform), wgpu::BufferUsages::UNIFORM);
        let depth =
            texture(&self.device, [target.width(), target.height()], DEPTH, wgpu::TextureUsages::RENDER_ATTACHMENT);
        let [color, depth] = [target, &depth].map(|texture| texture.create_view(&Default::default()));
        let atlases = self.atlases().map(|atlas| atlas.create_view(&Default::default()));
        let resources =
            [uniform.as_entire_binding()].into_iter().chain(atlases.iter().map(wgpu::BindingResource::TextureView));
        let entries: Vec<_> =
            resources.zip(0..).map(|(resource, binding)| wgpu::BindGroupEntry { binding, resource }).collect();
        let layout = &self.pipeline.get_bind_group_layout(0);

        let ops = wgpu::Operations { load: wgpu::LoadOp::Clear(SKY), store: wgpu::StoreOp::Store };
        let depth_ops = Some(wgpu::Operations { load: wgpu::LoadOp::Clear(1.0), store: wgpu::StoreOp::Discard });
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                view: &color,
                depth_slice: None,
                resolve_target: None,
                ops,
            })],
            depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
                view: &depth,
                depth_ops,
                stencil_ops: None,
            }),
            ..Default::default()
        });
        pass.set_pipeline(&self.pipeline);
        pass.set_bind_group(
            0,
            &self.device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout, entries: &entries }),
            &[],
        );
        pass.set_index_buffer(self.indices.slice(..), wgpu::IndexFormat::Uint16);
        pass.set_vertex_buffer(
            0,
            buffer(&self.device, bytemuck::cast_slice(&instances), wgpu::BufferUsages::VERTEX).slice(..),
        );
        pass.draw_indexed(0..6 * QUADS * QUADS, 0, 0..instances.len() as u32);
        Ok(())
    }

    fn atlases(&self) -> [&wgpu::Texture; 4] {
        [&self.heights, &self.coarse_heights, &self.normals, &self.rivers]
    }

    /// Frees the slots of chunks that are gone, and records the new ones into the frame's own encoder.
    fn place_chunks(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        camera: [f64; 2],
        altitude: f32,
    ) -> terrane::Result<Vec<Instance>> {
        let chunks = chunks::around(camera);
        self.free_slots.extend(self.slots.extract_if(|chunk, _| !chunks.contains(chunk)).map(|(_, slot)| slot));
        let mut instances = Vec::new();
        for chunk in chunks {
            if !self.slots.contains_key(&chunk) {
                let slot = self.free_slots.pop().expect("the atlas has room for every chunk in view");
                let texel = [slot % SLOTS_A_ROW, slot / SLOTS_A_ROW].map(|index| index * (QUADS + 1));
                let [heights, coarse_heights, normals, rivers] =
                    self.atlases().map(|atlas| TextureTarget::new(atlas).with_origin(texel));
                self.generator.record_with_normals(encoder, &self.terrain, &chunk.region(0), heights, normals)?;
                self.generator.record(encoder, &self.terrain, &chunk.region(1), coarse_heights)?;
                if let Some(mask) = self.terrain.rivers() {
                    self.generator.record(encoder, mask, &chunk.region(0), rivers)?;
                }
                self.slots.insert(chunk, slot);
            }
            let [x, y] = [0, 1].map(|axis| (chunk.origin()[axis] - camera[axis]) as f32);
            instances.push(Instance {
                chunk: [x, -altitude, y, chunk.step() as f32],
                slot: [self.slots[&chunk], chunk.coarser_neighbours(camera)],
            });
        }
        Ok(instances)
    }
}

fn buffer(device: &wgpu::Device, contents: &[u8], usage: wgpu::BufferUsages) -> wgpu::Buffer {
    device.create_buffer_init(&BufferInitDescriptor { label: None, contents, usage })
}

fn texture(
    device: &wgpu::Device,
    [width, height]: [u32; 2],
    format: wgpu::TextureFormat,
    usage: wgpu::TextureUsages,
) -> wgpu::Texture {
    let size = wgpu::Extent3d { width, height, depth_or_array_layers: 1 };
    let dimension = wgpu::TextureDimension::D2;
    device.create_texture(&wgpu::TextureDescriptor {
        label: None,
        size,
        mip_level_count: 1,
        sample_count: 1,
        dimension,
        format,
        usage,
        view_formats: &[],
    })
}

fn pipeline(device: &wgpu::Device, format: wgpu::TextureFormat) -> wgpu::RenderPipeline {
    let module = &device.create_shader_module(wgpu::include_wgsl!("terrain.wgsl"));
    let attributes = &wgpu::vertex_attr_array![0 => Float32x4, 1 => Uint32x2];
    let instances = wgpu::VertexBufferLayout {
        array_stride: size_of::<Instance>() as u64,
        step_mode: wgpu::VertexStepMode::Instance,
        attributes,
    };
    device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
        label: None,
        layout: None,
        vertex: wgpu::VertexState {
            module,
            entry_point: None,
            compilation_options: Default::default(),
            buffers: &[Some(instances)],
        },
        fragment: Some(wgpu::FragmentState {
            module,
            entry_point: None,
            compilation_options: Default::default(),
            targets: &[Some(format.into())],
        }),
        primitive: wgpu::PrimitiveState { cull_mode: Some(wgpu::Face::Back), ..Default::default() },
        depth_stencil: Some(wgpu::DepthStencilState {
            format: DEPTH,
            depth_write_enabled: Some(true),
            depth_compare: Some(wgpu::CompareFunction::Less),
            stencil: Default::default(),
            bias: Default::default(),
        }),
        multisample: Default::default(),
        multiview_mask: None,
        cache: None,
    })
}

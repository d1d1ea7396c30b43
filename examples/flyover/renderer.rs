//! Draws a streamer's chunks from a camera that looks along the map's x, and keeps above the ground.

use glam::{Mat4, Vec3};
use terrane::{Ground, Result, StreamOptions, Streamer, Terrain, wgpu};
use wgpu::util::{BufferInitDescriptor, DeviceExt};
use wgpu::{CommandEncoder, Device, Queue, TextureFormat};

const DEPTH: TextureFormat = TextureFormat::Depth32Float;
const SKY: wgpu::Color = wgpu::Color { r: 0.72, g: 0.81, b: 0.92, a: 1.0 };
/// The camera rises toward this height above the land within `LOOKOUT` of it.
const CLEARANCE: f64 = 45.0;
const LOOKOUT: f64 = 150.0;
/// In each frame it covers this fraction of the way there.
const EASING: f64 = 0.02;

pub struct Renderer {
    pub streamer: Streamer,
    ground: Ground,
    height: f64,
    device: Device,
    pipeline: wgpu::RenderPipeline,
}

impl Renderer {
    pub fn new(device: &Device, queue: &Queue, format: TextureFormat, start: [f64; 2]) -> Result<Self> {
        let terrain = Terrain::preset("alps")?;
        let options = StreamOptions::default().with_levels(5).with_quads(32).with_detail(6.0);
        let mut streamer = Streamer::new(device, queue, &terrain, options)?;
        streamer.set_floor(Some(0.0));
        let ground = Ground::new(&terrain, 4.0)?;
        let [_, highest] = ground.bounds(start.map(|along| along - LOOKOUT), start.map(|along| along + LOOKOUT))?;

        let source = wgpu::ShaderSource::Wgsl((terrane::stream::wgsl(0) + include_str!("terrain.wgsl")).into());
        let module = &device.create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source });
        let bind_group_layouts = &[Some(streamer.bind_group_layout())];
        let layout =
            device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor { bind_group_layouts, ..Default::default() });
        // The camera's matrix is a vertex attribute that never advances.
        let attributes = &wgpu::vertex_attr_array![0 => Float32x4, 1 => Float32x4, 2 => Float32x4, 3 => Float32x4];
        let buffers = &[Some(wgpu::VertexBufferLayout { array_stride: 0, step_mode: Default::default(), attributes })];
        let targets = &[Some(format.into())];
        let pipeline = device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: None,
            layout: Some(&layout),
            vertex: wgpu::VertexState { module, entry_point: None, compilation_options: Default::default(), buffers },
            fragment: Some(wgpu::FragmentState {
                module,
                entry_point: None,
                compilation_options: Default::default(),
                targets,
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
        });
        Ok(Self { streamer, ground, height: highest + CLEARANCE, device: device.clone(), pipeline })
    }

    /// Neither the ground nor the streamer ever makes a frame wait.
    pub fn fly_to(&mut self, encoder: &mut CommandEncoder, [x, y]: [f64; 2]) -> Result<()> {
        if let Some([_, highest]) = self.ground.try_bounds([x - LOOKOUT, y - LOOKOUT], [x + LOOKOUT, y + LOOKOUT])? {
            self.height += (highest + CLEARANCE - self.height) * EASING;
        }
        self.streamer.update(encoder, [x, y, self.height])
    }

    pub fn draw(&mut self, encoder: &mut CommandEncoder, target: &wgpu::Texture, position: [f64; 2]) -> Result<()> {
        self.fly_to(encoder, position)?;
        let aspect = target.width() as f32 / target.height() as f32;
        let to_clip = Mat4::perspective_rh(1.0, aspect, 1.0, self.streamer.reach() as f32)
            * Mat4::look_to_rh(Vec3::ZERO, Vec3::new(1.0, -0.25, 0.0).normalize(), Vec3::Y);
        let (contents, usage) = (bytemuck::bytes_of(&to_clip), wgpu::BufferUsages::VERTEX);
        let camera = self.device.create_buffer_init(&BufferInitDescriptor { label: None, contents, usage });
        let depth = self.device.create_texture(&wgpu::TextureDescriptor {
            label: None,
            size: target.size(),
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format: DEPTH,
            usage: wgpu::TextureUsages::RENDER_ATTACHMENT,
            view_formats: &[],
        });
        let [view, depth] = &[target, &depth].map(|texture| texture.create_view(&Default::default()));
        let ops = wgpu::Operations { load: wgpu::LoadOp::Clear(SKY), store: wgpu::StoreOp::Store };
        let depth_ops = Some(wgpu::Operations { load: wgpu::LoadOp::Clear(1.0), store: wgpu::StoreOp::Discard });
        let color = wgpu::RenderPassColorAttachment { view, depth_slice: None, resolve_target: None, ops };
        let depth = wgpu::RenderPassDepthStencilAttachment { view: depth, depth_ops, stencil_ops: None };
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(color)],
            depth_stencil_attachment: Some(depth),
            ..Default::default()
        });
        pass.set_pipeline(&self.pipeline);
        pass.set_vertex_buffer(0, camera.slice(..));
        // Chunks that lie wholly behind the camera are culled.
        self.streamer.draw(&mut pass, 0, |chunk| chunk.bounding_box()[1][0] > -CLEARANCE);
        Ok(())
    }
}

//! Drawing the streamer's chunks in perspective, under a sky.

use terrane::{Streamer, wgpu};

use crate::canvas::{Canvas, Frame};
use crate::lens::Lens;
use crate::look::Look;
use crate::uniform::{STREAMER_GROUP, Uniform, shader};
use crate::vector::Vector;

const DEPTH_FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Depth32Float;
const SAMPLE_COUNT: u32 = 4;

/// See `flight.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
struct Scene {
    right: [f32; 3],
    half_width: f32,
    up: [f32; 3],
    half_height: f32,
    forward: [f32; 3],
    reach: f32,
    eye: [f32; 3],
    altitude: f32,
    zenith: [f32; 3],
    radius: f32,
    sun: [f32; 3],
    sea_height: f32,
}

pub struct FlightRenderer {
    scene: Uniform<Scene>,
    land: wgpu::RenderPipeline,
    sky: wgpu::RenderPipeline,
    attachments: Attachments,
}

/// The multisampled textures that a frame is drawn in.
struct Attachments {
    size: [u32; 2],
    color: wgpu::TextureView,
    depth: wgpu::TextureView,
}

impl Attachments {
    fn new(canvas: &Canvas, size: [u32; 2]) -> Self {
        let [color, depth] = [canvas.format(), DEPTH_FORMAT].map(|format| {
            let texture = canvas.device.create_texture(&wgpu::TextureDescriptor {
                label: None,
                size: wgpu::Extent3d { width: size[0], height: size[1], depth_or_array_layers: 1 },
                mip_level_count: 1,
                sample_count: SAMPLE_COUNT,
                dimension: wgpu::TextureDimension::D2,
                format,
                usage: wgpu::TextureUsages::RENDER_ATTACHMENT,
                view_formats: &[],
            });
            texture.create_view(&Default::default())
        });
        Self { size, color, depth }
    }

    /// Begins a pass that ends up in the frame. Depth is reversed, so 0 is infinitely far away.
    fn begin_pass<'a>(&self, frame: &'a mut Frame) -> wgpu::RenderPass<'a> {
        let store = wgpu::StoreOp::Discard;
        let color = wgpu::RenderPassColorAttachment {
            view: &self.color,
            depth_slice: None,
            resolve_target: Some(&frame.view),
            ops: wgpu::Operations { load: wgpu::LoadOp::Clear(wgpu::Color::BLACK), store },
        };
        let depth = wgpu::RenderPassDepthStencilAttachment {
            view: &self.depth,
            depth_ops: Some(wgpu::Operations { load: wgpu::LoadOp::Clear(0.0), store }),
            stencil_ops: None,
        };
        frame.encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(color)],
            depth_stencil_attachment: Some(depth),
            ..Default::default()
        })
    }
}

impl FlightRenderer {
    pub fn new(canvas: &Canvas, streamer: &Streamer) -> Self {
        let scene = Uniform::new(&canvas.device, streamer);
        let module = &shader(&canvas.device, include_str!("flight.wgsl"));
        let pipeline = |vertex: &str, fragment: &str| {
            canvas.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
                label: None,
                layout: Some(&scene.pipeline_layout),
                vertex: wgpu::VertexState {
                    module,
                    entry_point: Some(vertex),
                    compilation_options: Default::default(),
                    buffers: &[],
                },
                fragment: Some(wgpu::FragmentState {
                    module,
                    entry_point: Some(fragment),
                    compilation_options: Default::default(),
                    targets: &[Some(canvas.format().into())],
                }),
                primitive: wgpu::PrimitiveState { cull_mode: Some(wgpu::Face::Back), ..Default::default() },
                depth_stencil: Some(wgpu::DepthStencilState {
                    format: DEPTH_FORMAT,
                    depth_write_enabled: Some(true),
                    depth_compare: Some(wgpu::CompareFunction::GreaterEqual),
                    stencil: Default::default(),
                    bias: Default::default(),
                }),
                multisample: wgpu::MultisampleState { count: SAMPLE_COUNT, ..Default::default() },
                multiview_mask: None,
                cache: None,
            })
        };
        let land = pipeline("place_land", "paint_land");
        let sky = pipeline("place_sky", "paint_sky");
        Self { scene, land, sky, attachments: Attachments::new(canvas, [1; 2]) }
    }

    /// Draws from a lens that is `altitude` above the sea.
    pub fn draw(
        &mut self,
        canvas: &Canvas,
        frame: &mut Frame,
        streamer: &Streamer,
        lens: &Lens,
        altitude: f64,
        look: &Look,
    ) {
        if self.attachments.size != frame.size {
            self.attachments = Attachments::new(canvas, frame.size);
        }
        let axes = streamer.axes().map(Vector);
        let scene = Scene {
            right: lens.right.to_f32(),
            half_width: lens.half_field[0] as f32,
            up: lens.up.to_f32(),
            half_height: lens.half_field[1] as f32,
            forward: lens.forward.to_f32(),
            reach: streamer.reach() as f32,
            eye: lens.eye.to_f32(),
            altitude: altitude as f32,
            zenith: axes[2].to_f32(),
            radius: look.radius.map_or(0.0, |radius| radius + look.sea_height()) as f32,
            // On a planet the sun follows the camera, so that it is always day.
            sun: look.sun.along(axes).to_f32(),
            sea_height: look.sea_height() as f32,
        };
        let mut pass = self.attachments.begin_pass(frame);
        self.scene.bind(&canvas.queue, &mut pass, &scene);
        pass.set_pipeline(&self.land);
        streamer.draw(&mut pass, STREAMER_GROUP, |chunk| lens.sees(chunk.bounding_box()));
        pass.set_pipeline(&self.sky);
        pass.draw(0..3, 0..1);
    }
}

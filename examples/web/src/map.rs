//! Drawing the streamer's chunks from above. Positions stay in f64 until they are relative to the view.

use terrane::{Region, Streamer, wgpu};

use crate::canvas::{Canvas, Frame};
use crate::look::Look;
use crate::uniform::{STREAMER_GROUP, Uniform, shader};

const BACKDROP: wgpu::Color = wgpu::Color { r: 0.07, g: 0.09, b: 0.11, a: 1.0 };
/// It has the lighting of `terrane generate --map color`.
const SHADER: &str = concat!(
    include_str!("../../../shaders/core/fixed.wgsl"),
    include_str!("../../../shaders/core/angle.wgsl"),
    include_str!("../../../shaders/maps/palette.wgsl"),
    include_str!("../../../shaders/maps/views.wgsl"),
    include_str!("map.wgsl"),
);

/// See `map.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
struct Scene {
    sun: [f32; 3],
    sea_height: f32,
    center: [f32; 2],
    half_extent: [f32; 2],
    color_range: [f32; 2],
    padding: [f32; 2],
}

pub struct MapView {
    pub center: [f64; 2],
    /// The side of a pixel, in world units.
    pub scale: f64,
    /// The width and height, in pixels.
    pub size: [u32; 2],
}

impl MapView {
    /// The samples under the view, about a pixel apart. The step is a power of two, so that tiles outlast a small zoom.
    pub fn region(&self) -> Region {
        let step = self.scale.log2().round().exp2();
        let half_extent = self.half_extent();
        let origin = [0, 1].map(|axis| self.center[axis] - half_extent[axis] + step / 2.0);
        Region::new(half_extent.map(|half| (2.0 * half / step).ceil() as u32)).with_step(step).with_origin(origin)
    }

    fn half_extent(&self) -> [f64; 2] {
        self.size.map(|pixels| f64::from(pixels) * self.scale / 2.0)
    }
}

pub struct MapRenderer {
    scene: Uniform<Scene>,
    pipeline: wgpu::RenderPipeline,
}

impl MapRenderer {
    pub fn new(canvas: &Canvas, streamer: &Streamer) -> Self {
        let scene = Uniform::new(&canvas.device, streamer);
        let module = &shader(&canvas.device, SHADER);
        let pipeline = canvas.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: None,
            layout: Some(&scene.pipeline_layout),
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
                targets: &[Some(canvas.format().into())],
            }),
            primitive: wgpu::PrimitiveState { topology: wgpu::PrimitiveTopology::TriangleStrip, ..Default::default() },
            depth_stencil: None,
            multisample: Default::default(),
            multiview_mask: None,
            cache: None,
        });
        Self { scene, pipeline }
    }

    /// Draws a streamer that has been updated for the view's [region](MapView::region).
    pub fn draw(&self, canvas: &Canvas, frame: &mut Frame, streamer: &Streamer, view: &MapView, look: &Look) {
        let origin = view.region().origin();
        let scene = Scene {
            sun: look.sun.to_f32(),
            sea_height: look.sea_height() as f32,
            center: [0, 1].map(|axis| (view.center[axis] - origin[axis]) as f32),
            half_extent: view.half_extent().map(|half| half as f32),
            color_range: look.color_range.map(|end| (end * look.height_scale) as f32),
            padding: [0.0; 2],
        };
        let ops = wgpu::Operations { load: wgpu::LoadOp::Clear(BACKDROP), store: wgpu::StoreOp::Store };
        let target =
            wgpu::RenderPassColorAttachment { view: &frame.view, depth_slice: None, resolve_target: None, ops };
        let mut pass = frame.encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(target)],
            ..Default::default()
        });
        pass.set_pipeline(&self.pipeline);
        pass.set_bind_group(STREAMER_GROUP, streamer.bind_group(), &[]);
        self.scene.bind(&canvas.queue, &mut pass, &scene);
        pass.draw(0..4, 0..streamer.chunks().len() as u32);
    }
}

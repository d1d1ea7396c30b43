//! Drawing the tiles' pictures on the canvas.

use terrane::wgpu;
use wasm_bindgen::JsError;

use crate::atlas::{Atlas, LAYERS};

const BACKDROP: wgpu::Color = wgpu::Color { r: 0.07, g: 0.09, b: 0.11, a: 1.0 };

/// See `canvas.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
pub struct Quad {
    pub corners: [f32; 4],
    pub layer: u32,
    pub opacity: f32,
    pub padding: [u32; 2],
}

pub struct Painter {
    surface: wgpu::Surface<'static>,
    configuration: wgpu::SurfaceConfiguration,
    quads: wgpu::Buffer,
    pipeline: wgpu::RenderPipeline,
    bindings: wgpu::BindGroup,
}

impl Painter {
    pub fn new(
        adapter: &wgpu::Adapter,
        device: &wgpu::Device,
        surface: wgpu::Surface<'static>,
        atlas: &Atlas,
    ) -> Result<Self, JsError> {
        let configuration = surface
            .get_default_config(adapter, 0, 0)
            .ok_or_else(|| JsError::new("the GPU cannot draw on this canvas"))?;
        let size = u64::from(LAYERS) * size_of::<Quad>() as u64;
        let usage = wgpu::BufferUsages::UNIFORM | wgpu::BufferUsages::COPY_DST;
        let quads =
            device.create_buffer(&wgpu::BufferDescriptor { label: None, size, usage, mapped_at_creation: false });
        let target =
            wgpu::ColorTargetState { blend: Some(wgpu::BlendState::ALPHA_BLENDING), ..configuration.format.into() };
        let pipeline = pipeline(device, include_str!("canvas.wgsl"), target);
        let linear = wgpu::FilterMode::Linear;
        let sampler = device.create_sampler(&wgpu::SamplerDescriptor {
            mag_filter: linear,
            min_filter: linear,
            ..Default::default()
        });
        let pictures = atlas.pictures.create_view(&Default::default());
        let resources = [
            quads.as_entire_binding(),
            wgpu::BindingResource::TextureView(&pictures),
            wgpu::BindingResource::Sampler(&sampler),
        ];
        Ok(Self { bindings: bind(device, &pipeline, resources), surface, configuration, quads, pipeline })
    }

    /// Ends the frame that `encoder` has begun.
    pub fn paint(
        &mut self,
        device: &wgpu::Device,
        queue: &wgpu::Queue,
        mut encoder: wgpu::CommandEncoder,
        size: [u32; 2],
        quads: &[Quad],
    ) {
        if [self.configuration.width, self.configuration.height] != size {
            [self.configuration.width, self.configuration.height] = size;
            self.surface.configure(device, &self.configuration);
        }
        queue.write_buffer(&self.quads, 0, bytemuck::cast_slice(quads));
        let wgpu::CurrentSurfaceTexture::Success(frame) = self.surface.get_current_texture() else {
            queue.submit([encoder.finish()]);
            return;
        };
        let canvas = frame.texture.create_view(&Default::default());
        begin_pass(&mut encoder, &canvas, &self.pipeline, &self.bindings).draw(0..4, 0..quads.len() as u32);
        queue.submit([encoder.finish()]);
        queue.present(frame);
    }
}

/// For strips of four corners.
pub fn pipeline(device: &wgpu::Device, wgsl: &str, target: wgpu::ColorTargetState) -> wgpu::RenderPipeline {
    let module = &device.create_shader_module(wgpu::ShaderModuleDescriptor {
        label: None,
        source: wgpu::ShaderSource::Wgsl(wgsl.into()),
    });
    device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
        label: None,
        layout: None,
        vertex: wgpu::VertexState { module, entry_point: None, compilation_options: Default::default(), buffers: &[] },
        fragment: Some(wgpu::FragmentState {
            module,
            entry_point: None,
            compilation_options: Default::default(),
            targets: &[Some(target)],
        }),
        primitive: wgpu::PrimitiveState { topology: wgpu::PrimitiveTopology::TriangleStrip, ..Default::default() },
        depth_stencil: None,
        multisample: Default::default(),
        multiview_mask: None,
        cache: None,
    })
}

pub fn bind<'a>(
    device: &wgpu::Device,
    pipeline: &wgpu::RenderPipeline,
    resources: impl IntoIterator<Item = wgpu::BindingResource<'a>>,
) -> wgpu::BindGroup {
    let entries = Vec::from_iter(
        resources.into_iter().zip(0..).map(|(resource, binding)| wgpu::BindGroupEntry { binding, resource }),
    );
    device.create_bind_group(&wgpu::BindGroupDescriptor {
        label: None,
        layout: &pipeline.get_bind_group_layout(0),
        entries: &entries,
    })
}

pub fn begin_pass<'a>(
    encoder: &'a mut wgpu::CommandEncoder,
    view: &wgpu::TextureView,
    pipeline: &wgpu::RenderPipeline,
    bindings: &wgpu::BindGroup,
) -> wgpu::RenderPass<'a> {
    let ops = wgpu::Operations { load: wgpu::LoadOp::Clear(BACKDROP), store: wgpu::StoreOp::Store };
    let target = wgpu::RenderPassColorAttachment { view, depth_slice: None, resolve_target: None, ops };
    let mut pass = encoder
        .begin_render_pass(&wgpu::RenderPassDescriptor { color_attachments: &[Some(target)], ..Default::default() });
    pass.set_pipeline(pipeline);
    pass.set_bind_group(0, bindings, &[]);
    pass
}

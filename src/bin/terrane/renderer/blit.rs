//! Drawing a texture into a rectangle of the viewport.

use terrane::wgpu;

use super::gpu::{Gpu, PipelineOptions};

pub const SHADER: &str = "preview/blit";

pub struct Blitter {
    pipeline: wgpu::RenderPipeline,
    nearest_sampler: wgpu::Sampler,
    linear_sampler: wgpu::Sampler,
}

/// One rectangle that is ready to draw.
pub struct Blit {
    pipeline: wgpu::RenderPipeline,
    bindings: wgpu::BindGroup,
    corners: wgpu::Buffer,
}

impl Blitter {
    /// `format` is that of the targets that it will draw into.
    pub fn new(gpu: &Gpu, format: wgpu::TextureFormat) -> Self {
        let pipeline = gpu.pipeline(PipelineOptions {
            module: &gpu.module(&terrane::linked_shader(SHADER)),
            layout: None,
            vertex_entry: "blit_vertex",
            fragment_entry: "blit_fragment",
            format,
            instance_attributes: &wgpu::vertex_attr_array![0 => Float32x4],
            topology: wgpu::PrimitiveTopology::TriangleStrip,
            has_depth: false,
        });
        Self {
            pipeline,
            nearest_sampler: gpu.sampler(wgpu::FilterMode::Nearest),
            linear_sampler: gpu.sampler(wgpu::FilterMode::Linear),
        }
    }

    /// `corners` are the rectangle's left, top, right and bottom, as fractions of the viewport.
    pub fn prepare(&self, gpu: &Gpu, texture: &wgpu::TextureView, corners: [f32; 4], is_smooth: bool) -> Blit {
        let sampler = if is_smooth { &self.linear_sampler } else { &self.nearest_sampler };
        let resources = [wgpu::BindingResource::TextureView(texture), wgpu::BindingResource::Sampler(sampler)];
        Blit {
            pipeline: self.pipeline.clone(),
            bindings: gpu.bind(&self.pipeline.get_bind_group_layout(0), &resources),
            corners: gpu.buffer(&corners, wgpu::BufferUsages::VERTEX),
        }
    }
}

impl Blit {
    pub fn draw(&self, pass: &mut wgpu::RenderPass<'_>) {
        pass.set_pipeline(&self.pipeline);
        pass.set_bind_group(0, &self.bindings, &[]);
        pass.set_vertex_buffer(0, self.corners.slice(..));
        pass.draw(0..4, 0..1);
    }
}

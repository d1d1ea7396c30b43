//! Showing a picture in a rectangle, with one texture read a pixel.

use terrane::wgpu;

use super::gpu::{Drawing, Gpu};

pub const SHADER: &str = "preview/blit";

pub struct Blitter {
    pipeline: wgpu::RenderPipeline,
    /// Nearest, and smooth.
    samplers: [wgpu::Sampler; 2],
}

pub struct Blit(wgpu::RenderPipeline, wgpu::BindGroup, wgpu::Buffer);

impl Blitter {
    pub fn new(gpu: &Gpu, format: wgpu::TextureFormat) -> Self {
        let (module, attributes) =
            (&gpu.module(&terrane::linked_shader(SHADER)), &wgpu::vertex_attr_array![0 => Float32x4]);
        Self {
            pipeline: gpu.pipeline(Drawing {
                module,
                entry_points: ["blit_vertex", "blit_fragment"],
                format,
                attributes,
                has_depth: false,
            }),
            samplers: [wgpu::FilterMode::Nearest, wgpu::FilterMode::Linear].map(|filter| gpu.sampler(filter)),
        }
    }

    /// `corners` are left, top, right and bottom, as shares of the viewport.
    pub fn prepare(&self, gpu: &Gpu, picture: &wgpu::TextureView, corners: [f32; 4], is_smooth: bool) -> Blit {
        let resources = [
            wgpu::BindingResource::TextureView(picture),
            wgpu::BindingResource::Sampler(&self.samplers[usize::from(is_smooth)]),
        ];
        Blit(
            self.pipeline.clone(),
            gpu.bind(&self.pipeline, 0, &resources),
            gpu.buffer(&corners, wgpu::BufferUsages::VERTEX),
        )
    }
}

impl Blit {
    pub fn draw(&self, pass: &mut wgpu::RenderPass<'_>) {
        pass.set_pipeline(&self.0);
        pass.set_bind_group(0, &self.1, &[]);
        pass.set_vertex_buffer(0, self.2.slice(..));
        pass.draw(0..4, 0..1);
    }
}

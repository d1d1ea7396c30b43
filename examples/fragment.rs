//! Exported WGSL in a fragment shader: `cargo run --example fragment -- contours.png`.

#[path = "shared/offscreen.rs"]
mod offscreen;

use terrane::{Terrain, wgpu};

/// Red is the height, and dark lines are its contours. `land_height_at` is the one function that terrane adds.
const SHADER: &str = "
@vertex
fn vertex(@builtin(vertex_index) corner: u32) -> @builtin(position) vec4<f32> {
    return vec4(vec2(f32(corner & 1u), f32(corner >> 1u)) * 4.0 - 1.0, 0.0, 1.0);
}

@fragment
fn fragment(@builtin(position) pixel: vec4<f32>) -> @location(0) vec4<f32> {
    let height = land_height_at(2.0 * floor(pixel.xy));
    let line = saturate(abs(fract(height * 12.0) - 0.5) / max(fwidth(height * 12.0), 1e-6));
    return vec4(0.5 + 0.5 * height, vec2(0.45 + 0.4 * height, 0.45) * (0.4 + 0.6 * line), 1.0);
}";

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args().nth(1).unwrap_or("contours.png".into());
    let adapter = pollster::block_on(wgpu::Instance::default().request_adapter(&Default::default()))?;
    let (device, queue) = pollster::block_on(adapter.request_device(&Default::default()))?;

    let source = wgpu::ShaderSource::Wgsl((Terrain::preset("island")?.wgsl("land")? + SHADER).into());
    let module = &device.create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source });
    let targets = &[Some(offscreen::FORMAT.into())];
    let pipeline = device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
        label: None,
        layout: None,
        vertex: wgpu::VertexState { module, entry_point: None, compilation_options: Default::default(), buffers: &[] },
        fragment: Some(wgpu::FragmentState {
            module,
            entry_point: None,
            compilation_options: Default::default(),
            targets,
        }),
        primitive: Default::default(),
        depth_stencil: None,
        multisample: Default::default(),
        multiview_mask: None,
        cache: None,
    });
    offscreen::save_frame((&device, &queue), [512, 512], &path, |encoder, target| {
        let view = &target.create_view(&Default::default());
        let color =
            wgpu::RenderPassColorAttachment { view, depth_slice: None, resolve_target: None, ops: Default::default() };
        let mut pass = encoder
            .begin_render_pass(&wgpu::RenderPassDescriptor { color_attachments: &[Some(color)], ..Default::default() });
        pass.set_pipeline(&pipeline);
        pass.draw(0..3, 0..1);
        Ok(())
    })
}

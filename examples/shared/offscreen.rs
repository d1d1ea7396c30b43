//! Drawing one frame into a PNG, for the examples.

use std::error::Error;

use terrane::wgpu;

pub const FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba8Unorm;

/// `draw` records into the target that it is given. The width must be a multiple of 64.
pub fn save_frame(
    (device, queue): (&wgpu::Device, &wgpu::Queue),
    [width, height]: [u32; 2],
    path: &str,
    draw: impl FnOnce(&mut wgpu::CommandEncoder, &wgpu::Texture) -> terrane::Result<()>,
) -> Result<(), Box<dyn Error>> {
    let target = device.create_texture(&wgpu::TextureDescriptor {
        label: None,
        size: wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format: FORMAT,
        usage: wgpu::TextureUsages::RENDER_ATTACHMENT | wgpu::TextureUsages::COPY_SRC,
        view_formats: &[],
    });
    let (size, usage) = (u64::from(4 * width * height), wgpu::BufferUsages::MAP_READ | wgpu::BufferUsages::COPY_DST);
    let pixels = device.create_buffer(&wgpu::BufferDescriptor { label: None, size, usage, mapped_at_creation: false });
    let mut encoder = device.create_command_encoder(&Default::default());
    draw(&mut encoder, &target)?;
    let layout = wgpu::TexelCopyBufferLayout { bytes_per_row: Some(4 * width), ..Default::default() };
    encoder.copy_texture_to_buffer(
        target.as_image_copy(),
        wgpu::TexelCopyBufferInfo { buffer: &pixels, layout },
        target.size(),
    );
    encoder.map_buffer_on_submit(&pixels, wgpu::MapMode::Read, .., drop);
    queue.submit([encoder.finish()]);
    device.poll(wgpu::PollType::wait_indefinitely())?;

    let mut png = png::Encoder::new(std::fs::File::create(path)?, width, height);
    png.set_color(png::ColorType::Rgba);
    Ok(png.write_header()?.write_image_data(&pixels.get_mapped_range(..)?)?)
}

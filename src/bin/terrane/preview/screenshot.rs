//! Saving the window as a PNG.

use std::error::Error;
use std::io::Write;
use std::path::PathBuf;

use terrane::wgpu;

use super::graphics::{Frame, Graphics};

/// Writes `terrane-N.png` in the current folder, with the first number that is free. Returns what to tell the user.
pub fn take(graphics: &Graphics, frame: &Frame) -> Result<String, String> {
    let saved = encode(graphics, frame).and_then(|png| {
        let mut file =
            tempfile::Builder::new().prefix(".terrane-").make_in(".", |path| std::fs::File::create_new(path))?;
        file.write_all(&png)?;
        let path = (1..)
            .map(|number| PathBuf::from(format!("terrane-{number}.png")))
            .find(|path| !path.exists())
            .unwrap_or_default();
        file.persist(&path)?;
        Ok(path)
    });
    saved.map(|path| format!("Saved {}", path.display())).map_err(|error| format!("The screenshot failed: {error}"))
}

fn encode(graphics: &Graphics, frame: &Frame) -> Result<Vec<u8>, Box<dyn Error>> {
    let [width, height] = frame.screen.size_in_pixels;
    let order = match graphics.format().remove_srgb_suffix() {
        wgpu::TextureFormat::Rgba8Unorm => [0, 1, 2],
        wgpu::TextureFormat::Bgra8Unorm => [2, 1, 0],
        other => return Err(format!("the window is {other:?}, not 8-bit colour").into()),
    };
    let texture = graphics.texture([width, height], graphics.format(), wgpu::TextureUsages::COPY_SRC);
    let row_bytes = (4 * width).next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT);
    let buffer = graphics
        .buffer(u64::from(row_bytes) * u64::from(height), wgpu::BufferUsages::MAP_READ | wgpu::BufferUsages::COPY_DST);
    let mut encoder = graphics.encoder();
    graphics.draw(&mut encoder, frame, &texture);
    let layout = wgpu::TexelCopyBufferLayout { bytes_per_row: Some(row_bytes), ..Default::default() };
    encoder.copy_texture_to_buffer(
        texture.as_image_copy(),
        wgpu::TexelCopyBufferInfo { buffer: &buffer, layout },
        texture.size(),
    );
    encoder.map_buffer_on_submit(&buffer, wgpu::MapMode::Read, .., drop);
    graphics.run(encoder);

    let mapped = buffer.get_mapped_range(..)?;
    let pixels = mapped.chunks(row_bytes as usize).flat_map(|row| &row.as_chunks::<4>().0[..width as usize]);
    let rgb: Vec<u8> = pixels.flat_map(|pixel| order.map(|channel| pixel[channel])).collect();
    let mut png = Vec::new();
    let mut encoder = png::Encoder::new(&mut png, width, height);
    encoder.set_color(png::ColorType::Rgb);
    encoder.write_header()?.write_image_data(&rgb)?;
    Ok(png)
}

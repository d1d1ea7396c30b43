//! A finished picture, on the device or in host memory.

use terrane::wgpu;

use super::gpu::Gpu;
use crate::failure::Outcome;

/// A picture in a texture of the renderer's device.
pub struct Drawing {
    pub texture: wgpu::TextureView,
    /// How far the camera is above the ground, in world units.
    #[cfg_attr(not(feature = "preview"), expect(dead_code, reason = "only the window reports it"))]
    pub clearance: f64,
}

pub struct Picture {
    pub size: [u32; 2],
    /// The sRGB pixels, row by row.
    pub pixels: Vec<[u8; 4]>,
}

impl Picture {
    /// Fetches a texture's pixels, and waits for them.
    pub fn read(gpu: &Gpu, texture: &wgpu::TextureView) -> Outcome<Self> {
        let texture = texture.texture();
        Ok(Self { size: [texture.width(), texture.height()], pixels: gpu.read(gpu.encoder(), texture)? })
    }

    /// Encodes the picture without its alpha.
    pub fn to_png(&self) -> Result<Vec<u8>, png::EncodingError> {
        let rgb: Vec<u8> = self.pixels.iter().flat_map(|&[red, green, blue, _]| [red, green, blue]).collect();
        let mut png = Vec::new();
        let mut encoder = png::Encoder::new(&mut png, self.size[0], self.size[1]);
        encoder.set_color(png::ColorType::Rgb);
        encoder.write_header()?.write_image_data(&rgb)?;
        Ok(png)
    }

    /// Copies in a band of the same height, starting at `first_column`.
    pub(super) fn paste(&mut self, band: &Self, first_column: u32) {
        let rows = self.pixels.chunks_mut(self.size[0] as usize);
        let band_rows = band.pixels.chunks(band.size[0] as usize);
        for (row, band_row) in rows.zip(band_rows) {
            row[first_column as usize..][..band_row.len()].copy_from_slice(band_row);
        }
    }
}

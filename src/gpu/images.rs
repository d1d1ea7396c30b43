//! Keeping the bands of images on the device, for as long as their pixels live.
//!
//! A *band* is a range of an image's rows that fits one binding.

use std::ops::Range;
use std::sync::Mutex;

use wgpu::BufferUsages;

use super::buffers::upload_with;
use super::cache::lock;
use crate::nodes::ImageEdges;
use crate::plan::image::Image;
use crate::recipe::WeakPixels;
use crate::{Result, Wrap};

#[derive(Default)]
pub(super) struct Images(Mutex<Vec<Band>>);

struct Band {
    pixels: WeakPixels,
    /// This tells it from other bands of the same pixels. It comes from [`Image::row_key`].
    row_key: (Range<i32>, ImageEdges, Option<Wrap>),
    buffer: wgpu::Buffer,
}

impl Images {
    /// The buffer that holds this image's band. The first call for a band uploads it.
    pub fn buffer(&self, device: &wgpu::Device, image: &Image) -> Result<wgpu::Buffer> {
        let mut bands = lock(&self.0);
        bands.retain(|band| band.pixels.upgrade().is_some());
        let row_key = image.row_key();
        if let Some(band) = bands.iter().find(|band| band.pixels.is(&image.pixels) && band.row_key == row_key) {
            return Ok(band.buffer.clone());
        }
        let buffer = upload_band(device, image)?;
        bands.push(Band { pixels: image.pixels.downgrade(), row_key, buffer: buffer.clone() });
        Ok(buffer)
    }
}

fn upload_band(device: &wgpu::Device, image: &Image) -> Result<wgpu::Buffer> {
    // Interpolation also reads one row above a cell, and two below it.
    let rows = image.band.start - 1..image.band.end + 2;
    let row_bytes = size_of::<f32>() * image.axes[0].count as usize;
    let mut usage = BufferUsages::STORAGE;
    // Where the GPU shares the host's memory, this saves a staging copy.
    if device.features().contains(wgpu::Features::MAPPABLE_PRIMARY_BUFFERS) {
        usage |= BufferUsages::MAP_WRITE;
    }
    upload_with(device, (rows.len() * row_bytes) as u64, usage, |bytes| {
        for (index, row) in rows.enumerate() {
            // A row that has no pixels stays zero.
            if let Some(pixels) = image.row(row) {
                let start = index * row_bytes;
                bytes.slice(start..start + row_bytes).copy_from_slice(bytemuck::cast_slice(pixels));
            }
        }
    })
}

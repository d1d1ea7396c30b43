//! Keeping the bands of images on the device, for as long as their pixels live.

use std::ops::Range;
use std::sync::Mutex;

use wgpu::BufferUsages;

use super::cache::lock;
use super::pipelines::upload_with;
use crate::nodes::ImageEdges;
use crate::plan::image::Image;
use crate::recipe::WeakPixels;
use crate::{Result, Wrap};

#[derive(Default)]
pub(super) struct Images(Mutex<Vec<Band>>);

struct Band {
    pixels: WeakPixels,
    rows: (Range<i32>, ImageEdges, Option<Wrap>),
    buffer: wgpu::Buffer,
}

impl Images {
    pub fn buffer(&self, device: &wgpu::Device, image: &Image) -> Result<wgpu::Buffer> {
        let mut bands = lock(&self.0);
        bands.retain(|band| band.pixels.upgrade().is_some());
        if let Some(band) = bands.iter().find(|band| band.pixels.is(&image.pixels) && band.rows == image.row_choice()) {
            return Ok(band.buffer.clone());
        }
        let (rows, row_bytes) = (image.band.start - 1..image.band.end + 2, 4 * image.axes[0].count as usize);
        // Where the GPU shares the host's memory, this saves a staging copy.
        let is_shared = device.features().contains(wgpu::Features::MAPPABLE_PRIMARY_BUFFERS);
        let usage = BufferUsages::STORAGE | if is_shared { BufferUsages::MAP_WRITE } else { BufferUsages::empty() };
        let buffer = upload_with(device, (rows.len() * row_bytes) as u64, usage, |bytes| {
            for (first, row) in
                (0..).step_by(row_bytes).zip(rows).filter_map(|(first, row)| Some((first, image.row(row)?)))
            {
                bytes.slice(first..first + row_bytes).copy_from_slice(bytemuck::cast_slice(row));
            }
        })?;
        bands.push(Band { pixels: image.pixels.downgrade(), rows: image.row_choice(), buffer: buffer.clone() });
        Ok(buffer)
    }
}

//! Making buffers, with a failure as an error and never a panic.

use std::sync::Mutex;

use wgpu::BufferUsages;

use super::cache::lock;
use super::failure::{catch_errors, device_lost};
use crate::Result;
use crate::plan::passes::MAX_BATCH_TILES;

/// The label of the wgpu objects that terrane makes.
pub(crate) const LABEL: Option<&str> = Some("terrane");

/// The size of a *word*: a `u32` or an `f32`, which is the unit that shaders index buffers by.
pub(crate) const WORD_BYTES: u64 = 4;

pub(crate) fn new_buffer(device: &wgpu::Device, size: u64, usage: BufferUsages) -> Result<wgpu::Buffer> {
    let descriptor = wgpu::BufferDescriptor { label: LABEL, size, usage, mapped_at_creation: false };
    catch_errors(device, || Ok(device.create_buffer(&descriptor)))
}

/// A new buffer that holds these bytes. Since it is not shared, no later call can overwrite it before the GPU reads it.
pub(crate) fn upload(device: &wgpu::Device, bytes: &[u8], usage: BufferUsages) -> Result<wgpu::Buffer> {
    upload_with(device, bytes.len() as u64, usage, |mapped| mapped.copy_from_slice(bytes))
}

/// The array of uniforms for a batch of tiles. It has the full length that shaders declare, whatever the batch's.
pub(crate) fn upload_batch<T: bytemuck::Pod>(device: &wgpu::Device, uniforms: &[T]) -> Result<wgpu::Buffer> {
    let bytes: &[u8] = bytemuck::cast_slice(uniforms);
    let size = (MAX_BATCH_TILES * size_of::<T>()) as u64;
    upload_with(device, size, BufferUsages::UNIFORM, |mapped| mapped.slice(..bytes.len()).copy_from_slice(bytes))
}

/// A new buffer of `size` bytes, which start as zeros and are then written by `fill`.
pub(crate) fn upload_with(
    device: &wgpu::Device,
    size: u64,
    usage: BufferUsages,
    fill: impl FnOnce(&mut wgpu::BufferViewMut),
) -> Result<wgpu::Buffer> {
    let descriptor = wgpu::BufferDescriptor { label: LABEL, size, usage, mapped_at_creation: true };
    catch_errors(device, || {
        let buffer = device.create_buffer(&descriptor);
        fill(&mut buffer.get_mapped_range_mut(..).map_err(|_| device_lost("it takes no more work"))?);
        buffer.unmap();
        Ok(buffer)
    })
}

/// A storage buffer that calls share, and that only grows.
///
/// Sharing is safe because each call writes and reads it within one compute pass, and passes run one after another.
#[derive(Default)]
pub(crate) struct Scratch(Mutex<Option<wgpu::Buffer>>);

impl Scratch {
    /// The buffer, which is first replaced by a larger one if it holds fewer than this many words.
    pub fn at_least(&self, device: &wgpu::Device, words: u64) -> Result<wgpu::Buffer> {
        let bytes = WORD_BYTES * words;
        let mut current = lock(&self.0);
        if let Some(buffer) = &*current
            && buffer.size() >= bytes
        {
            return Ok(buffer.clone());
        }
        let buffer = new_buffer(device, bytes.next_power_of_two(), BufferUsages::STORAGE)?;
        *current = Some(buffer.clone());
        Ok(buffer)
    }
}

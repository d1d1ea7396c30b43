//! Recording work whose values go back to the host.

use wgpu::{BufferUsages, CommandEncoder};

use super::recorder::Recorder;
use crate::gpu::buffers::{WORD_BYTES, new_buffer};
use crate::gpu::completion::CompletionMarker;
use crate::gpu::context::Context;
use crate::gpu::readback::Readback;
use crate::{Error, Result};

/// The buffers that values pass through on their way to the host.
#[derive(Debug)]
pub(crate) struct ReadBuffers {
    /// Shaders write this one.
    pub storage: wgpu::Buffer,
    /// The host maps this one. It may be the same buffer as `storage`.
    pub staging: wgpu::Buffer,
}

impl ReadBuffers {
    /// Two buffers, with a copy between them. This works on any device.
    pub fn separate(device: &wgpu::Device, bytes: u64) -> Result<Self> {
        Ok(Self {
            storage: new_buffer(device, bytes, BufferUsages::STORAGE | BufferUsages::COPY_SRC)?,
            staging: new_buffer(device, bytes, BufferUsages::MAP_READ | BufferUsages::COPY_DST)?,
        })
    }

    /// One buffer in both roles. The device must have the feature `MAPPABLE_PRIMARY_BUFFERS`.
    pub fn shared(device: &wgpu::Device, bytes: u64) -> Result<Self> {
        let buffer = new_buffer(device, bytes, BufferUsages::STORAGE | BufferUsages::MAP_READ)?;
        Ok(Self { storage: buffer.clone(), staging: buffer })
    }
}

/// Lets `record` put `count` values into a new buffer, and starts to read them back.
pub(crate) fn read_back(
    context: &Context,
    encoder: &mut CommandEncoder,
    count: u64,
    record: impl FnOnce(&mut Recorder<'_>, &wgpu::Buffer) -> Result<()>,
) -> Result<Readback> {
    let bytes = WORD_BYTES * count.max(1);
    let max_bytes = context.limits.max_buffer_size;
    if bytes > max_bytes {
        let problem = format!("{count} samples take {bytes} bytes, and a buffer on this device holds {max_bytes}");
        return Err(Error::argument("size", problem));
    }
    let buffers = ReadBuffers::separate(context.device(), bytes)?;
    read_back_through(context, encoder, &buffers, count, record)
}

/// As [`read_back`], but through buffers that the caller already has.
pub(crate) fn read_back_through(
    context: &Context,
    encoder: &mut CommandEncoder,
    ReadBuffers { storage, staging }: &ReadBuffers,
    count: u64,
    record: impl FnOnce(&mut Recorder<'_>, &wgpu::Buffer) -> Result<()>,
) -> Result<Readback> {
    let mut marker = CompletionMarker::new(&context.pipelines)?;
    record(&mut Recorder::new(context, encoder, Some(&mut marker)), storage)?;
    if staging != storage {
        encoder.copy_buffer_to_buffer(storage, 0, staging, 0, WORD_BYTES * count);
    }
    Ok(Readback::new(encoder, staging.clone(), count as usize, marker))
}

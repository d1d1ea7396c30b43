//! Fetching results without waiting for them.

use std::sync::{Arc, OnceLock};

use super::pipelines::lost;
use crate::Result;

/// Values on their way back from the GPU.
///
/// They arrive some time after the encoder is submitted, during one of the caller's own submits or polls.
#[derive(Debug)]
pub struct Readback {
    buffer: wgpu::Buffer,
    count: usize,
    outcome: Arc<OnceLock<std::result::Result<(), wgpu::BufferAsyncError>>>,
}

impl Readback {
    pub(super) fn on_submit(encoder: &mut wgpu::CommandEncoder, buffer: wgpu::Buffer, count: usize) -> Self {
        let outcome = Arc::new(OnceLock::new());
        let sender = Arc::clone(&outcome);
        encoder.map_buffer_on_submit(&buffer, wgpu::MapMode::Read, .., move |result| drop(sender.set(result)));
        Self { buffer, count, outcome }
    }

    /// The values, row 0 first, or `None` while they are still on their way. It never blocks.
    pub fn try_get(&self) -> Result<Option<Vec<f32>>> {
        self.try_with(<[f32]>::to_vec)
    }

    pub(super) fn try_with<T>(&self, read: impl FnOnce(&[f32]) -> T) -> Result<Option<T>> {
        let Some(outcome) = self.outcome.get() else { return Ok(None) };
        outcome.as_ref().map_err(lost)?;
        let bytes = self.buffer.get_mapped_range(..).map_err(lost)?;
        Ok(Some(read(&bytemuck::cast_slice(&bytes)[..self.count])))
    }
}

//! Fetching values from the device without waiting for them.

use std::sync::{Arc, OnceLock};

use super::completion::CompletionMarker;
use super::failure::device_lost;
use crate::{Error, GpuErrorKind, Result};

/// Values on their way back from the GPU.
///
/// They arrive some time after the encoder is submitted, during one of the caller's own submits or polls.
#[derive(Debug)]
pub struct Readback {
    values: Mapping,
    count: usize,
    /// The counter of the work's [`CompletionMarker`].
    marker: Mapping,
    expected_marker: u32,
}

impl Readback {
    /// Fetches the first `count` values of a mappable buffer. All the work that fills it must have been recorded.
    pub(super) fn new(
        encoder: &mut wgpu::CommandEncoder,
        buffer: wgpu::Buffer,
        count: usize,
        marker: CompletionMarker,
    ) -> Self {
        let expected_marker = marker.expected_count();
        let marker_buffer = marker.copy_to_staging(encoder);
        let values = Mapping::on_submit(encoder, buffer);
        let marker = Mapping::on_submit(encoder, marker_buffer);
        Self { values, count, marker, expected_marker }
    }

    /// The values, row 0 first, or `None` while they are still on their way. It never blocks.
    ///
    /// Work that the device did not finish, as when a watchdog stops it, is an error.
    pub fn try_get(&self) -> Result<Option<Vec<f32>>> {
        self.try_with(<[f32]>::to_vec)
    }

    /// Whether its encoder was dropped without being submitted, so that the values will never come.
    pub(crate) fn is_abandoned(&self) -> bool {
        // wgpu's callback holds the other reference until it has run, or been dropped.
        Arc::strong_count(&self.values.outcome) == 1 && self.values.outcome.get().is_none()
    }

    /// As [`try_get`](Self::try_get), but it lends the values to `read` and does not copy them.
    pub(crate) fn try_with<T>(&self, read: impl FnOnce(&[f32]) -> T) -> Result<Option<T>> {
        let values = self.values.bytes()?;
        let marker = self.marker.bytes()?;
        let (Some(values), Some(marker)) = (values, marker) else { return Ok(None) };
        if marker[..] != self.expected_marker.to_le_bytes() {
            return Err(Error::gpu(
                GpuErrorKind::DeviceLost,
                "the GPU dropped its work unfinished, as when the system's watchdog stops it",
            ));
        }
        Ok(Some(read(&bytemuck::cast_slice(&values)[..self.count])))
    }
}

/// A buffer that wgpu has been asked to map for reading.
#[derive(Debug)]
struct Mapping {
    buffer: wgpu::Buffer,
    /// wgpu's callback sets this.
    outcome: Arc<OnceLock<std::result::Result<(), wgpu::BufferAsyncError>>>,
}

impl Mapping {
    fn on_submit(encoder: &mut wgpu::CommandEncoder, buffer: wgpu::Buffer) -> Self {
        let outcome = Arc::new(OnceLock::new());
        let sender = Arc::clone(&outcome);
        encoder.map_buffer_on_submit(&buffer, wgpu::MapMode::Read, .., move |result| drop(sender.set(result)));
        Self { buffer, outcome }
    }

    /// The buffer's contents, or `None` if it is not mapped yet.
    fn bytes(&self) -> Result<Option<wgpu::BufferView>> {
        match self.outcome.get() {
            None => Ok(None),
            Some(Ok(())) => self.buffer.get_mapped_range(..).map(Some).map_err(device_lost),
            Some(Err(error)) => Err(device_lost(error)),
        }
    }
}

//! The embedding API for many calls that share a compute pass, and their dispatches.

use super::context::Context;
use super::planned_chunk::PlannedChunk;
use super::point_buffer::PointBuffer;
use super::record::recorder::Recorder;
use super::record::tile_queue::TileQueue;
use super::record::{points, regions};
use super::target::{BufferTarget, Target};
use crate::{Channel, Error, GpuErrorKind, Region, Result, Terrain};

/// Calls of a [`Generator`](crate::Generator) that share a compute pass, so that any number of chunks fit one submit.
///
/// A new pass begins only where one would run too long for a watchdog: after some 30 million samples of plain noise.
///
/// Up to 64 chunks in a row also share their dispatches, if they are of the same terrain and channels. Only the last
/// copy into a target needs a dispatch for each buffer or texture, so an atlas or an array is best. The result is that
/// of making the chunks one after another.
pub struct Batch<'a> {
    recorder: Recorder<'a>,
    queue: TileQueue,
}

impl<'b> Batch<'b> {
    pub(super) fn new(context: &'b Context, encoder: &'b mut wgpu::CommandEncoder) -> Self {
        Self { recorder: Recorder::new(context, encoder, None), queue: TileQueue::default() }
    }

    /// Records the chunks that are still waiting to share their dispatches, and ends the batch.
    ///
    /// Dropping the batch does the same. But if the GPU then has no memory for them, the error comes from wgpu, when the
    /// encoder is finished.
    pub fn finish(mut self) -> Result<()> {
        self.queue.flush(&mut self.recorder)
    }

    /// Records the heights of a region, as [`Generator::record`](crate::Generator::record) does.
    pub fn record<'a>(&mut self, terrain: &Terrain, region: &Region, heights: impl Into<Target<'a>>) -> Result<()> {
        self.record_channels(terrain, region, &[(Channel::Heights, heights.into())])
    }

    /// Records heights and normals, as [`Generator::record_with_normals`](crate::Generator::record_with_normals) does.
    pub fn record_with_normals<'a>(
        &mut self,
        terrain: &Terrain,
        region: &Region,
        heights: impl Into<Target<'a>>,
        normals: impl Into<Target<'a>>,
    ) -> Result<()> {
        self.record_channels(terrain, region, &[(Channel::Heights, heights.into()), (Channel::Normals, normals.into())])
    }

    /// Records several channels, as [`Generator::record_channels`](crate::Generator::record_channels) does.
    pub fn record_channels(
        &mut self,
        terrain: &Terrain,
        region: &Region,
        channels: &[(Channel<'_>, Target<'_>)],
    ) -> Result<()> {
        regions::queue_channels(&mut self.recorder, &mut self.queue, terrain, region, channels)
    }

    /// Records a chunk that has been planned, as [`Generator::record_planned`](crate::Generator::record_planned) does.
    pub fn record_planned(&mut self, chunk: &PlannedChunk, targets: &[Target<'_>]) -> Result<()> {
        chunk.0.queue(&mut self.recorder, &mut self.queue, targets)
    }

    /// Records the values at points, as [`Generator::record_points`](crate::Generator::record_points) does.
    pub fn record_points<'a, const N: usize>(
        &mut self,
        terrain: &Terrain,
        points: &[[f64; N]],
        values: impl Into<BufferTarget<'a>>,
    ) -> Result<()> {
        self.queue.flush(&mut self.recorder)?;
        points::record_from_slice(&mut self.recorder, terrain, points, values.into())
    }

    /// Records the values at points in a buffer, as
    /// [`Generator::record_points_from`](crate::Generator::record_points_from) does.
    pub fn record_points_from<'a>(
        &mut self,
        terrain: &Terrain,
        points: PointBuffer<'_>,
        values: impl Into<BufferTarget<'a>>,
    ) -> Result<()> {
        self.queue.flush(&mut self.recorder)?;
        points::record_from_buffer(&mut self.recorder, terrain, points, values.into())
    }
}

impl Drop for Batch<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            return;
        }
        match self.queue.flush(&mut self.recorder) {
            // wgpu tells the device's owner of a loss.
            Ok(()) | Err(Error::Gpu { kind: GpuErrorKind::DeviceLost, .. }) => {}
            Err(error) => self.recorder.invalidate(&error),
        }
    }
}

impl std::fmt::Debug for Batch<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Batch").finish_non_exhaustive()
    }
}

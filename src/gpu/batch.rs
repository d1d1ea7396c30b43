//! The embedding API for many calls that share a compute pass.

use super::context::Context;
use super::point_buffer::PointBuffer;
use super::record::recorder::Recorder;
use super::record::{points, regions};
use super::target::{BufferTarget, Target};
use crate::{Channel, Region, Result, Terrain};

/// Calls of a [`Generator`](crate::Generator) that share a compute pass, so that any number of chunks fit one submit.
///
/// A new pass begins only where one would run too long for a watchdog: after some 30 million samples of plain noise.
pub struct Batch<'a> {
    recorder: Recorder<'a>,
}

impl<'b> Batch<'b> {
    pub(super) fn new(context: &'b Context, encoder: &'b mut wgpu::CommandEncoder) -> Self {
        Self { recorder: Recorder::new(context, encoder, None) }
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
        regions::record_channels(&mut self.recorder, terrain, region, channels)
    }

    /// Records the values at points, as [`Generator::record_points`](crate::Generator::record_points) does.
    pub fn record_points<'a, const N: usize>(
        &mut self,
        terrain: &Terrain,
        points: &[[f64; N]],
        values: impl Into<BufferTarget<'a>>,
    ) -> Result<()> {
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
        points::record_from_buffer(&mut self.recorder, terrain, points, values.into())
    }
}

impl std::fmt::Debug for Batch<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Batch").finish_non_exhaustive()
    }
}

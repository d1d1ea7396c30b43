//! The embedding API for doing a chunk's planning ahead of its frame.

use super::record::regions::PlannedRegion;
use crate::{Channel, Region, Result, Terrain};

/// A chunk for which the host's work is done, from [`Terrain::plan_chunk`].
///
/// It belongs to no device, and may be recorded any number of times.
pub struct PlannedChunk(pub(super) PlannedRegion);

impl Terrain {
    /// Does all that recording these channels of a region would do on the host, on the calling thread.
    ///
    /// For eroded land that takes up to a tenth of a second. [`record_planned`](crate::Generator::record_planned) then
    /// only copies the result to the device. The region may have up to 4096² samples.
    ///
    /// ```
    /// # use terrane::{Channel, Generator, Region, Terrain, wgpu};
    /// # fn frame(generator: &Generator, encoder: &mut wgpu::CommandEncoder, heights: &wgpu::Texture) -> terrane::Result<()> {
    /// let terrain = Terrain::preset("alps")?;
    /// let worker = std::thread::spawn(move || terrain.plan_chunk(&Region::new([65, 65]), &[Channel::Heights]));
    /// // In a later frame:
    /// let chunk = worker.join().unwrap()?;
    /// generator.record_planned(encoder, &chunk, &[heights.into()])
    /// # }
    /// ```
    pub fn plan_chunk(&self, region: &Region, channels: &[Channel<'_>]) -> Result<PlannedChunk> {
        PlannedRegion::new(self, region, channels).map(PlannedChunk)
    }
}

impl PlannedChunk {
    /// The region that it was planned for.
    pub fn region(&self) -> Region {
        self.0.region
    }
}

impl std::fmt::Debug for PlannedChunk {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("PlannedChunk").field("region", &self.0.region).finish_non_exhaustive()
    }
}

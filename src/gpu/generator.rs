//! The embedding API: recording terrain into the caller's encoder.

use wgpu::CommandEncoder;

use super::batch::Batch;
use super::check::{self, Check};
use super::completion::CompletionMarker;
use super::context::Context;
use super::deliver::Variant;
use super::needs::Needs;
use super::planned_chunk::PlannedChunk;
use super::point_buffer::{self, PointBuffer};
use super::readback::Readback;
use super::record::read::read_back;
use super::record::tile_queue::TileQueue;
use super::record::{points, regions};
use super::target::{BufferTarget, Target};
use crate::{Channel, Region, Result, Terrain};

/// Records terrain into the caller's command encoder, on the caller's device.
///
/// It never submits, polls or waits for the GPU, and leaves the device's callbacks alone. Any threads may record at
/// once. It needs wgpu's default limits and no features.
///
/// Each call is a compute pass of its own, and Metal loses a device that has some 2,000 passes waiting for a submit.
/// For many chunks at once, use a [`batch`](Self::batch).
///
/// The first call for a graph's structure compiles a shader; [`prepare`](Self::prepare) does that ahead of time.
/// Terrains that differ only in parameters or seeds share the shader. [`check`](Self::check) finds out whether the
/// driver has compiled it correctly.
pub struct Generator {
    context: Context,
}

impl Generator {
    /// A generator for this device. It makes nothing on the GPU until it is used.
    pub fn new(device: &wgpu::Device) -> Self {
        Self { context: Context::new(device) }
    }

    /// Turns the strip kernel off, so that a benchmark can show what it gains.
    #[doc(hidden)]
    #[must_use]
    pub fn pointwise_only(mut self) -> Self {
        self.context.pointwise_only = true;
        self
    }

    /// Composes the kernels that FXC would get, so that a benchmark can time that compiler on any machine.
    #[doc(hidden)]
    #[must_use]
    pub fn as_for_fxc(mut self) -> Self {
        self.context.is_on_fxc = true;
        self
    }

    /// The WGSL of what it has compiled, so that a benchmark can give that to another compiler.
    #[doc(hidden)]
    pub fn shader_sources(&self) -> Vec<String> {
        self.context.pipelines.sources()
    }

    /// Compiles the terrain's shader for regions now, perhaps on a loading thread, and not in its first frame.
    ///
    /// That is all that heights in a buffer need. For the rest, see [`prepare_all`](Self::prepare_all).
    pub fn prepare(&self, terrain: &Terrain) -> Result<()> {
        self.context.prepare_for_regions(terrain).map(drop)
    }

    /// Compiles every shader that this terrain can need, so that no later call does: for heights and normals in any
    /// target, for points and readbacks, and for each list of channels that [`record_channels`](Self::record_channels)
    /// will be given.
    ///
    /// ```
    /// # use terrane::{Channel, Generator, Terrain};
    /// # fn load(generator: &Generator, terrain: &Terrain) -> terrane::Result<()> {
    /// generator.prepare_all(terrain, &[&[Channel::Heights, Channel::Normals, Channel::Weights { first_layer: 0 }]])
    /// # }
    /// ```
    pub fn prepare_all(&self, terrain: &Terrain, channel_lists: &[&[Channel<'_>]]) -> Result<()> {
        let context = &self.context;
        let needs = Needs::of(terrain, channel_lists)?;
        for variant in needs.contents.iter().copied().flat_map(Variant::all_for) {
            context.deliveries.program(&context.pipelines, variant)?;
        }
        for terrain in &needs.for_regions {
            context.prepare_for_regions(terrain)?;
        }
        if let Some(terrain) = needs.for_points {
            context.prepare_for_points(terrain)?;
            point_buffer::program(&context.pipelines)?;
        }
        CompletionMarker::program(&context.pipelines)?;
        Ok(())
    }

    /// Records a check of this device against the CPU, for every shader that [`prepare_all`](Self::prepare_all) compiles.
    ///
    /// Drivers have faults, and a shader that is compiled wrongly gives wrong land with no error. This call never waits
    /// for the GPU. It compiles as `prepare_all` does, so it belongs on a loading thread.
    ///
    /// ```
    /// # use terrane::{Generator, Terrain, wgpu};
    /// # let adapter = pollster::block_on(wgpu::Instance::default().request_adapter(&Default::default()))?;
    /// # let (device, queue) = pollster::block_on(adapter.request_device(&Default::default()))?;
    /// # let generator = Generator::new(&device);
    /// # let terrain = Terrain::preset("hills")?;
    /// let mut encoder = device.create_command_encoder(&Default::default());
    /// let check = generator.check(&mut encoder, &terrain, &[])?;
    /// queue.submit([encoder.finish()]);
    /// # device.poll(wgpu::PollType::wait_indefinitely())?;
    ///
    /// // In each later frame:
    /// match check.try_get() {
    ///     Ok(None) => println!("still waiting"),
    ///     Ok(Some(difference)) => assert!(difference < 1e-5),
    ///     Err(error) => println!("making chunks on the CPU, as {error}"),
    /// }
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn check(
        &self,
        encoder: &mut CommandEncoder,
        terrain: &Terrain,
        channel_lists: &[&[Channel<'_>]],
    ) -> Result<Check> {
        self.prepare_all(terrain, channel_lists)?;
        check::record_for_needs(&self.context, encoder, &Needs::of(terrain, channel_lists)?)
    }

    /// How many shaders this generator has compiled.
    pub fn shaders_compiled(&self) -> u64 {
        self.context.pipelines.compiled_count()
    }

    /// How many dispatches this generator has recorded.
    pub fn dispatches_recorded(&self) -> u64 {
        self.context.pipelines.dispatch_count()
    }

    /// Begins a batch, whose calls share a compute pass and their dispatches. The encoder is free again once the batch is dropped.
    #[must_use]
    pub fn batch<'a>(&'a self, encoder: &'a mut CommandEncoder) -> Batch<'a> {
        Batch::new(&self.context, encoder)
    }

    /// Records the heights of a region.
    pub fn record<'a>(
        &self,
        encoder: &mut CommandEncoder,
        terrain: &Terrain,
        region: &Region,
        heights: impl Into<Target<'a>>,
    ) -> Result<()> {
        self.record_channels(encoder, terrain, region, &[(Channel::Heights, heights.into())])
    }

    /// Records the heights of a region, and their normals.
    ///
    /// A normal is a unit vector along the map's x, the map's y and up, then 1; for a y-up renderer read it as `.xzy`.
    /// Heights count as the recipe's `height_scale` world units. Normals on a region's border match its neighbour's.
    pub fn record_with_normals<'a>(
        &self,
        encoder: &mut CommandEncoder,
        terrain: &Terrain,
        region: &Region,
        heights: impl Into<Target<'a>>,
        normals: impl Into<Target<'a>>,
    ) -> Result<()> {
        let channels = [(Channel::Heights, heights.into()), (Channel::Normals, normals.into())];
        self.record_channels(encoder, terrain, region, &channels)
    }

    /// Records several channels of a region from one evaluation, each into its own target.
    ///
    /// ```
    /// # use terrane::{Channel, Generator, Region, Terrain, wgpu};
    /// # fn chunk(generator: &Generator, encoder: &mut wgpu::CommandEncoder, terrain: &Terrain, region: &Region,
    /// #     heights: &wgpu::Buffer, splat: &wgpu::Texture) -> terrane::Result<()> {
    /// let channels = [(Channel::Heights, heights.into()), (Channel::Weights { first_layer: 0 }, splat.into())];
    /// generator.record_channels(encoder, terrain, region, &channels)
    /// # }
    /// ```
    pub fn record_channels(
        &self,
        encoder: &mut CommandEncoder,
        terrain: &Terrain,
        region: &Region,
        channels: &[(Channel<'_>, Target<'_>)],
    ) -> Result<()> {
        let mut batch = self.batch(encoder);
        batch.record_channels(terrain, region, channels)?;
        batch.finish()
    }

    /// Records a chunk from [`Terrain::plan_chunk`], with a target for each of the channels that it was planned for.
    ///
    /// It takes some tens of microseconds, once [`prepare_all`](Self::prepare_all) has compiled the shaders.
    pub fn record_planned(
        &self,
        encoder: &mut CommandEncoder,
        chunk: &PlannedChunk,
        targets: &[Target<'_>],
    ) -> Result<()> {
        let mut batch = self.batch(encoder);
        batch.record_planned(chunk, targets)?;
        batch.finish()
    }

    /// Records the values at points of one to four coordinates, one `f32` each.
    ///
    /// Diamond-square and erosion need a grid, and are refused.
    pub fn record_points<'a, const N: usize>(
        &self,
        encoder: &mut CommandEncoder,
        terrain: &Terrain,
        points: &[[f64; N]],
        values: impl Into<BufferTarget<'a>>,
    ) -> Result<()> {
        self.batch(encoder).record_points(terrain, points, values)
    }

    /// As [`record_points`](Self::record_points), for points that the GPU reads from a buffer when the work runs.
    ///
    /// The values may go into that same buffer.
    pub fn record_points_from<'a>(
        &self,
        encoder: &mut CommandEncoder,
        terrain: &Terrain,
        points: PointBuffer<'_>,
        values: impl Into<BufferTarget<'a>>,
    ) -> Result<()> {
        self.batch(encoder).record_points_from(terrain, points, values)
    }

    /// Records the heights of a region, to be fetched without waiting once the encoder has been submitted.
    pub fn read(&self, encoder: &mut CommandEncoder, terrain: &Terrain, region: &Region) -> Result<Readback> {
        region.check()?;
        read_back(&self.context, encoder, region.sample_count(), |recorder, buffer| {
            let mut queue = TileQueue::default();
            regions::queue_channels(recorder, &mut queue, terrain, region, &[(Channel::Heights, buffer.into())])?;
            queue.flush(recorder)
        })
    }

    /// Records the values at points, to be fetched without waiting once the encoder has been submitted.
    pub fn read_points<const N: usize>(
        &self,
        encoder: &mut CommandEncoder,
        terrain: &Terrain,
        points: &[[f64; N]],
    ) -> Result<Readback> {
        read_back(&self.context, encoder, points.len() as u64, |recorder, buffer| {
            points::record_from_slice(recorder, terrain, points, buffer.into())
        })
    }
}

impl std::fmt::Debug for Generator {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Generator").field("shaders_compiled", &self.shaders_compiled()).finish_non_exhaustive()
    }
}

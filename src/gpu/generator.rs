//! The embedding API: recording terrain into the caller's encoder.

use std::sync::{Arc, Mutex};

use wgpu::{BufferUsages, CommandEncoder};

use super::batch::Batch;
use super::cache::lock;
use super::compose::{self, Kernel};
use super::deliver::{self, Deliveries};
use super::fxc;
use super::images::Images;
use super::parameters::{Packing, ParameterTable};
use super::parts::{self, Part};
use super::pipelines::{Passed, Pipelines, Program, READ, Scratch, UNIFORM, WRITE, new_buffer, upload};
use super::point_buffer::{self, PointBuffer};
use super::readback::{Readback, Receipt};
use super::stages::Stages;
use super::target::{BufferTarget, Target};
use crate::channel::Content;
use crate::plan::Plan;
use crate::plan::stage::Usage;
use crate::terrain::WeakTerrain;
use crate::{Channel, Error, Region, Result, Terrain};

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
/// driver has compiled it rightly.
pub struct Generator {
    pub(super) pipelines: Pipelines,
    pub(super) limits: wgpu::Limits,
    /// Each is kept for as long as its terrain lives.
    prepared: Mutex<Vec<(WeakTerrain, Arc<Prepared>)>>,
    images: Images,
    pub(super) stages: Stages,
    pub(super) deliveries: Deliveries,
    pub(super) heights: Scratch,
    pub(super) carried: Scratch,
    pub(super) positions: Scratch,
    pointwise_only: bool,
    is_on_fxc: bool,
}

/// What a plan needs on this device.
pub(super) struct Prepared {
    pub kernel: Kernel,
    pub parts: Vec<PreparedPart>,
    /// Words that the parts hand on for each sample.
    pub slots: u32,
    /// For the inner plan of each stage that has one.
    pub inner: Vec<Option<Prepared>>,
    /// It is set once a check has run with these very parameters.
    pub passed: Passed,
    pub passed_for_a_large_region: Passed,
}

pub(super) struct PreparedPart {
    pub program: Arc<Program>,
    pub parameters: wgpu::Buffer,
    pub carries: bool,
    pub bands: Vec<wgpu::Buffer>,
}

impl Generator {
    /// A generator for this device. It makes nothing on the GPU until it is used.
    pub fn new(device: &wgpu::Device) -> Self {
        Self {
            pipelines: Pipelines::new(device),
            limits: device.limits(),
            prepared: Mutex::default(),
            images: Images::default(),
            stages: Stages::default(),
            deliveries: Deliveries::default(),
            heights: Scratch::default(),
            carried: Scratch::default(),
            positions: Scratch::default(),
            pointwise_only: false,
            is_on_fxc: fxc::may_compile_for(device),
        }
    }

    /// Turns the strip kernel off, so that a benchmark can show what it gains.
    #[doc(hidden)]
    #[must_use]
    pub fn pointwise_only(self) -> Self {
        Self { pointwise_only: true, ..self }
    }

    /// Takes the kernels that FXC would get, so that a benchmark can give them to it.
    #[doc(hidden)]
    #[must_use]
    pub fn as_for_fxc(self) -> Self {
        Self { is_on_fxc: true, ..self }
    }

    /// The WGSL of what it has compiled, so that a benchmark can give that to another compiler.
    #[doc(hidden)]
    pub fn shader_sources(&self) -> Vec<String> {
        self.pipelines.sources()
    }

    /// Compiles the terrain's shader for regions now, perhaps on a loading thread, and not in its first frame.
    ///
    /// That is all that heights in a buffer need. For the rest, see [`prepare_all`](Self::prepare_all).
    pub fn prepare(&self, terrain: &Terrain) -> Result<()> {
        self.prepared(terrain, self.grid_kernel(terrain.plan())).map(drop)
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
        let (terrains, contents) = needs_of(terrain, channel_lists)?;
        for variant in contents.into_iter().flat_map(deliver::variants) {
            self.deliveries.program(&self.pipelines, variant)?;
        }
        terrains.iter().try_for_each(|terrain| self.prepare(terrain))?;
        if terrain.check_usage(Usage::AtGpuPoints).is_ok() {
            self.prepared(terrain, Kernel::Points)?;
            point_buffer::program(&self.pipelines)?;
        }
        Receipt::program(&self.pipelines).map(drop)
    }

    /// How many shaders this generator has compiled.
    pub fn shaders_compiled(&self) -> u64 {
        self.pipelines.compiled()
    }

    /// Begins a batch, whose calls share a compute pass. The encoder is free again once the batch is dropped.
    #[must_use]
    pub fn batch<'a>(&'a self, encoder: &'a mut CommandEncoder) -> Batch<'a> {
        Batch::new(self, encoder, None)
    }

    /// Records the heights of a region.
    pub fn record<'a>(
        &self,
        encoder: &mut CommandEncoder,
        terrain: &Terrain,
        region: &Region,
        heights: impl Into<Target<'a>>,
    ) -> Result<()> {
        self.batch(encoder).record(terrain, region, heights)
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
        self.batch(encoder).record_with_normals(terrain, region, heights, normals)
    }

    /// Records several channels of a region from one evaluation, each into its own target.
    ///
    /// ```
    /// # use terrane::{Channel, Generator, Region, Terrain, wgpu};
    /// # fn chunk(generator: &Generator, encoder: &mut wgpu::CommandEncoder, terrain: &Terrain, region: &Region,
    /// #     heights: &wgpu::Buffer, splat: &wgpu::Texture) -> terrane::Result<()> {
    /// generator.record_channels(encoder, terrain, region, &[(Channel::Heights, heights.into()), (Channel::Weights { first_layer: 0 }, splat.into())])
    /// # }
    /// ```
    pub fn record_channels(
        &self,
        encoder: &mut CommandEncoder,
        terrain: &Terrain,
        region: &Region,
        channels: &[(Channel<'_>, Target<'_>)],
    ) -> Result<()> {
        self.batch(encoder).record_channels(terrain, region, channels)
    }

    /// Records the values at points of one to four coordinates, one `f32` each. Diamond-square and erosion need a grid, and are refused.
    pub fn record_points<'a, const N: usize>(
        &self,
        encoder: &mut CommandEncoder,
        terrain: &Terrain,
        points: &[[f64; N]],
        values: impl Into<BufferTarget<'a>>,
    ) -> Result<()> {
        self.batch(encoder).record_points(terrain, points, values)
    }

    /// As [`record_points`](Self::record_points), for points that are in a buffer by then. It may be the one that takes the values.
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
        self.read_back(encoder, region.sample_count(), |batch, buffer| batch.record(terrain, region, buffer))
    }

    /// Records the values at points, to be fetched without waiting once the encoder has been submitted.
    pub fn read_points<const N: usize>(
        &self,
        encoder: &mut CommandEncoder,
        terrain: &Terrain,
        points: &[[f64; N]],
    ) -> Result<Readback> {
        self.read_back(encoder, points.len() as u64, |batch, buffer| batch.record_points(terrain, points, buffer))
    }

    pub(super) fn read_back(
        &self,
        encoder: &mut CommandEncoder,
        count: u64,
        record: impl FnOnce(&mut Batch<'_>, &wgpu::Buffer) -> Result<()>,
    ) -> Result<Readback> {
        let (bytes, most) = (4 * count.max(1), self.limits.max_buffer_size);
        if bytes > most {
            return Err(Error::argument(
                "size",
                format!("{count} samples take {bytes} bytes, and a buffer on this device holds {most}"),
            ));
        }
        let storage = new_buffer(self.device(), bytes, BufferUsages::STORAGE | BufferUsages::COPY_SRC)?;
        let staging = new_buffer(self.device(), bytes, BufferUsages::MAP_READ | BufferUsages::COPY_DST)?;
        self.read_through(encoder, [&storage, &staging], count, record)
    }

    /// Records `count` values into `storage`, and fetches them through `staging`, which may be the same buffer.
    pub(super) fn read_through(
        &self,
        encoder: &mut CommandEncoder,
        [storage, staging]: [&wgpu::Buffer; 2],
        count: u64,
        record: impl FnOnce(&mut Batch<'_>, &wgpu::Buffer) -> Result<()>,
    ) -> Result<Readback> {
        let mut receipt = Receipt::new(&self.pipelines)?;
        record(&mut Batch::new(self, encoder, Some(&mut receipt)), storage)?;
        if staging != storage {
            encoder.copy_buffer_to_buffer(storage, 0, staging, 0, 4 * count);
        }
        Ok(receipt.fetch_with(encoder, staging.clone(), count as usize))
    }

    pub(super) fn grid_kernel(&self, plan: &Plan) -> Kernel {
        if self.pointwise_only || self.is_on_fxc { Kernel::Pointwise } else { Kernel::for_grid(plan) }
    }

    pub(super) fn prepared(&self, terrain: &Terrain, kernel: Kernel) -> Result<Arc<Prepared>> {
        if let Some((_, known)) =
            lock(&self.prepared).iter().find(|(owner, known)| known.kernel == kernel && owner.is(terrain))
        {
            return Ok(known.clone());
        }
        let prepared = Arc::new(self.prepare_plan(terrain.plan(), kernel)?);
        let mut all = lock(&self.prepared);
        all.retain(|(owner, _)| owner.is_alive());
        all.push((terrain.downgrade(), prepared.clone()));
        Ok(prepared)
    }

    fn prepare_plan(&self, plan: &Plan, kernel: Kernel) -> Result<Prepared> {
        let mut inner = Vec::new();
        for staged in &plan.stages {
            self.stages.program(&self.pipelines, staged.stage_type)?;
            inner.push(
                staged.stage.inner_plan().map(|plan| self.prepare_plan(plan, self.grid_kernel(plan))).transpose()?,
            );
        }
        let (parts, slots) = parts::cut(plan, if self.is_on_fxc { parts::FXC_LIMITS } else { parts::USUAL_LIMITS });
        let parts = parts.iter().map(|part| self.prepare_part(plan, part, kernel)).collect::<Result<_>>()?;
        Ok(Prepared {
            kernel,
            parts,
            slots,
            inner,
            passed: Passed::default(),
            passed_for_a_large_region: Passed::default(),
        })
    }

    fn prepare_part(&self, plan: &Plan, part: &Part, kernel: Kernel) -> Result<PreparedPart> {
        let parameters = ParameterTable::new(plan, part, Packing::Roomy);
        let bands: Vec<_> =
            part.bands(plan).iter().map(|band| self.images.buffer(self.device(), band)).collect::<Result<_>>()?;
        let bytes: &[u8] = bytemuck::cast_slice(&parameters.rows);
        // It takes dozens of noises and curves to outgrow a uniform.
        let in_uniform = bytes.len() as u64 <= self.limits.max_uniform_buffer_binding_size && !self.is_on_fxc;
        let mut bindings = vec![if in_uniform { UNIFORM } else { READ }, UNIFORM, WRITE];
        bindings.extend(kernel.has_input(plan).then_some(READ).into_iter().chain(part.carries().then_some(WRITE)));
        bindings.extend(bands.iter().map(|_| READ));
        let program =
            self.pipelines.program(&compose::kernel(plan, part, &parameters, kernel, in_uniform), &bindings)?;
        let parameters =
            upload(self.device(), bytes, if in_uniform { BufferUsages::UNIFORM } else { BufferUsages::STORAGE })?;
        Ok(PreparedPart { program, parameters, carries: part.carries(), bands })
    }

    /// The most that one binding of the caller's buffer may span, less what aligning it may add.
    pub(super) fn binding_bytes(&self) -> u64 {
        self.limits.max_storage_buffer_binding_size.min(1 << 30)
            - u64::from(self.limits.min_storage_buffer_offset_alignment)
    }

    pub(super) fn device(&self) -> &wgpu::Device {
        &self.pipelines.device
    }
}

/// The terrains that make these lists of channels, and heights with normals; and what is delivered from them.
pub(super) fn needs_of(terrain: &Terrain, channel_lists: &[&[Channel<'_>]]) -> Result<(Vec<Terrain>, Vec<Content>)> {
    let usual: &[Channel<'_>] = &[Channel::Heights, Channel::Normals];
    let (mut terrains, mut contents) = (Vec::new(), Vec::new());
    for channels in channel_lists.iter().copied().chain([usual]).filter(|list| !list.is_empty()) {
        let mut planes = Vec::new();
        for channel in channels {
            let (content, _) = channel.add_to(&mut planes, terrain.recipe())?;
            if !contents.contains(&content) {
                contents.push(content);
            }
        }
        terrains.push(terrain.with_planes(&planes)?);
    }
    Ok((terrains, contents))
}

impl std::fmt::Debug for Generator {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Generator").field("shaders_compiled", &self.shaders_compiled()).finish_non_exhaustive()
    }
}

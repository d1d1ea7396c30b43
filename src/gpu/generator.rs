//! The embedding API: recording terrain into the caller's encoder.

use std::sync::{Arc, Mutex};

use wgpu::{BufferUsages, CommandEncoder};

use super::compose::{self, Kernel};
use super::deliver::{Deliveries, Parcel};
use super::numbers::{Numbers, Packing};
use super::pipelines::{LABEL, Pipelines, Program, READ, Scratch, UNIFORM, WRITE, dispatch, lock, new_buffer, upload};
use super::readback::Readback;
use super::stages::Stages;
use super::target::{BufferTarget, Content, Place, Span, Target};
use super::uniforms::Tile;
use crate::plan::stage::Use;
use crate::terrain::{WeakTerrain, full_point};
use crate::{Error, Region, Result, Terrain};

/// The longest side of one dispatch. Shaders count columns and rows in 16 bits.
const LONGEST_SIDE: u32 = 1 << 15;
/// The most samples, or working values of a stage, that one tile keeps in a scratch buffer.
const SCRATCH_SAMPLES: u32 = 2000 * 2000;
const POINTS_A_DISPATCH: usize = 1 << 20;

/// Records terrain into the caller's command encoder, on the caller's device.
///
/// It never submits, polls or waits for the GPU, and leaves the device's callbacks alone. Any number of calls may be
/// recorded before a submit, from any threads. It needs wgpu's default limits and no features.
///
/// The first call for a graph's structure compiles a shader; [`prepare`](Self::prepare) does that ahead of time.
/// Terrains that differ only in numbers or seeds share the shader.
pub struct Generator {
    pipelines: Pipelines,
    limits: wgpu::Limits,
    prepared: Mutex<Vec<Arc<Prepared>>>,
    stages: Stages,
    deliveries: Deliveries,
    heights: Scratch,
    pointwise_only: bool,
}

/// What a terrain needs on this device, kept for as long as the terrain lives.
struct Prepared {
    terrain: WeakTerrain,
    kernel: Kernel,
    program: Arc<Program>,
    numbers: wgpu::Buffer,
}

impl Generator {
    /// A generator for this device. It makes nothing on the GPU until it is used.
    pub fn new(device: &wgpu::Device) -> Self {
        Self {
            pipelines: Pipelines::new(device),
            limits: device.limits(),
            prepared: Mutex::default(),
            stages: Stages::default(),
            deliveries: Deliveries::default(),
            heights: Scratch::default(),
            pointwise_only: false,
        }
    }

    /// Turns the strip kernel off, so that a benchmark can show what it gains.
    #[doc(hidden)]
    #[must_use]
    pub fn pointwise_only(self) -> Self {
        Self { pointwise_only: true, ..self }
    }

    /// Compiles the terrain's shader for regions now, perhaps on a loading thread, and not in its first frame.
    ///
    /// Textures and normals also take a small shader for each format, which all terrains share, and points take their
    /// own. To compile those ahead too, record one call into an encoder and drop it.
    pub fn prepare(&self, terrain: &Terrain) -> Result<()> {
        for staged in &terrain.plan().stages {
            self.stages.program(&self.pipelines, staged.stage_type)?;
        }
        self.prepared(terrain, self.grid_kernel(terrain)).map(drop)
    }

    /// How many shaders this generator has compiled.
    pub fn shaders_compiled(&self) -> u64 {
        self.pipelines.compiled()
    }

    /// Records the heights of a region.
    pub fn record<'a>(
        &self,
        encoder: &mut CommandEncoder,
        terrain: &Terrain,
        region: &Region,
        heights: impl Into<Target<'a>>,
    ) -> Result<()> {
        self.record_region(encoder, terrain, region, heights.into(), None)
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
        self.record_region(encoder, terrain, region, heights.into(), Some(normals.into()))
    }

    /// Records the values at points of one to four coordinates, one `f32` each. Diamond-square and erosion need a grid, and are refused.
    pub fn record_points<'a, const N: usize>(
        &self,
        encoder: &mut CommandEncoder,
        terrain: &Terrain,
        points: &[[f64; N]],
        values: impl Into<BufferTarget<'a>>,
    ) -> Result<()> {
        terrain.check_use(Use::AtGpuPoints)?;
        let (values, space) = (values.into(), terrain.plan().space);
        let count =
            u32::try_from(points.len()).map_err(|_| Error::argument("points", "a batch holds fewer than 2^32"))?;
        let positions =
            points.iter().map(|point| Ok(space.position(full_point(point)?))).collect::<Result<Vec<_>>>()?;
        if count == 0 {
            return Ok(());
        }
        values.check(Content::Height, [count, 1])?;
        let prepared = self.prepared(terrain, Kernel::Points)?;
        let mut pass = begin(encoder);
        for (batch, first) in positions.chunks(POINTS_A_DISPATCH).zip((0..).step_by(POINTS_A_DISPATCH)) {
            let positions = upload(self.device(), bytemuck::cast_slice(batch), BufferUsages::STORAGE)?;
            let tile = Tile { width: batch.len() as u32, height: 1, ..Tile::default() };
            let span = values.span(
                Content::Height,
                count,
                [first, 0],
                [tile.width, 1],
                self.limits.min_storage_buffer_offset_alignment,
            );
            self.run(&mut pass, &prepared, tile, span, Some(&positions))?;
        }
        Ok(())
    }

    /// Records the heights of a region, to be fetched without waiting once the encoder has been submitted.
    pub fn read(&self, encoder: &mut CommandEncoder, terrain: &Terrain, region: &Region) -> Result<Readback> {
        region.check()?;
        self.read_back(encoder, region.sample_count(), |encoder, buffer| self.record(encoder, terrain, region, buffer))
    }

    /// Records the values at points, to be fetched without waiting once the encoder has been submitted.
    pub fn read_points<const N: usize>(
        &self,
        encoder: &mut CommandEncoder,
        terrain: &Terrain,
        points: &[[f64; N]],
    ) -> Result<Readback> {
        self.read_back(encoder, points.len() as u64, |encoder, buffer| {
            self.record_points(encoder, terrain, points, buffer)
        })
    }

    fn read_back(
        &self,
        encoder: &mut CommandEncoder,
        count: u64,
        record: impl FnOnce(&mut CommandEncoder, &wgpu::Buffer) -> Result<()>,
    ) -> Result<Readback> {
        let (bytes, most) = (4 * count.max(1), self.limits.max_buffer_size);
        if bytes > most {
            return Err(Error::argument(
                "size",
                format!("{count} samples take {bytes} bytes, and a buffer on this device holds {most}"),
            ));
        }
        let storage = new_buffer(self.device(), bytes, BufferUsages::STORAGE | BufferUsages::COPY_SRC);
        record(encoder, &storage)?;
        let staging = new_buffer(self.device(), bytes, BufferUsages::MAP_READ | BufferUsages::COPY_DST);
        encoder.copy_buffer_to_buffer(&storage, 0, &staging, 0, bytes);
        Ok(Readback::on_submit(encoder, staging, count as usize))
    }

    fn record_region(
        &self,
        encoder: &mut CommandEncoder,
        terrain: &Terrain,
        region: &Region,
        heights: Target<'_>,
        normals: Option<Target<'_>>,
    ) -> Result<()> {
        region.check()?;
        let outputs =
            || [(Content::Height, heights)].into_iter().chain(normals.map(|normals| (Content::Normal, normals)));
        outputs().try_for_each(|(content, target)| target.check(content, region.size()))?;
        let direct = if let (Place::Buffer(buffer), None) = (heights.0, normals) { Some(buffer) } else { None };

        let (region_width, alignment) = (region.size()[0], self.limits.min_storage_buffer_offset_alignment);
        let needs_scratch = direct.is_none() || !terrain.plan().stages.is_empty();
        let side = if needs_scratch { terrain.plan().longest_side(region, SCRATCH_SAMPLES) } else { LONGEST_SIDE };
        let binding_bytes = self.limits.max_storage_buffer_binding_size.min(1 << 30) - u64::from(alignment);
        let rows = outputs()
            .map(|(content, target)| target.most_rows(content, region_width, binding_bytes))
            .fold(side, u32::min);

        let prepared = self.prepared(terrain, self.grid_kernel(terrain))?;
        let mut pass = begin(encoder);
        for (first, tile) in region.tiles([side, rows]) {
            if let Some(buffer) = direct {
                let span = buffer.span(Content::Height, region_width, first, tile.size(), alignment);
                self.record_tile(&mut pass, terrain, &prepared, &tile, span)?;
                continue;
            }
            let made = if normals.is_some() { tile.with_rim() } else { tile };
            let scratch = self.heights.with_room(self.device(), made.sample_count());
            let span = Span { binding: scratch.as_entire_binding(), first: 0, stride: made.size()[0] };
            self.record_tile(&mut pass, terrain, &prepared, &made, span)?;
            let parcel = Parcel { terrain, heights: &scratch, has_rim: normals.is_some(), tile, first, region_width };
            outputs().try_for_each(|(content, target)| {
                self.deliveries.record(&self.pipelines, &mut pass, &parcel, content, target)
            })?;
        }
        Ok(())
    }

    fn record_tile(
        &self,
        pass: &mut wgpu::ComputePass<'_>,
        terrain: &Terrain,
        prepared: &Prepared,
        tile: &Region,
        span: Span<'_>,
    ) -> Result<()> {
        let (plan, mut made) = (terrain.plan(), None);
        if !plan.stages.is_empty() {
            made = Some(self.stages.record(&self.pipelines, pass, plan, tile)?);
        }
        self.run(pass, prepared, Tile::new(&plan.space, tile), span, made.as_ref())
    }

    /// Dispatches the fused kernel. `input` is what the stages made, or a batch of points.
    fn run(
        &self,
        pass: &mut wgpu::ComputePass<'_>,
        prepared: &Prepared,
        tile: Tile,
        span: Span<'_>,
        input: Option<&wgpu::Buffer>,
    ) -> Result<()> {
        let tile = Tile { output_first: span.first, output_stride: span.stride, ..tile };
        let uniform = upload(self.device(), bytemuck::bytes_of(&tile), BufferUsages::UNIFORM)?;
        let resources = [prepared.numbers.as_entire_binding(), uniform.as_entire_binding(), span.binding];
        let bindings = prepared
            .program
            .bind(self.device(), resources.into_iter().chain(input.map(wgpu::Buffer::as_entire_binding)));
        pass.set_bind_group(0, &bindings, &[]);
        let rows = tile.height + if matches!(prepared.kernel, Kernel::Strips { .. }) { tile.skipped_rows } else { 0 };
        dispatch(pass, &prepared.program.pipelines[0], [tile.width, rows], prepared.kernel.footprint());
        Ok(())
    }

    fn grid_kernel(&self, terrain: &Terrain) -> Kernel {
        if self.pointwise_only { Kernel::Pointwise } else { Kernel::for_grid(terrain.plan()) }
    }

    fn prepared(&self, terrain: &Terrain, kernel: Kernel) -> Result<Arc<Prepared>> {
        if let Some(known) =
            lock(&self.prepared).iter().find(|known| known.kernel == kernel && known.terrain.is(terrain))
        {
            return Ok(known.clone());
        }
        let (plan, numbers) = (terrain.plan(), Numbers::new(terrain.plan(), Packing::Roomy));
        let bytes: &[u8] = bytemuck::cast_slice(&numbers.rows);
        // Only graphs of some 80 noises or more outgrow a uniform.
        let fits = bytes.len() as u64 <= self.limits.max_uniform_buffer_binding_size;
        let has_input = kernel == Kernel::Points || !plan.stages.is_empty();
        let bindings = [if fits { UNIFORM } else { READ }, UNIFORM, WRITE, READ];
        let program = self
            .pipelines
            .program(compose::kernel(plan, &numbers, kernel, fits), &bindings[..3 + usize::from(has_input)])?;
        let numbers = upload(self.device(), bytes, if fits { BufferUsages::UNIFORM } else { BufferUsages::STORAGE })?;
        let prepared = Arc::new(Prepared { terrain: terrain.downgrade(), kernel, program, numbers });
        let mut all = lock(&self.prepared);
        all.retain(|known| known.terrain.is_alive());
        all.push(prepared.clone());
        Ok(prepared)
    }

    pub(super) fn device(&self) -> &wgpu::Device {
        &self.pipelines.device
    }
}

impl std::fmt::Debug for Generator {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Generator").field("shaders_compiled", &self.shaders_compiled()).finish_non_exhaustive()
    }
}

fn begin(encoder: &mut CommandEncoder) -> wgpu::ComputePass<'_> {
    encoder.begin_compute_pass(&wgpu::ComputePassDescriptor { label: LABEL, timestamp_writes: None })
}

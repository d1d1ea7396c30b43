//! Cutting calls into dispatches that a watchdog allows, and gathering those into few compute passes.

use std::ops::Range;

use wgpu::{BufferUsages, CommandEncoder, ComputePass};

use super::compose::Kernel;
use super::deliver::Parcel;
use super::failure::checked;
use super::generator::{Generator, Prepared};
use super::pipelines::{LABEL, dispatch, upload};
use super::point_buffer::PointBuffer;
use super::readback::Receipt;
use super::target::{BufferTarget, Place, Span, Target};
use super::uniforms::Tile;
use crate::channel::Content;
use crate::plan::full_point;
use crate::plan::stage::Usage;
use crate::plan::{Plan, Position};
use crate::{Channel, Error, Region, Result, Terrain};

/// In the units of `Plan::cost`. Slow integrated GPUs do this in about a tenth of a second, far inside a desktop's
/// two-second watchdog.
pub(super) const WORK_A_DISPATCH: f64 = (1 << 26) as f64;
/// Metal's watchdog times a whole pass.
const WORK_A_PASS: f64 = 4.0 * WORK_A_DISPATCH;
/// The longest side of one dispatch. Shaders count columns and rows in 16 bits.
const LONGEST_SIDE: u32 = 1 << 15;
/// The most samples, or working values of a stage, that one tile keeps in a scratch buffer.
const SCRATCH_SAMPLES: u32 = 2000 * 2000;
const POINTS_A_DISPATCH: u32 = 1 << 20;

/// Calls of a [`Generator`] that share a compute pass, so that any number of chunks fit one submit.
///
/// A new pass begins only where one would run too long for a watchdog: after some 30 million samples of plain noise.
pub struct Batch<'a> {
    generator: &'a Generator,
    encoder: &'a mut CommandEncoder,
    /// The open pass, and the work in it.
    pass: Option<(ComputePass<'static>, f64)>,
    receipt: Option<&'a mut Receipt>,
}

impl<'b> Batch<'b> {
    pub(super) fn new(
        generator: &'b Generator,
        encoder: &'b mut CommandEncoder,
        receipt: Option<&'b mut Receipt>,
    ) -> Self {
        Self { generator, encoder, pass: None, receipt }
    }

    /// As [`Generator::record`].
    pub fn record<'a>(&mut self, terrain: &Terrain, region: &Region, heights: impl Into<Target<'a>>) -> Result<()> {
        self.record_channels(terrain, region, &[(Channel::Heights, heights.into())])
    }

    /// As [`Generator::record_with_normals`].
    pub fn record_with_normals<'a>(
        &mut self,
        terrain: &Terrain,
        region: &Region,
        heights: impl Into<Target<'a>>,
        normals: impl Into<Target<'a>>,
    ) -> Result<()> {
        self.record_channels(terrain, region, &[(Channel::Heights, heights.into()), (Channel::Normals, normals.into())])
    }

    /// As [`Generator::record_channels`].
    pub fn record_channels(
        &mut self,
        terrain: &Terrain,
        region: &Region,
        channels: &[(Channel<'_>, Target<'_>)],
    ) -> Result<()> {
        region.check()?;
        let (mut planes, mut outputs) = (Vec::new(), Vec::new());
        for &(channel, target) in channels {
            let (content, range) = channel.add_to(&mut planes, terrain.recipe())?;
            target.check(content, region.size())?;
            outputs.push((content, range, target));
        }
        if outputs.is_empty() {
            return Ok(());
        }
        let terrain = terrain.with_planes(&planes)?;
        checked(self.generator.device(), || self.deliver(&terrain, region, &outputs))
    }

    /// As [`Generator::record_points`].
    pub fn record_points<'a, const N: usize>(
        &mut self,
        terrain: &Terrain,
        points: &[[f64; N]],
        values: impl Into<BufferTarget<'a>>,
    ) -> Result<()> {
        terrain.check_usage(Usage::AtGpuPoints)?;
        let (device, space) = (self.generator.device(), &terrain.plan().space);
        let count =
            u32::try_from(points.len()).map_err(|_| Error::argument("points", "a batch holds fewer than 2^32"))?;
        let positions =
            points.iter().map(|point| Ok(space.position(full_point(point)?))).collect::<Result<Vec<_>>>()?;
        self.record_positions(terrain, count, u64::MAX, values.into(), &|_, some| {
            upload(
                device,
                bytemuck::cast_slice(&positions[some.start as usize..some.end as usize]),
                BufferUsages::STORAGE,
            )
        })
    }

    /// As [`Generator::record_points_from`].
    pub fn record_points_from<'a>(
        &mut self,
        terrain: &Terrain,
        points: PointBuffer<'_>,
        values: impl Into<BufferTarget<'a>>,
    ) -> Result<()> {
        terrain.check_usage(Usage::AtGpuPoints)?;
        if points.count == 0 {
            return Ok(());
        }
        points.check()?;
        let generator = self.generator;
        self.record_positions(
            terrain,
            points.count,
            generator.binding_bytes() / points.bytes().stride,
            values.into(),
            &|pass, some| {
                let positions = generator
                    .positions
                    .with_room(generator.device(), (some.len() * size_of::<Position>() / 4) as u64)?;
                points.record(&generator.pipelines, pass, &terrain.plan().space, some, &positions).map(|()| positions)
            },
        )
    }

    /// `positions` gives a buffer that holds those of some points, at `most` so many at a time.
    fn record_positions(
        &mut self,
        terrain: &Terrain,
        count: u32,
        most: u64,
        values: BufferTarget<'_>,
        positions: &dyn Fn(&mut ComputePass<'_>, Range<u32>) -> Result<wgpu::Buffer>,
    ) -> Result<()> {
        if count == 0 {
            return Ok(());
        }
        values.check(Content::Single, [count, 1])?;
        let (generator, plan) = (self.generator, terrain.plan());
        let prepared = generator.prepared(terrain, Kernel::Points)?;
        let most = most.min(values.most_samples(Content::Single, generator.binding_bytes()));
        let most = most.min(samples_a_dispatch(plan, &prepared).min(POINTS_A_DISPATCH).into()) as u32;
        let alignment = generator.limits.min_storage_buffer_offset_alignment;
        checked(generator.device(), || {
            (0..count).step_by(most as usize).try_for_each(|first| {
                let tile = Tile { width: most.min(count - first), height: 1, ..Tile::default() };
                let pass = self.pass_for(f64::from(tile.width) * plan.cost());
                let positions = positions(pass, first..first + tile.width)?;
                if values.element_stride().is_none() {
                    let span = values.span(Content::Single, count, [first, 0], [tile.width, 1], alignment);
                    return run(generator, pass, &prepared, tile, span, Some(&positions));
                }
                let heights = &generator.heights.with_room(generator.device(), tile.width.into())?;
                let span = Span { binding: heights.as_entire_binding(), first: 0, stride: 0, plane_stride: 0 };
                run(generator, pass, &prepared, tile, span, Some(&positions))?;
                let tile = Region::new([tile.width, 1]);
                let parcel = Parcel { terrain, heights, has_halo: false, tile, first: [first, 0], region_width: count };
                generator.deliveries.record(&generator.pipelines, pass, &parcel, (Content::Single, 0..1), values.into())
            })
        })
    }

    /// Puts each of the terrain's planes after the last, in rows of `stride`. They must fit one binding.
    pub(super) fn record_planes(
        &mut self,
        terrain: &Terrain,
        region: &Region,
        buffer: &wgpu::Buffer,
        stride: u32,
    ) -> Result<()> {
        let (generator, plan) = (self.generator, terrain.plan());
        let prepared = generator.prepared(terrain, generator.grid_kernel(plan))?;
        let size = tile_size(plan, &prepared, region, !plan.stages.is_empty(), u32::MAX);
        region.tiles(size).try_for_each(|([x, y], tile)| {
            let span = Span {
                binding: buffer.as_entire_binding(),
                first: y * stride + x,
                stride,
                plane_stride: stride * region.size()[1],
            };
            record_tile(
                generator,
                self.pass_for(tile.sample_count() as f64 * plan.cost()),
                plan,
                &prepared,
                &tile,
                span,
                0,
            )
        })
    }

    fn deliver(
        &mut self,
        terrain: &Terrain,
        region: &Region,
        outputs: &[(Content, Range<usize>, Target<'_>)],
    ) -> Result<()> {
        let direct = match outputs {
            [(Content::Single, _, Target(Place::Buffer(buffer)))] if buffer.element_stride().is_none() => Some(buffer),
            _ => None,
        };
        let has_halo = outputs.iter().any(|(content, ..)| *content == Content::Normal);
        let (generator, plan, region_width) = (self.generator, terrain.plan(), region.size()[0]);
        let prepared = generator.prepared(terrain, generator.grid_kernel(plan))?;
        let alignment = generator.limits.min_storage_buffer_offset_alignment;
        let rows = outputs
            .iter()
            .map(|(content, _, target)| target.most_rows(*content, region_width, generator.binding_bytes()));
        let size = tile_size(
            plan,
            &prepared,
            region,
            direct.is_none() || !plan.stages.is_empty(),
            rows.fold(u32::MAX, u32::min),
        );

        let cost = plan.cost();
        for (first, tile) in region.tiles(size) {
            let pass = self.pass_for(tile.sample_count() as f64 * cost);
            if let Some(buffer) = direct {
                let span = buffer.span(Content::Single, region_width, first, tile.size(), alignment);
                record_tile(generator, pass, plan, &prepared, &tile, span, 0)?;
                continue;
            }
            let made = if has_halo { tile.with_halo() } else { tile };
            let scratch =
                generator.heights.with_room(generator.device(), made.sample_count() * plan.outputs.len() as u64)?;
            let (stride, plane_stride) = (made.size()[0], made.sample_count() as u32);
            record_tile(
                generator,
                pass,
                plan,
                &prepared,
                &made,
                Span { binding: scratch.as_entire_binding(), first: 0, stride, plane_stride },
                0,
            )?;
            let parcel = Parcel { terrain, heights: &scratch, has_halo, tile, first, region_width };
            for (content, planes, target) in outputs {
                generator.deliveries.record(
                    &generator.pipelines,
                    pass,
                    &parcel,
                    (*content, planes.clone()),
                    *target,
                )?;
            }
        }
        Ok(())
    }

    /// A pass with room for this much more work.
    pub(super) fn pass_for(&mut self, work: f64) -> &mut ComputePass<'static> {
        if self.pass.as_ref().is_some_and(|(_, so_far)| so_far + work > WORK_A_PASS) {
            self.end_pass();
        }
        let descriptor = wgpu::ComputePassDescriptor { label: LABEL, timestamp_writes: None };
        let (pass, so_far) =
            self.pass.get_or_insert_with(|| (self.encoder.begin_compute_pass(&descriptor).forget_lifetime(), 0.0));
        *so_far += work;
        pass
    }

    fn end_pass(&mut self) {
        if let (Some((mut pass, _)), Some(receipt)) = (self.pass.take(), &mut self.receipt) {
            receipt.sign(&mut pass);
        }
    }
}

impl Drop for Batch<'_> {
    fn drop(&mut self) {
        self.end_pass();
    }
}

impl std::fmt::Debug for Batch<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Batch").finish_non_exhaustive()
    }
}

pub(super) fn samples_a_dispatch(plan: &Plan, prepared: &Prepared) -> u32 {
    // A tile's halo may add as much again.
    let carried = (SCRATCH_SAMPLES / 2).checked_div(prepared.slots).unwrap_or(u32::MAX);
    ((WORK_A_DISPATCH / plan.cost()) as u32).min(carried).max(1)
}

fn tile_size(plan: &Plan, prepared: &Prepared, region: &Region, needs_scratch: bool, most_rows: u32) -> [u32; 2] {
    let side = if needs_scratch { plan.longest_side(region, SCRATCH_SAMPLES) } else { LONGEST_SIDE };
    let [width, height] = region.size().map(|length| length.min(side));
    tile_within([width, height.min(most_rows)], samples_a_dispatch(plan, prepared))
}

/// A tile of at most `size` and `most` samples: wide, since rows are copied whole, but tall enough to fill its strips.
pub(super) fn tile_within([width, height]: [u32; 2], most: u32) -> [u32; 2] {
    const FEWEST_ROWS: u32 = 64;
    let width = width.min(most / height.min(FEWEST_ROWS).min(most.isqrt()));
    let rows = most / width;
    [width, if rows >= height || rows < FEWEST_ROWS { rows.min(height) } else { rows - rows % FEWEST_ROWS }]
}

fn record_tile(
    generator: &Generator,
    pass: &mut ComputePass<'_>,
    plan: &Plan,
    prepared: &Prepared,
    tile: &Region,
    span: Span<'_>,
    depth: usize,
) -> Result<()> {
    let mut record_inner = |pass: &mut ComputePass<'_>, stage: usize, region: &Region, span: Span<'_>| {
        let Some((plan, prepared)) = plan.stages[stage].stage.inner_plan().zip(prepared.inner[stage].as_ref()) else {
            return Ok(());
        };
        region.tiles(tile_size(plan, prepared, region, true, u32::MAX)).try_for_each(|([x, y], tile)| {
            let span = Span { binding: span.binding.clone(), first: span.first + y * span.stride + x, ..span };
            record_tile(generator, pass, plan, prepared, &tile, span, depth + 1)
        })
    };
    let (stages, pipelines) = (&generator.stages, &generator.pipelines);
    if plan.is_bare_field() && span.stride == tile.size()[0] {
        return stages.record(pipelines, pass, (plan, tile, depth), (span.binding, span.first), &mut record_inner);
    }
    let made = (!plan.stages.is_empty()).then(|| stages.room_for(generator.device(), plan, tile, depth)).transpose()?;
    if let Some(made) = &made {
        stages.record(pipelines, pass, (plan, tile, depth), (made.as_entire_binding(), 0), &mut record_inner)?;
    }
    run(generator, pass, prepared, Tile::new(&plan.space, tile), span, made.as_ref())
}

/// Dispatches the fused kernel. `input` is what the stages made, or a batch of points.
pub(super) fn run(
    generator: &Generator,
    pass: &mut ComputePass<'_>,
    prepared: &Prepared,
    tile: Tile,
    span: Span<'_>,
    input: Option<&wgpu::Buffer>,
) -> Result<()> {
    let (device, tile) = (
        generator.device(),
        Tile { output_first: span.first, output_stride: span.stride, plane_stride: span.plane_stride, ..tile },
    );
    let uniform = upload(device, bytemuck::bytes_of(&tile), BufferUsages::UNIFORM)?;
    let words = u64::from(prepared.slots) * u64::from(tile.width) * u64::from(tile.height);
    let carried = (words > 0).then(|| generator.carried.with_room(device, words)).transpose()?;
    let rows = tile.height + if matches!(prepared.kernel, Kernel::Strips { .. }) { tile.skipped_rows } else { 0 };
    for part in &prepared.parts {
        let others = input.into_iter().chain(carried.iter().filter(|_| part.carries)).chain(&part.bands);
        let resources = [part.parameters.as_entire_binding(), uniform.as_entire_binding(), span.binding.clone()];
        let bindings =
            part.program.bind(device, resources.into_iter().chain(others.map(wgpu::Buffer::as_entire_binding)));
        pass.set_bind_group(0, &bindings, &[]);
        dispatch(pass, &part.program.pipelines[0], [tile.width, rows], prepared.kernel.footprint());
    }
    Ok(())
}

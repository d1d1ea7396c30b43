//! Recording the values at scattered points. The points of one dispatch count as a tile of one row.

use std::ops::Range;

use wgpu::{BufferUsages, ComputePass};

use super::batch::dispatch_kernel;
use super::recorder::Recorder;
use super::tiling::max_samples_per_dispatch;
use super::transfer::{self, Output, TileOfRegion, Transfer};
use crate::channel::Content;
use crate::gpu::buffers::{WORD_BYTES, upload};
use crate::gpu::context::Context;
use crate::gpu::failure::catch_errors;
use crate::gpu::point_buffer::PointBuffer;
use crate::gpu::span::{self, Placement};
use crate::gpu::target::BufferTarget;
use crate::gpu::uniforms::Tile;
use crate::plan::stage::Usage;
use crate::plan::{Position, Space, full_point};
use crate::{Error, Region, Result, Terrain};

pub(crate) const MAX_POINTS_PER_DISPATCH: u32 = 1 << 20;

/// Checks its arguments, and then records the values at points that are in the host's memory.
pub(crate) fn record_from_slice<const N: usize>(
    recorder: &mut Recorder<'_>,
    terrain: &Terrain,
    points: &[[f64; N]],
    values: BufferTarget<'_>,
) -> Result<()> {
    terrain.check_usage(Usage::AtGpuPoints)?;
    if u32::try_from(points.len()).is_err() {
        return Err(Error::argument("points", "a batch holds fewer than 2^32"));
    }
    if points.is_empty() {
        return Ok(());
    }
    let positions = positions(&terrain.plan().space, points)?;
    record(recorder, terrain, Points::OnHost(&positions), values)
}

/// Checks its arguments, and then records the values at points that are in one of the caller's buffers.
pub(crate) fn record_from_buffer(
    recorder: &mut Recorder<'_>,
    terrain: &Terrain,
    points: PointBuffer<'_>,
    values: BufferTarget<'_>,
) -> Result<()> {
    terrain.check_usage(Usage::AtGpuPoints)?;
    if points.count == 0 {
        return Ok(());
    }
    points.check()?;
    record(recorder, terrain, Points::OnDevice(points), values)
}

/// At least one point, and fewer than 2³².
enum Points<'a> {
    OnHost(&'a [Position]),
    OnDevice(PointBuffer<'a>),
}

impl Points<'_> {
    fn count(&self) -> u32 {
        match self {
            Self::OnHost(positions) => positions.len() as u32,
            Self::OnDevice(points) => points.count,
        }
    }

    /// The most points that one binding of the caller's buffer can hold.
    fn max_per_binding(&self, context: &Context) -> u64 {
        match self {
            Self::OnHost(_) => u64::MAX,
            Self::OnDevice(points) => context.max_span_bytes() / points.layout().stride,
        }
    }

    /// A buffer in which the next dispatch of `pass` will find the positions of this range of the points.
    fn positions(
        &self,
        context: &Context,
        pass: &mut ComputePass<'_>,
        space: &Space,
        range: Range<u32>,
    ) -> Result<wgpu::Buffer> {
        match self {
            Self::OnHost(positions) => {
                let positions = &positions[range.start as usize..range.end as usize];
                upload(context.device(), bytemuck::cast_slice(positions), BufferUsages::STORAGE)
            }
            Self::OnDevice(points) => {
                let words = (range.len() * size_of::<Position>()) as u64 / WORD_BYTES;
                let buffer = context.positions_scratch.at_least(context.device(), words)?;
                points.record_positions(&context.pipelines, pass, space, range, &buffer)?;
                Ok(buffer)
            }
        }
    }
}

fn record(recorder: &mut Recorder<'_>, terrain: &Terrain, points: Points<'_>, values: BufferTarget<'_>) -> Result<()> {
    let count = points.count();
    values.check(Content::Single, [count, 1])?;
    let context = recorder.context;
    let plan = terrain.plan();
    let prepared = context.prepare_for_points(terrain)?;

    let by_bindings =
        points.max_per_binding(context).min(values.max_samples(Content::Single, context.max_span_bytes()));
    let by_work = max_samples_per_dispatch(plan, prepared.slot_count).min(MAX_POINTS_PER_DISPATCH);
    let max_width = by_bindings.min(by_work.into()) as u32;

    catch_errors(context.device(), || {
        for first in (0..count).step_by(max_width as usize) {
            let width = max_width.min(count - first);
            let tile = Tile::of_points(width);
            let pass = recorder.pass_for(f64::from(width) * plan.cost());
            let positions = points.positions(context, pass, &plan.space, first..first + width)?;
            if !values.is_interleaved() {
                let span = values.span(Content::Single, count, [first, 0], [width, 1]);
                let binding = span::bind(&span.buffer, span.bytes.clone(), context.binding_alignment());
                let tiles = &mut [tile.stored_at(span.placement_in(&binding))];
                dispatch_kernel(
                    context,
                    pass,
                    &prepared,
                    tiles,
                    wgpu::BindingResource::Buffer(binding),
                    Some(&positions),
                )?;
                continue;
            }
            // The kernel writes only packed values, so interleaved ones go through a delivery pass.
            let scratch = context.planes_scratch.at_least(context.device(), width.into())?;
            dispatch_kernel(context, pass, &prepared, &mut [tile], scratch.as_entire_binding(), Some(&positions))?;
            let source =
                TileOfRegion { tile: Region::new([width, 1]), first: [first, 0], region_width: count, has_halo: false };
            let output = Output { content: Content::Single, planes: 0..1, target: values.into() };
            transfer::record(context, pass, &scratch, &Transfer::all_for(context, terrain, &source, &output))?;
        }
        Ok(())
    })
}

/// Records all of a terrain's planes at these points into a buffer, one after another. They must fit one dispatch.
pub(crate) fn record_planes<const N: usize>(
    recorder: &mut Recorder<'_>,
    terrain: &Terrain,
    points: &[[f64; N]],
    buffer: &wgpu::Buffer,
) -> Result<()> {
    let context = recorder.context;
    let plan = terrain.plan();
    let prepared = context.prepare_for_points(terrain)?;
    let positions =
        upload(context.device(), bytemuck::cast_slice(&positions(&plan.space, points)?), BufferUsages::STORAGE)?;
    let count = points.len() as u32;
    let tile = Tile::of_points(count).stored_at(Placement::packed(0, [count, 1]));
    let pass = recorder.pass_for(f64::from(count) * plan.cost());
    dispatch_kernel(context, pass, &prepared, &mut [tile], buffer.as_entire_binding(), Some(&positions))
}

fn positions<const N: usize>(space: &Space, points: &[[f64; N]]) -> Result<Vec<Position>> {
    points.iter().map(|point| Ok(space.position(full_point(point)?))).collect()
}

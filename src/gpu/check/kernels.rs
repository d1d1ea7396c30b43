//! Probing a plan's fused kernel, with the plan's own parameters.

use wgpu::BufferUsages;

use super::probe::CheckBuilder;
use super::window::{self, Window};
use super::{regions, rounding};
use crate::Result;
use crate::gpu::buffers::{new_buffer, upload};
use crate::gpu::kernel::Kernel;
use crate::gpu::point_buffer::{self, PointBuffer};
use crate::gpu::prepared::DevicePlan;
use crate::gpu::record::read::read_back;
use crate::plan::{Position, Region};

/// Probes every part of a kernel. If a `region` is about to be made, some windows of it are probed too.
pub(super) fn probe_kernel(
    builder: &mut CheckBuilder<'_>,
    device_plan: DevicePlan<'_>,
    region: Option<&Region>,
) -> Result<()> {
    let context = builder.context;
    let DevicePlan { plan, prepared } = device_plan;
    let mut regions = regions::standard(plan, prepared.kernel);
    if let Some(region) = region {
        regions.extend(regions::along_diagonal(region));
    }
    let windows = Vec::from_iter(regions.iter().map(|region| Window::new(device_plan, region)));

    let count = windows.iter().map(|window| window.value_count(plan) as u64).sum();
    let readback = read_back(context, builder.encoder, count, |recorder, output| {
        let input = window::upload_input(context.device(), device_plan, &windows)?;
        window::record(recorder, device_plan, &windows, input.as_ref(), output)
    })?;

    let subject = if prepared.kernel == Kernel::Points { "values at points" } else { "noise and shapes" };
    let programs = prepared.parts.iter().map(|part| part.program.clone()).collect();
    let plan = plan.clone();
    builder.add(subject, programs, readback, move |found| rounding::compare(&plan, &windows, found));
    Ok(())
}

/// Probes the shader that reads points from a buffer. `device_plan` has the kernel for points, which runs after it.
pub(super) fn probe_point_buffer(builder: &mut CheckBuilder<'_>, device_plan: DevicePlan<'_>) -> Result<()> {
    let context = builder.context;
    let plan = device_plan.plan;
    let window = Window::new(device_plan, &regions::exact_in_f32(plan));
    let point_count = window.sample_count();
    let floats = upload(context.device(), bytemuck::cast_slice(&coordinates(&window.region)), BufferUsages::STORAGE)?;
    let positions = new_buffer(context.device(), (point_count * size_of::<Position>()) as u64, BufferUsages::STORAGE)?;

    let readback = read_back(context, builder.encoder, window.value_count(plan) as u64, |recorder, output| {
        let points = PointBuffer::new(&floats, point_count as u32);
        points.record_positions(
            &context.pipelines,
            recorder.pass_for(0.0),
            &plan.space,
            0..points.count,
            &positions,
        )?;
        window::record(recorder, device_plan, std::slice::from_ref(&window), Some(&positions), output)
    })?;

    let programs = vec![point_buffer::program(&context.pipelines)?];
    let plan = plan.clone();
    let windows = [window];
    builder.add("points from a buffer", programs, readback, move |found| rounding::compare(&plan, &windows, found));
    Ok(())
}

/// The x and y of each sample of a region, row by row.
fn coordinates(region: &Region) -> Vec<[f32; 2]> {
    let [left, top] = region.origin();
    let [width, height] = region.size();
    let mut coordinates = Vec::new();
    for row in 0..height {
        for column in 0..width {
            let x = left + f64::from(column) * region.step();
            let y = top + f64::from(row) * region.step();
            coordinates.push([x as f32, y as f32]);
        }
    }
    coordinates
}

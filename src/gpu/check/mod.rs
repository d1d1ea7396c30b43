//! Checking what a GPU makes against the CPU, since a shader compiler can be wrong and report nothing.
//!
//! A *probe* runs one shader over a few small regions, and compares its values with the CPU's once they have been read
//! back. A [`Check`] is a list of probes. docs/platforms.md has the method and its limits.

mod comparison;
mod deliveries;
mod kernels;
mod probe;
mod regions;
mod rounding;
mod stages;
mod window;

use wgpu::CommandEncoder;

pub(crate) use self::comparison::{Comparison, PROMISED_TOLERANCE};
pub use self::probe::Check;
pub(crate) use self::probe::{CheckBuilder, random_values};
use super::context::Context;
use super::failure::catch_errors;
use super::needs::Needs;
use super::prepared::DevicePlan;
use crate::{Region, Result};

/// Records a check of every shader that an embedder can need.
pub(super) fn record_for_needs(context: &Context, encoder: &mut CommandEncoder, needs: &Needs<'_>) -> Result<Check> {
    let mut builder = CheckBuilder::new(context, encoder);
    catch_errors(context.device(), || {
        for terrain in &needs.for_regions {
            let prepared = context.prepare_for_regions(terrain)?;
            probe_plan(&mut builder, DevicePlan { plan: terrain.plan(), prepared: &prepared }, None)?;
        }
        if let Some(terrain) = needs.for_points {
            let prepared = context.prepare_for_points(terrain)?;
            let device_plan = DevicePlan { plan: terrain.plan(), prepared: &prepared };
            kernels::probe_kernel(&mut builder, device_plan, None)?;
            kernels::probe_point_buffer(&mut builder, device_plan)?;
        }
        for &content in &needs.contents {
            deliveries::probe_deliveries(&mut builder, content)?;
        }
        Ok(())
    })?;
    Ok(builder.finish())
}

/// Records a check of the shaders of one plan. If a `region` is about to be made, some windows of it are probed too.
pub(super) fn record_for_plan(
    context: &Context,
    encoder: &mut CommandEncoder,
    device_plan: DevicePlan<'_>,
    region: Option<&Region>,
) -> Result<Check> {
    let mut builder = CheckBuilder::new(context, encoder);
    probe_plan(&mut builder, device_plan, region)?;
    Ok(builder.finish())
}

/// Probes a plan's kernel, its stages, and their inner plans.
pub(crate) fn probe_plan(
    builder: &mut CheckBuilder<'_>,
    device_plan: DevicePlan<'_>,
    region: Option<&Region>,
) -> Result<()> {
    kernels::probe_kernel(builder, device_plan, region)?;
    for (index, stage_use) in device_plan.plan.stages.iter().enumerate() {
        stages::probe_stage(builder, stage_use.stage_type)?;
        if let Some(inner) = device_plan.inner(index) {
            probe_plan(builder, inner, None)?;
        }
    }
    Ok(())
}

/// Whether each program that a plan uses has passed a check, if only with another terrain's parameters.
pub(crate) fn all_programs_verified(context: &Context, device_plan: DevicePlan<'_>) -> Result<bool> {
    for (index, stage_use) in device_plan.plan.stages.iter().enumerate() {
        if let Some(inner) = device_plan.inner(index)
            && !all_programs_verified(context, inner)?
        {
            return Ok(false);
        }
        if !context.stages.program(&context.pipelines, stage_use.stage_type)?.verified.get() {
            return Ok(false);
        }
    }
    Ok(device_plan.prepared.parts.iter().all(|part| part.program.verified.get()))
}

//! Probing a stage's shader. It is the same for every terrain, so it runs on the small recipe that its type gives.

use wgpu::BufferUsages;

use super::comparison::{Comparison, PROMISED_TOLERANCE};
use super::probe::CheckBuilder;
use crate::gpu::buffers::upload;
use crate::gpu::record::read::read_back;
use crate::gpu::record::stage_batch::StageBatch;
use crate::plan::Region;
use crate::plan::passes::Passes;
use crate::plan::stage::{StageType, StageUse};
use crate::{Recipe, Result, Terrain, cpu};

pub(super) fn probe_stage(builder: &mut CheckBuilder<'_>, stage_type: &StageType) -> Result<()> {
    let context = builder.context;
    let device = context.device();
    let program = context.stages.program(&context.pipelines, stage_type)?;
    if builder.covers(&program) {
        return Ok(());
    }
    let stage_use = check_case_stage(stage_type)?;
    let regions = (stage_type.check_case.regions)();
    let field_count = stage_use.fields.len() as u64;

    let count = regions.iter().map(|region| region.sample_count() * field_count).sum();
    let readback = read_back(context, builder.encoder, count, |recorder, output| {
        let all_passes = Vec::from_iter(regions.iter().map(|region| stage_use.stage.passes(region, &stage_use.fields)));
        let mut windows = Vec::new();
        let mut first = 0;
        for (passes, region) in all_passes.iter().zip(&regions) {
            windows.push((passes, first));
            first += (region.sample_count() * field_count) as u32;
        }
        let batch = StageBatch::upload(device, stage_type, &windows)?;
        let scratch = initial_scratch(&stage_use, &all_passes, &batch);
        let scratch = upload(device, bytemuck::cast_slice(&scratch), BufferUsages::STORAGE)?;
        batch.record(device, recorder.pass_for(0.0), &program, &scratch, output.as_entire_binding());
        Ok(())
    })?;

    builder.add(stage_type.label, vec![program], readback, move |found| {
        let expected = Vec::from_iter(regions.iter().flat_map(|region| cpu_fields(&stage_use, region)).flatten());
        // The fields of these recipes have a size of about 1.
        Comparison::within(PROMISED_TOLERANCE, found, &expected)
    });
    Ok(())
}

/// The stage of this type in the recipe of its check case.
fn check_case_stage(stage_type: &StageType) -> Result<StageUse> {
    let terrain = Terrain::new(&Recipe::from_toml(stage_type.check_case.recipe)?)?;
    let found = terrain.plan().stages.iter().find(|stage_use| stage_use.stage_type.id == stage_type.id);
    Ok(found.expect("a check case's recipe has its stage").clone())
}

/// The scratch buffer as the passes expect it. The CPU makes what an inner plan would, so no other shader is needed.
fn initial_scratch(stage_use: &StageUse, all_passes: &[Passes], batch: &StageBatch) -> Vec<f32> {
    let mut scratch = vec![0.0; batch.scratch_words as usize];
    for (passes, offsets) in all_passes.iter().zip(&batch.offsets) {
        for block in &passes.input_blocks {
            let plan = stage_use.stage.inner_plan().expect("only a stage with an inner plan has input blocks");
            cpu::fill_block(cpu::Level::new(), plan, block, &mut scratch[offsets.scratch as usize..]);
        }
    }
    scratch
}

/// Each of the stage's fields by the fast CPU path, with its rows back to back.
fn cpu_fields(stage_use: &StageUse, region: &Region) -> Vec<Vec<f32>> {
    let [width, height] = region.size().map(|side| side as usize);
    let stride = cpu::field_stride(region);
    let unpadded = |field: Vec<f32>| field.chunks(stride).take(height).flat_map(|row| &row[..width]).copied().collect();
    stage_use.stage.cpu(cpu::Level::new(), region, &stage_use.fields, stride).into_iter().map(unpadded).collect()
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn each_check_case_runs_every_entry_point_and_has_something_in_every_field() {
        for stage_type in crate::stages::testing::all_types() {
            let stage_use = check_case_stage(stage_type).unwrap();
            let regions = (stage_type.check_case.regions)();
            let dispatches =
                regions.iter().flat_map(|region| stage_use.stage.passes(region, &stage_use.fields).dispatches);
            let with_work = dispatches.filter(|dispatch| !dispatch.size.contains(&0));
            let dispatched = BTreeSet::from_iter(with_work.map(|dispatch| dispatch.entry_point.name));
            let declared = BTreeSet::from_iter(stage_type.entry_points.iter().map(|entry_point| entry_point.name));
            let module = crate::gpu::pipelines::validate(&stage_type.shader.linked()).unwrap();
            let in_the_shader = BTreeSet::from_iter(module.entry_points.iter().map(|entry_point| &*entry_point.name));
            assert_eq!(dispatched, declared, "{}", stage_type.id);
            assert_eq!(in_the_shader, declared, "{}", stage_type.id);

            let by_region = Vec::from_iter(regions.iter().map(|region| cpu_fields(&stage_use, region)));
            for (index, field) in stage_use.fields.iter().enumerate() {
                let values = by_region.iter().flat_map(|fields| &fields[index]);
                let distinct = BTreeSet::from_iter(values.map(|value| value.to_bits()));
                assert!(distinct.len() > 20, "field {field} of {} has {} values", stage_type.id, distinct.len());
            }
        }
        let erosion =
            check_case_stage(<crate::recipe::settings::Erode as crate::plan::stage::StageNode>::TYPE).unwrap();
        assert_eq!(erosion.fields.len(), crate::stages::erosion::field::COUNT);
    }
}

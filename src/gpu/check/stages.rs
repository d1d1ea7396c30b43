//! Probing a stage's shader, which is the same for every terrain, on the small recipe that its type gives.

use wgpu::BufferUsages;

use super::{Comparison, Prober};
use crate::gpu::pipelines::upload;
use crate::gpu::stages::Uploaded;
use crate::plan::Region;
use crate::plan::passes::Passes;
use crate::plan::stage::{StageType, StageUse};
use crate::{Recipe, Result, Terrain, cpu};

/// The promised agreement, for the fields of these recipes, whose sizes are about 1.
const TOLERANCE: f32 = 1e-5;

impl Prober<'_> {
    pub(super) fn probe_stage(&mut self, stage_type: &StageType) -> Result<()> {
        let (generator, device) = (self.generator, self.generator.device());
        let program = generator.stages.program(&generator.pipelines, stage_type)?;
        if self.has_covered(&program) {
            return Ok(());
        }
        let (staged, regions) = trial_of(stage_type)?;
        let count = regions.iter().map(|region| region.sample_count() * staged.fields.len() as u64).sum();
        let readback = generator.read_back(self.encoder, count, |batch, made| {
            let mut first = 0;
            for region in &regions {
                let passes = staged.stage.passes(region, &staged.fields, first);
                let scratch =
                    upload(device, bytemuck::cast_slice(&scratch_of(&staged, &passes)), BufferUsages::STORAGE)?;
                let uploaded = Uploaded::new(device, passes.tables, passes.dispatches)?;
                uploaded.record(device, batch.pass_for(0.0), &program, &scratch, made.as_entire_binding());
                first += region.sample_count() as u32 * staged.fields.len() as u32;
            }
            Ok(())
        })?;
        let compare = move |found: &[f32]| {
            let expected =
                Vec::from_iter(regions.iter().flat_map(|region| fields_on_the_cpu(&staged, region)).flatten());
            Comparison::within(TOLERANCE, found, &expected)
        };
        self.add(stage_type.label, vec![program], readback, Box::new(compare));
        Ok(())
    }
}

/// The stage of its trial's recipe, and the regions to make.
fn trial_of(stage_type: &StageType) -> Result<(StageUse, Vec<Region>)> {
    let terrain = Terrain::new(&Recipe::from_toml(stage_type.check_case.recipe)?)?;
    let staged = terrain.plan().stages.iter().find(|staged| staged.stage_type.id == stage_type.id);
    Ok((staged.expect("a trial's recipe has its stage").clone(), (stage_type.check_case.regions)()))
}

/// The scratch buffer as the passes expect it. The CPU makes what an inner plan would, so no other shader is needed.
fn scratch_of(staged: &StageUse, passes: &Passes) -> Vec<f32> {
    let mut scratch = vec![0.0; passes.scratch_words.max(1) as usize];
    for block in &passes.input_blocks {
        let plan = staged.stage.inner_plan().expect("only a stage with an inner plan has input blocks");
        cpu::fill_block(cpu::Level::new(), plan, block, &mut scratch);
    }
    scratch
}

fn fields_on_the_cpu(staged: &StageUse, region: &Region) -> Vec<Vec<f32>> {
    let ([width, height], stride) = (region.size().map(|side| side as usize), cpu::field_stride(region));
    let unpadded = |field: Vec<f32>| field.chunks(stride).take(height).flat_map(|row| &row[..width]).copied().collect();
    staged.stage.cpu(cpu::Level::new(), region, &staged.fields, stride).into_iter().map(unpadded).collect()
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn each_trial_runs_every_entry_point_and_has_something_in_every_field() {
        for stage_type in crate::stages::testing::all_types() {
            let (staged, regions) = trial_of(stage_type).unwrap();
            let dispatches =
                regions.iter().flat_map(|region| staged.stage.passes(region, &staged.fields, 0).dispatches);
            let entry_points = BTreeSet::from_iter(dispatches.map(|dispatch| dispatch.entry_point.name));
            let declared = BTreeSet::from_iter(stage_type.entry_points.iter().map(|entry_point| entry_point.name));
            let (module, _) = crate::gpu::pipelines::validate(&stage_type.shader.linked()).unwrap();
            let in_the_shader = BTreeSet::from_iter(module.entry_points.iter().map(|entry_point| &*entry_point.name));
            assert_eq!(entry_points, declared, "{}", stage_type.id);
            assert_eq!(in_the_shader, declared, "{}", stage_type.id);

            let made = Vec::from_iter(regions.iter().map(|region| fields_on_the_cpu(&staged, region)));
            for (slot, field) in staged.fields.iter().enumerate() {
                let values =
                    BTreeSet::from_iter(made.iter().flat_map(|fields| &fields[slot]).map(|value| value.to_bits()));
                assert!(values.len() > 20, "field {field} of {} has {} values", stage_type.id, values.len());
            }
        }
        let (erosion, _) = trial_of(<crate::recipe::settings::Erode as crate::plan::stage::StageNode>::TYPE).unwrap();
        assert_eq!(erosion.fields.len(), crate::stages::erosion::plan::field::COUNT);
    }
}

//! Probing a stage's shader, which is the same for every terrain, on the small recipe that its type gives.

use wgpu::BufferUsages;

use super::{Comparison, Prober};
use crate::gpu::pipelines::upload;
use crate::gpu::stages::Uploaded;
use crate::plan::Region;
use crate::plan::stage::{Passes, StageType, Staged};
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
                uploaded.record(
                    device,
                    batch.pass_for(0.0),
                    (&program, stage_type),
                    &scratch,
                    made.as_entire_binding(),
                );
                first += region.sample_count() as u32 * staged.fields.len() as u32;
            }
            Ok(())
        })?;
        let compare = move |found: &[f32]| {
            let expected =
                Vec::from_iter(regions.iter().flat_map(|region| fields_on_the_cpu(&staged, region)).flatten());
            Comparison::within(TOLERANCE, found, &expected)
        };
        self.add(stage_type.name, vec![program], readback, Box::new(compare));
        Ok(())
    }
}

/// The stage of its trial's recipe, and the regions to make.
fn trial_of(stage_type: &StageType) -> Result<(Staged, Vec<Region>)> {
    let terrain = Terrain::new(&Recipe::from_toml(stage_type.trial.recipe)?)?;
    let staged = terrain.plan().stages.iter().find(|staged| staged.stage_type.name == stage_type.name);
    Ok((staged.expect("a trial's recipe has its stage").clone(), (stage_type.trial.regions)()))
}

/// The scratch buffer as the passes expect it. The CPU makes what an inner plan would, so no other shader is needed.
fn scratch_of(staged: &Staged, passes: &Passes) -> Vec<f32> {
    let mut scratch = vec![0.0; passes.scratch_words.max(1) as usize];
    for given in &passes.given {
        let [width, height] = given.region.size().map(|side| side as usize);
        let rows = scratch[given.first as usize..].chunks_mut(given.stride as usize).take(height);
        let plan = staged.stage.inner_plan().expect("only an inner plan is given");
        cpu::fill(
            cpu::Level::new(),
            plan,
            &given.region,
            &mut Vec::from_iter(rows.map(|row| &mut row[..width])),
            false,
        );
    }
    scratch
}

fn fields_on_the_cpu(staged: &Staged, region: &Region) -> Vec<Vec<f32>> {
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
        for stage_type in crate::stages::TYPES {
            let (staged, regions) = trial_of(stage_type).unwrap();
            let dispatches =
                regions.iter().flat_map(|region| staged.stage.passes(region, &staged.fields, 0).dispatches);
            let entry_points = BTreeSet::from_iter(dispatches.map(|dispatch| dispatch.entry));
            assert_eq!(entry_points.len(), stage_type.wgsl.matches("@compute").count(), "{}", stage_type.name);

            let made = Vec::from_iter(regions.iter().map(|region| fields_on_the_cpu(&staged, region)));
            for (slot, field) in staged.fields.iter().enumerate() {
                let values =
                    BTreeSet::from_iter(made.iter().flat_map(|fields| &fields[slot]).map(|value| value.to_bits()));
                assert!(values.len() > 20, "field {field} of {} has {} values", stage_type.name, values.len());
            }
        }
        let (erosion, _) = trial_of(crate::stages::EROSION).unwrap();
        assert_eq!(erosion.fields.len(), crate::plan::erosion::field::COUNT);
    }
}

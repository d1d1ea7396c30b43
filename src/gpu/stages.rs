//! Recording the passes of a plan's stages.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use wgpu::BufferUsages;

use super::pipelines::{Pipelines, Program, READ, Scratch, WRITE, dispatch, lock, upload};
use super::target::Span;
use crate::Result;
use crate::plan::stage::{Given, Passes, StageType};
use crate::plan::{Plan, Region};
use crate::stages::relief::MOST_NESTED;

/// Room for one dispatch's uniform. No device asks for a coarser alignment.
const UNIFORM_WORDS: usize = 64;
const DISPATCH_BINDING: wgpu::BindingType = wgpu::BindingType::Buffer {
    ty: wgpu::BufferBindingType::Uniform,
    has_dynamic_offset: true,
    min_binding_size: None,
};

#[derive(Default)]
pub(super) struct Stages {
    programs: Mutex<HashMap<&'static str, Arc<Program>>>,
    /// The scratch buffer and `made`, for each depth of inner plans.
    buffers: [[Scratch; 2]; MOST_NESTED + 1],
}

/// Records the inner plan of the stage with this number, over a region, into a span.
pub(super) type RecordInner<'a> = &'a mut dyn FnMut(&mut wgpu::ComputePass<'_>, usize, &Region, Span<'_>) -> Result<()>;

impl Stages {
    pub fn program(&self, pipelines: &Pipelines, stage_type: &StageType) -> Result<Arc<Program>> {
        if let Some(program) = lock(&self.programs).get(stage_type.name) {
            return Ok(program.clone());
        }
        let program = pipelines.program(stage_type.wgsl.to_owned(), &[DISPATCH_BINDING, READ, WRITE, WRITE])?;
        lock(&self.programs).insert(stage_type.name, program.clone());
        Ok(program)
    }

    /// Room for the fields of a plan at this depth.
    pub fn room_for(&self, device: &wgpu::Device, plan: &Plan, tile: &Region, depth: usize) -> Result<wgpu::Buffer> {
        self.buffers[depth][1].with_room(device, plan.fields_before(plan.stages.len()) as u64 * tile.sample_count())
    }

    /// Records every stage over one tile. Their fields go into `made`, one after another from its word `first`.
    pub fn record(
        &self,
        pipelines: &Pipelines,
        pass: &mut wgpu::ComputePass<'_>,
        (plan, tile, depth): (&Plan, &Region, usize),
        (made, first): (wgpu::BindingResource<'_>, u32),
        record_inner: RecordInner<'_>,
    ) -> Result<()> {
        let (device, [scratch, _]) = (&pipelines.device, &self.buffers[depth]);
        let start_of = |stage| first + plan.fields_before(stage) as u32 * tile.sample_count() as u32;
        for (index, staged) in plan.stages.iter().enumerate() {
            let program = self.program(pipelines, staged.stage_type)?;
            let Passes { tables: mut words, scratch_words, given, dispatches } =
                staged.stage.passes(tile, &staged.fields, start_of(index));
            // The uniforms follow the tables in one buffer.
            let first_uniform = words.len().next_multiple_of(UNIFORM_WORDS);
            words.resize(first_uniform + dispatches.len() * UNIFORM_WORDS, 0);
            for (slot, each) in words[first_uniform..].chunks_mut(UNIFORM_WORDS).zip(&dispatches) {
                slot[..each.uniform.len()].copy_from_slice(&each.uniform);
            }
            let inputs = upload(device, bytemuck::cast_slice(&words), BufferUsages::UNIFORM | BufferUsages::STORAGE)?;
            let scratch = scratch.with_room(device, scratch_words.max(4))?;
            for Given { region, first, stride } in given {
                record_inner(
                    pass,
                    index,
                    &region,
                    Span { binding: scratch.as_entire_binding(), first, stride, plane_stride: 0 },
                )?;
            }
            let uniform = wgpu::BufferBinding {
                buffer: &inputs,
                offset: 4 * first_uniform as u64,
                size: wgpu::BufferSize::new(4 * UNIFORM_WORDS as u64),
            };
            let storage = [inputs.as_entire_binding(), scratch.as_entire_binding(), made.clone()];
            let bindings = program.bind(device, [wgpu::BindingResource::Buffer(uniform)].into_iter().chain(storage));
            for (number, each) in dispatches.iter().enumerate() {
                pass.set_bind_group(0, &bindings, &[(4 * UNIFORM_WORDS * number) as u32]);
                dispatch(pass, &program.pipelines[each.entry], each.size, staged.stage_type.footprint);
            }
        }
        Ok(())
    }
}

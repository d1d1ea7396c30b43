//! Recording the passes of a plan's stages.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use wgpu::BufferUsages;

use super::cache::lock;
use super::pipelines::{Pipelines, Program, READ, Scratch, WRITE, dispatch, upload};
use super::target::Span;
use crate::Result;
use crate::plan::passes::{Dispatch, InputBlock, Passes};
use crate::plan::stage::{MAX_BACKEND_DEPTH, StageType};
use crate::plan::{Plan, Region};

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
    buffers: [[Scratch; 2]; MAX_BACKEND_DEPTH + 1],
}

/// Records the inner plan of the stage with this number, over a region, into a span.
pub(super) type RecordInner<'a> = &'a mut dyn FnMut(&mut wgpu::ComputePass<'_>, usize, &Region, Span<'_>) -> Result<()>;

impl Stages {
    pub fn program(&self, pipelines: &Pipelines, stage_type: &StageType) -> Result<Arc<Program>> {
        if let Some(program) = lock(&self.programs).get(stage_type.id) {
            return Ok(program.clone());
        }
        let program = pipelines.program(&stage_type.shader.linked(), &[DISPATCH_BINDING, READ, WRITE, WRITE])?;
        debug_assert_eq!(program.pipelines.len(), stage_type.entry_points.len(), "{} has others", stage_type.id);
        lock(&self.programs).insert(stage_type.id, program.clone());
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
            let Passes { tables, scratch_words, input_blocks, dispatches } =
                staged.stage.passes(tile, &staged.fields, start_of(index));
            let uploaded = Uploaded::new(device, tables, dispatches)?;
            let scratch = scratch.with_room(device, scratch_words.max(4))?;
            for InputBlock { region, first, stride } in input_blocks {
                record_inner(
                    pass,
                    index,
                    &region,
                    Span { binding: scratch.as_entire_binding(), first, stride, plane_stride: 0 },
                )?;
            }
            uploaded.record(device, pass, &program, &scratch, made.clone());
        }
        Ok(())
    }
}

/// The dispatches of one window, with their tables and uniforms on the device.
pub(super) struct Uploaded {
    /// The tables, and then the uniforms from word `first_uniform` on.
    inputs: wgpu::Buffer,
    first_uniform: usize,
    dispatches: Vec<Dispatch>,
}

impl Uploaded {
    pub fn new(device: &wgpu::Device, tables: Vec<u32>, dispatches: Vec<Dispatch>) -> Result<Self> {
        let (first_uniform, mut words) = (tables.len().next_multiple_of(UNIFORM_WORDS), tables);
        words.resize(first_uniform + dispatches.len() * UNIFORM_WORDS, 0);
        for (slot, each) in words[first_uniform..].chunks_mut(UNIFORM_WORDS).zip(&dispatches) {
            slot[..each.uniform.len()].copy_from_slice(&each.uniform);
        }
        let inputs = upload(device, bytemuck::cast_slice(&words), BufferUsages::UNIFORM | BufferUsages::STORAGE)?;
        Ok(Self { inputs, first_uniform, dispatches })
    }

    pub fn record(
        &self,
        device: &wgpu::Device,
        pass: &mut wgpu::ComputePass<'_>,
        program: &Program,
        scratch: &wgpu::Buffer,
        made: wgpu::BindingResource<'_>,
    ) {
        let uniform = wgpu::BindingResource::Buffer(wgpu::BufferBinding {
            buffer: &self.inputs,
            offset: 4 * self.first_uniform as u64,
            size: wgpu::BufferSize::new(4 * UNIFORM_WORDS as u64),
        });
        let bindings =
            program.bind(device, [uniform, self.inputs.as_entire_binding(), scratch.as_entire_binding(), made]);
        for (number, each) in self.dispatches.iter().enumerate() {
            pass.set_bind_group(0, &bindings, &[(4 * UNIFORM_WORDS * number) as u32]);
            dispatch(pass, program.pipeline_named(each.entry_point.name), each.size, each.entry_point.footprint);
        }
    }
}

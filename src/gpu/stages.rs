//! What a device keeps for stages, and recording the dispatches that a stage asks for.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use wgpu::BufferUsages;

use super::buffers::{Scratch, upload};
use super::cache::lock;
use super::pipelines::{Pipelines, Program, READ, WRITE, dispatch};
use crate::Result;
use crate::plan::passes::Dispatch;
use crate::plan::stage::{MAX_BACKEND_DEPTH, StageType};

/// The room for one dispatch's uniform. No device asks for a coarser alignment of uniform offsets.
const UNIFORM_BYTES: usize = 256;
const UNIFORM_WORDS: usize = UNIFORM_BYTES / size_of::<u32>();
/// All the dispatches of a stage share one bind group, and each picks its uniform with a dynamic offset.
const DYNAMIC_UNIFORM: wgpu::BindingType = wgpu::BindingType::Buffer {
    ty: wgpu::BufferBindingType::Uniform,
    has_dynamic_offset: true,
    min_binding_size: None,
};

#[derive(Default)]
pub(crate) struct Stages {
    /// The program of each type of stage, by its id.
    programs: Mutex<HashMap<&'static str, Arc<Program>>>,
    /// An inner plan runs while the buffers of its outer plan are in use, so each depth of nesting has its own.
    pub buffers_by_depth: [StageBuffers; MAX_BACKEND_DEPTH + 1],
}

#[derive(Default)]
pub(crate) struct StageBuffers {
    /// The working values of whichever stage is running.
    pub scratch: Scratch,
    /// The finished fields of all of a plan's stages, which its fused kernel reads.
    pub fields: Scratch,
}

impl Stages {
    pub fn program(&self, pipelines: &Pipelines, stage_type: &StageType) -> Result<Arc<Program>> {
        if let Some(program) = lock(&self.programs).get(stage_type.id) {
            return Ok(program.clone());
        }
        let program = pipelines.program(&stage_type.shader.linked(), &[DYNAMIC_UNIFORM, READ, WRITE, WRITE])?;
        debug_assert_eq!(
            program.entry_point_count(),
            stage_type.entry_points.len(),
            "{} must declare every entry point of its shader",
            stage_type.id
        );
        lock(&self.programs).insert(stage_type.id, program.clone());
        Ok(program)
    }
}

/// A stage's dispatches for one tile, with their tables and uniforms on the device.
pub(super) struct StageDispatches {
    /// This holds the tables, and then a uniform for each dispatch.
    buffer: wgpu::Buffer,
    /// The byte at which the uniforms start.
    uniforms_offset: u64,
    dispatches: Vec<Dispatch>,
}

impl StageDispatches {
    pub fn upload(device: &wgpu::Device, tables: Vec<u32>, dispatches: Vec<Dispatch>) -> Result<Self> {
        let mut words = tables;
        let first_uniform = words.len().next_multiple_of(UNIFORM_WORDS);
        words.resize(first_uniform + dispatches.len() * UNIFORM_WORDS, 0);
        for (room, Dispatch { uniform, .. }) in words[first_uniform..].chunks_mut(UNIFORM_WORDS).zip(&dispatches) {
            room[..uniform.len()].copy_from_slice(uniform);
        }
        let buffer = upload(device, bytemuck::cast_slice(&words), BufferUsages::UNIFORM | BufferUsages::STORAGE)?;
        Ok(Self { buffer, uniforms_offset: (first_uniform * size_of::<u32>()) as u64, dispatches })
    }

    /// Records every dispatch. They work in `scratch`, and leave the stage's fields in `fields`.
    pub fn record(
        &self,
        device: &wgpu::Device,
        pass: &mut wgpu::ComputePass<'_>,
        program: &Program,
        scratch: &wgpu::Buffer,
        fields: wgpu::BindingResource<'_>,
    ) {
        let uniform = wgpu::BindingResource::Buffer(wgpu::BufferBinding {
            buffer: &self.buffer,
            offset: self.uniforms_offset,
            size: wgpu::BufferSize::new(UNIFORM_BYTES as u64),
        });
        let tables = self.buffer.as_entire_binding();
        let bind_group = program.bind(device, [uniform, tables, scratch.as_entire_binding(), fields]);
        for (index, Dispatch { entry_point, size, .. }) in self.dispatches.iter().enumerate() {
            pass.set_bind_group(0, &bind_group, &[(UNIFORM_BYTES * index) as u32]);
            dispatch(pass, program.pipeline_named(entry_point.name), *size, entry_point.footprint);
        }
    }
}

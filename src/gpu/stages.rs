//! What a device keeps for stages.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use super::buffers::Scratch;
use super::cache::lock;
use super::pipelines::{Pipelines, Program, READ, WRITE};
use crate::Result;
use crate::plan::stage::{MAX_BACKEND_DEPTH, StageType};

/// All the dispatches of a stage share one bind group, and each picks its uniforms with a dynamic offset.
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

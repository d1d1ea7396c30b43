//! Proving that a device has run every compute pass to its end.
//!
//! wgpu reports work that Metal's watchdog has killed as done, and a buffer then holds whatever it held before.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use wgpu::BufferUsages;

use super::buffers::{WORD_BYTES, new_buffer, upload};
use super::pipelines::{Pipelines, Program, WRITE};
use crate::Result;
use crate::shader::{Shader, shader};

pub(super) const SHADER: Shader = shader!("kernels/completion");

/// The distance from one marker's first count to the next marker's. It is 2³² over the golden ratio, which spreads them
/// far apart, so that an old count in recycled memory does not pass for a new one.
const START_SPACING: u32 = 0x9e37_79b9;

/// A counter on the device, which the last dispatch of each pass increments.
pub(crate) struct CompletionMarker {
    program: Arc<Program>,
    bind_group: wgpu::BindGroup,
    counter: wgpu::Buffer,
    staging: wgpu::Buffer,
    expected_count: u32,
}

impl CompletionMarker {
    pub fn program(pipelines: &Pipelines) -> Result<Arc<Program>> {
        pipelines.bookkeeping_program(SHADER.source, &[WRITE])
    }

    pub fn new(pipelines: &Pipelines) -> Result<Self> {
        static NEXT_START: AtomicU32 = AtomicU32::new(1 << 31);
        let device = &pipelines.device;
        let program = Self::program(pipelines)?;
        let start = NEXT_START.fetch_add(START_SPACING, Ordering::Relaxed);
        let counter = upload(device, &start.to_le_bytes(), BufferUsages::STORAGE | BufferUsages::COPY_SRC)?;
        let staging = new_buffer(device, WORD_BYTES, BufferUsages::MAP_READ | BufferUsages::COPY_DST)?;
        let bind_group = program.bind(device, [counter.as_entire_binding()]);
        Ok(Self { program, bind_group, counter, staging, expected_count: start })
    }

    /// Records the increment. It must be the last dispatch of the pass.
    pub fn mark_end_of(&mut self, pass: &mut wgpu::ComputePass<'_>) {
        pass.set_bind_group(0, &self.bind_group, &[]);
        self.program.main().dispatch(pass, [[1; 2]], [1; 2]);
        self.expected_count = self.expected_count.wrapping_add(1);
    }

    /// What the counter will hold, if every pass that has been marked runs to its end.
    pub fn expected_count(&self) -> u32 {
        self.expected_count
    }

    /// Records a copy of the counter into a buffer that can be mapped, and returns that buffer.
    pub fn copy_to_staging(self, encoder: &mut wgpu::CommandEncoder) -> wgpu::Buffer {
        encoder.copy_buffer_to_buffer(&self.counter, 0, &self.staging, 0, WORD_BYTES);
        self.staging
    }
}

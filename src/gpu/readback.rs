//! Fetching results without waiting for them, with proof that the device made them.

use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, OnceLock};

use wgpu::BufferUsages;

use super::failure::lost;
use super::pipelines::{Pipelines, Program, WRITE, dispatch, new_buffer, upload};
use crate::shader::{Shader, shader};
use crate::{Error, GpuErrorKind, Result};

pub(super) const RECEIPT_SHADER: Shader = shader!("kernels/receipt");

/// Values on their way back from the GPU.
///
/// They arrive some time after the encoder is submitted, during one of the caller's own submits or polls.
#[derive(Debug)]
pub struct Readback {
    values: Mapping,
    count: usize,
    receipt: Mapping,
    expected: u32,
}

/// A number that each pass raises by one as its last act.
///
/// wgpu counts work that Metal's watchdog has killed as done, and a buffer then holds whatever it held before.
pub(super) struct Receipt {
    program: Arc<Program>,
    bindings: wgpu::BindGroup,
    storage: wgpu::Buffer,
    staging: wgpu::Buffer,
    expected: u32,
}

#[derive(Debug)]
struct Mapping {
    buffer: wgpu::Buffer,
    outcome: Arc<OnceLock<std::result::Result<(), wgpu::BufferAsyncError>>>,
}

impl Receipt {
    pub fn program(pipelines: &Pipelines) -> Result<Arc<Program>> {
        pipelines.chore(RECEIPT_SHADER.source, &[WRITE])
    }

    pub fn new(pipelines: &Pipelines) -> Result<Self> {
        // Each starts far from the last, so that no old one in recycled memory passes for it.
        static NEXT: AtomicU32 = AtomicU32::new(1 << 31);
        let (device, program) = (&pipelines.device, Self::program(pipelines)?);
        let expected = NEXT.fetch_add(0x9e37_79b9, Ordering::Relaxed);
        let storage = upload(device, &expected.to_le_bytes(), BufferUsages::STORAGE | BufferUsages::COPY_SRC)?;
        let staging = new_buffer(device, 4, BufferUsages::MAP_READ | BufferUsages::COPY_DST)?;
        Ok(Self { bindings: program.bind(device, [storage.as_entire_binding()]), program, storage, staging, expected })
    }

    pub fn sign(&mut self, pass: &mut wgpu::ComputePass<'_>) {
        pass.set_bind_group(0, &self.bindings, &[]);
        dispatch(pass, &self.program.pipelines[0], [1; 2], [1; 2]);
        self.expected = self.expected.wrapping_add(1);
    }

    /// Fetches the first `count` values of `buffer`. Any copy into it must have been recorded.
    pub fn fetch_with(self, encoder: &mut wgpu::CommandEncoder, buffer: wgpu::Buffer, count: usize) -> Readback {
        encoder.copy_buffer_to_buffer(&self.storage, 0, &self.staging, 0, 4);
        let [values, receipt] = [buffer, self.staging].map(|buffer| Mapping::on_submit(encoder, buffer));
        Readback { values, count, receipt, expected: self.expected }
    }
}

impl Mapping {
    fn on_submit(encoder: &mut wgpu::CommandEncoder, buffer: wgpu::Buffer) -> Self {
        let outcome = Arc::new(OnceLock::new());
        let sender = Arc::clone(&outcome);
        encoder.map_buffer_on_submit(&buffer, wgpu::MapMode::Read, .., move |result| drop(sender.set(result)));
        Self { buffer, outcome }
    }

    fn bytes(&self) -> Result<Option<wgpu::BufferView>> {
        let Some(outcome) = self.outcome.get() else { return Ok(None) };
        outcome.as_ref().map_err(lost)?;
        self.buffer.get_mapped_range(..).map(Some).map_err(lost)
    }
}

impl Readback {
    /// The values, row 0 first, or `None` while they are still on their way. It never blocks.
    ///
    /// Work that the device did not finish, as when a watchdog stops it, is an error.
    pub fn try_get(&self) -> Result<Option<Vec<f32>>> {
        self.try_with(<[f32]>::to_vec)
    }

    pub(super) fn try_with<T>(&self, read: impl FnOnce(&[f32]) -> T) -> Result<Option<T>> {
        let Some((values, receipt)) = self.values.bytes()?.zip(self.receipt.bytes()?) else { return Ok(None) };
        if receipt[..] != self.expected.to_le_bytes() {
            return Err(Error::gpu(
                GpuErrorKind::DeviceLost,
                "the GPU dropped its work unfinished, as when the system's watchdog stops it",
            ));
        }
        Ok(Some(read(&bytemuck::cast_slice(&values)[..self.count])))
    }
}

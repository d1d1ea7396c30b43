//! Submitting work to a device, and waiting for its values.

use std::sync::{Arc, Mutex, OnceLock};

use crate::Result;
use crate::gpu::buffers::{LABEL, WORD_BYTES};
use crate::gpu::cache::lock;
use crate::gpu::check::Check;
use crate::gpu::context::Context;
use crate::gpu::failure::{catch_errors, device_lost, wait_for};
use crate::gpu::readback::Readback;
use crate::gpu::record::read::{ReadBuffers, read_back_through};
use crate::gpu::record::recorder::Recorder;

/// A device's queue, with a pool of buffers for reading values back.
#[derive(Debug)]
pub(super) struct Queue {
    device: wgpu::Device,
    queue: wgpu::Queue,
    /// The driver's message, once the device has been lost. Only [`watch_for_loss`](Self::watch_for_loss) sets it.
    loss: Arc<OnceLock<String>>,
    spare_buffers: Mutex<Vec<ReadBuffers>>,
}

/// Work that has been submitted, and whose values have yet to be read.
pub(super) struct Submission {
    buffers: ReadBuffers,
    readback: Readback,
    index: wgpu::SubmissionIndex,
}

impl Queue {
    pub fn new(device: &wgpu::Device, queue: &wgpu::Queue) -> Self {
        Self { device: device.clone(), queue: queue.clone(), loss: Arc::default(), spare_buffers: Mutex::default() }
    }

    /// Takes over the callback for the device's loss. It is only for a device that terrane has opened itself.
    pub fn watch_for_loss(&self) {
        let loss = self.loss.clone();
        self.device.set_device_lost_callback(move |_, message| drop(loss.set(message)));
    }

    /// Submits the work of `record`, which must put `count` values into the buffer that it is given.
    pub fn submit(
        &self,
        context: &Context,
        count: u64,
        record: impl FnOnce(&mut Recorder<'_>, &wgpu::Buffer) -> Result<()>,
    ) -> Result<Submission> {
        catch_errors(&self.device, || {
            let buffers = self.take_buffers(WORD_BYTES * count)?;
            let mut encoder = self.new_encoder();
            let readback = read_back_through(context, &mut encoder, &buffers, count, record)?;
            let index = self.queue.submit([encoder.finish()]);
            Ok(Submission { buffers, readback, index })
        })
    }

    /// Waits for a submission, lends its values to `read`, and returns its buffers to the pool.
    pub fn finish(&self, submission: Submission, mut read: impl FnMut(&[f32])) -> Result<()> {
        let Submission { buffers, readback, index } = submission;
        catch_errors(&self.device, || {
            self.wait_until(&index, || Ok(readback.try_with(&mut read)?.is_some()))?;
            buffers.staging.unmap();
            lock(&self.spare_buffers).push(buffers);
            Ok(())
        })
    }

    /// Submits the check that `record` records, waits for it, and fails if it finds a mismatch.
    pub fn run_check(&self, record: impl FnOnce(&mut wgpu::CommandEncoder) -> Result<Check>) -> Result<()> {
        catch_errors(&self.device, || {
            let mut encoder = self.new_encoder();
            let check = record(&mut encoder)?;
            let index = self.queue.submit([encoder.finish()]);
            self.wait_until(&index, || Ok(check.try_get()?.is_some()))
        })
    }

    /// Waits for a submission, and then until `has_arrived` finds its values.
    fn wait_until(&self, index: &wgpu::SubmissionIndex, mut has_arrived: impl FnMut() -> Result<bool>) -> Result<()> {
        loop {
            let waited = wait_for(&self.device, index);
            // If the device has been lost, the callback's message is preferred to the poll's.
            if let Some(cause) = self.loss.get() {
                return Err(device_lost(cause));
            }
            waited?;
            if has_arrived()? {
                return Ok(());
            }
            // Another thread's poll may be the one that delivers the values, a moment after ours returns.
            std::thread::yield_now();
        }
    }

    fn new_encoder(&self) -> wgpu::CommandEncoder {
        self.device.create_command_encoder(&wgpu::CommandEncoderDescriptor { label: LABEL })
    }

    /// Buffers of at least this many bytes. The pool's newest are reused if they are large enough, and dropped if not.
    fn take_buffers(&self, bytes: u64) -> Result<ReadBuffers> {
        let spare = lock(&self.spare_buffers).pop();
        if let Some(buffers) = spare
            && buffers.storage.size() >= bytes
        {
            return Ok(buffers);
        }
        if self.device.features().contains(wgpu::Features::MAPPABLE_PRIMARY_BUFFERS) {
            ReadBuffers::shared(&self.device, bytes)
        } else {
            ReadBuffers::separate(&self.device, bytes)
        }
    }
}

//! Gathering dispatches into as few compute passes as a watchdog allows.

use wgpu::{CommandEncoder, ComputePass};

use super::tiling::MAX_WORK_PER_DISPATCH;
use crate::gpu::buffers::LABEL;
use crate::gpu::completion::CompletionMarker;
use crate::gpu::context::Context;

/// Metal's watchdog times a whole pass, and not each dispatch.
const MAX_WORK_PER_PASS: f64 = 4.0 * MAX_WORK_PER_DISPATCH;

/// An encoder with at most one open compute pass. Dropping the recorder ends that pass.
pub(crate) struct Recorder<'a> {
    pub context: &'a Context,
    encoder: &'a mut CommandEncoder,
    open_pass: Option<OpenPass>,
    /// If the values will be read back, this marks the end of each pass.
    marker: Option<&'a mut CompletionMarker>,
}

struct OpenPass {
    pass: ComputePass<'static>,
    /// The work that is in it so far, in the units of `Plan::cost`.
    work: f64,
}

impl<'a> Recorder<'a> {
    pub fn new(
        context: &'a Context,
        encoder: &'a mut CommandEncoder,
        marker: Option<&'a mut CompletionMarker>,
    ) -> Self {
        Self { context, encoder, open_pass: None, marker }
    }

    /// A pass with room for this much more work: the open pass if it has room, or else a new one.
    pub fn pass_for(&mut self, work: f64) -> &mut ComputePass<'static> {
        if self.open_pass.as_ref().is_some_and(|open| open.work + work > MAX_WORK_PER_PASS) {
            self.end_pass();
        }
        let open = self.open_pass.get_or_insert_with(|| {
            let descriptor = wgpu::ComputePassDescriptor { label: LABEL, timestamp_writes: None };
            OpenPass { pass: self.encoder.begin_compute_pass(&descriptor).forget_lifetime(), work: 0.0 }
        });
        open.work += work;
        &mut open.pass
    }

    /// Makes the encoder fail when it is finished, for an error that cannot be returned to its owner.
    pub fn invalidate(&mut self, error: &crate::Error) {
        self.end_pass();
        let label = format!("terrane could not record a batch, as {error}");
        let descriptor = wgpu::ComputePassDescriptor { label: Some(&label), timestamp_writes: None };
        // A dispatch with no pipeline is invalid, and wgpu's message quotes the label of its pass.
        self.encoder.begin_compute_pass(&descriptor).dispatch_workgroups(1, 1, 1);
    }

    fn end_pass(&mut self) {
        // wgpu ends a pass when it is dropped.
        let Some(mut open) = self.open_pass.take() else { return };
        if let Some(marker) = &mut self.marker {
            marker.mark_end_of(&mut open.pass);
        }
    }
}

impl Drop for Recorder<'_> {
    fn drop(&mut self) {
        self.end_pass();
    }
}

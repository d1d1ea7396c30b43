//! What a plan needs on a device before it can be recorded.

use std::sync::Arc;

use super::kernel::Kernel;
use super::pipelines::{Program, Verified};
use crate::plan::Plan;

/// The programs and buffers of one plan, for one form of its kernel.
pub(crate) struct Prepared {
    pub kernel: Kernel,
    pub parts: Vec<PreparedPart>,
    /// The number of words that the parts hand on for each sample.
    pub slot_count: u32,
    /// An entry for each of the plan's stages, which is `Some` if that stage has an inner plan.
    pub inner: Vec<Option<Prepared>>,
    /// This is set once a check has passed with the plan's own parameters.
    pub verified: Verified,
    /// This is set once such a check has also sampled a large region that was about to be made.
    pub verified_on_large_region: Verified,
}

pub(crate) struct PreparedPart {
    pub program: Arc<Program>,
    pub parameters: wgpu::Buffer,
    pub uses_slots: bool,
    pub bands: Vec<wgpu::Buffer>,
}

/// A plan, together with what has been prepared for it on a device.
#[derive(Clone, Copy)]
pub(crate) struct DevicePlan<'a> {
    pub plan: &'a Plan,
    pub prepared: &'a Prepared,
}

impl DevicePlan<'_> {
    /// The inner plan of the stage with this index, if it has one.
    pub fn inner(self, stage: usize) -> Option<Self> {
        let plan = self.plan.stages[stage].stage.inner_plan()?;
        let prepared = self.prepared.inner[stage].as_ref()?;
        Some(Self { plan, prepared })
    }
}

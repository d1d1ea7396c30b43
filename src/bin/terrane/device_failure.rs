//! The failures of a GPU device that wgpu reports by a callback or a panic, as one clear error.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, OnceLock};

use terrane::wgpu;

use crate::failure::{Failure, Outcome};
use crate::terminal::note;

/// Why the command's own device can go no further.
static CAUSE: OnceLock<String> = OnceLock::new();

/// Keeps the panics that follow from a failed device off standard error. They are caught, and reported as errors.
pub fn silence_panics() {
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        let from_a_wait = panic.payload_as_str().is_some_and(|said| said.starts_with("Error in Device::poll"));
        if !from_a_wait && CAUSE.get().is_none() {
            report(panic);
        }
    }));
}

pub fn watch(device: &wgpu::Device) {
    device.set_device_lost_callback(|reason, cause| {
        if reason != wgpu::DeviceLostReason::Destroyed {
            CAUSE.get_or_init(|| format!("the GPU device was lost, as after a reset of its driver: {cause}"));
        }
    });
    device.on_uncaptured_error(Arc::new(|error| match error {
        _ if CAUSE.get().is_some() => {}
        // A surface can be refused while a window is resized; the next frame configures it again.
        wgpu::Error::Validation { .. } => note(format_args!("warning: {error}")),
        wgpu::Error::OutOfMemory { .. } => drop(CAUSE.set("the GPU is out of memory".into())),
        wgpu::Error::Internal { description, .. } => drop(CAUSE.set(format!("the GPU failed: {description}"))),
    }));
}

/// Runs work on a watched device. If that has failed, so has the work, whatever it returned and even if it panicked.
pub fn guarded<T>(work: impl FnOnce() -> Outcome<T>) -> Outcome<T> {
    match (catch_unwind(AssertUnwindSafe(work)), CAUSE.get()) {
        (Ok(Err(failure)), _) if failure.message.contains("did not compile") => Err(failure),
        (_, Some(cause)) => Err(Failure::at_work(cause)),
        (Ok(outcome), None) => outcome,
        (Err(panic), None) => std::panic::resume_unwind(panic),
    }
}

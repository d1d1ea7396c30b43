//! The failures of a GPU device that wgpu reports by a callback or a panic, as one clear error.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use terrane::wgpu;

use crate::failure::{Failure, Outcome};

/// Why the command's own device can go no further.
static CAUSE: Mutex<Option<String>> = Mutex::new(None);

fn cause() -> MutexGuard<'static, Option<String>> {
    CAUSE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The first cause is kept, since the rest follow from it.
fn fail(because: String) {
    cause().get_or_insert(because);
}

/// For going on with a new device.
pub fn forget_failure() {
    cause().take();
}

/// Keeps the panics that follow from a failed device off standard error. They are caught, and reported as errors.
pub fn silence_panics() {
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        let from_a_wait = panic.payload_as_str().is_some_and(|said| said.starts_with("Error in Device::poll"));
        if !from_a_wait && cause().is_none() {
            report(panic);
        }
    }));
}

/// Makes any error of this device a failure of the work that [`guarded`] runs.
pub fn watch(device: &wgpu::Device) {
    device.set_device_lost_callback(|reason, cause| {
        if reason != wgpu::DeviceLostReason::Destroyed {
            fail(format!("the GPU device was lost, as after a reset of its driver: {cause}"));
        }
    });
    device.on_uncaptured_error(Arc::new(fail_with));
}

/// For a watched device that only shows a window. Its surface can be refused during a resize, and the next frame
/// configures it again.
#[cfg(feature = "preview")]
pub fn forgive_validation_errors(device: &wgpu::Device) {
    device.on_uncaptured_error(Arc::new(|error| match error {
        wgpu::Error::Validation { .. } if cause().is_none() => crate::terminal::note(format_args!("warning: {error}")),
        other => fail_with(other),
    }));
}

fn fail_with(error: wgpu::Error) {
    fail(match error {
        wgpu::Error::Validation { description, .. } => format!("the GPU refused the work: {}", description.trim()),
        wgpu::Error::OutOfMemory { .. } => "the GPU is out of memory".into(),
        wgpu::Error::Internal { description, .. } => format!("the GPU failed: {description}"),
    });
}

/// Runs work on a watched device. If that has failed, so has the work, whatever it returned and even if it panicked.
pub fn guarded<T>(work: impl FnOnce() -> Outcome<T>) -> Outcome<T> {
    let outcome = catch_unwind(AssertUnwindSafe(work));
    let cause = cause().clone();
    match (outcome, cause) {
        (Ok(Err(failure)), _) if failure.message.contains("did not compile") => Err(failure),
        (_, Some(cause)) => Err(Failure::at_work(cause)),
        (Ok(outcome), None) => outcome,
        (Err(panic), None) => std::panic::resume_unwind(panic),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::renderer::gpu::Gpu;

    #[test]
    fn work_that_raised_a_validation_error_has_failed() {
        // The cause belongs to the whole process, so the test needs one of its own.
        if std::env::var_os("TERRANE_ALONE").is_none() {
            let mut alone = std::process::Command::new(std::env::current_exe().unwrap());
            return assert!(
                alone.arg("a_validation_error").env("TERRANE_ALONE", "1").output().unwrap().status.success()
            );
        }
        let gpu = Gpu::open(None).unwrap();
        let failure = guarded(|| Ok(gpu.module("not WGSL"))).unwrap_err();
        assert!(failure.message.contains("the GPU refused the work"), "{failure:?}");
    }
}

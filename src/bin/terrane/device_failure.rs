//! Turning the failures of a GPU device, which wgpu reports by a callback or a panic, into one clear error.
//!
//! [`watch`] records a device's first failure, and [`guarded`] reports it as the failure of the work that it runs.

use std::panic::{AssertUnwindSafe, PanicHookInfo, catch_unwind};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use terrane::{GpuErrorKind, wgpu};

use crate::failure::{Failure, FailureKind, Outcome};

/// Why the command's own device has failed, if it has.
static CAUSE: Mutex<Option<String>> = Mutex::new(None);

fn cause() -> MutexGuard<'static, Option<String>> {
    CAUSE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Records a failure. Only the first cause is kept, since the rest follow from it.
fn fail(because: String) {
    cause().get_or_insert(because);
}

/// Clears the recorded failure, so that work can go on with a new device.
pub fn forget_failure() {
    cause().take();
}

/// Keeps the panics that follow from a failed device off standard error. They are caught, and reported as errors.
pub fn silence_panics() {
    let default_hook = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if !is_wgpu_poll_panic(panic) && cause().is_none() {
            default_hook(panic);
        }
    }));
}

/// Whether this is the panic by which wgpu reports a failure during a wait. Only its text tells it from others.
fn is_wgpu_poll_panic(panic: &PanicHookInfo<'_>) -> bool {
    panic.payload_as_str().is_some_and(|text| text.starts_with("Error in Device::poll"))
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

/// Makes validation errors mere warnings, for a watched device that only shows a window. Its surface can be refused
/// during a resize, and the next frame configures it again.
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
        // A failed compiler may take the device with it, and then its own error says more than "the device was lost".
        (Ok(Err(failure)), _) if failure.kind == FailureKind::Gpu(GpuErrorKind::Compilation) => Err(failure),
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
            alone.arg("a_validation_error").env("TERRANE_ALONE", "1");
            assert!(alone.output().unwrap().status.success());
            return;
        }
        let gpu = Gpu::open(None).unwrap();
        let failure = guarded(|| Ok(gpu.module("not WGSL"))).unwrap_err();
        assert!(failure.message.contains("the GPU refused the work"), "{failure:?}");
    }
}

//! Turning every way in which wgpu reports a failure into an [`Error`].

use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::task::{Context, Poll, Waker};

use wgpu::ErrorFilter;

use super::wgpu_text::{cause_of_poll_panic, causes};
use crate::{Error, GpuErrorKind, Result};

/// Runs `work`, and returns its result with the most serious error that wgpu raised meanwhile.
///
/// Without an error scope, that error would go to the device's handler, which panics by default.
pub(super) fn capture_error<T>(device: &wgpu::Device, work: impl FnOnce() -> T) -> (T, Option<wgpu::Error>) {
    // A browser reports errors later, and never by a panic. A scope would only hide them from the device's owner.
    if cfg!(target_family = "wasm") {
        return (work(), None);
    }
    // The most serious kind comes first. An object from a failed call is invalid, so a validation error may be no more
    // than a consequence of the other two.
    let filters = [ErrorFilter::Internal, ErrorFilter::OutOfMemory, ErrorFilter::Validation];
    let scopes = filters.map(|filter| device.push_error_scope(filter));
    let result = work();
    let mut most_serious = None;
    for scope in scopes.into_iter().rev() {
        if let Some(error) = pop_without_waiting(scope) {
            most_serious = Some(error);
        }
    }
    (result, most_serious)
}

/// Outside a browser, a scope's future is ready as soon as it is popped.
fn pop_without_waiting(scope: wgpu::ErrorScopeGuard) -> Option<wgpu::Error> {
    let future = std::pin::pin!(scope.pop());
    match future.poll(&mut Context::from_waker(Waker::noop())) {
        Poll::Ready(error) => error,
        Poll::Pending => None,
    }
}

/// Runs `work`, and fails if wgpu raised any error meanwhile.
pub(crate) fn catch_errors<T>(device: &wgpu::Device, work: impl FnOnce() -> Result<T>) -> Result<T> {
    let (result, error) = capture_error(device, work);
    match error {
        None => result,
        // The work's own error says more than the validation error that came with it.
        Some(wgpu::Error::Validation { .. }) if result.is_err() => result,
        Some(wgpu::Error::OutOfMemory { .. }) => Err(out_of_memory()),
        Some(error) => Err(match health(device) {
            Health::Working => {
                Error::gpu(GpuErrorKind::Refused, format!("the GPU refused the work: {}", causes(&error)))
            }
            Health::OutOfMemory => out_of_memory(),
            Health::Lost => device_lost(causes(&error)),
        }),
    }
}

pub(super) enum Health {
    Working,
    /// wgpu may give up the device when it runs out of memory, so the next look may find it lost instead.
    OutOfMemory,
    Lost,
}

/// Finds out whether a device still works, by making a tiny buffer.
///
/// wgpu announces a loss only to the device's owner, but every buffer that a lost device makes is invalid.
pub(super) fn health(device: &wgpu::Device) -> Health {
    let usage = wgpu::BufferUsages::MAP_WRITE;
    let descriptor = wgpu::BufferDescriptor { label: None, size: 4, usage, mapped_at_creation: true };
    let (is_valid, error) =
        capture_error(device, || device.create_buffer(&descriptor).get_mapped_range_mut(..).is_ok());
    match error {
        Some(wgpu::Error::OutOfMemory { .. }) => Health::OutOfMemory,
        _ if is_valid => Health::Working,
        _ => Health::Lost,
    }
}

/// Waits for a submission. wgpu panics if the device is lost meanwhile, and this turns that panic into an error.
pub(super) fn wait_for(device: &wgpu::Device, submission: &wgpu::SubmissionIndex) -> Result<()> {
    let wait = wgpu::PollType::Wait { submission_index: Some(submission.clone()), timeout: None };
    match catch_unwind(AssertUnwindSafe(|| device.poll(wait))) {
        Ok(polled) => polled.map(drop).map_err(device_lost),
        Err(payload) => match cause_of_poll_panic(&*payload) {
            Some(cause) => Err(device_lost(cause)),
            // One of the owner's callbacks has panicked.
            None => std::panic::resume_unwind(payload),
        },
    }
}

pub(super) fn out_of_memory() -> Error {
    Error::gpu(GpuErrorKind::OutOfMemory, "the GPU is out of memory")
}

pub(super) fn device_lost(cause: impl Display) -> Error {
    Error::gpu(GpuErrorKind::DeviceLost, format!("the GPU device was lost, as after a reset of its driver: {cause}"))
}

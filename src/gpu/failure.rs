//! Every way in which wgpu reports a failure, as an [`Error`].

use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::task::{Context, Poll, Waker};

use wgpu::ErrorFilter;

use crate::{Error, GpuErrorKind, Result};

/// Runs `work`, and takes the gravest error that it raised, which would otherwise go to the device's handler and panic.
pub(super) fn scoped<T>(device: &wgpu::Device, work: impl FnOnce() -> T) -> (T, Option<wgpu::Error>) {
    // A browser reports errors later, and never by a panic. A scope would only hide them from the device's owner.
    if cfg!(target_family = "wasm") {
        return (work(), None);
    }
    // What was made from a failed call is invalid, so a validation error may be a mere echo of the others.
    let filters = [ErrorFilter::Internal, ErrorFilter::OutOfMemory, ErrorFilter::Validation];
    let scopes = filters.map(|filter| device.push_error_scope(filter));
    let made = work();
    let pop = |scope: wgpu::ErrorScopeGuard| match std::pin::pin!(scope.pop())
        .poll(&mut Context::from_waker(Waker::noop()))
    {
        Poll::Ready(error) => error,
        Poll::Pending => None,
    };
    (made, scopes.into_iter().rev().filter_map(pop).fold(None, |_, graver| Some(graver)))
}

/// Runs `work`, and fails if wgpu raised any error meanwhile.
pub(super) fn checked<T>(device: &wgpu::Device, work: impl FnOnce() -> Result<T>) -> Result<T> {
    match scoped(device, work) {
        (outcome, None) | (outcome @ Err(_), Some(wgpu::Error::Validation { .. })) => outcome,
        (_, Some(wgpu::Error::OutOfMemory { .. })) => Err(out_of_memory()),
        (_, Some(error)) => Err(match health(device) {
            Health::Sound => Error::gpu(GpuErrorKind::Refused, format!("the GPU refused the work: {}", causes(&error))),
            Health::Full => out_of_memory(),
            Health::Lost => lost(causes(&error)),
        }),
    }
}

pub(super) enum Health {
    Sound,
    /// wgpu may give the device up for this, so it is seen only once.
    Full,
    Lost,
}

/// A loss is announced only to the device's owner, but a lost device makes nothing but invalid buffers.
pub(super) fn health(device: &wgpu::Device) -> Health {
    let usage = wgpu::BufferUsages::MAP_WRITE;
    let probe = wgpu::BufferDescriptor { label: None, size: 4, usage, mapped_at_creation: true };
    match scoped(device, || device.create_buffer(&probe).get_mapped_range_mut(..).is_ok()) {
        (_, Some(wgpu::Error::OutOfMemory { .. })) => Health::Full,
        (true, _) => Health::Sound,
        (false, _) => Health::Lost,
    }
}

pub(super) fn out_of_memory() -> Error {
    Error::gpu(GpuErrorKind::OutOfMemory, "the GPU is out of memory")
}

/// Waits for a submission. wgpu panics here when the device is lost meanwhile.
pub(super) fn wait_for(device: &wgpu::Device, submission: &wgpu::SubmissionIndex) -> Result<()> {
    let wait = wgpu::PollType::Wait { submission_index: Some(submission.clone()), timeout: None };
    match catch_unwind(AssertUnwindSafe(|| device.poll(wait))) {
        Ok(polled) => polled.map(drop).map_err(lost),
        Err(panic) => match panic.downcast_ref::<String>().filter(|said| said.starts_with("Error in Device::poll")) {
            Some(said) => Err(lost(said.lines().last().unwrap_or_default().trim())),
            // One of the owner's callbacks has panicked.
            None => std::panic::resume_unwind(panic),
        },
    }
}

pub(super) fn lost(cause: impl Display) -> Error {
    Error::gpu(GpuErrorKind::DeviceLost, format!("the GPU device was lost, as after a reset of its driver: {cause}"))
}

/// wgpu's report on one line, without its headings.
pub(super) fn causes(error: &wgpu::Error) -> String {
    let report = error.to_string();
    let causes = report.split_once("Caused by:").map_or(&*report, |(_, causes)| causes);
    causes.lines().map(str::trim).filter(|line| !line.is_empty()).collect::<Vec<_>>().join(": ")
}

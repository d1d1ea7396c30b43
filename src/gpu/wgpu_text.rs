//! Getting the cause of a failure out of wgpu, as one line of text.

use std::any::Any;
use std::error::Error;

/// The chain of causes behind one of wgpu's errors, outermost first.
pub(super) fn causes(error: &wgpu::Error) -> String {
    let chain = std::iter::successors(error.source(), |&cause| cause.source());
    let messages = Vec::from_iter(chain.map(ToString::to_string));
    let lines = messages.iter().flat_map(|message| message.lines()).map(str::trim);
    Vec::from_iter(lines.filter(|line| !line.is_empty())).join(": ")
}

/// The innermost cause of a panic, if `Device::poll` raised that panic itself.
///
/// This is the only place where the library branches on the text of a message. When a device is lost during a poll, wgpu
/// panics with a plain `String`, and only its wording tells it from a panic in one of the device owner's callbacks.
pub(super) fn cause_of_poll_panic(payload: &(dyn Any + Send)) -> Option<&str> {
    let message = payload.downcast_ref::<String>()?;
    if !message.starts_with("Error in Device::poll") {
        return None;
    }
    message.lines().last().map(str::trim)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_causes_are_the_lines_of_wgpu_s_own_report() {
        let adapter = pollster::block_on(wgpu::Instance::default().request_adapter(&Default::default())).unwrap();
        let (device, _queue) = pollster::block_on(adapter.request_device(&Default::default())).unwrap();
        let scope = device.push_error_scope(wgpu::ErrorFilter::Validation);
        let source = wgpu::ShaderSource::Wgsl("fn wrong() -> u32 { return 0.5f; }".into());
        drop(device.create_shader_module(wgpu::ShaderModuleDescriptor { label: Some("wrong"), source }));
        let error = pollster::block_on(scope.pop()).unwrap();

        let report = error.to_string();
        let (_heading, body) = report.split_once("Caused by:").unwrap();
        let lines = Vec::from_iter(body.lines().map(str::trim).filter(|line| !line.is_empty()));
        assert!(lines.len() > 2, "{report}");
        assert_eq!(causes(&error), lines.join(": "));
    }
}

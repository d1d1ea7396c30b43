//! The `terrane` command. It uses the library's public API, and a few items that are hidden from its documentation.

mod args;
mod bench;
mod check;
mod device_failure;
mod displace;
mod export_notes;
mod export_request;
mod failure;
mod generate;
mod inputs;
mod inspect;
mod prepared_export;
#[cfg(feature = "preview")]
mod preview;
mod render;
#[cfg_attr(not(feature = "preview"), expect(dead_code, unused_imports, reason = "the window uses the rest"))]
mod renderer;
mod terminal;
mod values;

use std::process::ExitCode;

use clap::Parser;

use crate::args::{Cli, Command};
use crate::export_request::ExportRequest;

fn main() -> ExitCode {
    quieten_mesa();
    keep_freed_memory();
    device_failure::silence_panics();
    let outcome = match Cli::parse().command {
        Command::Generate(args) => generate::run(&ExportRequest::from(*args)),
        #[cfg(feature = "preview")]
        Command::Preview(args) => preview::run(&args),
        #[cfg(not(feature = "preview"))]
        Command::Preview(_) => Err(failure::Failure::usage(
            "this build has no window; install terrane with its `preview` feature, or use `terrane generate`",
        )),
        Command::Render(args) => device_failure::guarded(|| render::run(&args)),
        Command::Sample(args) => inspect::sample(&args),
        Command::Displace(args) => displace::run(&args),
        Command::Wgsl(args) => inspect::wgsl(&args),
        Command::Presets { name } => inspect::presets(name.as_deref()),
        Command::Info => inspect::info(),
        Command::Check(args) => check::run(&args),
        Command::Bench(args) => device_failure::guarded(|| bench::run(&args)),
        Command::Completions { shell } => inspect::completions(shell),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => {
            terminal::note_failure(&failure);
            failure.exit_code().into()
        }
    }
}

/// Makes glibc keep freed memory rather than return it to the system. Otherwise each tile of diamond-square would fault
/// its pages in anew, which takes as long as making it.
///
/// Once a large block has been freed, glibc keeps up to twice that much.
fn keep_freed_memory() {
    drop(std::hint::black_box(Vec::<u8>::with_capacity(2 << 20)));
}

/// Turns off Mesa's device-selection layer where there is no desktop session. It would have nothing to choose by, and
/// would print errors about Wayland.
fn quieten_mesa() {
    let is_set = |name: &str| std::env::var_os(name).is_some();
    let has_desktop_session = is_set("XDG_RUNTIME_DIR");
    let user_chose_a_device = is_set("MESA_VK_DEVICE_SELECT") || is_set("DRI_PRIME");
    if cfg!(target_os = "linux") && !has_desktop_session && !user_chose_a_device {
        // SAFETY: no other thread has started yet.
        #[expect(unsafe_code)]
        unsafe {
            std::env::set_var("NODEVICE_SELECT", "1");
        }
    }
}

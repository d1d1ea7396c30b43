//! The `terrane` command, built on the library's public API alone.

mod args;
mod bench;
mod check;
mod device_failure;
mod displace;
mod failure;
mod generate;
mod inputs;
mod inspect;
#[cfg(feature = "preview")]
mod preview;
mod render;
#[cfg_attr(not(feature = "preview"), expect(dead_code, unused_imports, reason = "the window uses the rest"))]
mod renderer;
mod terminal;
mod values;
mod whole_file;

use std::process::ExitCode;

use clap::Parser;

use crate::args::{Cli, Command};

fn main() -> ExitCode {
    quieten_mesa();
    keep_freed_memory();
    device_failure::silence_panics();
    let outcome = match Cli::parse().command {
        Command::Generate(args) => generate::run(&args),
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
    outcome.map_or_else(|failure| failure.report().into(), |()| ExitCode::SUCCESS)
}

/// Frees one large block, after which glibc keeps up to twice as much freed memory rather than hand it back. Otherwise each
/// tile of diamond-square would fault its pages in anew, which takes as long as making it.
fn keep_freed_memory() {
    drop(std::hint::black_box(Vec::<u8>::with_capacity(2 << 20)));
}

/// With no desktop session, Mesa's device-choosing layer prints errors about Wayland, and has nothing to choose by.
fn quieten_mesa() {
    if cfg!(target_os = "linux")
        && ["XDG_RUNTIME_DIR", "MESA_VK_DEVICE_SELECT", "DRI_PRIME"].iter().all(|name| std::env::var_os(name).is_none())
    {
        // SAFETY: no other thread has started yet.
        #[expect(unsafe_code)]
        unsafe {
            std::env::set_var("NODEVICE_SELECT", "1");
        }
    }
}

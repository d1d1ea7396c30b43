//! The `terrane` command, built on the library's public API alone.

mod args;
mod bench;
mod displace;
mod failure;
mod generate;
mod inspect;
#[cfg(feature = "preview")]
mod preview;
mod terminal;
mod values;

use std::process::ExitCode;

use clap::Parser;

use crate::args::{Cli, Command};

fn main() -> ExitCode {
    let outcome = match Cli::parse().command {
        Command::Generate(args) => generate::run(&args),
        #[cfg(feature = "preview")]
        Command::Preview(args) => preview::run(&args),
        #[cfg(not(feature = "preview"))]
        Command::Preview(_) => Err(failure::Failure::usage(
            "this build has no window; install terrane with its `preview` feature, or use `terrane generate`",
        )),
        Command::Sample(args) => inspect::sample(&args),
        Command::Displace(args) => displace::run(&args),
        Command::Wgsl(args) => inspect::wgsl(&args),
        Command::Presets { name } => inspect::presets(name.as_deref()),
        Command::Info => inspect::info(),
        Command::Bench(args) => bench::run(&args),
        Command::Completions { shell } => inspect::completions(shell),
    };
    outcome.map_or_else(|failure| failure.report(), |()| ExitCode::SUCCESS)
}

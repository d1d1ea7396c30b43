//! A driver and a disk that fail as real ones do. Their sources, in tests/stand_ins, list the faults.

use std::path::PathBuf;
use std::process::Command;
use std::sync::LazyLock;

use super::{evidence, output_of, project};

static DISK: LazyLock<PathBuf> = LazyLock::new(|| build("shared_disk"));
static DRIVER: LazyLock<PathBuf> = LazyLock::new(|| {
    let library = build("flaky_driver");
    let manifest = evidence(&format!("{}_driver.json", env!("CARGO_CRATE_NAME")));
    let driver = serde_json::json!({ "library_path": library, "api_version": "1.3.230" });
    std::fs::write(&manifest, serde_json::json!({ "file_format_version": "1.0.0", "ICD": driver }).to_string())
        .unwrap();
    manifest
});

fn build(name: &str) -> PathBuf {
    let library = evidence(&format!("{}_{name}.so", env!("CARGO_CRATE_NAME")));
    let source = project().join(format!("tests/stand_ins/{name}.c"));
    output_of(Command::new("cc").args(["-shared", "-fPIC", "-o"]).arg(&library).arg(source));
    library
}

/// `faults` are such as `LOSE_AT=2 HARDWARE=1`.
pub fn on_flaky_driver<'a>(command: &'a mut Command, faults: &str) -> &'a mut Command {
    let faults = faults.split_whitespace().filter_map(|fault| fault.split_once('='));
    command.env("VK_ICD_FILENAMES", &*DRIVER).env("VK_DRIVER_FILES", &*DRIVER).envs(faults)
}

pub fn on_shared_disk<'a>(command: &'a mut Command, kind: &str) -> &'a mut Command {
    command.env("LD_PRELOAD", &*DISK).env("DISK", kind)
}

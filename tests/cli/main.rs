//! The `terrane` command, run as a user runs it, and the export library under it.

mod bad_input;
#[path = "../common/mod.rs"]
mod common;
#[cfg(target_os = "linux")]
mod devices;
#[cfg(target_os = "linux")]
mod disks;
mod docs;
mod engines;
mod faults;
mod formats;
mod images;
mod maps;
mod materials;
mod meshes;
#[cfg(target_os = "linux")]
mod other_tools;
mod real_files;
mod render;
mod shell;
mod tiles;

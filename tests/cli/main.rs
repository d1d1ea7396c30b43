//! The `terrane` command, run as a user runs it, and the export library under it.

mod bad_input;
#[path = "../common/mod.rs"]
mod common;
mod devices;
mod disks;
mod docs;
mod engines;
mod faults;
mod formats;
mod images;
mod maps;
mod materials;
mod meshes;
mod other_tools;
mod real_files;
mod render;
mod shell;
mod tiles;

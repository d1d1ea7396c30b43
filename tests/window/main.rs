//! The real preview window, on a virtual screen. Its screenshots are kept in target/tmp.
#![cfg(target_os = "linux")]

#[path = "../common/mod.rs"]
mod common;
mod editing;
mod faults;
mod files;
mod journeys;
mod views;

use std::path::Path;
use std::process::Command;

use common::screen::*;
use common::*;
use terrane::Recipe;

const PROGRAM: &str = env!("CARGO_BIN_EXE_terrane");
const RECIPE: &str = "# my world\nversion = 1\n\n[nodes.ground]\ntype = \"perlin\"\nscale = 300 # roomy\noctaves = 4\n";

/// A temporary folder that holds this recipe as "my world.toml".
fn folder_with(recipe: &str) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("my world.toml"), recipe).unwrap();
    folder
}

/// Opens the window in a new folder, and turns to the map, which is quick to draw.
fn open(args: &str) -> (tempfile::TempDir, Preview) {
    let folder = folder_with(RECIPE);
    let preview = Preview::open(PROGRAM, folder.path(), args);
    preview.key("m");
    (folder, preview)
}

/// Like [`open`], but on this recipe, as the file "my world.toml".
fn open_mine(recipe: &str) -> (tempfile::TempDir, Preview) {
    let folder = folder_with(recipe);
    let preview = Preview::open(PROGRAM, folder.path(), "'my world.toml'");
    preview.key("m");
    (folder, preview)
}

/// Saves the recipe, and returns what "my world.toml" then holds.
fn saved(preview: &Preview, folder: &Path) -> String {
    preview.key("ctrl+s");
    preview.wait("unsaved=false");
    std::fs::read_to_string(folder.join("my world.toml")).unwrap()
}

fn value(toml: &str, path: &str) -> String {
    Recipe::from_toml(toml).unwrap().get(path).map_or("absent".into(), |value| value.to_string())
}

fn terrane(folder: &Path, args: &str) {
    output_of(Command::new(PROGRAM).args(shlex::split(args).unwrap()).current_dir(folder));
}

fn same_bytes(folder: &Path, one: &str, other: &str) -> bool {
    std::fs::read(folder.join(one)).unwrap() == std::fs::read(folder.join(other)).unwrap()
}

/// The size and the corner of a patch of the canvas that no overlay covers, in pixels.
const PATCH: [u32; 2] = [400, 300];
const PATCH_CORNER: [u32; 2] = [280, 70];

/// The red, green and blue of the patch, from 0 to 1, in a picture whose canvas starts at `left` and `top`.
fn patch_of(path: &Path, [left, top]: [u32; 2]) -> Vec<f32> {
    let picture = decode_png(&std::fs::read(path).unwrap());
    let first = [3 * (left + PATCH_CORNER[0]), top + PATCH_CORNER[1]];
    crop(&picture.samples, 3 * picture.size[0], first, [3 * PATCH[0], PATCH[1]])
        .into_iter()
        .map(|level| f32::from(level) / 255.0)
        .collect()
}

/// Saves a screenshot once the picture is sharp, keeps it as evidence, and returns its patch.
fn screenshot(preview: &Preview, folder: &Path, name: &str) -> Vec<f32> {
    let canvas = preview.settle().numbers("canvas");
    let path = folder.join("terrane-1.png");
    let kept = evidence(&format!("window {name}.png"));
    preview.key("p");
    wait_until("the screenshot is saved", || path.exists());
    std::fs::copy(&path, &kept).unwrap();
    std::fs::remove_file(path).unwrap();
    patch_of(&kept, [canvas[0] as u32, canvas[1] as u32])
}

/// The position in the world that a pixel of the window shows.
fn position_under(frame: &Frame, pixel: [i32; 2]) -> [f64; 2] {
    [0, 1].map(|axis| {
        frame.numbers("origin")[axis] + (f64::from(pixel[axis]) - frame.numbers("canvas")[axis]) * frame.number("step")
    })
}

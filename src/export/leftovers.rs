//! Noticing files of an earlier export beside a new one. An engine would import old weights along with the new.
//!
//! They may be someone's work by now, so they are named in a note and not removed.

use std::path::{Path, PathBuf};

use super::engines::IMPORT_SETTINGS;
use super::options::{Format, Map};
use crate::pending_file::folder_of;
use crate::recipe::layer::MAX_LAYERS;

/// A note of the leftovers in a folder of maps. `written` lists every file that this export has put there.
pub(super) fn in_folder(written: &[PathBuf]) -> Option<String> {
    let entries = folder_of(&written[0]).read_dir().ok()?;
    let paths = entries.flatten().map(|entry| entry.path());
    note_of(paths.filter(|path| is_named_as_a_map(path) || path.ends_with(IMPORT_SETTINGS)), written)
}

/// A note of the numbered files that are left from a splat map with more layers.
pub(super) fn beside_splat(written: &[PathBuf]) -> Option<String> {
    let max_files = MAX_LAYERS.div_ceil(4);
    note_of((1..max_files).map(|number| numbered(&written[0], number)), written)
}

/// Turns `NAME.png` into `NAME_1.png`, and so on.
pub(super) fn numbered(path: &Path, number: usize) -> PathBuf {
    let mut name = path.file_stem().unwrap_or_default().to_owned();
    name.push(format!("_{number}"));
    path.with_file_name(name).with_added_extension(path.extension().unwrap_or_default())
}

fn is_named_as_a_map(path: &Path) -> bool {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let extension = path.extension().unwrap_or_default().to_string_lossy();
    let has_our_stem = Map::ALL.iter().any(|map| map.name() == stem)
        || stem == "control"
        || stem.starts_with("weight_")
        || stem.strip_prefix("splat_").is_some_and(|number| number.parse::<u8>().is_ok());
    has_our_stem && Format::from_extension(&extension).is_ok()
}

/// A note that names the candidates which exist and were not just written, if there are any.
fn note_of(candidates: impl Iterator<Item = PathBuf>, written: &[PathBuf]) -> Option<String> {
    let mut names = Vec::new();
    for path in candidates {
        let Some(name) = path.file_name() else { continue };
        if path.is_file() && written.iter().all(|new| new.file_name() != Some(name)) {
            names.push(name.to_string_lossy().into_owned());
        }
    }
    if names.is_empty() {
        return None;
    }
    names.sort();
    Some(format!("left from an earlier export, and not part of this one: {}", names.join(", ")))
}

//! Noticing files of an earlier export beside a new one. An engine would import old weights along with the new.
//!
//! They may be someone's work by now, so they are named and not removed.

use std::path::{Path, PathBuf};

use super::engines::IMPORT_SETTINGS;
use super::{Format, Map};
use crate::pending_file::folder_of;
use crate::recipe::layer::MAX_LAYERS;

/// For a folder of maps. `written` has all that this export has put there.
pub(super) fn in_folder(written: &[PathBuf]) -> Option<String> {
    let entries = folder_of(&written[0]).read_dir().ok()?;
    note_of(
        entries
            .flatten()
            .map(|entry| entry.path())
            .filter(|path| is_named_as_a_map(path) || path.ends_with(IMPORT_SETTINGS)),
        written,
    )
}

/// For a splat map that goes on in numbered files.
pub(super) fn beside_splat(written: &[PathBuf]) -> Option<String> {
    note_of((1..MAX_LAYERS.div_ceil(4)).map(|number| numbered(&written[0], number)), written)
}

/// `NAME_1.png` for `NAME.png`.
pub(super) fn numbered(path: &Path, number: usize) -> PathBuf {
    let mut name = path.file_stem().unwrap_or_default().to_owned();
    name.push(format!("_{number}"));
    path.with_file_name(name).with_added_extension(path.extension().unwrap_or_default())
}

fn is_named_as_a_map(path: &Path) -> bool {
    let [stem, extension] = [path.file_stem(), path.extension()].map(|part| part.unwrap_or_default().to_string_lossy());
    let has_our_stem = Map::ALL.iter().any(|map| map.name() == stem)
        || stem == "control"
        || stem.starts_with("weight_")
        || stem.strip_prefix("splat_").is_some_and(|number| number.parse::<u8>().is_ok());
    has_our_stem && Format::from_extension(&extension).is_ok()
}

fn note_of(candidates: impl Iterator<Item = PathBuf>, written: &[PathBuf]) -> Option<String> {
    let is_left = |path: &PathBuf| path.is_file() && written.iter().all(|new| new.file_name() != path.file_name());
    let name_of = |path: PathBuf| Some(path.file_name()?.to_string_lossy().into_owned());
    let mut names = Vec::from_iter(candidates.filter(is_left).filter_map(name_of));
    names.sort();
    (!names.is_empty()).then(|| format!("left from an earlier export, and not part of this one: {}", names.join(", ")))
}

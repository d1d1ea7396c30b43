//! A copy of unsaved work, which outlasts a crash or a kill, and is offered when its source is next opened.

use std::fs::File;
use std::path::{Path, PathBuf};

use terrane::Recipe;

/// This window's copy: `STAMP.toml`, whose first line names its source, beside `STAMP.lock`, which is held meanwhile.
pub struct Recovery {
    folder: PathBuf,
    path: PathBuf,
    lock: Option<File>,
    /// The source and the recipe that the copy holds.
    held: Option<(String, Recipe)>,
}

/// The copy of a window that has ended.
pub struct Orphan {
    path: PathBuf,
    pub recipe: Recipe,
}

/// Where the window keeps what is not the user's own: `TERRANE_STATE_DIR`, or the system's place for it.
pub fn state_folder() -> PathBuf {
    if cfg!(test) {
        return std::env::temp_dir().join("terrane-tests");
    }
    let usual = || dirs::state_dir().or_else(dirs::data_local_dir).unwrap_or_else(std::env::temp_dir).join("terrane");
    std::env::var_os("TERRANE_STATE_DIR").map_or_else(usual, PathBuf::from)
}

fn first_line(source: &str) -> String {
    format!("# Unsaved changes to {source:?}\n")
}

impl Recovery {
    pub fn new() -> Self {
        let (folder, now) = (state_folder().join("recovery"), std::time::UNIX_EPOCH.elapsed().unwrap_or_default());
        let path = folder.join(format!("{:015}-{}.toml", now.as_millis(), std::process::id()));
        Self { folder, path, lock: None, held: None }
    }

    /// Brings the copy up to date, or removes it when there is nothing unsaved. A failure is reported once a change.
    pub fn keep(&mut self, source: &str, unsaved: Option<&Recipe>) -> terrane::Result<()> {
        if self.held.as_ref().map(|(source, recipe)| (source.as_str(), recipe))
            == unsaved.map(|recipe| (source, recipe))
        {
            return Ok(());
        }
        let before = std::mem::replace(&mut self.held, unsaved.map(|recipe| (source.to_owned(), recipe.clone())));
        if unsaved.is_none() || before.is_some_and(|(old, _)| old != source) {
            self.lock = None;
            remove(&self.path);
        }
        let Some(recipe) = unsaved else { return Ok(()) };
        if self.lock.is_none() {
            std::fs::create_dir_all(&self.folder).ok();
            self.lock = File::create(self.path.with_extension("lock")).ok().inspect(|lock| drop(lock.try_lock()));
        }
        recipe.save(&self.path, &(first_line(source) + "version = 1\n"))
    }

    /// The newest copy of this source that no open window holds.
    pub fn orphan(&self, source: &str) -> Option<Orphan> {
        let mut paths = Vec::from_iter(self.folder.read_dir().ok()?.flatten().map(|entry| entry.path()));
        paths.sort();
        let is_orphan = |path: &PathBuf| {
            let is_held = |lock: File| matches!(lock.try_lock_shared(), Err(std::fs::TryLockError::WouldBlock));
            *path != self.path
                && path.extension() == self.path.extension()
                && std::fs::read_to_string(path).is_ok_and(|text| text.starts_with(&first_line(source)))
                && !File::open(path.with_extension("lock")).is_ok_and(is_held)
        };
        paths
            .into_iter()
            .rev()
            .filter(is_orphan)
            .find_map(|path| Some(Orphan { recipe: Recipe::load(&path).ok()?, path }))
    }
}

impl Orphan {
    pub fn remove(&self) {
        remove(&self.path);
    }
}

fn remove(copy: &Path) {
    std::fs::remove_file(copy).ok();
    std::fs::remove_file(copy.with_extension("lock")).ok();
}

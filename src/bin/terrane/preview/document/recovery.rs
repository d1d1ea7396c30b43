//! A copy of unsaved work, which outlasts a crash or a kill, and is offered when its source is next opened.
//!
//! Each window writes `STAMP.toml`, whose first line names the source. It locks `STAMP.lock` while it runs, so that
//! other windows can tell a copy that is in use from one that was left behind.

use std::fs::{File, TryLockError};
use std::path::{Path, PathBuf};

use terrane::Recipe;

/// This window's recovery copy.
pub struct Recovery {
    folder: PathBuf,
    path: PathBuf,
    lock: Option<File>,
    /// What was last written to the copy, or was meant to be.
    contents: Option<Contents>,
}

struct Contents {
    source: String,
    recipe: Recipe,
}

/// A copy that was left behind by a window that has ended.
pub struct Orphan {
    path: PathBuf,
    pub recipe: Recipe,
}

/// Where the window keeps its own files: `TERRANE_STATE_DIR`, or the system's folder for application state.
pub fn state_folder() -> PathBuf {
    if cfg!(test) {
        return std::env::temp_dir().join("terrane-tests");
    }
    if let Some(folder) = std::env::var_os("TERRANE_STATE_DIR") {
        return folder.into();
    }
    dirs::state_dir().or_else(dirs::data_local_dir).unwrap_or_else(std::env::temp_dir).join("terrane")
}

fn first_line(source: &str) -> String {
    format!("# Unsaved changes to {source:?}\n")
}

impl Recovery {
    pub fn new() -> Self {
        let folder = state_folder().join("recovery");
        // The names sort by time.
        let now = std::time::UNIX_EPOCH.elapsed().unwrap_or_default();
        let path = folder.join(format!("{:015}-{}.toml", now.as_millis(), std::process::id()));
        Self { folder, path, lock: None, contents: None }
    }

    /// Brings the copy up to date, or removes it when there is nothing unsaved.
    ///
    /// A write that fails is not tried again until the recipe changes, so its error is returned only once.
    pub fn update(&mut self, source: &str, unsaved: Option<&Recipe>) -> terrane::Result<()> {
        let Some(recipe) = unsaved else {
            self.discard();
            return Ok(());
        };
        match &self.contents {
            Some(contents) if contents.source != source => self.discard(),
            Some(contents) if contents.recipe == *recipe => return Ok(()),
            _ => {}
        }
        self.contents = Some(Contents { source: source.to_owned(), recipe: recipe.clone() });
        if self.lock.is_none() {
            std::fs::create_dir_all(&self.folder).ok();
            if let Ok(lock) = File::create(lock_path(&self.path)) {
                lock.try_lock().ok();
                self.lock = Some(lock);
            }
        }
        recipe.save(&self.path, &(first_line(source) + "version = 1\n"))
    }

    fn discard(&mut self) {
        if self.contents.take().is_some() {
            self.lock = None;
            remove(&self.path);
        }
    }

    /// The newest copy of this source that no open window holds.
    pub fn find_orphan(&self, source: &str) -> Option<Orphan> {
        let mut paths = Vec::from_iter(self.folder.read_dir().ok()?.flatten().map(|entry| entry.path()));
        paths.sort();
        for path in paths.into_iter().rev() {
            let is_orphan = path != self.path
                && path.extension() == self.path.extension()
                && std::fs::read_to_string(&path).is_ok_and(|text| text.starts_with(&first_line(source)))
                && !is_in_use(&path);
            if is_orphan && let Ok(recipe) = Recipe::load(&path) {
                return Some(Orphan { path, recipe });
            }
        }
        None
    }
}

impl Orphan {
    pub fn remove(&self) {
        remove(&self.path);
    }
}

fn lock_path(copy: &Path) -> PathBuf {
    copy.with_extension("lock")
}

fn is_in_use(copy: &Path) -> bool {
    File::open(lock_path(copy)).is_ok_and(|lock| matches!(lock.try_lock_shared(), Err(TryLockError::WouldBlock)))
}

fn remove(copy: &Path) {
    std::fs::remove_file(copy).ok();
    std::fs::remove_file(lock_path(copy)).ok();
}

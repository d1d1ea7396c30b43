//! Noticing outside changes to a recipe's file and to its images.

use std::collections::BTreeSet;
use std::path::PathBuf;

use notify::{RecursiveMode, Watcher as _};

use super::document::Document;
use crate::terminal::note;

#[derive(Default)]
pub struct Watcher {
    files: BTreeSet<PathBuf>,
    watching: Option<notify::RecommendedWatcher>,
}

impl Watcher {
    /// Watches the folders, since an editor that saves by renaming replaces the file itself.
    pub fn follow(&mut self, document: &Document, changed: impl Fn() + Send + 'static) {
        let recipe = document.recipe();
        let images = recipe
            .nodes()
            .filter_map(|(name, _)| Some(recipe.image_path(recipe.get(&format!("nodes.{name}.file"))?.as_text()?)));
        let files = BTreeSet::from_iter(document.path().map(ToOwned::to_owned).into_iter().chain(images));
        if files == self.files {
            return;
        }
        let real = Vec::from_iter(
            files.iter().filter_map(|file| file.canonicalize().or_else(|_| std::path::absolute(file)).ok()),
        );
        let names = Vec::from_iter(real.iter().filter_map(|file| file.file_name().map(ToOwned::to_owned)));
        let watching = notify::recommended_watcher(move |event: notify::Result<notify::Event>| {
            let is_ours = |path: &PathBuf| names.iter().any(|name| path.file_name() == Some(name));
            if event.is_ok_and(|event| !event.kind.is_access() && event.paths.iter().any(is_ours)) {
                changed();
            }
        });
        let watching = watching.and_then(|mut watcher| {
            let mut folders = real.iter().filter_map(|file| file.parent()).filter(|folder| folder.is_dir());
            folders.try_for_each(|folder| watcher.watch(folder, RecursiveMode::NonRecursive)).map(|()| watcher)
        });
        self.watching = watching
            .inspect_err(|error| note(format_args!("warning: outside edits will not be noticed: {error}")))
            .ok();
        self.files = files;
    }
}

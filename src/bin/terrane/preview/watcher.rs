//! Noticing outside changes to a recipe's file and to its images.

use std::collections::BTreeSet;
use std::path::PathBuf;

use notify::{RecommendedWatcher, RecursiveMode, Watcher as _};

use super::document::{Document, topology};
use crate::terminal::note;

#[derive(Default)]
pub struct Watcher {
    files: BTreeSet<PathBuf>,
    /// The files are watched until this is dropped.
    watch: Option<RecommendedWatcher>,
}

impl Watcher {
    /// Watches the document's files, if they are not the ones that it watches already.
    pub fn follow(&mut self, document: &Document, on_change: impl Fn() + Send + 'static) {
        let files = files_of(document);
        if files == self.files {
            return;
        }
        self.watch = match watch(&files, on_change) {
            Ok(watch) => Some(watch),
            Err(error) => {
                note(format_args!("warning: outside edits will not be noticed: {error}"));
                None
            }
        };
        self.files = files;
    }
}

/// The recipe's own file, and every file that its nodes read.
fn files_of(document: &Document) -> BTreeSet<PathBuf> {
    let recipe = document.recipe();
    let mut files = BTreeSet::from_iter(document.path().map(ToOwned::to_owned));
    for (name, node) in recipe.nodes() {
        for key in topology::file_keys(node.node_type()) {
            if let Some(value) = recipe.get(&format!("nodes.{name}.{key}"))
                && let Some(file) = value.as_text()
            {
                files.insert(recipe.image_path(file));
            }
        }
    }
    files
}

/// Watches the files' folders, since an editor that saves by renaming replaces the file itself.
fn watch(files: &BTreeSet<PathBuf>, on_change: impl Fn() + Send + 'static) -> notify::Result<RecommendedWatcher> {
    let resolve = |file: &PathBuf| file.canonicalize().or_else(|_| std::path::absolute(file)).ok();
    let paths = Vec::from_iter(files.iter().filter_map(resolve));
    let names = Vec::from_iter(paths.iter().filter_map(|path| path.file_name().map(ToOwned::to_owned)));
    let mut watcher = notify::recommended_watcher(move |event: notify::Result<notify::Event>| {
        let is_watched = |path: &PathBuf| names.iter().any(|name| path.file_name() == Some(name));
        if event.is_ok_and(|event| !event.kind.is_access() && event.paths.iter().any(is_watched)) {
            on_change();
        }
    })?;
    for folder in paths.iter().filter_map(|path| path.parent()).filter(|folder| folder.is_dir()) {
        watcher.watch(folder, RecursiveMode::NonRecursive)?;
    }
    Ok(watcher)
}

//! The files that a recipe names, which are relative to its own.

use std::path::{Component, Path, PathBuf};

use super::{Pixels, Recipe};

impl Recipe {
    /// Where the `file` of an `image` node is: beside the recipe's own file, or else in the current folder.
    pub fn image_path(&self, file: &str) -> PathBuf {
        let folder = self.source.file.as_deref().and_then(Path::parent).unwrap_or(Path::new(""));
        // A recipe that was written on Windows opens anywhere.
        Some(folder.join(file)).filter(|path| path.exists()).unwrap_or_else(|| folder.join(file.replace('\\', "/")))
    }

    /// The `file` that would name `path` in this recipe: relative, unless the two have only the root in common.
    #[doc(hidden)]
    pub fn file_for(&self, path: &Path) -> String {
        let (from, to) = (resolved(&self.image_path(".")), resolved(path));
        let shared = from.components().zip(to.components()).take_while(|(a, b)| a == b).map(|(part, _)| part);
        if !shared.clone().any(|part| matches!(part, Component::Normal(_))) {
            return to.to_string_lossy().into_owned();
        }
        let up = from.components().skip(shared.clone().count()).map(|_| "..".into());
        let down = to.components().skip(shared.count()).map(|part| part.as_os_str().to_string_lossy());
        up.chain(down).collect::<Vec<_>>().join("/")
    }

    /// The same recipe as the file `path` would hold it, so that its images are still found.
    #[doc(hidden)]
    #[must_use]
    pub fn moved_to(&self, path: impl AsRef<Path>) -> Self {
        let mut moved = self.clone();
        moved.source.file = Some(path.as_ref().to_owned());
        if resolved(&self.image_path(".")) == resolved(&moved.image_path(".")) {
            return moved;
        }
        for (index, (_, node)) in self.nodes.iter().enumerate() {
            let file = node.keys.get("file").and_then(|file| file.as_text());
            if let Some(file) = file.filter(|&file| Path::new(file).is_relative() && self.handed_in(file).is_none()) {
                let file = moved.file_for(&self.image_path(file));
                moved.nodes[index].1.keys.insert("file", file.into());
            }
        }
        moved
    }

    pub(crate) fn handed_in(&self, file: &str) -> Option<&Pixels> {
        self.pixels.get(file)
    }
}

/// With no `..` and no links, as far as it exists.
fn resolved(path: &Path) -> PathBuf {
    let whole = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let found =
        whole.ancestors().find_map(|above| Some(above.canonicalize().ok()?.join(whole.strip_prefix(above).ok()?)));
    // Joining an empty rest leaves a final separator, which only a folder may have.
    found.unwrap_or(whole).components().collect()
}

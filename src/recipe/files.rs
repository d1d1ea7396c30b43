//! The files that a recipe names, whose paths are relative to the recipe's own file.

use std::path::{Component, Path, PathBuf};

use super::{Pixels, Recipe, Value, parameters};

impl Recipe {
    /// Where the `file` of an `image` node is: beside the recipe's own file, or else in the current folder.
    pub fn image_path(&self, file: &str) -> PathBuf {
        let folder = self.source.file.as_deref().and_then(Path::parent).unwrap_or(Path::new(""));
        let as_written = folder.join(file);
        // A recipe that was written on Windows opens anywhere.
        if as_written.exists() { as_written } else { folder.join(file.replace('\\', "/")) }
    }

    /// The `file` that would name `path` in this recipe. It is relative, unless the two have only the root in common.
    #[doc(hidden)]
    pub fn file_for(&self, path: &Path) -> String {
        let from = self.resolved_folder();
        let to = resolved(path);
        let common = from.components().zip(to.components()).take_while(|(a, b)| a == b).count();
        let have_a_common_folder = from.components().take(common).any(|part| matches!(part, Component::Normal(_)));
        if !have_a_common_folder {
            return to.to_string_lossy().into_owned();
        }
        let up = from.components().skip(common).map(|_| "..".into());
        let down = to.components().skip(common).map(|part| part.as_os_str().to_string_lossy());
        up.chain(down).collect::<Vec<_>>().join("/")
    }

    /// The same recipe as the file `path` would hold it, so that its images are still found.
    #[doc(hidden)]
    #[must_use]
    pub fn moved_to(&self, path: impl AsRef<Path>) -> Self {
        let mut moved = self.clone();
        moved.source.file = Some(path.as_ref().to_owned());
        if self.resolved_folder() == moved.resolved_folder() {
            return moved;
        }
        let key = parameters::FILE.name;
        for (index, (_, node)) in self.nodes().enumerate() {
            if let Some(file) = node.keys.get(key).and_then(Value::as_text)
                && Path::new(file).is_relative()
                && self.supplied_pixels(file).is_none()
            {
                let new_file = moved.file_for(&self.image_path(file));
                moved.nodes[index].1.keys.insert(key, new_file.into());
            }
        }
        moved
    }

    /// The pixels that [`Self::with_pixels`] has put in place of this file.
    pub(crate) fn supplied_pixels(&self, file: &str) -> Option<&Pixels> {
        self.pixels.get(file)
    }

    /// The folder that its files are relative to.
    fn resolved_folder(&self) -> PathBuf {
        resolved(&self.image_path("."))
    }
}

/// An absolute path, with no `..` and no links in the part of it that exists.
fn resolved(path: &Path) -> PathBuf {
    let absolute = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let through_ancestor = |ancestor: &Path| {
        let rest = absolute.strip_prefix(ancestor).ok()?;
        Some(ancestor.canonicalize().ok()?.join(rest))
    };
    let found = absolute.ancestors().find_map(through_ancestor);
    // Joining an empty rest leaves a final separator, which only a folder may have. Collecting the components drops it.
    found.unwrap_or(absolute).components().collect()
}

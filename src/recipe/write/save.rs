//! Saving a recipe to a file, in the encoding and with the comments that the file has.

use std::path::Path;

use crate::recipe::read::read_text;
use crate::text::Text;
use crate::{Recipe, Result, pending_file};

impl Recipe {
    /// Writes the recipe to a file, keeping the comments of the file that is there. The old file stays whole if it fails.
    ///
    /// Where there is no file yet, or it lacks a node, the comments come from `template`: a preset's text, or nothing.
    /// The paths of images are changed so that they still lead to the same files.
    pub fn save(&self, path: impl AsRef<Path>, template: &str) -> Result<()> {
        self.save_over(path.as_ref(), &Text { content: template.to_owned(), ..Text::default() })
    }

    /// As [`save`](Self::save), with the bytes of a file as the template. They may be in any encoding that a recipe may.
    #[doc(hidden)]
    pub fn save_like(&self, path: &Path, template: &[u8]) -> Result<()> {
        self.save_over(path, &Text::decode(template).unwrap_or_default())
    }

    fn save_over(&self, path: &Path, template: &Text) -> Result<()> {
        let original = if path.exists() { read_text(path)? } else { template.clone() };
        let content = self.moved_to(path).rewrite(&original.content, &template.content);
        let text = Text { content, encoding: original.encoding };
        pending_file::write(path, &text.into_bytes())
    }
}

//! Where a recipe came from, or was last saved to.

use std::path::PathBuf;

use terrane::Recipe;
use terrane::recipe::Preset;

#[derive(Clone)]
pub enum Source {
    Preset(Preset),
    File(PathBuf),
    /// A recipe that was made in the window, after the name to save it by.
    New(String, Box<Recipe>),
}

/// A source, and what it held.
pub struct Origin {
    pub source: Source,
    /// The source's text when it was opened. A node that is removed and then restored gets its comments back from this.
    pub first_text: Vec<u8>,
    /// The recipe as it was last read or saved.
    pub stored: Recipe,
    /// The recipe that counts as having no unsaved changes: `stored`, with any changes from the command line.
    pub clean: Recipe,
}

impl Source {
    pub(super) fn read(&self) -> terrane::Result<Recipe> {
        match self {
            Self::Preset(preset) => Recipe::preset(preset.name()),
            Self::File(path) => Recipe::load(path),
            Self::New(_, recipe) => Ok(Recipe::clone(recipe)),
        }
    }

    /// The source's text, in whichever encoding it has.
    pub(super) fn text(&self) -> Vec<u8> {
        match self {
            Self::Preset(preset) => preset.toml().into(),
            Self::File(path) => std::fs::read(path).unwrap_or_default(),
            Self::New(..) => Vec::new(),
        }
    }

    /// A name for the source that does not depend on the working folder.
    pub fn identity(&self) -> String {
        match self {
            Self::File(path) => path.canonicalize().unwrap_or_else(|_| path.clone()).display().to_string(),
            _ => self.name(),
        }
    }

    /// The name to show. For a preset or a file, it also serves as the command's RECIPE argument.
    pub fn name(&self) -> String {
        match self {
            Self::Preset(preset) => preset.name().to_owned(),
            Self::File(path) => path.display().to_string(),
            Self::New(name, _) => format!("{name} (new)"),
        }
    }

    /// What to call files that are made from it.
    pub fn stem(&self) -> String {
        match self {
            Self::Preset(preset) => preset.name().to_owned(),
            Self::File(path) => path.file_stem().unwrap_or_default().to_string_lossy().into_owned(),
            Self::New(name, _) => name.clone(),
        }
    }
}

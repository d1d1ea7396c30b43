//! Where a recipe came from, or was last saved to.

use std::path::PathBuf;

use terrane::Recipe;
use terrane::recipe::Preset;

#[derive(Clone)]
pub enum Source {
    Preset(Preset),
    File(PathBuf),
    /// Made in the window, with a name to save it by.
    New(String, Box<Recipe>),
}

pub struct Origin {
    pub source: Source,
    /// The source's text when it was opened, whose comments a removed node gets back after an undo.
    pub first_text: Vec<u8>,
    /// What the source holds.
    pub stored: Recipe,
    /// What there is no need to save: `stored`, or that with the command line's changes.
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

    /// In whichever encoding it has.
    pub(super) fn text(&self) -> Vec<u8> {
        match self {
            Self::Preset(preset) => preset.toml().into(),
            Self::File(path) => std::fs::read(path).unwrap_or_default(),
            Self::New(..) => Vec::new(),
        }
    }

    /// The same from any folder.
    pub fn identity(&self) -> String {
        match self {
            Self::File(path) => path.canonicalize().unwrap_or_else(|_| path.clone()).display().to_string(),
            _ => self.name(),
        }
    }

    /// As a RECIPE argument, unless it is new.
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

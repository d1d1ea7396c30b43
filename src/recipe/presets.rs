//! The recipes that are built in.

use super::Recipe;
use crate::{Error, Result, spelling};

/// A built-in recipe: an ordinary recipe file with a name.
#[derive(Clone, Copy, Debug)]
pub struct Preset {
    name: &'static str,
    toml: &'static str,
}

macro_rules! presets {
    ($($name:literal),+) => {
        &[$(Preset { name: $name, toml: include_str!(concat!("../../presets/", $name, ".toml")) }),+]
    };
}

impl Preset {
    /// Every preset, the simplest first.
    pub fn all() -> &'static [Self] {
        presets![
            "hills",
            "tile",
            "mountains",
            "canyons",
            "island",
            "volcano",
            "archipelago",
            "world",
            "planet",
            "highlands",
            "alps",
            "badlands",
            "desert",
            "continents",
            "plasma",
            "clouds"
        ]
    }

    /// The preset of that name.
    pub fn named(name: &str) -> Result<Self> {
        let found = Self::all().iter().find(|preset| spelling::same(name, preset.name)).copied();
        found.ok_or_else(|| {
            Error::argument("recipe", spelling::unknown("preset", name, Self::all().iter().map(Self::name)))
        })
    }

    /// Its name.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// What it makes, in one line.
    pub fn summary(&self) -> &'static str {
        // Each preset opens with a comment.
        self.toml.lines().next().unwrap_or("").trim_start_matches("# ")
    }

    /// Its text, with comments.
    pub fn toml(&self) -> &'static str {
        self.toml
    }
}

impl Recipe {
    /// The built-in recipe of that name; [`Preset::all`] lists them.
    pub fn preset(name: &str) -> Result<Self> {
        let recipe = Self::from_toml(Preset::named(name)?.toml)?;
        // Line numbers would point into a file that the user does not have.
        Ok(Self { source: Default::default(), ..recipe })
    }
}

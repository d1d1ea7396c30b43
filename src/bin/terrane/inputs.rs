//! Reading the recipe that a command names, and keeping its output off what it reads.

use std::path::{Path, PathBuf};

use terrane::export::Map;
use terrane::recipe::Preset;
use terrane::{Recipe, Terrain};

use crate::args::Changes;
use crate::failure::{Failure, Outcome};
use crate::terminal::note;

impl Changes {
    pub fn apply(&self, mut recipe: Recipe) -> Outcome<Recipe> {
        for assignment in &self.set {
            recipe.assign(assignment).map_err(|error| Failure::usage(format!("--set {error}")))?;
        }
        Ok(match self.seed {
            Some(seed) => recipe.with_seed(seed),
            None => recipe,
        })
    }

    /// The terrain of a recipe file or preset, with these changes.
    pub fn terrain(&self, name: &Path) -> Outcome<Terrain> {
        let recipe = match preset_named(name)? {
            Some(preset) => Recipe::preset(preset.name())?,
            None => Recipe::load(name)?,
        };
        Ok(Terrain::new(&self.apply(recipe)?)?)
    }
}

/// Refuses an output that is the recipe, or one of its images.
pub fn refuse_to_replace_inputs(name: &Path, recipe: &Recipe, output: &Path, maps: &[Map]) -> Outcome {
    refuse_to_replace(name, output)?;
    let written = output.canonicalize().unwrap_or_default();
    let files = recipe.nodes().filter_map(|(node, _)| recipe.get(&format!("nodes.{node}.file")));
    let is_written = |image: &PathBuf| {
        let stem = image.file_stem().unwrap_or_default().to_string_lossy();
        let is_a_map_s = |map: &Map| {
            stem == map.name()
                || (*map == Map::Splat && ["splat_", "weight_", "control"].iter().any(|start| stem.starts_with(start)))
        };
        *image == written || (image.parent() == Some(&written) && maps.iter().any(is_a_map_s))
    };
    match files.filter_map(|file| recipe.image_path(file.as_text()?).canonicalize().ok()).find(is_written) {
        Some(image) => Err(Failure::usage(format!(
            "{} is one of the recipe's images; name another output with -o",
            image.display()
        ))),
        None => Ok(()),
    }
}

pub fn refuse_to_replace(recipe: &Path, output: &Path) -> Outcome {
    match (recipe.canonicalize(), output.canonicalize()) {
        (Ok(read), Ok(written)) if read == written && read.is_file() => {
            Err(Failure::usage(format!("{} is the recipe itself; name another file with -o", output.display())))
        }
        _ => Ok(()),
    }
}

/// The preset that a RECIPE argument names, or `None` when it is a path. A file of that name comes first.
pub fn preset_named(name: &Path) -> Outcome<Option<Preset>> {
    let preset = Preset::named(&name.to_string_lossy());
    let is_path = if name.is_dir() {
        preset.is_err()
    } else {
        name.exists() || name.extension().is_some() || name.components().count() > 1
    };
    if is_path { Ok(None) } else { Ok(Some(preset?)) }
}

pub fn note_images(terrain: &Terrain) {
    terrain.notes().iter().for_each(|said| note(format_args!("note: {said}")));
}

//! Reading the recipe that a command names, and keeping its output from replacing what it reads.

use std::path::Path;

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

/// Refuses an output that would replace the recipe or one of its images. In a folder, `maps` say what will be written.
pub fn refuse_to_replace_inputs(name: &Path, recipe: &Recipe, output: &Path, maps: &[Map]) -> Outcome {
    refuse_to_replace_recipe(name, output)?;
    let output = output.canonicalize().unwrap_or_default();
    for (node, _) in recipe.nodes() {
        let Some(value) = recipe.get(&format!("nodes.{node}.file")) else { continue };
        let Some(file) = value.as_text() else { continue };
        let Ok(image) = recipe.image_path(file).canonicalize() else { continue };
        let is_in_output_folder = image.parent() == Some(&output);
        if image == output || (is_in_output_folder && maps.iter().any(|&map| is_named_after(&image, map))) {
            let image = image.display();
            return Err(Failure::usage(format!("{image} is one of the recipe's images; name another output with -o")));
        }
    }
    Ok(())
}

/// Whether a file has a name that an export into a folder may give to this map.
fn is_named_after(file: &Path, map: Map) -> bool {
    const SPLAT_PREFIXES: [&str; 3] = ["splat_", "weight_", "control"];
    let stem = file.file_stem().unwrap_or_default().to_string_lossy();
    stem == map.name() || (map == Map::Splat && SPLAT_PREFIXES.iter().any(|prefix| stem.starts_with(prefix)))
}

pub fn refuse_to_replace_recipe(recipe: &Path, output: &Path) -> Outcome {
    match (recipe.canonicalize(), output.canonicalize()) {
        (Ok(read), Ok(written)) if read == written && read.is_file() => {
            Err(Failure::usage(format!("{} is the recipe itself; name another file with -o", output.display())))
        }
        _ => Ok(()),
    }
}

/// The preset that a RECIPE argument names, or `None` when it is a path.
///
/// A file takes precedence over a preset of the same name, and a folder does not.
pub fn preset_named(name: &Path) -> Outcome<Option<Preset>> {
    let preset = Preset::named(&name.to_string_lossy());
    let is_path = if name.is_dir() {
        preset.is_err()
    } else {
        name.exists() || name.extension().is_some() || name.components().count() > 1
    };
    if is_path { Ok(None) } else { Ok(Some(preset?)) }
}

/// Prints the terrain's notes on how its images were read.
pub fn note_images(terrain: &Terrain) {
    for remark in terrain.notes() {
        note(format_args!("note: {remark}"));
    }
}

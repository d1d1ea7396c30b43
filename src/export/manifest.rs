//! `manifest.json`: what a folder of tiles was made from, so that every shard and every resumed run makes the same.

use std::io::Write;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::job::check_interval;
use super::job_set::JobSet;
use super::layout::Layout;
use super::settings::Export;
use crate::pending_file::{PendingFile, io_error};
use crate::spelling::printable;
use crate::text::Text;
use crate::{Backend, Error, Recipe, Result, Terrain};

pub(super) const FILE_NAME: &str = "manifest.json";
const FORMAT_VERSION: u64 = 1;
const MAX_BYTES: u64 = 8 << 20;
/// The keys that are not compared as JSON. Shards may differ in their device, and recipes are compared key by key.
const NOT_COMPARED: [&str; 2] = ["device", "recipe"];
/// The most differences that an error lists.
const MAX_DIFFERENCES: usize = 8;

/// The manifest of this run, to be published in its folder or compared with the one that is there.
pub(super) struct Manifest {
    path: PathBuf,
    fields: Value,
    terrain: Terrain,
}

impl Manifest {
    pub fn new(folder: &Path, export: &Export, set: &JobSet, layout: &Layout, backend: &Backend) -> Self {
        let job = set.first();
        let region = &job.region;
        let [columns, rows] = layout.count();
        let mut maps: Vec<&str> = set.jobs.iter().map(|job| job.map.name()).collect();
        maps.dedup();
        let mut fields = json!({
            "version": FORMAT_VERSION,
            "recipe": job.terrain.recipe().to_toml(),
            "images": image_digests(&job.terrain),
            "region": { "size": region.size(), "origin": region.origin(), "step": region.step(), "slice": region.slice() },
            "format": job.format.name(),
            "map": maps.join(","),
            "bits": export.bits,
            "max_error": job.format.is_mesh().then_some(job.max_error),
            "auto_range": job.auto_range,
            "range": job.range,
            "heights": job.heights,
            "green": job.green.name(),
            "sun": job.sun,
            "target": job.engine.map(|engine| engine.name()),
            "split": layout.side,
            "overlap": layout.overlap,
            "columns": columns,
            "rows": rows,
            "files": layout.name_templates().join(","),
            "backend": backend.kind().name(),
            "device": backend.device_name(),
        });
        if set.jobs.iter().any(|job| job.has_alpha) {
            fields["alpha"] = true.into();
        }
        Self { path: folder.join(FILE_NAME), fields, terrain: export.terrain.clone() }
    }

    pub fn set_range(&mut self, range: [f64; 2]) {
        self.fields["range"] = json!(range);
    }

    /// Writes this manifest, unless another shard's is there first.
    pub fn publish(&self) -> Result<()> {
        let written = PendingFile::create(&self.path).and_then(|mut pending| {
            writeln!(pending, "{:#}", self.fields)?;
            pending.commit_new()
        });
        match written {
            Err(error) if !self.path.exists() => Err(io_error(&self.path)(error)),
            _ => Ok(()),
        }
    }

    /// The range in the folder's manifest, if it has one. A manifest with other settings is an error.
    pub fn range_on_disk(&self) -> Result<Option<[f64; 2]>> {
        if !self.path.exists() {
            return Ok(None);
        }
        let stored = self.read_stored()?;
        let stored_recipe = Recipe::from_toml(stored["recipe"].as_str().unwrap_or(""))
            .map_err(|error| self.error(format!("its recipe is broken: {error}")))?;

        let mut differences = recipe_differences(&stored_recipe, self.terrain.recipe());
        for (key, ours) in self.fields.as_object().expect("a manifest is an object") {
            // An automatic range is taken from the manifest, not compared with it.
            let is_automatic_range = key == "range" && self.fields["auto_range"] == true;
            if !is_automatic_range && !NOT_COMPARED.contains(&key.as_str()) {
                find_differences(key, &stored[key], ours, &mut differences);
            }
        }
        if !differences.is_empty() {
            differences.truncate(MAX_DIFFERENCES);
            return Err(self.error(format!(
                "the folder holds another map: {}. Use those settings, or a new or emptied folder",
                differences.join("; ")
            )));
        }
        let range = [0, 1].map(|end| stored["range"][end].as_f64().unwrap_or(f64::NAN));
        check_interval("range", range).map_err(|error| self.error(error.to_string()))?;
        Ok(Some(range))
    }

    /// Reads the folder's manifest, and checks its version.
    fn read_stored(&self) -> Result<Value> {
        let text = Text::read(&self.path, MAX_BYTES).map_err(|problem| self.error(problem))?;
        let stored: Value = serde_json::from_str(&text.content)
            .map_err(|error| self.error(format!("it is not valid JSON: {error}")))?;
        let problem = match stored["version"].as_u64() {
            Some(FORMAT_VERSION) => return Ok(stored),
            Some(newer) if newer > FORMAT_VERSION => {
                format!("version {newer} needs a newer terrane; this one reads version {FORMAT_VERSION}")
            }
            _ => "it has no version, so it is not terrane's; choose another folder".into(),
        };
        Err(self.error(problem))
    }

    fn error(&self, problem: String) -> Error {
        Error::argument("manifest", format!("{}: {problem}", self.path.display()))
    }
}

/// The size and hash of each image, by the name of its node.
fn image_digests(terrain: &Terrain) -> serde_json::Map<String, Value> {
    let mut digests = serde_json::Map::new();
    for (name, _) in terrain.recipe().nodes() {
        let Some(pixels) = terrain.pixels_of_node(name) else { continue };
        let [width, height] = pixels.size();
        let hash = xxhash_rust::xxh3::xxh3_128(bytemuck::cast_slice(pixels.values()));
        digests.insert(name.to_owned(), format!("{width}x{height} {hash:032x}").into());
    }
    digests
}

/// The choices in a folder's manifest whose defaults differ between releases. A resumed run follows them.
pub(super) struct EarlierChoices {
    pub origin: Option<[f64; 2]>,
    pub overlap: Option<u32>,
    /// Whether there is a manifest that gives the albedo no alpha. Tiles with and without would differ in roughness.
    pub lacks_alpha: bool,
}

impl EarlierChoices {
    /// A manifest that cannot be read makes no choices. [`Manifest::range_on_disk`] reports its fault.
    pub fn read(folder: &Path) -> Self {
        let text = Text::read(&folder.join(FILE_NAME), MAX_BYTES).unwrap_or_default();
        let stored: Value = serde_json::from_str(&text.content).unwrap_or_default();
        let [x, y] = [0, 1].map(|axis| stored["region"]["origin"][axis].as_f64());
        Self {
            origin: x.zip(y).map(Into::into),
            overlap: stored["overlap"].as_f64().map(|overlap| overlap as u32),
            lacks_alpha: stored.as_object().is_some_and(|fields| !fields.contains_key("alpha")),
        }
    }
}

/// Describes how the value under `key` differs. An object is compared field by field.
fn find_differences(key: &str, stored: &Value, ours: &Value, differences: &mut Vec<String>) {
    if let Some(fields) = ours.as_object() {
        let prefix = if key == "images" { "the image of " } else { "" };
        for (field, ours) in fields {
            find_differences(&format!("{prefix}{field}"), &stored[field], ours, differences);
        }
    } else if !same(stored, ours) {
        differences.push(difference(key, &stored.to_string(), &ours.to_string()));
    }
}

/// Compares as `==` does, except that 1 and 1.0 are the same, since other tools rewrite one as the other.
fn same(a: &Value, b: &Value) -> bool {
    match (a, b) {
        (Value::Array(a), Value::Array(b)) => a.len() == b.len() && a.iter().zip(b).all(|(a, b)| same(a, b)),
        (Value::Number(a), Value::Number(b)) => a.as_f64() == b.as_f64(),
        _ => a == b,
    }
}

/// Compares the values of the keys, so that a comment or a spelt-out default is no difference.
fn recipe_differences(stored: &Recipe, ours: &Recipe) -> Vec<String> {
    let mut differences = Vec::new();
    for path in key_paths(ours) {
        if stored.get(&path) != ours.get(&path) {
            let shown = |recipe: &Recipe| recipe.get(&path).map_or("absent".into(), |value| value.to_string());
            differences.push(difference(&format!("the recipe's {path}"), &shown(stored), &shown(ours)));
        }
    }
    let stored_layers = layer_names(stored);
    let our_layers = layer_names(ours);
    if stored_layers != our_layers {
        differences.push(difference("the order of layers", &stored_layers.join(", "), &our_layers.join(", ")));
    }
    differences
}

/// The path of every key of a recipe, as [`Recipe::get`] takes it.
fn key_paths(recipe: &Recipe) -> Vec<String> {
    let mut paths: Vec<String> = vec!["seed".into(), "output".into()];
    paths.extend(Recipe::world_parameters().iter().map(|key| format!("world.{}", key.name())));
    for (name, node) in recipe.nodes() {
        paths.push(format!("nodes.{name}.type"));
        paths.extend(node.node_type().parameters().iter().map(|key| format!("nodes.{name}.{}", key.name())));
    }
    for name in layer_names(recipe) {
        paths.extend(["color", "mask"].map(|key| format!("layers.{name}.{key}")));
    }
    paths
}

fn layer_names(recipe: &Recipe) -> Vec<&str> {
    recipe.layers().iter().map(|layer| layer.name.as_str()).collect()
}

fn difference(key: &str, stored: &str, ours: &str) -> String {
    format!("{} was {} and is now {}", printable(key), printable(stored), printable(ours))
}

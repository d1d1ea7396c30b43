//! `manifest.json`: what a folder of tiles was made from, so that every shard and every resumed run makes the same.

use std::io::Write;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::Export;
use super::job::check_rising;
use super::layout::Layout;
use super::set::Set;
use crate::pending_file::{PendingFile, io_error};
use crate::spelling::printable;
use crate::text::Text;
use crate::{Backend, Error, Recipe, Result};

pub(super) const FILE_NAME: &str = "manifest.json";
const FORMAT_VERSION: u64 = 1;
const MAX_BYTES: u64 = 8 << 20;
/// Recorded, but free to differ between shards.
const NOT_COMPARED: [&str; 2] = ["device", "recipe"];

pub(super) struct Manifest {
    path: PathBuf,
    fields: Value,
}

impl Manifest {
    pub fn new(folder: &Path, export: &Export, set: &Set, layout: &Layout, backend: &Backend) -> Self {
        let (job, [columns, rows], mut maps) =
            (set.first(), layout.count(), Vec::from_iter(set.jobs.iter().map(|job| job.map.name())));
        let region = &job.region;
        maps.dedup();
        let digest = |name: &str| {
            let pixels = job.terrain.pixels_of_node(name)?;
            let hash = xxhash_rust::xxh3::xxh3_128(bytemuck::cast_slice(pixels.values()));
            Some((name.to_owned(), format!("{}x{} {hash:032x}", pixels.size()[0], pixels.size()[1]).into()))
        };
        let images: serde_json::Map<String, Value> =
            job.terrain.recipe().nodes().filter_map(|(name, _)| digest(name)).collect();
        let mut fields = json!({
            "version": FORMAT_VERSION,
            "recipe": job.terrain.recipe().to_toml(),
            "images": images,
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
            "files": layout.names(["{col}", "{row}"]).join(","),
            "backend": backend.kind().name(),
            "device": backend.device_name(),
        });
        if set.jobs.iter().any(|job| job.has_alpha) {
            fields["alpha"] = true.into();
        }
        Self { path: folder.join(FILE_NAME), fields }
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
        written.or_else(|error| if self.path.exists() { Ok(()) } else { Err(error) }).map_err(io_error(&self.path))
    }

    /// The range in the folder's manifest, if it has one. A manifest with other settings is an error.
    pub fn range_on_disk(&self, recipe: &Recipe) -> Result<Option<[f64; 2]>> {
        if !self.path.exists() {
            return Ok(None);
        }
        let fault = |problem: String| Error::argument("manifest", format!("{}: {problem}", self.path.display()));
        let text = Text::read(&self.path, MAX_BYTES).map_err(fault)?;
        let stored: Value =
            serde_json::from_str(&text.content).map_err(|error| fault(format!("it is not valid JSON: {error}")))?;
        match stored["version"].as_u64() {
            Some(FORMAT_VERSION) => {}
            Some(newer @ 2..) => {
                return Err(fault(format!(
                    "version {newer} needs a newer terrane; this one reads version {FORMAT_VERSION}"
                )));
            }
            _ => return Err(fault("it has no version, so it is not terrane's; choose another folder".into())),
        }
        let stored_recipe = Recipe::from_toml(stored["recipe"].as_str().unwrap_or(""))
            .map_err(|error| fault(format!("its recipe is broken: {error}")))?;

        let mut differences = recipe_differences(&stored_recipe, recipe);
        // An automatic range is taken from the manifest, not compared with it.
        let compared =
            |key: &str| !NOT_COMPARED.contains(&key) && (key != "range" || self.fields["auto_range"] == false);
        for (key, ours) in self.fields.as_object().into_iter().flatten().filter(|(key, _)| compared(key)) {
            find_differences(key, &stored[key], ours, &mut differences);
        }
        if !differences.is_empty() {
            differences.truncate(8);
            return Err(fault(format!(
                "the folder holds another map: {}. Use those settings, or a new or emptied folder",
                differences.join("; ")
            )));
        }
        let range = [0, 1].map(|end| stored["range"][end].as_f64().unwrap_or(f64::NAN));
        check_rising("range", range).map_err(|error| fault(error.to_string()))?;
        Ok(Some(range))
    }
}

/// Any fault in a folder's manifest is left for [`Manifest::range_on_disk`] to name.
fn fields_on_disk(folder: &Path) -> Value {
    let text = Text::read(&folder.join(FILE_NAME), MAX_BYTES).unwrap_or_default();
    serde_json::from_str(&text.content).unwrap_or_default()
}

/// Whether the folder has a manifest that gives its albedo no alpha. Tiles with and without would differ in roughness.
pub(super) fn was_begun_without_alpha(folder: &Path) -> bool {
    fields_on_disk(folder).as_object().is_some_and(|fields| !fields.contains_key("alpha"))
}

/// The origin and the overlap in a folder's manifest.
pub(super) fn grid_on_disk(folder: &Path) -> (Option<[f64; 2]>, Option<u32>) {
    let stored = fields_on_disk(folder);
    let [x, y] = [0, 1].map(|axis| stored["region"]["origin"][axis].as_f64());
    (x.zip(y).map(Into::into), stored["overlap"].as_f64().map(|overlap| overlap as u32))
}

fn find_differences(key: &str, stored: &Value, ours: &Value, differences: &mut Vec<String>) {
    if let Some(fields) = ours.as_object() {
        let kind = if key == "images" { "the image of " } else { "" };
        fields
            .iter()
            .for_each(|(key, ours)| find_differences(&format!("{kind}{key}"), &stored[key], ours, differences));
    } else if !same(stored, ours) {
        differences.push(difference(key, &stored.to_string(), &ours.to_string()));
    }
}

/// As `==`, but 1 and 1.0 are the same, since other tools rewrite one as the other.
fn same(a: &Value, b: &Value) -> bool {
    match (a, b) {
        (Value::Array(a), Value::Array(b)) => a.len() == b.len() && a.iter().zip(b).all(|(a, b)| same(a, b)),
        (Value::Number(a), Value::Number(b)) => a.as_f64() == b.as_f64(),
        _ => a == b,
    }
}

/// Compares what the keys come to, so that a comment or a spelt-out default is no difference.
fn recipe_differences(stored: &Recipe, ours: &Recipe) -> Vec<String> {
    let mut paths: Vec<String> = vec!["seed".into(), "output".into()];
    paths.extend(Recipe::world_parameters().iter().map(|key| format!("world.{}", key.name())));
    for (name, node) in ours.nodes() {
        let keys = node.node_type().parameters().iter().map(|key| key.name());
        paths.extend(["type"].into_iter().chain(keys).map(|key| format!("nodes.{name}.{key}")));
    }
    let layers = [stored, ours].map(|recipe| Vec::from_iter(recipe.layers().iter().map(|layer| layer.name.as_str())));
    paths.extend(layers[1].iter().flat_map(|name| ["color", "mask"].map(|key| format!("layers.{name}.{key}"))));
    let shown = |recipe: &Recipe, path: &str| recipe.get(path).map_or("absent".into(), |value| value.to_string());
    let differing = paths.iter().filter(|path| stored.get(path) != ours.get(path));
    differing
        .map(|path| difference(&format!("the recipe's {path}"), &shown(stored, path), &shown(ours, path)))
        .chain(
            (layers[0] != layers[1])
                .then(|| difference("the order of layers", &layers[0].join(", "), &layers[1].join(", "))),
        )
        .collect()
}

fn difference(key: &str, stored: &str, ours: &str) -> String {
    format!("{} was {} and is now {}", printable(key), printable(stored), printable(ours))
}

//! What comes back when the window is next opened: its size, recent files, and each recipe's view and export.

use std::path::PathBuf;

use serde_json::{Value, json};
use terrane::export::{Format, Map};

use super::document::recovery::state_folder;
use super::export::{Exporter, Product};
use super::view::{MAX_ZOOM, MIN_ZOOM, Mode, Orbit, View};

/// How many files the Recent menu lists.
const MAX_RECENT: usize = 10;
/// How many recipes' views are stored.
const MAX_VIEWS: usize = 50;
/// The file stores a mode as its index here, so the order must not change.
const MODES: [Mode; 3] = [Mode::Map, Mode::Solid, Mode::Seams];
const DEFAULT_SIZES: Sizes = Sizes { window: [1280.0, 720.0], inspector: 316.0, graph: 196.0 };

/// The sizes that the user can change, in points.
pub struct Sizes {
    pub window: [f32; 2],
    /// The width of the side panel.
    pub inspector: f32,
    /// The height of the node graph.
    pub graph: f32,
}

fn path() -> PathBuf {
    state_folder().join("window.json")
}

/// Reads the file anew each time, since several windows share it. Whatever is wrong in it counts as absent.
fn read() -> Value {
    std::fs::read(path())
        .ok()
        .and_then(|bytes| serde_json::from_slice(&bytes).ok())
        .filter(Value::is_object)
        .unwrap_or(json!({}))
}

/// The file's entry for each recipe, the latest first.
fn entries(file: &Value) -> &[Value] {
    file["views"].as_array().map_or(&[], Vec::as_slice)
}

fn numbers<const N: usize>(list: &Value) -> Option<[f64; N]> {
    Vec::from_iter(list.as_array()?.iter().filter_map(Value::as_f64)).try_into().ok()
}

pub fn sizes() -> Sizes {
    let Some(lengths) = numbers(&read()["sizes"]) else { return DEFAULT_SIZES };
    let [width, height, inspector, graph] = lengths.map(|length| length as f32);
    Sizes { window: [width.clamp(400.0, 8192.0), height.clamp(300.0, 8192.0)], inspector, graph }
}

/// The files that were open lately and still exist, the latest first.
pub fn recent_files() -> Vec<PathBuf> {
    let file = read();
    let sources = entries(&file).iter().filter_map(|entry| entry["source"].as_str());
    sources.map(PathBuf::from).filter(|path| path.is_absolute() && path.is_file()).take(MAX_RECENT).collect()
}

/// Restores the view and the export settings that are stored for this source, if there are any.
pub fn recall(source: &str, view: &mut View, exporter: &mut Exporter) {
    let file = read();
    if let Some(entry) = entries(&file).iter().find(|entry| entry["source"] == source) {
        recall_view(entry, view);
        recall_export(&entry["export"], exporter);
    }
}

/// Restores the whole view, or else nothing.
fn recall_view(entry: &Value, view: &mut View) -> Option<()> {
    *view = View {
        mode: *MODES.get(entry["mode"].as_u64()? as usize)?,
        map: entry["map"].as_str()?.parse().ok().filter(|&map| map != Map::Splat)?,
        offset: numbers(&entry["offset"])?,
        zoom: entry["zoom"].as_f64()?.clamp(MIN_ZOOM, MAX_ZOOM),
        orbit: numbers(&entry["orbit"]).map(|[azimuth, elevation, distance]| Orbit { azimuth, elevation, distance }),
        ..*view
    };
    Some(())
}

/// Restores the export settings, up to the first one that is missing or wrong.
fn recall_export(stored: &Value, exporter: &mut Exporter) -> Option<()> {
    let format = |key: &str| stored[key].as_str()?.parse::<Format>().ok();
    let &(product, _) = Product::ALL.iter().find(|(_, name)| stored["product"] == *name)?;
    exporter.product = product;
    exporter.area = numbers(&stored["area"]).filter(|&[_, _, width, height]| width > 0.0 && height > 0.0);
    exporter.maps = stored["maps"].as_array()?.iter().filter_map(|map| map.as_str()?.parse().ok()).collect();
    exporter.map_format = format("map_format").filter(|format| !format.is_mesh())?;
    exporter.mesh_format = format("mesh_format").filter(|format| format.is_mesh())?;
    exporter.max_error = stored["max_error"].as_f64()?.max(0.0);
    exporter.width = stored["width"].as_u64()?.clamp(1, 1 << 24) as u32;
    exporter.auto_range = stored["auto_range"].as_bool()?;
    if let Some(folder) = stored["folder"].as_str() {
        exporter.folder = folder.into();
    }
    if let Some(name) = stored["name"].as_str() {
        exporter.name = name.into();
    }
    Some(())
}

/// The settings to store. The default folder and name are left out, since they follow the recipe and the working folder.
fn export_settings(exporter: &Exporter) -> Value {
    let folder = (exporter.folder != exporter.default_folder).then_some(&exporter.folder);
    let name = (exporter.name != exporter.default_name).then_some(&exporter.name);
    json!({
        "product": Product::ALL.iter().find(|(product, _)| *product == exporter.product).map(|(_, name)| name),
        "area": exporter.area,
        "maps": Vec::from_iter(exporter.maps.iter().map(|map| map.name())),
        "map_format": exporter.map_format.name(),
        "mesh_format": exporter.mesh_format.name(),
        "max_error": exporter.max_error,
        "width": exporter.width,
        "auto_range": exporter.auto_range,
        "folder": folder.and_then(|folder| Some(std::path::absolute(folder).ok()?.to_str()?.to_owned())),
        "name": name,
    })
}

/// Stores the sizes, and makes this source's entry the latest. A failure to write is ignored.
pub fn store(sizes: &Sizes, source: &str, view: &View, exporter: &Exporter) {
    let latest = json!({
        "source": source,
        "mode": MODES.iter().position(|&mode| mode == view.mode),
        "map": view.map.name(),
        "offset": view.offset,
        "zoom": view.zoom,
        "orbit": view.orbit.map(|orbit| [orbit.azimuth, orbit.elevation, orbit.distance]),
        "export": export_settings(exporter),
    });
    let old_file = read();
    let others = entries(&old_file).iter().filter(|entry| entry["source"] != source);
    let views = Vec::from_iter([&latest].into_iter().chain(others).take(MAX_VIEWS));
    let file = json!({ "sizes": [sizes.window[0], sizes.window[1], sizes.inspector, sizes.graph], "views": views });
    if std::fs::create_dir_all(state_folder()).is_ok() {
        terrane::export::write_atomically(&path(), file.to_string().as_bytes()).ok();
    }
}

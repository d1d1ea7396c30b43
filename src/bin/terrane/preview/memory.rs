//! What comes back when the window is next opened: its size, recent files, and each recipe's view and export.

use std::path::PathBuf;

use serde_json::{Value, json};
use terrane::export::{Format, Map};

use super::document::recovery::state_folder;
use super::export::{Exporter, Product};
use super::view::{Mode, View};
use crate::whole_file::write_whole;

const MAX_RECENT: usize = 10;
const MAX_VIEWS: usize = 50;
const MODES: [Mode; 3] = [Mode::Map, Mode::Solid, Mode::Seams];

/// In points.
pub struct Sizes {
    pub window: [f32; 2],
    pub inspector: f32,
    pub graph: f32,
}

fn path() -> PathBuf {
    state_folder().join("window.json")
}

/// Read anew each time, since several windows share it. Whatever is amiss in it is as good as absent.
fn read() -> Value {
    std::fs::read(path())
        .ok()
        .and_then(|bytes| serde_json::from_slice(&bytes).ok())
        .filter(Value::is_object)
        .unwrap_or(json!({}))
}

fn numbers<const N: usize>(list: &Value) -> Option<[f64; N]> {
    Vec::from_iter(list.as_array()?.iter().filter_map(Value::as_f64)).try_into().ok()
}

pub fn sizes() -> Sizes {
    let [width, height, inspector, graph] =
        numbers(&read()["sizes"]).unwrap_or([1280.0, 720.0, 316.0, 196.0]).map(|length| length as f32);
    Sizes { window: [width.clamp(400.0, 8192.0), height.clamp(300.0, 8192.0)], inspector, graph }
}

/// The latest first.
pub fn recent_files() -> Vec<PathBuf> {
    let memory = read();
    let sources = memory["views"].as_array().into_iter().flatten().filter_map(|view| view["source"].as_str());
    sources.map(PathBuf::from).filter(|path| path.is_absolute() && path.is_file()).take(MAX_RECENT).collect()
}

pub fn recall(source: &str, view: &mut View, exporter: &mut Exporter) {
    let memory = read();
    if let Some(kept) = memory["views"].as_array().into_iter().flatten().find(|view| view["source"] == source) {
        recall_view(kept, view);
        recall_export(&kept["export"], exporter);
    }
}

fn recall_view(kept: &Value, view: &mut View) -> Option<()> {
    let (mode, map) = (
        *MODES.get(kept["mode"].as_u64()? as usize)?,
        kept["map"].as_str()?.parse().ok().filter(|&map| map != Map::Splat)?,
    );
    let (offset, zoom) = (numbers(&kept["offset"])?, kept["zoom"].as_f64()?.clamp(1.0 / 256.0, 4096.0));
    *view = View { mode, map, offset, zoom, orbit: numbers(&kept["orbit"]), ..*view };
    Some(())
}

fn recall_export(kept: &Value, exporter: &mut Exporter) -> Option<()> {
    let format = |key: &str, is_mesh: bool| {
        kept[key].as_str()?.parse().ok().filter(|format: &Format| format.is_mesh() == is_mesh)
    };
    (exporter.product, _) = *Product::ALL.iter().find(|(_, name)| kept["product"] == *name)?;
    exporter.area = numbers(&kept["area"]).filter(|&[_, _, width, height]| width > 0.0 && height > 0.0);
    exporter.maps = kept["maps"].as_array()?.iter().filter_map(|map| map.as_str()?.parse().ok()).collect();
    exporter.map_format = format("map_format", false)?;
    exporter.mesh_format = format("mesh_format", true)?;
    exporter.max_error = kept["max_error"].as_f64()?.max(0.0);
    exporter.width = kept["width"].as_u64()?.clamp(1, 1 << 24) as u32;
    exporter.auto_range = kept["auto_range"].as_bool()?;
    kept["folder"].as_str().inspect(|&folder| exporter.folder = folder.into());
    kept["name"].as_str().inspect(|&name| exporter.name = name.into());
    Some(())
}

/// The usual folder and name are left out, since they follow the recipe and the working folder.
fn export_settings(exporter: &Exporter) -> Value {
    let [usual_folder, usual_name] = &exporter.usual_place;
    let folder = Some(&exporter.folder).filter(|&folder| folder != usual_folder);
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
        "name": Some(&exporter.name).filter(|&name| name != usual_name),
    })
}

pub fn keep(sizes: &Sizes, source: &str, view: &View, exporter: &Exporter) {
    let mode = MODES.iter().position(|&mode| mode == view.mode);
    let latest = json!({
        "source": source,
        "mode": mode,
        "map": view.map.name(),
        "offset": view.offset,
        "zoom": view.zoom,
        "orbit": view.orbit,
        "export": export_settings(exporter),
    });
    let memory = read();
    let others = memory["views"].as_array().into_iter().flatten().filter(|view| view["source"] != source);
    let views = Vec::from_iter([&latest].into_iter().chain(others).take(MAX_VIEWS));
    let text = json!({ "sizes": [sizes.window[0], sizes.window[1], sizes.inspector, sizes.graph], "views": views })
        .to_string();
    std::fs::create_dir_all(state_folder()).and_then(|()| write_whole(&path(), Some(text.as_bytes()))).ok();
}

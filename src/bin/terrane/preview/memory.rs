//! What comes back when the window is next opened: its size, recent files, and each recipe's view.

use std::path::PathBuf;

use serde_json::{Value, json};
use terrane::export::Map;

use super::document::recovery::state_folder;
use super::view::{Mode, View};
use crate::whole_file::write_whole;

const MOST_RECENT: usize = 10;
const MOST_VIEWS: usize = 50;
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
    sources.map(PathBuf::from).filter(|path| path.is_absolute() && path.is_file()).take(MOST_RECENT).collect()
}

pub fn recall(source: &str, view: &mut View) -> Option<()> {
    let memory = read();
    let kept = memory["views"].as_array()?.iter().find(|view| view["source"] == source)?;
    let (mode, map) = (
        *MODES.get(kept["mode"].as_u64()? as usize)?,
        kept["map"].as_str()?.parse().ok().filter(|&map| map != Map::Splat)?,
    );
    let (offset, zoom) = (numbers(&kept["offset"])?, kept["zoom"].as_f64()?.clamp(1.0 / 256.0, 4096.0));
    *view = View { mode, map, offset, zoom, orbit: numbers(&kept["orbit"]), ..*view };
    Some(())
}

pub fn keep(sizes: &Sizes, source: &str, view: &View) {
    let mode = MODES.iter().position(|&mode| mode == view.mode);
    let latest = json!({ "source": source, "mode": mode, "map": view.map.name(), "offset": view.offset, "zoom": view.zoom, "orbit": view.orbit });
    let memory = read();
    let others = memory["views"].as_array().into_iter().flatten().filter(|view| view["source"] != source);
    let views = Vec::from_iter([&latest].into_iter().chain(others).take(MOST_VIEWS));
    let text = json!({ "sizes": [sizes.window[0], sizes.window[1], sizes.inspector, sizes.graph], "views": views })
        .to_string();
    std::fs::create_dir_all(state_folder()).and_then(|()| write_whole(&path(), Some(text.as_bytes()))).ok();
}

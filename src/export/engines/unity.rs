//! Unity's Import Raw.

use super::import::{HeightMap, Import, shown, shown_height};

pub const SIDES: [u32; 8] = [33, 65, 129, 257, 513, 1025, 2049, 4097];
/// The terrain's inspector clamps its width and its height to these, in metres.
const MAX_WIDTH: f64 = 100_000.0;
const MAX_HEIGHT: f64 = 10_000.0;

pub fn import(map: &HeightMap) -> Import {
    let side = map.file_size[0];
    let width = f64::from(side - 1) * map.step;
    let height = map.high - map.low;
    let pitch = shown(width);
    let mut settings = vec![
        "Unity: Terrain Settings > Import Raw".into(),
        "Depth: Bit 16".into(),
        format!("Resolution: {side}"),
        "Byte Order: Windows".into(),
        "Flip Vertically: off".into(),
        format!("Terrain Size: X {pitch}, Y {}, Z {pitch}", shown(height)),
        format!("Position Y: {}", shown_height(map.low, height)),
        format!("The sea lies at Y {}", shown_height(map.sea_level, height)),
    ];
    if let Some(tiles) = map.tiles {
        let last_row = tiles.count[1] - 1;
        settings.push(format!("Tile x, y goes to Position X = x * {pitch}, Z = ({last_row} - y) * {pitch}"));
    }
    let mut notes = Vec::new();
    if width > MAX_WIDTH || height > MAX_HEIGHT {
        notes.push(format!(
            "Unity's inspector keeps a terrain within {MAX_WIDTH} m across and {MAX_HEIGHT} m high, \
             and this one is larger"
        ));
    }
    Import { settings, notes }
}

//! What the import settings of every engine are worked out from, and how their numbers are shown.

/// A height map, as an importer sees it. A world unit counts as a metre.
pub struct HeightMap {
    /// The samples across and down the whole map.
    pub size: [u32; 2],
    /// The samples across and down its largest file.
    pub file_size: [u32; 2],
    /// The metres between samples.
    pub step: f64,
    /// The height of the bottom of the range, in metres.
    pub low: f64,
    /// The height of the top of the range, in metres.
    pub high: f64,
    /// The height of the sea, in metres.
    pub sea_level: f64,
    pub tiles: Option<TileGrid>,
}

/// How a map is cut into tiles.
#[derive(Clone, Copy)]
pub struct TileGrid {
    /// The samples along a full tile, overlap included.
    pub side: u32,
    pub overlap: u32,
    /// The number of columns and of rows of tiles.
    pub count: [u32; 2],
    /// The samples across and down that the tiles cover together, with any padding.
    pub covered: [u32; 2],
}

impl TileGrid {
    pub fn has_several_tiles(&self) -> bool {
        self.count != [1, 1]
    }
}

/// Instructions for an importer.
#[derive(Default)]
pub struct Import {
    /// What to type in, one setting to a line, after a line that names the importer.
    pub settings: Vec<String>,
    /// Warnings about what the importer cannot take.
    pub notes: Vec<String>,
}

impl Import {
    /// The settings, indented under their first line, if there are any.
    pub fn settings_text(&self) -> Option<String> {
        (!self.settings.is_empty()).then(|| self.settings.join("\n  "))
    }
}

/// A number with as many digits as an engine's 32-bit field keeps. Adding 0 turns −0 into 0.
pub fn shown(value: f64) -> f32 {
    value as f32 + 0.0
}

/// As [`shown`], for a height in a range of width `span`. What is left when terms cancel is shown as 0.
pub fn shown_height(height: f64, span: f64) -> f32 {
    const NEGLIGIBLE_FRACTION: f64 = 1e-12;
    if height.abs() < NEGLIGIBLE_FRACTION * span { 0.0 } else { shown(height) }
}

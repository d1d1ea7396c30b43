//! Unreal's landscape import: one file, Unreal 5's tiled image, or World Composition's tiles.
//!
//! A landscape is a grid of components. Each is a square of sections, and each section a square of quads.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::import::{HeightMap, Import, shown, shown_height};
use crate::text::Text;
use crate::{Error, Result};

pub const SIDES: [u32; 7] = [127, 253, 505, 1009, 2017, 4033, 8129];
pub const MAX_SIDE: u32 = SIDES[SIDES.len() - 1];
/// The components along a side that every version of Unreal takes.
const MAX_COMPONENTS: u32 = 32;
/// The components along a side that Unreal 5 takes, unless a project allows more.
const MAX_COMPONENTS_IN_UNREAL_5: u32 = 256;
/// Unreal's unit is the centimetre.
const CM_PER_METRE: f64 = 100.0;
/// The centimetres that the 16 bits of a height map span at a Z scale of 1.
const UNSCALED_HEIGHT_SPAN: f64 = 512.0;
/// A longer JSON file is not one of our sidecars.
const MAX_SIDECAR_BYTES: u64 = 4096;

/// The make-up of a component.
#[derive(Clone, Copy)]
struct Component {
    /// The quads along a section.
    quads: u32,
    /// The sections along the component.
    sections: u32,
}

impl Component {
    /// Every kind that Unreal offers, the usual ones first.
    const ALL: [Self; 12] = [
        Self { quads: 63, sections: 2 },
        Self { quads: 127, sections: 2 },
        Self { quads: 63, sections: 1 },
        Self { quads: 127, sections: 1 },
        Self { quads: 255, sections: 2 },
        Self { quads: 255, sections: 1 },
        Self { quads: 31, sections: 2 },
        Self { quads: 31, sections: 1 },
        Self { quads: 15, sections: 2 },
        Self { quads: 15, sections: 1 },
        Self { quads: 7, sections: 2 },
        Self { quads: 7, sections: 1 },
    ];
    const USUAL: Self = Self::ALL[0];

    /// The first kind that makes up `size` exactly, with at most `max_count` of them along a side.
    fn fitting(size: [u32; 2], max_count: u32) -> Option<Self> {
        Self::ALL.into_iter().find(|component| {
            let divides = size.iter().all(|side| (side - 1) % component.side() == 0);
            divides && component.count_in(size).iter().all(|count| (1..=max_count).contains(count))
        })
    }

    /// The quads along the component.
    fn side(self) -> u32 {
        self.quads * self.sections
    }

    /// The whole components across and down a map of `size` samples.
    fn count_in(self, size: [u32; 2]) -> [u32; 2] {
        size.map(|side| (side - 1) / self.side())
    }

    /// The best kind for a size that has been checked: one that keeps within the lowest limit on their number.
    fn best_for(size: [u32; 2]) -> Self {
        let limits = [MAX_COMPONENTS, MAX_COMPONENTS_IN_UNREAL_5, u32::MAX];
        limits.into_iter().find_map(|max_count| Self::fitting(size, max_count)).unwrap_or(Self::USUAL)
    }
}

pub fn fits_one_file(size: [u32; 2]) -> bool {
    Component::fitting(size, MAX_COMPONENTS).is_some()
}

/// Whether whole tiles of `side` cover the map, with less than one sample of padding for each tile.
fn divides_evenly(size: [u32; 2], side: u32) -> bool {
    size.iter().all(|length| length.div_ceil(length.div_ceil(side)) == side)
}

/// The longest side of a tile, up to `max_side`, that divides the map evenly.
pub fn longest_even_side(size: [u32; 2], max_side: u32) -> u32 {
    (1..=max_side).rfind(|&side| divides_evenly(size, side)).unwrap_or(1)
}

/// Checks tiles with no overlap. Unreal 5 joins them into one image, and it is the image that must be whole components.
pub fn check_abutting_tiles(size: [u32; 2], side: u32) -> Result<()> {
    let [width, height] = size;
    if Component::fitting(size, u32::MAX).is_none() {
        let quads = Component::USUAL.side();
        let [across, down] = size.map(|length| ((length + quads / 2 - 1) / quads).max(1) * quads + 1);
        let problem = format!(
            "{width}x{height} does not suit unreal, which takes whole components and one more sample; \
             the nearest is {across}x{down}"
        );
        return Err(Error::argument("size", problem));
    }
    // A side that would suit tiles with shared edges is accepted too.
    let suits_shared_edges = side > 1 && size.iter().all(|length| (length - 1) % (side - 1) == 0);
    if !divides_evenly(size, side) && !suits_shared_edges {
        let nearest = longest_even_side(size, side.saturating_add(side / 4));
        let problem =
            format!("unreal needs tiles of one size, and {side} does not share {width}x{height} evenly; try {nearest}");
        return Err(Error::argument("side", problem));
    }
    Ok(())
}

pub fn import(map: &HeightMap) -> Import {
    match map.tiles {
        Some(tiles) if tiles.overlap == 1 && tiles.has_several_tiles() => world_composition_import(map),
        _ => landscape_import(map),
    }
}

/// The settings for tiles that share their edges.
fn world_composition_import(map: &HeightMap) -> Import {
    let component @ Component { quads, sections } = Component::best_for(map.file_size);
    let [across, down] = component.count_in(map.file_size);
    // This dialog has no location, so the middle of the range lands at 0.
    let sea_level = map.sea_level * CM_PER_METRE - middle_in_cm(map);
    let settings = vec![
        "Unreal: Levels > Import Tiled Landscape, in a level with World Composition".into(),
        format!(
            "Import Configuration: Components: {across}x{down} Sections: {sections}x{sections} Quads: {quads}x{quads}"
        ),
        "Flip Tile Y Coordinate: off".into(),
        format!("Landscape {}", scale_setting(map)),
        format!("The sea lies at Z {}", shown_height(sea_level, span_in_cm(map))),
    ];
    let note = "these tiles share their edges, and Unreal 5's tiled image would double a row at each seam; \
                for that, make them anew in another folder with an overlap of 0";
    Import { settings, notes: vec![note.into()] }
}

/// The settings for one file, or for tiles that Unreal 5 joins into one image.
fn landscape_import(map: &HeightMap) -> Import {
    let [width, height] = map.size;
    let component @ Component { quads, sections } = Component::best_for(map.size);
    let [across, down] = component.count_in(map.size);
    let mut settings = vec!["Unreal: Landscape Mode > Import from File".to_owned()];
    if across.max(down) > MAX_COMPONENTS_IN_UNREAL_5 {
        settings.push(format!("First, in Project Settings > Landscape, Max Components: {}", across.max(down)));
    }
    if map.tiles.is_some() {
        settings.push("Pick any one tile, and answer yes to importing a tiled image".into());
    }
    settings.extend([
        format!("Section Size: {quads}x{quads} Quads"),
        format!("Sections Per Component: {sections}x{sections}"),
        format!("Number of Components: {across} x {down}"),
        format!("Overall Resolution: {width} x {height}"),
        scale_setting(map),
        format!("Location Z: {}", shown_height(middle_in_cm(map), span_in_cm(map))),
        format!("The sea lies at Z {}", shown_height(map.sea_level * CM_PER_METRE, span_in_cm(map))),
    ]);
    if let Some(tiles) = map.tiles
        && tiles.covered != map.size
    {
        let [padded_width, padded_height] = tiles.covered;
        settings.push(format!(
            "Unreal finds {padded_width} x {padded_height} samples, and crops them once the above is typed in"
        ));
    }
    Import { settings, notes: Vec::new() }
}

fn scale_setting(map: &HeightMap) -> String {
    let horizontal = shown(map.step * CM_PER_METRE);
    let vertical = shown(span_in_cm(map) / UNSCALED_HEIGHT_SPAN);
    format!("Scale: X {horizontal}, Y {horizontal}, Z {vertical}")
}

fn span_in_cm(map: &HeightMap) -> f64 {
    (map.high - map.low) * CM_PER_METRE
}

/// The height of the middle of the range, which is where a landscape has its origin.
fn middle_in_cm(map: &HeightMap) -> f64 {
    (map.low + map.high) * (CM_PER_METRE / 2.0)
}

/// Whether a raw file has a JSON file beside it that holds its size and nothing else.
pub fn has_sidecar(raw: &Path) -> bool {
    let text = Text::read(&raw.with_extension("json"), MAX_SIDECAR_BYTES).unwrap_or_default();
    let Ok(Value::Object(fields)) = serde_json::from_str(&text.content) else { return false };
    !fields.is_empty() && fields.keys().all(|key| ["width", "height", "bpp"].contains(&key.as_str()))
}

/// The path and text of the JSON that tells Unreal a raw file's size; or a note, if some other file has that name.
pub fn sidecar(raw: &Path, [width, height]: [u32; 2]) -> std::result::Result<(PathBuf, String), String> {
    let path = raw.with_extension("json");
    let fields = json!({ "width": width, "height": height, "bpp": 16 });
    if path.exists() && !has_sidecar(raw) {
        let taken = path.display();
        return Err(format!(
            "Unreal takes the map's size from {taken}, which is another file and was kept; it must hold {fields}"
        ));
    }
    Ok((path, format!("{fields}\n")))
}

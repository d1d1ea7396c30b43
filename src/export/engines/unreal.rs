//! Unreal's landscape import: one file, Unreal 5's tiled image, or World Composition's tiles.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::{Import, short, short_level};
use crate::export::job::Job;
use crate::export::layout::Layout;
use crate::text::Text;
use crate::{Error, Result};

pub const SIDES: [u32; 7] = [127, 253, 505, 1009, 2017, 4033, 8129];
pub const LONGEST_SIDE: u32 = SIDES[SIDES.len() - 1];
/// Quads along a section, and sections along a component; the usual ones first.
const COMPONENTS: [[u32; 2]; 12] =
    [[63, 2], [127, 2], [63, 1], [127, 1], [255, 2], [255, 1], [31, 2], [31, 1], [15, 2], [15, 1], [7, 2], [7, 1]];
/// Along a side: what every version takes, and what Unreal 5 takes unless a project allows more.
const MAX_COMPONENTS: [u32; 2] = [32, 256];

/// The kind of component that makes up `size` with at most `most` of them along a side.
fn components(size: [u32; 2], most: u32) -> Option<[u32; 2]> {
    let fits =
        |quads: u32| size.iter().all(|side| (side - 1) % quads == 0 && (1..=most).contains(&((side - 1) / quads)));
    COMPONENTS.into_iter().find(|[quads, sections]| fits(quads * sections))
}

pub fn fits_one_file(size: [u32; 2]) -> bool {
    components(size, MAX_COMPONENTS[0]).is_some()
}

/// Whether whole tiles of `side` cover the map, with less than a sample a tile to spare.
fn shares_evenly(size: [u32; 2], side: u32) -> bool {
    size.iter().all(|length| length.div_ceil(length.div_ceil(side)) == side)
}

/// The longest side up to `most` that shares the map evenly.
pub fn even_side(size: [u32; 2], most: u32) -> u32 {
    (1..=most).rfind(|&side| shares_evenly(size, side)).unwrap_or(1)
}

/// Unreal 5 joins tiles of one size into an image, and it is that which must be whole components.
pub fn check_abutting(size @ [width, height]: [u32; 2], side: u32) -> Result<()> {
    if components(size, u32::MAX).is_none() {
        let [across, down] = size.map(|length| ((length + 62) / 126).max(1) * 126 + 1);
        let problem = format!(
            "{width}x{height} does not suit unreal, which takes whole components and one more sample; the nearest is {across}x{down}"
        );
        return Err(Error::argument("size", problem));
    }
    if !shares_evenly(size, side) && !size.iter().all(|length| side > 1 && (length - 1) % (side - 1) == 0) {
        let nearest = even_side(size, side.saturating_add(side / 4));
        let problem =
            format!("unreal needs tiles of one size, and {side} does not share {width}x{height} evenly; try {nearest}");
        return Err(Error::argument("split", problem));
    }
    Ok(())
}

pub fn import(job: &Job, layout: Option<&Layout>) -> Import {
    let ([low, high], step) = (job.range.map(|end| job.in_metres(end)), job.region.step());
    let shares_edges = layout.is_some_and(|layout| layout.overlap == 1 && layout.count() != [1, 1]);
    let size @ [width, height] = if shares_edges { job.file_size } else { job.region.size() };
    let kinds = MAX_COMPONENTS.into_iter().chain([u32::MAX]).find_map(|most| components(size, most));
    let [quads, sections] = kinds.unwrap_or(COMPONENTS[0]);
    let [across, down] = size.map(|side| (side - 1) / (quads * sections));
    let scale = format!("Scale: X {0}, Y {0}, Z {1}", short(step * 100.0), short((high - low) * 100.0 / 512.0));
    let (middle, sea) = ((low + high) * 50.0, job.in_metres(job.sea_level) * 100.0);
    let level = |centimetres: f64| short_level(centimetres, (high - low) * 100.0);
    if shares_edges {
        // Its dialog has no location, so the middle of the range lands at 0.
        let settings = vec![
            "Unreal: Levels > Import Tiled Landscape, in a level with World Composition".into(),
            format!(
                "Import Configuration: Components: {across}x{down} Sections: {sections}x{sections} Quads: {quads}x{quads}"
            ),
            "Flip Tile Y Coordinate: off".into(),
            format!("Landscape {scale}"),
            format!("The sea lies at Z {}", level(sea - middle)),
        ];
        let note = "these tiles share their edges, and Unreal 5's tiled image would double a row at each seam; \
                    for that, make them anew in another folder with an overlap of 0";
        return Import { settings, notes: vec![note.into()] };
    }
    let mut settings = vec![
        "Unreal: Landscape Mode > Import from File".into(),
        format!("Section Size: {quads}x{quads} Quads"),
        format!("Sections Per Component: {sections}x{sections}"),
        format!("Number of Components: {across} x {down}"),
        format!("Overall Resolution: {width} x {height}"),
        scale,
        format!("Location Z: {}", level(middle)),
        format!("The sea lies at Z {}", level(sea)),
    ];
    if let Some([tiled_width, tiled_height]) = layout.map(|layout| layout.region.size()) {
        settings.insert(1, "Pick any one tile, and answer yes to importing a tiled image".into());
        settings.extend(([tiled_width, tiled_height] != size).then(|| {
            format!("Unreal finds {tiled_width} x {tiled_height} samples, and crops them once the above is typed in")
        }));
    }
    if across.max(down) > MAX_COMPONENTS[1] {
        settings.insert(1, format!("First, in Project Settings > Landscape, Max Components: {}", across.max(down)));
    }
    Import { settings, notes: vec![] }
}

pub fn has_sidecar(raw: &Path) -> bool {
    let text = Text::read(&raw.with_extension("json"), 4096).unwrap_or_default();
    let is_a_size = |key: &String| ["width", "height", "bpp"].contains(&key.as_str());
    matches!(serde_json::from_str(&text.content), Ok(Value::Object(fields)) if !fields.is_empty() && fields.keys().all(is_a_size))
}

/// The path and text of the JSON that tells Unreal a raw file's size; or a note, if some other file has that name.
pub fn sidecar(raw: &Path, [width, height]: [u32; 2]) -> std::result::Result<(PathBuf, String), String> {
    let (path, fields) = (raw.with_extension("json"), json!({ "width": width, "height": height, "bpp": 16 }));
    if path.exists() && !has_sidecar(raw) {
        let taken = path.display();
        return Err(format!(
            "Unreal takes the map's size from {taken}, which is another file and was kept; it must hold {fields}"
        ));
    }
    Ok((path, format!("{fields}\n")))
}

//! What each game engine's importer needs: formats, sizes, and the numbers to type into it.

pub(super) mod godot;
mod unity;
pub(super) mod unreal;

use super::job::Job;
use super::layout::Layout;
use super::set::Set;
use super::{Engine, Format, Map};
use crate::{Error, Recipe, Result};

/// The file in which a folder keeps what to type into an importer.
pub(super) const IMPORT_SETTINGS: &str = "import_settings.txt";

/// What to type into an importer, one setting a line, and what it cannot take.
#[derive(Default)]
pub(super) struct Import {
    pub settings: Vec<String>,
    pub notes: Vec<String>,
}

impl Engine {
    /// The size nearest to `size` that this engine imports from one file.
    pub fn nearest_size(self, size: [u32; 2]) -> [u32; 2] {
        let each = size.map(|side| self.nearest_side(side));
        let suits = self == Self::Godot || (self == Self::Unreal && unreal::fits_one_file(each));
        if suits { each } else { [each[0]; 2] }
    }

    fn nearest_side(self, side: u32) -> u32 {
        let nearest = self.usual_sides().iter().copied().min_by_key(|good| good.abs_diff(side));
        nearest.unwrap_or(side.min(godot::LONGEST_SIDE))
    }

    fn usual_sides(self) -> &'static [u32] {
        match self {
            Self::Unity => &unity::SIDES,
            Self::Unreal => &unreal::SIDES,
            Self::Godot => &[],
        }
    }

    /// The usual one first.
    pub(super) fn formats(self, map: Map) -> &'static [Format] {
        match (self, map) {
            (Self::Unity, Map::Height) => &[Format::R16],
            (Self::Unreal, Map::Height) => &[Format::Png, Format::R16],
            (Self::Godot, Map::Height | Map::Splat) => &[Format::Exr],
            (_, Map::Splat) => &[Format::Png],
            _ => &[Format::Png, Format::Exr],
        }
    }

    /// The overlaps that it can take, the usual one first. Unreal's World Composition shares edges.
    pub(super) fn overlaps(self) -> &'static [u32] {
        match self {
            Self::Unity => &[1],
            Self::Unreal => &[0, 1],
            Self::Godot => &[0],
        }
    }

    /// The largest tile that covers the map exactly, or else the one to advise.
    pub(super) fn tile_side(self, size: [u32; 2], overlap: u32) -> u32 {
        let covers = |side: &&u32| size.iter().all(|length| (length - 1) % (*side - 1) == 0);
        match (self, self.usual_sides().iter().rfind(covers)) {
            (Self::Godot, _) => godot::TILE_SIDE,
            (Self::Unreal, _) if overlap == 0 => unreal::even_side(size, unreal::LONGEST_SIDE),
            (_, Some(&side)) => side,
            (_, None) => self.nearest_side(size[0].min(size[1])),
        }
    }

    pub(super) fn check_file(self, name: &'static str, [width, height]: [u32; 2]) -> Result<()> {
        let rule = match self {
            Self::Unity if width != height || !unity::SIDES.contains(&width) => {
                "a square of 2^n + 1 samples, from 33 to 4097"
            }
            Self::Unreal if !unreal::fits_one_file([width, height]) => {
                "whole components and one more sample, as in 505, 1009, 2017, 4033 and 8129"
            }
            Self::Godot if width.max(height) > godot::LONGEST_SIDE => "at most 16384 samples a side",
            _ => return Ok(()),
        };
        let [across, down] = self.nearest_size([width, height]);
        let nearest = if across == down && width == height { across.to_string() } else { format!("{across}x{down}") };
        let tiles = if width != height || width > across { ", or split the map into tiles in a folder" } else { "" };
        Err(Error::argument(
            name,
            format!("{width}x{height} does not suit {self}, which takes {rule}; the nearest is {nearest}{tiles}"),
        ))
    }

    pub(super) fn check_tiles(self, size @ [width, height]: [u32; 2], side: u32, overlap: u32) -> Result<()> {
        if !self.overlaps().contains(&overlap) {
            let needed = Vec::from_iter(self.overlaps().iter().map(u32::to_string)).join(" or ");
            return Err(Error::argument("overlap", format!("{self} needs {needed}, not {overlap}")));
        } else if self == Self::Unreal && overlap == 0 {
            return unreal::check_abutting(size, side);
        }
        let pitch = side - overlap;
        let nearest = size.map(|length| ((length + pitch / 2) / pitch).max(1) * pitch + 1);
        self.check_file("split", [side; 2])?;
        if self != Self::Godot && nearest != size {
            let problem = format!(
                "{width}x{height} is not a whole number of {self} tiles of {side}; the nearest is {}x{}",
                nearest[0], nearest[1]
            );
            return Err(Error::argument("size", problem));
        }
        Ok(())
    }

    /// The maps that make up a whole import of this recipe.
    pub fn maps(self, recipe: &Recipe) -> &'static [Map] {
        const ALL: [Map; 4] = [Map::Height, Map::Normal, Map::Albedo, Map::Splat];
        &ALL[..if recipe.layers().is_empty() { 3 } else { 4 }]
    }

    /// How its weights are imported, if the set has any.
    pub(super) fn material_settings(self, set: &Set) -> Vec<String> {
        let layers = Vec::from_iter(set.terrain.recipe().layers().iter().map(|layer| layer.name.as_str()));
        let numbered =
            Vec::from_iter(layers.iter().enumerate().map(|(number, name)| format!("{number} {name}"))).join(", ");
        match self {
            _ if !set.jobs.iter().any(|job| job.map == Map::Splat) => vec![],
            Self::Unity => vec![
                format!("Terrain Layers, in order: {numbered}"),
                format!("Each splat texture: sRGB off, Non-Power of 2 ToNearest, Max Size {}, Compression None", set.first().file_size[0] - 1),
                "Then Terrain Toolbox > Terrain Utilities > Terrain Splatmaps: add them in order, and Apply to Terrain".into(),
            ],
            Self::Unreal => vec![
                format!("Material: one with a Landscape Layer Blend of {}", layers.join(", ")),
                "Layers: give each a Weight-Blended Layer Info, and its weight file".into(),
            ],
            Self::Godot => vec![
                "Control File Name: the control map. Color File Name: the albedo, if the textures are not to give the colour".into(),
                format!("Texture ids: {numbered}"),
            ],
        }
    }

    /// For a height map. A world unit counts as a metre.
    pub(super) fn import(self, job: &Job, layout: Option<&Layout>) -> Import {
        match self {
            Self::Unity => unity::import(job, layout),
            Self::Unreal => unreal::import(job, layout),
            Self::Godot => godot::import(job, layout),
        }
    }
}

/// As many digits as an engine's 32-bit field keeps.
fn short(value: f64) -> f32 {
    value as f32 + 0.0
}

/// The same for a height in a range of this span. Where terms have cancelled, their rounding is not shown.
fn short_level(level: f64, span: f64) -> f32 {
    const NEGLIGIBLE_SHARE: f64 = 1e-12;
    if level.abs() < NEGLIGIBLE_SHARE * span { 0.0 } else { short(level) }
}

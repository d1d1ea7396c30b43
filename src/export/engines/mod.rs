//! What each game engine's importer needs: formats, sizes, and the settings to type into it.

pub(super) mod godot;
mod import;
mod unity;
pub(super) mod unreal;

pub(super) use self::import::{HeightMap, Import, TileGrid};
use super::options::{Engine, Format, Map};
use crate::{Error, Recipe, Result};

/// The file in which a folder keeps what to type into an importer.
pub(super) const IMPORT_SETTINGS: &str = "import_settings.txt";

impl Engine {
    /// The size nearest to `size` that this engine imports from one file.
    pub fn nearest_size(self, size: [u32; 2]) -> [u32; 2] {
        let nearest = size.map(|side| self.nearest_side(side));
        let may_be_oblong = match self {
            Self::Unity => false,
            Self::Unreal => unreal::fits_one_file(nearest),
            Self::Godot => true,
        };
        if may_be_oblong { nearest } else { [nearest[0]; 2] }
    }

    fn nearest_side(self, side: u32) -> u32 {
        let nearest = self.usual_sides().iter().copied().min_by_key(|usual| usual.abs_diff(side));
        nearest.unwrap_or(side.min(godot::MAX_SIDE))
    }

    /// The sides that the engine recommends, in rising order. Godot takes any side up to its limit.
    fn usual_sides(self) -> &'static [u32] {
        match self {
            Self::Unity => &unity::SIDES,
            Self::Unreal => &unreal::SIDES,
            Self::Godot => &[],
        }
    }

    /// The maps that make up a whole import of this recipe.
    pub fn maps(self, recipe: &Recipe) -> &'static [Map] {
        if recipe.layers().is_empty() {
            &[Map::Height, Map::Normal, Map::Albedo]
        } else {
            &[Map::Height, Map::Normal, Map::Albedo, Map::Splat]
        }
    }

    /// The formats in which the engine imports a map, the usual one first.
    pub(super) fn formats(self, map: Map) -> &'static [Format] {
        match (self, map) {
            (Self::Unity, Map::Height) => &[Format::R16],
            (Self::Unreal, Map::Height) => &[Format::Png, Format::R16],
            (Self::Godot, Map::Height | Map::Splat) => &[Format::Exr],
            (_, Map::Splat) => &[Format::Png],
            _ => &[Format::Png, Format::Exr],
        }
    }

    pub(super) fn check_format(self, map: Map, format: Format) -> Result<()> {
        if self.formats(map).contains(&format) {
            return Ok(());
        }
        let names: Vec<&str> = self.formats(map).iter().map(|format| format.name()).collect();
        let problem = format!("{self} imports a {map} map as {}, not as {format}", names.join(" or "));
        Err(Error::argument("format", problem))
    }

    /// The overlaps of tiles that the engine takes, the usual one first. Unreal's World Composition needs 1.
    pub(super) fn overlaps(self) -> &'static [u32] {
        match self {
            Self::Unity => &[1],
            Self::Unreal => &[0, 1],
            Self::Godot => &[0],
        }
    }

    /// The side of the largest tile that covers the map exactly. If none does, it is the one that the error will advise.
    pub(super) fn tile_side(self, size: [u32; 2], overlap: u32) -> u32 {
        match self {
            Self::Godot => godot::TILE_SIDE,
            Self::Unreal if overlap == 0 => unreal::longest_even_side(size, unreal::MAX_SIDE),
            Self::Unity | Self::Unreal => {
                let covers_exactly = |side: &u32| size.iter().all(|length| (length - 1) % (side - 1) == 0);
                let exact = self.usual_sides().iter().copied().rfind(covers_exactly);
                exact.unwrap_or_else(|| self.nearest_side(size[0].min(size[1])))
            }
        }
    }

    /// Checks that the engine imports one file of this size. `name` is the argument that an error blames.
    pub(super) fn check_file_size(self, name: &'static str, [width, height]: [u32; 2]) -> Result<()> {
        let is_square = width == height;
        let rule = match self {
            Self::Unity if !is_square || !unity::SIDES.contains(&width) => {
                "a square of 2^n + 1 samples, from 33 to 4097"
            }
            Self::Unreal if !unreal::fits_one_file([width, height]) => {
                "whole components and one more sample, as in 505, 1009, 2017, 4033 and 8129"
            }
            Self::Godot if width.max(height) > godot::MAX_SIDE => "at most 16384 samples a side",
            _ => return Ok(()),
        };
        let [across, down] = self.nearest_size([width, height]);
        let nearest = if across == down && is_square { across.to_string() } else { format!("{across}x{down}") };
        let or_tiles = if !is_square || width > across { ", or split the map into tiles in a folder" } else { "" };
        let problem =
            format!("{width}x{height} does not suit {self}, which takes {rule}; the nearest is {nearest}{or_tiles}");
        Err(Error::argument(name, problem))
    }

    /// Checks that the engine imports a map of `size` from such tiles.
    pub(super) fn check_tiles(self, size: [u32; 2], side: u32, overlap: u32) -> Result<()> {
        if !self.overlaps().contains(&overlap) {
            let needed: Vec<String> = self.overlaps().iter().map(u32::to_string).collect();
            return Err(Error::argument("overlap", format!("{self} needs {}, not {overlap}", needed.join(" or "))));
        }
        if self == Self::Unreal && overlap == 0 {
            return unreal::check_abutting_tiles(size, side);
        }
        self.check_file_size("side", [side; 2])?;
        let pitch = side - overlap;
        let nearest = size.map(|length| ((length + pitch / 2) / pitch).max(1) * pitch + 1);
        if self == Self::Godot || nearest == size {
            return Ok(());
        }
        let [width, height] = size;
        let [across, down] = nearest;
        let problem =
            format!("{width}x{height} is not a whole number of {self} tiles of {side}; the nearest is {across}x{down}");
        Err(Error::argument("size", problem))
    }

    /// How the engine imports a height map.
    pub(super) fn import(self, map: &HeightMap) -> Import {
        match self {
            Self::Unity => unity::import(map),
            Self::Unreal => unreal::import(map),
            Self::Godot => godot::import(map),
        }
    }

    /// How the engine imports the weights of a recipe's layers, from files that are `file_width` samples across.
    pub(super) fn material_settings(self, recipe: &Recipe, file_width: u32) -> Vec<String> {
        let names: Vec<&str> = recipe.layers().iter().map(|layer| layer.name.as_str()).collect();
        let numbered: Vec<String> = names.iter().enumerate().map(|(number, name)| format!("{number} {name}")).collect();
        match self {
            Self::Unity => vec![
                format!("Terrain Layers, in order: {}", numbered.join(", ")),
                format!(
                    "Each splat texture: sRGB off, Non-Power of 2 ToNearest, Max Size {}, Compression None",
                    file_width - 1
                ),
                "Then Terrain Toolbox > Terrain Utilities > Terrain Splatmaps: add them in order, and Apply to Terrain"
                    .into(),
            ],
            Self::Unreal => vec![
                format!("Material: one with a Landscape Layer Blend of {}", names.join(", ")),
                "Layers: give each a Weight-Blended Layer Info, and its weight file".into(),
            ],
            Self::Godot => vec![
                "Control File Name: the control map. \
                 Color File Name: the albedo, if the textures are not to give the colour"
                    .into(),
                format!("Texture ids: {}", numbered.join(", ")),
            ],
        }
    }
}

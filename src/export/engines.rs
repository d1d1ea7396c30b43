//! What each game engine's importer needs: formats, sizes, and the numbers to type into it.

use super::job::Job;
use super::tiles::Layout;
use super::{Engine, Format, Map};
use crate::{Error, Result};

const UNITY_SIDES: [u32; 8] = [33, 65, 129, 257, 513, 1025, 2049, 4097];
const UNREAL_SIDES: [u32; 7] = [127, 253, 505, 1009, 2017, 4033, 8129];
/// Quads along a section, and sections along a component; the usual ones first.
const UNREAL_COMPONENTS: [[u32; 2]; 12] =
    [[63, 2], [127, 2], [63, 1], [127, 1], [255, 2], [255, 1], [31, 2], [31, 1], [15, 2], [15, 1], [7, 2], [7, 1]];
const MOST_UNREAL_COMPONENTS: u32 = 32;
/// The side of the largest square image that Godot loads.
const LONGEST_GODOT_SIDE: u32 = 16_384;

impl Engine {
    /// The size nearest to `size` that this engine imports from one file.
    pub fn nearest_size(self, size: [u32; 2]) -> [u32; 2] {
        let each = size.map(|side| self.nearest_side(side));
        let suits = self == Self::Godot || (self == Self::Unreal && unreal_components(each).is_some());
        if suits { each } else { [each[0]; 2] }
    }

    fn nearest_side(self, side: u32) -> u32 {
        let nearest = |sides: &[u32]| sides.iter().copied().min_by_key(|good| good.abs_diff(side)).unwrap_or(side);
        match self {
            Self::Unity => nearest(&UNITY_SIDES),
            Self::Unreal => nearest(&UNREAL_SIDES),
            Self::Godot => side.min(LONGEST_GODOT_SIDE),
        }
    }

    /// The usual one first.
    pub(super) fn formats(self, map: Map) -> &'static [Format] {
        match (self, map) {
            (Self::Unity, Map::Height) => &[Format::R16],
            (Self::Unreal, Map::Height) => &[Format::Png, Format::R16],
            (Self::Godot, Map::Height) => &[Format::Exr],
            _ => &[Format::Png, Format::Exr],
        }
    }

    /// Unity and Unreal tiles share their edges; Terrain3D's regions abut.
    pub(super) fn overlap(self) -> u32 {
        u32::from(self != Self::Godot)
    }

    /// The largest tile that covers the map exactly, or else the one to advise.
    pub(super) fn tile_side(self, size: [u32; 2]) -> u32 {
        let sides: &[u32] = match self {
            Self::Unity => &UNITY_SIDES,
            Self::Unreal => &UNREAL_SIDES,
            Self::Godot => return 4096,
        };
        let covers = |side: &&u32| size.iter().all(|length| (length - 1) % (*side - 1) == 0);
        sides.iter().rfind(covers).copied().unwrap_or(self.nearest_side(size[0].min(size[1])))
    }

    pub(super) fn check_file(self, name: &'static str, [width, height]: [u32; 2]) -> Result<()> {
        let rule = match self {
            Self::Unity if width != height || !UNITY_SIDES.contains(&width) => {
                "a square of 2^n + 1 samples, from 33 to 4097"
            }
            Self::Unreal if unreal_components([width, height]).is_none() => {
                "whole components and one more sample, as in 505, 1009, 2017, 4033 and 8129"
            }
            Self::Godot if width.max(height) > LONGEST_GODOT_SIDE => "at most 16384 samples a side",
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

    pub(super) fn check_tiles(self, layout: &Layout) -> Result<()> {
        let ([width, height], side, pitch) = (layout.region.size(), layout.side, layout.pitch());
        if layout.overlap != self.overlap() {
            return Err(Error::argument("overlap", format!("{self} needs {}, not {}", self.overlap(), layout.overlap)));
        }
        let nearest = [width, height].map(|length| ((length + pitch / 2) / pitch).max(1) * pitch + 1);
        self.check_file("split", [side; 2])?;
        if self != Self::Godot && nearest != [width, height] {
            let problem = format!(
                "{width}x{height} is not a whole number of {self} tiles of {side}; the nearest is {}x{}",
                nearest[0], nearest[1]
            );
            return Err(Error::argument("size", problem));
        }
        Ok(())
    }

    /// What to type into the importer, one setting a line. A world unit counts as a metre.
    pub(super) fn import_settings(self, job: &Job, layout: Option<&Layout>) -> String {
        let (step, [low, high]) = (job.region.step(), job.metres().unwrap_or(job.range));
        let [width, height] = layout.map_or(job.region.size(), |layout| [layout.side; 2]);
        let pitch = short(f64::from(width - self.overlap()) * step);
        let mut lines = match self {
            Self::Unity => vec![
                "Unity: Terrain Settings > Import Raw".into(),
                "Depth: Bit 16".into(),
                format!("Resolution: {width}"),
                "Byte Order: Windows".into(),
                "Flip Vertically: off".into(),
                format!("Terrain Size: X {pitch}, Y {}, Z {pitch}", short(high - low)),
                format!("Position Y: {}", short(low)),
            ],
            Self::Unreal => {
                let [quads, sections] = unreal_components([width, height]).unwrap_or(UNREAL_COMPONENTS[0]);
                vec![
                    "Unreal: Landscape Mode > Import from File".into(),
                    format!("Section Size: {quads}x{quads} Quads"),
                    format!("Sections Per Component: {sections}x{sections}"),
                    format!("Overall Resolution: {} x {}", job.region.size()[0], job.region.size()[1]),
                    format!("Scale: X {0}, Y {0}, Z {1}", short(step * 100.0), short((high - low) * 100.0 / 512.0)),
                    format!("Location Z: {}", short((low + high) * 50.0)),
                ]
            }
            Self::Godot => vec![
                "Godot: Terrain3D's importer".into(),
                "Import Scale: 1".into(),
                "Height Offset: 0".into(),
                format!("Vertex Spacing: {}", short(step)),
                format!("Heights are in metres; the range spans {} to {}", short(low), short(high)),
            ],
        };
        lines.extend(layout.map(|layout| match self {
            Self::Unity => {
                format!("Tile x, y goes to Position X = x * {pitch}, Z = ({} - y) * {pitch}", layout.count()[1] - 1)
            }
            Self::Unreal => "Pick any one tile, and answer yes to importing a tiled image".into(),
            Self::Godot => format!("Tiles abut: import each {width} samples from its neighbour"),
        }));
        lines.join("\n  ")
    }
}

fn unreal_components(size: [u32; 2]) -> Option<[u32; 2]> {
    let fits = |quads: u32| {
        size.iter().all(|side| (side - 1) % quads == 0 && (1..=MOST_UNREAL_COMPONENTS).contains(&((side - 1) / quads)))
    };
    UNREAL_COMPONENTS.into_iter().find(|[quads, sections]| fits(quads * sections))
}

/// As many digits as an engine's 32-bit field keeps.
fn short(value: f64) -> f32 {
    value as f32
}

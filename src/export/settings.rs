//! The settings of an export, as its caller gives them. They are checked only when it is written.

use super::options::{Engine, Format, Green, Map};
use crate::{Region, Terrain};

/// The values that become 0 and 65535, unless the caller gives others.
pub(super) const DEFAULT_RANGE: [f64; 2] = [-1.0, 1.0];

/// What to write: a terrain, a region, and how its values become pixels.
///
/// The bytes depend on these and on the backend, never on the number of threads or the size of a piece of work.
#[derive(Clone, Debug)]
pub struct Export {
    pub(super) terrain: Terrain,
    pub(super) region: Region,
    pub(super) format: Option<Format>,
    pub(super) maps: Vec<Map>,
    pub(super) bits: Option<u8>,
    pub(super) max_error: Option<f64>,
    /// `None` asks for an automatic range.
    pub(super) range: Option<[f64; 2]>,
    pub(super) heights: Option<[f64; 2]>,
    pub(super) engine: Option<Engine>,
    pub(super) green: Option<Green>,
    pub(super) sun: [f64; 2],
}

impl Export {
    /// The sun of shaded maps unless the recipe or the export gives another: from the top left, 45° up.
    pub const DEFAULT_SUN: [f64; 2] = [315.0, 45.0];

    /// A height map with the range -1 to 1.
    pub fn new(terrain: &Terrain, region: Region) -> Self {
        Self {
            terrain: terrain.clone(),
            region,
            format: None,
            maps: vec![Map::Height],
            bits: None,
            max_error: None,
            range: Some(DEFAULT_RANGE),
            heights: None,
            engine: None,
            green: None,
            sun: terrain.recipe().sun(),
        }
    }

    /// Sets the format. Otherwise it comes from the file's extension or the engine; tiles default to PNG.
    #[must_use]
    pub fn with_format(self, format: Format) -> Self {
        Self { format: Some(format), ..self }
    }

    /// Sets what each sample shows.
    #[must_use]
    pub fn with_map(self, map: Map) -> Self {
        self.with_maps(&[map])
    }

    /// Makes several maps from one evaluation, for [`write_folder`](Self::write_folder) or [`write_tiles`](Self::write_tiles).
    #[must_use]
    pub fn with_maps(self, maps: &[Map]) -> Self {
        Self { maps: Map::ALL.iter().copied().filter(|map| maps.contains(map)).collect(), ..self }
    }

    /// Gives each channel of a PNG 8 or 16 bits. An engine's heights and weights keep the depth that it needs.
    #[must_use]
    pub fn with_bits(self, bits: u8) -> Self {
        Self { bits: Some(bits), ..self }
    }

    /// Sets how far a mesh may lie above or below any sample, in world units. The default is a tenth of the step.
    #[must_use]
    pub fn with_max_error(self, world_units: f64) -> Self {
        Self { max_error: Some(world_units), ..self }
    }

    /// Sets the values that become 0 and 65535, or the deepest sea and highest peak of a colour map.
    #[must_use]
    pub fn with_range(self, min: f64, max: f64) -> Self {
        Self { range: Some([min, max]), ..self }
    }

    /// Takes the range from the whole map's minimum and maximum value, at the cost of generating it twice.
    #[must_use]
    pub fn with_auto_range(self) -> Self {
        Self { range: None, ..self }
    }

    /// Writes the range as these metres in float formats. Slopes, normals and import settings follow them too.
    #[must_use]
    pub fn with_heights(self, low: f64, high: f64) -> Self {
        Self { heights: Some([low, high]), ..self }
    }

    /// Takes an engine's format and layout, and refuses sizes that it cannot import.
    #[must_use]
    pub fn with_engine(self, engine: Engine) -> Self {
        Self { engine: Some(engine), ..self }
    }

    /// Sets which way a normal map's green points. The default is OpenGL's, or DirectX's for Unreal.
    #[must_use]
    pub fn with_green(self, green: Green) -> Self {
        Self { green: Some(green), ..self }
    }

    /// Places the sun, in degrees clockwise from the top of the map and degrees above the horizon.
    #[must_use]
    pub fn with_sun(self, azimuth: f64, elevation: f64) -> Self {
        Self { sun: [azimuth, elevation], ..self }
    }

    /// The format of the files in a folder, whose name implies none. `None` leaves the choice to the engine.
    pub(super) fn format_in_folder(&self) -> Option<Format> {
        match (self.format, self.engine) {
            (None, None) => Some(Format::Png),
            (format, _) => format,
        }
    }
}

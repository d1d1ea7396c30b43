//! A job: one kind of file of an export, such as its normal map, with every choice made and checked.

use super::note::{Advice, Note};
use super::options::{Engine, Format, Green, Map};
use super::settings::{DEFAULT_RANGE, Export};
use crate::plan::Plan;
use crate::spelling::number;
use crate::{Error, Region, Result, Terrain, Wrap};

/// The limit on the magnitude of a range, of heights and of a mesh's error. It is well within that of an `f32`.
const MAX_MAGNITUDE: f64 = 1e30;
/// The cap on a height scale that is derived from a range and its heights.
const MAX_HEIGHT_SCALE: f64 = 1e20;
/// libpng, and so most readers, refuse a longer side.
const MAX_PNG_SIDE: u32 = 1_000_000;

/// How one channel of one pixel is stored.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum SampleType {
    U8,
    U16Big,
    U16Little,
    F32Little,
}

impl SampleType {
    fn of(format: Format, map: Map, bits: Option<u8>) -> Self {
        match (format, map, bits) {
            (Format::Png, Map::Height | Map::Slope, None) | (Format::Png, _, Some(16)) => Self::U16Big,
            (Format::Png, ..) | (Format::Tif, Map::Color | Map::Albedo, _) => Self::U8,
            (Format::R16, ..) => Self::U16Little,
            _ => Self::F32Little,
        }
    }

    pub fn bytes(self) -> usize {
        match self {
            Self::U8 => 1,
            Self::U16Big | Self::U16Little => 2,
            Self::F32Little => 4,
        }
    }
}

/// Which of the layers' weights one file of a splat map holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Weights {
    /// Four layers as RGBA, starting at the layer with this index.
    Four(usize),
    /// The layer with this index, as grey.
    One(usize),
    /// The two heaviest layers, packed as in Terrain3D's control map.
    Control,
}

#[derive(Clone)]
pub(super) struct Job {
    pub terrain: Terrain,
    /// The whole map, also when it is split into tiles.
    pub region: Region,
    /// The size of the largest file: that of the whole map, or of its first tile.
    pub file_size: [u32; 2],
    pub format: Format,
    pub map: Map,
    pub sample_type: SampleType,
    /// Only a splat map uses this.
    pub weights: Weights,
    /// Whether an albedo has a fourth channel, for Godot.
    pub has_alpha: bool,
    /// The start of the names of the job's files.
    pub stem: String,
    /// Whether the export has other jobs beside this one.
    pub is_one_of_several: bool,
    /// How far a mesh may lie above or below a sample, in world units.
    pub max_error: f64,
    /// With `auto_range`, this is a placeholder until the map has been scanned.
    pub range: [f64; 2],
    pub auto_range: bool,
    /// The metres that the caller wants the ends of the range to stand for.
    pub heights: Option<[f64; 2]>,
    pub engine: Option<Engine>,
    pub green: Green,
    /// The sun's azimuth and elevation, in degrees.
    pub sun: [f64; 2],
    pub sea_level: f64,
}

impl Job {
    pub fn new(export: &Export, map: Map, format: Format, bits: Option<u8>) -> Result<Self> {
        let mut region = export.region;
        // A GIS gives each pixel the area around its sample, which on a pole's row would reach past the pole.
        if format == Format::Tif && covers_whole_globe(&export.terrain, &region) {
            region = region.with_origin([region.step() / 2.0; 2]);
        }
        let default_green = if export.engine == Some(Engine::Unreal) { Green::DirectX } else { Green::OpenGl };
        let job = Self {
            terrain: export.terrain.clone(),
            region,
            file_size: region.size(),
            format,
            map,
            sample_type: SampleType::of(format, map, bits),
            weights: Weights::Four(0),
            has_alpha: map == Map::Albedo && export.engine == Some(Engine::Godot),
            stem: map.name().into(),
            is_one_of_several: false,
            max_error: export.max_error.unwrap_or(region.step() / 10.0),
            range: export.range.unwrap_or(DEFAULT_RANGE),
            auto_range: export.range.is_none(),
            heights: export.heights,
            engine: export.engine,
            green: export.green.unwrap_or(default_green),
            sun: export.sun,
            sea_level: export.terrain.recipe().sea_level(),
        };
        job.check()?;
        Ok(job)
    }

    fn check(&self) -> Result<()> {
        check_interval("range", self.range)?;
        if let Some(heights) = self.heights {
            check_interval("heights", heights)?;
        }
        check_sun(self.sun)?;
        if self.format.is_mesh() {
            self.check_mesh()?;
        }
        if self.format == Format::R16 && self.channels() > 1 {
            let problem = format!("r16 holds one channel, and a {} map has {}; use png", self.map, self.channels());
            return Err(Error::argument("format", problem));
        }
        if let Some(engine) = self.engine {
            engine.check_format(self.map, self.format)?;
        }
        Ok(())
    }

    fn check_mesh(&self) -> Result<()> {
        if !(0.0..=MAX_MAGNITUDE).contains(&self.max_error) {
            let problem = format!("{} is out of range; give 0 or more world units", number(self.max_error));
            return Err(Error::argument("max_error", problem));
        }
        if self.map != Map::Height {
            let problem = format!("{} holds a mesh of the heights, and not a {} map", self.format, self.map);
            return Err(Error::argument("map", problem));
        }
        if self.region.size().contains(&1) {
            return Err(Error::argument("size", "a mesh needs at least 2 samples a side"));
        }
        Ok(())
    }

    /// Checks that the format can hold one file of this size.
    pub fn check_file_size(&self, [width, height]: [u32; 2]) -> Result<()> {
        let (what, instead) = match self.format {
            Format::Png => ("png", "tif or r16"),
            Format::Glb => ("glb's png", "obj"),
            _ => return Ok(()),
        };
        if width.max(height) <= MAX_PNG_SIDE {
            return Ok(());
        }
        let problem = format!(
            "{width}x{height} is too large for {what}, whose readers stop at {MAX_PNG_SIDE} a side; \
             use {instead}, or split it into tiles"
        );
        Err(Error::argument("size", problem))
    }

    pub fn channels(&self) -> usize {
        match (self.map, self.weights) {
            (Map::Albedo, _) if self.has_alpha => 4,
            (Map::Color | Map::Albedo | Map::Normal, _) => 3,
            (Map::Splat, Weights::Four(_)) => 4,
            _ => 1,
        }
    }

    pub fn pixel_bytes(&self) -> usize {
        self.sample_type.bytes() * self.channels()
    }

    pub fn extension(&self) -> &'static str {
        // Unity's file dialog shows only .raw.
        if self.is_unity_raw() { "raw" } else { self.format.name() }
    }

    fn is_unity_raw(&self) -> bool {
        self.engine == Some(Engine::Unity) && self.format == Format::R16
    }

    pub fn bottom_row_first(&self) -> bool {
        self.is_unity_raw()
    }

    /// The metres that the ends of the range stand for. An engine needs them, and gets world units if none are given.
    pub fn metres(&self) -> Option<[f64; 2]> {
        match (self.heights, self.engine) {
            (None, Some(_)) => Some(self.range.map(|end| end * self.terrain.height_scale())),
            (heights, _) => heights,
        }
    }

    /// The world units that a value of 1 rises. It follows `heights`, so that slopes match what is written.
    pub fn height_scale(&self) -> f64 {
        match self.heights {
            Some([low, high]) => ((high - low) / (self.range[1] - self.range[0])).min(MAX_HEIGHT_SCALE),
            None => self.terrain.height_scale(),
        }
    }

    /// The height that a value becomes in the file or the engine. Without [`Self::metres`] it stays as it is.
    pub fn in_metres(&self, value: f64) -> f64 {
        let Some([low, high]) = self.metres() else { return value };
        let [min, max] = self.range;
        low + (value - min) / (max - min) * (high - low)
    }

    /// Whether the first sample lies half a step from the origin, so that its pixel's corner is the globe's.
    pub fn starts_half_a_step_in(&self) -> bool {
        self.region.origin() == [self.region.step() / 2.0; 2]
    }

    /// Whether the file's pixels are the very bytes that a backend produces.
    pub fn stores_heights_unchanged(&self) -> bool {
        self.map == Map::Height
            && self.sample_type == SampleType::F32Little
            && self.metres().is_none()
            && cfg!(target_endian = "little")
    }

    /// What a user would not expect of this map.
    pub fn notes(&self, plan: &Plan) -> Vec<Note> {
        let caveats = plan.stages.iter().filter_map(|stage_use| stage_use.stage.caveat(&self.region));
        let mut notes: Vec<Note> = caveats.chain(self.terrain.notes()).map(Note::from).collect();
        if self.images_exceed_the_palette(plan) {
            let fact = format!("its colours span the range, and its heights reach {}", number(plan.bounds[1].round()));
            notes.push(Note { fact, advice: Some(Advice::UseAutoRange) });
        }
        if self.format == Format::Tif && self.reaches_past_a_pole(plan) {
            let fact =
                "its pixels reach past a pole, so a GIS may fail to reproject it; a whole world of an even width fits";
            notes.push(fact.to_owned().into());
        }
        notes
    }

    /// Whether the map is coloured by height, from images that reach far above the range, as a DEM in metres does.
    fn images_exceed_the_palette(&self, plan: &Plan) -> bool {
        const FAR_ABOVE: f64 = 16.0;
        let recipe = self.terrain.recipe();
        let has_colours = matches!(self.map, Map::Color | Map::Albedo) || self.format == Format::Glb;
        let uses_palette = has_colours && recipe.layers().is_empty();
        let has_images = recipe.nodes().any(|(name, _)| self.terrain.pixels_of_node(name).is_some());
        uses_palette && has_images && !self.auto_range && plan.bounds[1] > FAR_ABOVE * self.range[1].abs()
    }

    /// Whether the area of the first or last row of pixels reaches past a pole, by more than rounding explains.
    fn reaches_past_a_pole(&self, plan: &Plan) -> bool {
        let step = self.region.step();
        let y_of = |row: f64| self.region.origin()[1] + row * step;
        let top = y_of(-0.5);
        let bottom = y_of(f64::from(self.region.size()[1]) - 0.5);
        plan.space.wrap == Wrap::Sphere && (top < -1e-9 * step || bottom > plan.space.size[1] + 1e-6 * step)
    }
}

/// Whether the world is a sphere, and the region starts at its origin and spans it to within a sample.
fn covers_whole_globe(terrain: &Terrain, region: &Region) -> bool {
    let space = &terrain.plan().space;
    let spans = |axis: usize| (f64::from(region.size()[axis]) - space.size[axis] / region.step()).abs() < 1.0;
    space.wrap == Wrap::Sphere && region.origin() == [0.0; 2] && spans(0) && spans(1)
}

fn check_sun([azimuth, elevation]: [f64; 2]) -> Result<()> {
    if (-360.0..=360.0).contains(&azimuth) && (0.0..=90.0).contains(&elevation) {
        return Ok(());
    }
    let problem = format!(
        "{},{} is out of range; give an azimuth within ±360 and an elevation of 0 to 90 degrees",
        number(azimuth),
        number(elevation)
    );
    Err(Error::argument("sun", problem))
}

/// Checks that an interval rises, and that its width is safe to divide by. `name` is for the error.
pub(super) fn check_interval(name: &'static str, [low, high]: [f64; 2]) -> Result<()> {
    if low.abs() <= MAX_MAGNITUDE && high.abs() <= MAX_MAGNITUDE && high - low >= 1.0 / MAX_MAGNITUDE {
        return Ok(());
    }
    let problem = format!(
        "{},{} will not do; give the lower number first, both within ±1e30 and at least 1e-30 apart",
        number(low),
        number(high)
    );
    Err(Error::argument(name, problem))
}

//! One kind of file of an export, with every choice made and checked.

use super::{Engine, Export, Format, Green, Map};
use crate::plan::Plan;
use crate::spelling::number;
use crate::{Error, Region, Result, Terrain, Wrap};

const LARGEST: f64 = 1e30;

/// How one channel of one pixel is stored.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sample {
    U8,
    U16Big,
    U16Little,
    F32Little,
}

/// Which of the layers' weights a splat map's file holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Weights {
    /// From the layer with this number.
    Four(usize),
    One(usize),
    /// The heaviest two, packed as Terrain3D's control map has them.
    Control,
}

impl Sample {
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

#[derive(Clone)]
pub(super) struct Job {
    pub terrain: Terrain,
    pub region: Region,
    /// Of the largest file.
    pub file_size: [u32; 2],
    pub format: Format,
    pub map: Map,
    pub sample: Sample,
    pub weights: Weights,
    /// Whether an albedo has a fourth channel, for Godot.
    pub has_alpha: bool,
    /// What its files' names start with.
    pub stem: String,
    pub is_one_of_several: bool,
    /// For a mesh, in world units.
    pub max_error: f64,
    /// Provisional while `auto_range` is set and the map has not been scanned.
    pub range: [f64; 2],
    pub auto_range: bool,
    pub heights: Option<[f64; 2]>,
    pub engine: Option<Engine>,
    pub green: Green,
    pub sun: [f64; 2],
    pub sea_level: f64,
}

impl Job {
    pub fn new(export: &Export, map: Map, format: Format, bits: Option<u8>) -> Result<Self> {
        // A reader gives each pixel the area round its sample, which on a pole's row would reach past the pole.
        let (mut region, space) = (export.region, &export.terrain.plan().space);
        let spans = |axis: usize| (f64::from(region.size()[axis]) - space.size[axis] / region.step()).abs() < 1.0;
        let is_the_globe = space.wrap == Wrap::Sphere && region.origin() == [0.0; 2] && spans(0) && spans(1);
        if format == Format::Tif && is_the_globe {
            region = region.with_origin([region.step() / 2.0; 2]);
        }
        let job = Self {
            terrain: export.terrain.clone(),
            region,
            file_size: region.size(),
            format,
            map,
            sample: Sample::of(format, map, bits),
            weights: Weights::Four(0),
            has_alpha: map == Map::Albedo && export.engine == Some(Engine::Godot),
            stem: map.name().into(),
            is_one_of_several: false,
            max_error: export.max_error.unwrap_or(region.step() / 10.0),
            range: export.range.unwrap_or([-1.0, 1.0]),
            auto_range: export.range.is_none(),
            heights: export.heights,
            engine: export.engine,
            green: export.green.unwrap_or(if export.engine == Some(Engine::Unreal) {
                Green::DirectX
            } else {
                Green::OpenGl
            }),
            sun: export.sun,
            sea_level: export.terrain.recipe().sea_level(),
        };
        job.check().map(|()| job)
    }

    fn check(&self) -> Result<()> {
        check_rising("range", self.range)?;
        self.heights.map_or(Ok(()), |heights| check_rising("heights", heights))?;
        let [azimuth, elevation] = self.sun;
        if !((-360.0..=360.0).contains(&azimuth) && (0.0..=90.0).contains(&elevation)) {
            let problem = format!(
                "{},{} is out of range; give an azimuth within ±360 and an elevation of 0 to 90 degrees",
                number(azimuth),
                number(elevation)
            );
            return Err(Error::argument("sun", problem));
        }
        if self.format.is_mesh() {
            self.check_mesh()?;
        }
        if self.format == Format::R16 && self.channels() > 1 {
            return Err(Error::argument(
                "format",
                format!("r16 holds one channel, and a {} map has {}; use png", self.map, self.channels()),
            ));
        }
        match self.engine.map(|engine| (engine, engine.formats(self.map))) {
            Some((engine, formats)) if !formats.contains(&self.format) => {
                let names: Vec<_> = formats.iter().map(|format| format.name()).collect();
                Err(Error::argument(
                    "format",
                    format!("{engine} imports a {} map as {}, not as {}", self.map, names.join(" or "), self.format),
                ))
            }
            _ => Ok(()),
        }
    }

    fn check_mesh(&self) -> Result<()> {
        if !(0.0..=LARGEST).contains(&self.max_error) {
            Err(Error::argument(
                "max-error",
                format!("{} is out of range; give 0 or more world units", number(self.max_error)),
            ))
        } else if self.map != Map::Height {
            Err(Error::argument(
                "map",
                format!("{} holds a mesh of the heights, and not a {} map", self.format, self.map),
            ))
        } else if self.region.size().contains(&1) {
            Err(Error::argument("size", "a mesh needs at least 2 samples a side"))
        } else {
            Ok(())
        }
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
        self.sample.bytes() * self.channels()
    }

    pub fn extension(&self) -> &'static str {
        // Unity's file dialog shows only .raw.
        if self.bottom_row_first() { "raw" } else { self.format.name() }
    }

    /// The metres that the ends of the range stand for. An engine needs some, and takes world units if none are given.
    pub fn metres(&self) -> Option<[f64; 2]> {
        self.heights.or(self.engine.map(|_| self.range.map(|end| end * self.terrain.height_scale())))
    }

    /// World units that a value of 1 rises, so that slopes match the heights that are written.
    pub fn height_scale(&self) -> f64 {
        self.heights.map_or(self.terrain.height_scale(), |[low, high]| {
            ((high - low) / (self.range[1] - self.range[0])).min(1e20)
        })
    }

    /// What a height becomes in the file, or in the engine.
    pub fn in_metres(&self, value: f64) -> f64 {
        let [least, most] = self.range;
        self.metres().map_or(value, |[low, high]| low + (value - least) / (most - least) * (high - low))
    }

    pub fn starts_at_the_globe_s_corner(&self) -> bool {
        self.region.origin() == [self.region.step() / 2.0; 2]
    }

    /// What a user would not expect of this map.
    pub fn notes(&self, plan: &Plan) -> Vec<String> {
        let region = &self.region;
        let mut notes: Vec<String> = plan.stages.iter().filter_map(|staged| staged.stage.caveat(region)).collect();
        notes.extend(self.terrain.notes());
        let is_coloured = self.terrain.recipe().layers().is_empty()
            && (matches!(self.map, Map::Color | Map::Albedo) || self.format == Format::Glb);
        let has_images = self.terrain.recipe().nodes().any(|(name, _)| self.terrain.pixels_of_node(name).is_some());
        if is_coloured && has_images && plan.bounds[1] > 16.0 * self.range[1].abs() && !self.auto_range {
            notes.push(format!(
                "its colours span the range, and its heights reach {}; try --range auto",
                number(plan.bounds[1].round())
            ));
        }
        let [top, bottom] =
            [-0.5, f64::from(region.size()[1]) - 0.5].map(|row| region.origin()[1] + row * region.step());
        let overruns = top < -1e-9 * region.step() || bottom > plan.space.size[1] + 1e-6 * region.step();
        if self.format == Format::Tif && plan.space.wrap == Wrap::Sphere && overruns {
            notes.push(
                "its pixels reach past a pole, so a GIS may fail to reproject it; a whole world of an even width fits"
                    .into(),
            );
        }
        notes
    }

    pub fn bottom_row_first(&self) -> bool {
        self.engine == Some(Engine::Unity) && self.format == Format::R16
    }

    pub fn stores_heights_unchanged(&self) -> bool {
        self.map == Map::Height
            && self.sample == Sample::F32Little
            && self.metres().is_none()
            && cfg!(target_endian = "little")
    }
}

pub(super) fn check_rising(name: &'static str, [low, high]: [f64; 2]) -> Result<()> {
    if low.abs() <= LARGEST && high.abs() <= LARGEST && high - low >= 1.0 / LARGEST {
        return Ok(());
    }
    Err(Error::argument(
        name,
        format!(
            "{},{} will not do; give the lower number first, both within ±1e30 and at least 1e-30 apart",
            number(low),
            number(high)
        ),
    ))
}

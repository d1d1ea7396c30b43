//! An export with every choice made and checked.

use super::pixels::Sample;
use super::{Engine, Export, Format, Green, Map};
use crate::spelling::number;
use crate::{Error, Region, Result, Terrain};

const LARGEST: f64 = 1e30;

#[derive(Clone)]
pub(super) struct Job {
    pub terrain: Terrain,
    pub region: Region,
    pub format: Format,
    pub map: Map,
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
    /// `implied` is the format that the destination suggests.
    pub fn new(export: &Export, implied: impl FnOnce() -> Result<Option<Format>>) -> Result<Self> {
        export.region.check()?;
        let format = if export.format.is_some() { export.format } else { implied()? };
        let Some(format) = format.or(export.engine.map(|engine| engine.formats(export.map)[0])) else {
            let problem =
                format!("the output has no extension to tell it by; name one of {}", Format::WORDS.join(", "));
            return Err(Error::argument("format", problem));
        };
        let job = Self {
            terrain: export.terrain.clone(),
            region: export.region,
            format,
            map: export.map,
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
        if self.format == Format::R16 && self.map.channels() > 1 {
            return Err(Error::argument(
                "format",
                format!("r16 holds one channel, and a {} map has three; use png", self.map),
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

    pub fn sample(&self) -> Sample {
        Sample::of(self.format, self.map)
    }

    pub fn pixel_bytes(&self) -> usize {
        self.sample().bytes() * self.map.channels()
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

    pub fn bottom_row_first(&self) -> bool {
        self.engine == Some(Engine::Unity) && self.format == Format::R16
    }

    pub fn stores_heights_unchanged(&self) -> bool {
        self.map == Map::Height
            && self.sample() == Sample::F32Little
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

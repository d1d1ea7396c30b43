//! Streaming maps of any size into files, in bounded memory and on every core.
//!
//! ```
//! use terrane::export::{Export, Map, Progress};
//! use terrane::{Backend, BackendKind, Region, Terrain};
//!
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("world.png");
//! let terrain = Terrain::preset("world")?;
//! let export = Export::new(&terrain, Region::whole_world(terrain.recipe(), 512)).with_map(Map::Color);
//! let report = export.write_file(&Backend::open(BackendKind::Auto)?, &path, &Progress::new())?;
//! assert_eq!(report.samples, 512 * 256);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod engines;
mod files;
mod formats;
mod job;
mod layout;
mod leftovers;
mod manifest;
mod meshes;
mod options;
mod pixels;
mod progress;
mod report;
mod room;
mod set;
mod simplify;
mod stream;
mod tiles;
mod views;
mod workers;

use std::io::Write;
use std::path::Path;

pub use self::options::{Engine, Format, Green, Map};
pub use self::progress::Progress;
pub use self::report::Report;
use self::set::Set;
pub use self::tiles::Tiles;
#[doc(hidden)]
pub use crate::pending_file::abandon_unfinished_files;
use crate::pending_file::io_error;
use crate::{Backend, Error, Region, Result, Terrain};

/// What to write: a terrain, a region, and how its values become pixels.
///
/// The bytes depend on these and on the backend, never on the number of threads or the size of a piece of work.
#[derive(Clone, Debug)]
pub struct Export {
    terrain: Terrain,
    region: Region,
    format: Option<Format>,
    maps: Vec<Map>,
    bits: Option<u8>,
    max_error: Option<f64>,
    /// `None` is automatic.
    range: Option<[f64; 2]>,
    heights: Option<[f64; 2]>,
    engine: Option<Engine>,
    green: Option<Green>,
    sun: [f64; 2],
}

impl Export {
    /// The sun of shaded maps unless the recipe or the export gives another: from the top left, 45° up.
    pub const DEFAULT_SUN: [f64; 2] = [315.0, 45.0];

    /// A height map with the range -1 to 1.
    pub fn new(terrain: &Terrain, region: Region) -> Self {
        let (terrain, range, sun) = (terrain.clone(), Some([-1.0, 1.0]), terrain.recipe().sun());
        Self {
            terrain,
            region,
            format: None,
            maps: vec![Map::Height],
            bits: None,
            max_error: None,
            range,
            heights: None,
            engine: None,
            green: None,
            sun,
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

    /// Takes the range from the whole map's least and greatest value, at the cost of generating it twice.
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

    /// Writes one file. It gets its name only when whole, so a failure leaves any old file as it was.
    ///
    /// A splat map of more than four layers goes on in `NAME_1`, `NAME_2` and `NAME_3` beside it.
    pub fn write_file(&self, backend: &Backend, path: impl AsRef<Path>, progress: &Progress) -> Result<Report> {
        let path = path.as_ref();
        if path.is_dir() || path.file_name().is_none() || path.to_string_lossy().ends_with(std::path::is_separator) {
            return Err(Error::argument(
                "output",
                format!("`{}` is a folder; name a file, or split the map into tiles", path.display()),
            ));
        }
        if self.maps.len() > 1 {
            return Err(Error::argument(
                "output",
                format!("several maps need a folder, and `{}` names a file", path.display()),
            ));
        }
        let set = self.whole_set(|| Format::from_path(path))?;
        if path.metadata().is_ok_and(|metadata| !metadata.is_file()) {
            // A device or a named pipe, which renaming would destroy.
            files::check_streamable(&set)?;
            let device = std::fs::OpenOptions::new().write(true).open(path).map_err(io_error(path))?;
            return files::write_stream(set, backend, device, path, progress);
        }
        let numbered = |number: usize| leftovers::numbered(path, number);
        let paths = [path.to_owned()].into_iter().chain((1..set.jobs.len()).map(numbered)).collect();
        files::write_whole(set, backend, paths, false, progress)
    }

    /// Writes a file for each map into a folder, which is made if need be: `height.png`, `normal.png`, `splat_0.png` and
    /// so on, or as the engine has them. The default format is PNG. A failure replaces none of them.
    pub fn write_folder(&self, backend: &Backend, folder: impl AsRef<Path>, progress: &Progress) -> Result<Report> {
        let folder = folder.as_ref();
        if folder.exists() && !folder.is_dir() {
            return Err(Error::argument(
                "output",
                format!("{} is a file, and these maps need a folder", folder.display()),
            ));
        }
        let set = self.whole_set(|| Ok(self.engine.is_none().then_some(Format::Png)))?;
        let paths = set.jobs.iter().map(|job| folder.join(format!("{}.{}", job.stem, job.extension()))).collect();
        files::write_whole(set, backend, paths, true, progress)
    }

    /// Writes to a stream, such as a pipe. TIFF, EXR and glTF need to seek, and are refused.
    pub fn write_stream(&self, backend: &Backend, stream: impl Write, progress: &Progress) -> Result<Report> {
        let set = self.whole_set(|| Ok(None))?;
        files::check_streamable(&set)?;
        files::write_stream(set, backend, stream, Path::new("the output stream"), progress)
    }

    /// Writes `tile_x{col}_y{row}.EXT` files and `manifest.json` into a folder, which is made if need be. Where a
    /// tile takes several files, each has its name from [`write_folder`](Self::write_folder) in place of `tile`.
    ///
    /// A folder that holds a map with other settings is refused, and the error names the difference.
    pub fn write_tiles(
        &self,
        backend: &Backend,
        folder: impl AsRef<Path>,
        tiles: &Tiles,
        progress: &Progress,
    ) -> Result<Report> {
        tiles::write(self, backend, folder.as_ref(), tiles, progress)
    }

    fn whole_set(&self, implied: impl FnOnce() -> Result<Option<Format>>) -> Result<Set> {
        let set = Set::new(self, implied)?;
        files::check_whole(&set).map(|()| set)
    }
}

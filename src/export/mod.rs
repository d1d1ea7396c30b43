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
mod formats;
mod job;
mod layout;
mod manifest;
mod options;
mod pixels;
mod progress;
mod room;
mod stream;
mod tiles;
mod views;
mod workers;

use std::io::{self, Seek, SeekFrom, Write};
use std::path::Path;

use self::formats::Sink;
use self::job::Job;
pub use self::options::{Engine, Format, Green, Map};
pub use self::progress::Progress;
pub use self::tiles::Tiles;
use crate::pending_file::{PendingFile, folder_of, io_error, remove_abandoned, short_name};
use crate::{Backend, Error, Region, Result, Terrain};

/// What to write: a terrain, a region, and how its values become pixels.
///
/// The bytes depend on these and on the backend, never on the number of threads or the size of a piece of work.
#[derive(Clone, Debug)]
pub struct Export {
    terrain: Terrain,
    region: Region,
    format: Option<Format>,
    map: Map,
    /// `None` is automatic.
    range: Option<[f64; 2]>,
    heights: Option<[f64; 2]>,
    engine: Option<Engine>,
    green: Option<Green>,
    sun: [f64; 2],
}

/// What an export did.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// The format that was written.
    pub format: Format,
    /// Samples written.
    pub samples: u64,
    /// Those that lay outside the range of an integer format, and became 0 or 65535.
    pub saturated: u64,
    /// The range that was used, which is news when it was automatic.
    pub range: [f64; 2],
    /// The least range that would have held those too.
    pub range_needed: [f64; 2],
    /// Files written, not counting a manifest or a sidecar.
    pub files_written: u64,
    /// Tiles that an earlier run had finished.
    pub files_kept: u64,
    /// What to type into the engine's importer.
    pub import_settings: Option<String>,
    /// What a user would not expect of the files, a sentence each.
    pub notes: Vec<String>,
}

impl Export {
    /// The sun of shaded maps unless another is given: from the top left, 45° up.
    pub const DEFAULT_SUN: [f64; 2] = [315.0, 45.0];

    /// A height map with the range -1 to 1.
    pub fn new(terrain: &Terrain, region: Region) -> Self {
        let (terrain, range) = (terrain.clone(), Some([-1.0, 1.0]));
        Self {
            terrain,
            region,
            format: None,
            map: Map::Height,
            range,
            heights: None,
            engine: None,
            green: None,
            sun: Self::DEFAULT_SUN,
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
        Self { map, ..self }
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
    pub fn write_file(&self, backend: &Backend, path: impl AsRef<Path>, progress: &Progress) -> Result<Report> {
        let path = path.as_ref();
        if path.is_dir() || path.file_name().is_none() || path.to_string_lossy().ends_with(std::path::is_separator) {
            return Err(Error::argument(
                "output",
                format!("`{}` is a folder; name a file, or split the map into tiles", path.display()),
            ));
        }
        let job = self.single_job(|| Format::from_path(path))?;
        let backend = &job.settle(backend)?;
        if path.metadata().is_ok_and(|metadata| !metadata.is_file()) {
            // A device or a named pipe, which renaming would destroy.
            check_streamable(&job)?;
            let device = std::fs::OpenOptions::new().write(true).open(path).map_err(io_error(path))?;
            return write_one(job, backend, &mut Unseekable(device), path, progress);
        }
        remove_abandoned(folder_of(path), |name| name == short_name(path));
        room::check_disk(&job, backend, folder_of(path), job.region.sample_count(), 1)?;
        let mut pending = PendingFile::create(path).map_err(io_error(path))?;
        let mut report = write_one(job, backend, &mut pending, path, progress)?;
        pending.commit().map_err(io_error(path))?;
        if self.engine == Some(Engine::Unreal) && report.format == Format::R16 {
            report.notes.extend(engines::unreal::write_sidecar(path, self.region.size())?);
        }
        Ok(report)
    }

    /// Writes to a stream, such as a pipe. TIFF and EXR need to seek, and are refused.
    pub fn write_stream(&self, backend: &Backend, stream: impl Write, progress: &Progress) -> Result<Report> {
        let job = self.single_job(|| Ok(None))?;
        check_streamable(&job)?;
        let backend = &job.settle(backend)?;
        write_one(job, backend, &mut Unseekable(stream), Path::new("the output stream"), progress)
    }

    /// Writes `tile_x{col}_y{row}.EXT` files and `manifest.json` into a folder, which is made if need be.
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

    fn single_job(&self, implied: impl FnOnce() -> Result<Option<Format>>) -> Result<Job> {
        let job = Job::new(self, implied)?;
        self.engine.map_or(Ok(()), |engine| engine.check_file("size", self.region.size()))?;
        room::check_format(&job, self.region.size()).map(|()| job)
    }
}

impl Report {
    fn new(job: &Job, layout: Option<&layout::Layout>, saturation: pixels::Saturation) -> Self {
        let import = job.engine.filter(|_| job.map == Map::Height).map(|engine| engine.import(job, layout));
        let mut notes = job.notes();
        notes.extend(import.iter().flat_map(|import| import.notes.clone()));
        let is_rgb_exr = job.format == Format::Exr && job.map.channels() > 1;
        if job.engine == Some(Engine::Godot) && is_rgb_exr && engines::godot::overflows_as_rgb(job.file_size) {
            notes.push("Godot cannot load an RGB EXR this large; use png, or tiles".into());
        }
        let ([min, max], [least, most]) =
            (job.range, saturation.extremes.map_or(job.range, |ends| ends.map(f64::from)));
        Self {
            format: job.format,
            samples: job.region.sample_count(),
            saturated: saturation.count,
            range: job.range,
            range_needed: [min.min(least), max.max(most)],
            files_written: 1,
            files_kept: 0,
            import_settings: import.map(|import| import.settings.join("\n  ")),
            notes,
        }
    }
}

fn write_one(mut job: Job, backend: &Backend, sink: &mut dyn Sink, name: &Path, progress: &Progress) -> Result<Report> {
    progress.expect(job.region.sample_count() * (1 + u64::from(job.auto_range)));
    if job.auto_range {
        job.range = stream::scan_range(&job, &job.region, backend, progress)?;
    }
    let saturated = stream::stream(&job, backend, progress, [job.region].into_iter(), |files| {
        files.write_next(&job.region, sink, name)
    })?;
    Ok(Report::new(&job, None, saturated))
}

fn check_streamable(job: &Job) -> Result<()> {
    if matches!(job.format, Format::Tif | Format::Exr) {
        return Err(Error::argument(
            "format",
            format!("{} needs a file that it can seek in; for a stream use png, r16, f32 or npy", job.format),
        ));
    }
    Ok(())
}

struct Unseekable<W>(W);

impl<W: Write> Write for Unseekable<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

impl<W> Seek for Unseekable<W> {
    fn seek(&mut self, _: SeekFrom) -> io::Result<u64> {
        Err(io::ErrorKind::NotSeekable.into())
    }
}

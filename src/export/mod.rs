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

// How an export runs: its `settings` are checked and become a `job_set`, with one `job` for each kind of file. `stream`
// cuts each file's region into pieces. The `workers` evaluate those, turn them into `pixels` and encode them in one of
// the `formats`, while the calling thread writes the results in order. `files` and `tiles` decide where they go.

mod disk_space;
mod engines;
mod files;
mod formats;
mod job;
mod job_set;
mod layout;
mod leftovers;
mod manifest;
mod meshes;
mod note;
mod options;
mod pixels;
mod progress;
mod report;
mod settings;
mod simplify;
mod stream;
mod tiles;
mod workers;

use std::io::Write;
use std::path::Path;

use self::job_set::JobSet;
#[doc(hidden)]
pub use self::note::{Advice, Note};
pub use self::options::{Engine, Format, Green, Map};
pub use self::progress::Progress;
pub use self::report::Report;
pub use self::settings::Export;
pub use self::tiles::Tiles;
use crate::pending_file::io_error;
#[doc(hidden)]
pub use crate::pending_file::{abandon_unfinished_files, check_writable, write_atomically};
use crate::{Backend, Error, Result};

impl Export {
    /// Writes one file. It gets its name only when whole, so a failure leaves any old file as it was.
    ///
    /// A splat map of more than four layers continues in `NAME_1`, `NAME_2` and `NAME_3` beside it.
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
        self.region.check()?;
        let format = match self.format {
            Some(format) => Some(format),
            None => Format::from_path(path)?,
        };
        let set = self.untiled_jobs(format)?;
        if path.metadata().is_ok_and(|metadata| !metadata.is_file()) {
            // The path names a device or a named pipe, which renaming would destroy.
            files::check_streamable(&set)?;
            let device = std::fs::OpenOptions::new().write(true).open(path).map_err(io_error(path))?;
            return files::write_stream(set, backend, device, path, progress);
        }
        files::write_file(set, backend, path, progress)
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
        let set = self.untiled_jobs(self.format_in_folder())?;
        files::write_folder(set, backend, folder, progress)
    }

    /// Writes to a stream, such as a pipe. TIFF, EXR and glTF need to seek, and are refused.
    pub fn write_stream(&self, backend: &Backend, stream: impl Write, progress: &Progress) -> Result<Report> {
        let set = self.untiled_jobs(self.format)?;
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

    /// The checked jobs of an export that is not split into tiles.
    fn untiled_jobs(&self, format: Option<Format>) -> Result<JobSet> {
        let set = JobSet::new(self, format)?;
        files::check_untiled_size(&set)?;
        Ok(set)
    }
}

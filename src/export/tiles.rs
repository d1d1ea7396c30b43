//! A map as a folder of tile files, made in shards and resumed.

use std::path::Path;

use super::engines::IMPORT_SETTINGS;
use super::files::{FileGroup, write_groups};
use super::job_set::JobSet;
use super::layout::Layout;
use super::manifest::{self, EarlierChoices, Manifest};
use super::options::Engine;
use super::progress::Progress;
use super::report::{Report, import_settings_file};
use super::settings::Export;
use super::stream::scan_range;
use super::{disk_space, formats};
use crate::pending_file::{self, io_error, remove_abandoned};
use crate::{Backend, Error, Result};

/// How a map is cut into tile files, and which of them a run makes.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tiles {
    side: Option<u32>,
    overlap: Option<u32>,
    shard: Option<Shard>,
    resume: bool,
}

impl Tiles {
    /// Tiles of `side` samples, overlap included. The last column and row are cut short at the map's edge,
    /// but for Unreal 5 all have one size.
    pub fn new(side: u32) -> Self {
        Self { side: Some(side), ..Self::default() }
    }

    /// The largest tiles that suit the export's engine.
    pub fn for_engine() -> Self {
        Self::default()
    }

    /// Repeats this many columns and rows in neighbouring tiles. The default is none, or what an engine or a mesh needs.
    #[must_use]
    pub fn with_overlap(self, overlap: u32) -> Self {
        Self { overlap: Some(overlap), ..self }
    }

    /// Makes only every `count`th tile, from tile `number`, which counts from 1. Shards may share a folder.
    #[must_use]
    pub fn with_shard(self, number: u32, count: u32) -> Self {
        Self { shard: Some(Shard { number, count }), ..self }
    }

    /// Keeps the tiles that an earlier run with the same settings finished.
    #[must_use]
    pub fn with_resume(self, resume: bool) -> Self {
        Self { resume, ..self }
    }
}

/// One of `count` runs that share the tiles between them. `number` counts from 1.
#[derive(Clone, Copy, Debug)]
struct Shard {
    number: u32,
    count: u32,
}

impl Shard {
    const ONLY: Self = Self { number: 1, count: 1 };

    fn check(self) -> Result<()> {
        let Self { number, count } = self;
        if (1..=count).contains(&number) {
            return Ok(());
        }
        Err(Error::argument("shard", format!("{number}/{count} is no shard; they count from 1 up to their number")))
    }

    /// The numbers of this shard's tiles.
    fn tiles(self, layout: &Layout) -> impl ExactSizeIterator<Item = u32> {
        (self.number - 1..layout.total() as u32).step_by(self.count as usize)
    }

    fn owns(self, tile: u64) -> bool {
        tile % u64::from(self.count) == u64::from(self.number - 1)
    }
}

pub(super) fn write(
    export: &Export,
    backend: &Backend,
    folder: &Path,
    tiles: &Tiles,
    progress: &Progress,
) -> Result<Report> {
    let (mut set, layout) = lay_out(export, folder, tiles)?;
    let backend = &set.settle_backend(backend)?;
    let shard = tiles.shard.unwrap_or(Shard::ONLY);
    shard.check()?;
    let mut manifest = Manifest::new(folder, export, &set, &layout, backend);
    let has_manifest = check_folder(folder, &layout, &manifest)?;

    let group_of = |number: u32| FileGroup { region: layout.tile(number), paths: layout.paths(folder, number) };
    let is_kept = |number: u32| tiles.resume && is_finished(&set, &group_of(number));
    let remaining: Vec<u32> = shard.tiles(&layout).filter(|&number| !is_kept(number)).collect();
    let kept_count = shard.tiles(&layout).len() - remaining.len();
    let samples = remaining.iter().map(|&number| layout.tile(number).sample_count()).fold(0, u64::saturating_add);
    // Other shards may be writing their files on machines whose locks this one cannot see.
    remove_abandoned(folder, |name| layout.number_of(name).is_some_and(|tile| shard.owns(tile)));
    disk_space::check(&set, backend, progress, folder, samples, remaining.len() as u64)?;

    std::fs::create_dir_all(folder).map_err(io_error(folder))?;
    progress.add_to_total(samples);
    if !has_manifest {
        if set.first().auto_range {
            progress.add_to_total(set.first().region.sample_count());
            manifest.set_range(scan_range(set.first(), backend, progress)?);
        }
        manifest.publish()?;
    }
    remove_abandoned(folder, |name| name == manifest::FILE_NAME);
    // Whichever shard published first has fixed the range for all.
    let Some(range) = manifest.range_on_disk()? else {
        return Err(io_error(&folder.join(manifest::FILE_NAME))(std::io::ErrorKind::NotFound.into()));
    };
    set.change_each(|job| job.range = range);
    // Every shard has the same import settings, so only the first writes them.
    if shard.number == 1
        && let Some(text) = import_settings_file(&set, Some(&layout))
    {
        pending_file::write(&folder.join(IMPORT_SETTINGS), text.as_bytes())?;
    }

    let totals = write_groups(&set, backend, progress, remaining.iter().map(|&number| group_of(number)), &[])?;
    Ok(Report {
        samples,
        files: layout.name_templates(),
        files_written: (remaining.len() * set.jobs.len()) as u64,
        files_kept: (kept_count * set.jobs.len()) as u64,
        ..Report::new(&set, Some(&layout), totals.saturation, totals.triangles)
    })
}

/// The jobs and the layout of their tiles. A folder that was begun with other defaults keeps them.
fn lay_out(export: &Export, folder: &Path, tiles: &Tiles) -> Result<(JobSet, Layout)> {
    let mut set = JobSet::new(export, export.format_in_folder())?;
    let earlier = EarlierChoices::read(folder);
    // This undoes the half step by which a TIFF of a whole globe is moved.
    if earlier.origin == Some(export.region.origin()) {
        set.change_each(|job| job.region = export.region);
    }
    if earlier.lacks_alpha {
        set.change_each(|job| job.has_alpha = false);
    }
    let keeps_shared_edges = export.engine == Some(Engine::Unreal) && earlier.overlap == Some(1);
    let overlap = tiles.overlap.or(keeps_shared_edges.then_some(1));
    let layout = Layout::new(&set, tiles.side, overlap)?;
    set.change_each(|job| job.file_size = layout.tile(0).size());
    Ok((set, layout))
}

/// Checks that the folder holds no other map, and returns whether it has a manifest already.
fn check_folder(folder: &Path, layout: &Layout, manifest: &Manifest) -> Result<bool> {
    if folder.exists() && !folder.is_dir() {
        return Err(Error::argument("output", format!("{} is a file, and tiles need a folder", folder.display())));
    }
    // Tiles are looked for first, because a running shard writes its manifest before its first tile.
    let is_tile = |entry: std::fs::DirEntry| layout.number_of(&entry.file_name().to_string_lossy()).is_some();
    let has_tiles = folder.read_dir().is_ok_and(|entries| entries.flatten().any(is_tile));
    let has_manifest = manifest.range_on_disk()?.is_some();
    if has_tiles && !has_manifest {
        let problem = format!(
            "{} has tiles but no {}, so nothing says what they show; use a new or emptied folder",
            folder.display(),
            manifest::FILE_NAME
        );
        return Err(Error::argument("output", problem));
    }
    Ok(has_manifest)
}

/// Whether every file of a tile exists and is complete.
fn is_finished(set: &JobSet, tile: &FileGroup) -> bool {
    set.jobs.iter().zip(&tile.paths).all(|(job, path)| {
        let Ok(mut file) = std::fs::File::open(path) else { return false };
        formats::is_complete(job, &tile.region, &mut file).unwrap_or(false)
    })
}

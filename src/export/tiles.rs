//! A map as a folder of tile files, made in shards and resumed.

use std::path::{Path, PathBuf};

use super::engines::IMPORT_SETTINGS;
use super::files::{import_settings, write_files};
use super::layout::Layout;
use super::manifest::{self, Manifest};
use super::set::Set;
use super::stream::scan_range;
use super::{Engine, Export, Format, Progress, Report, formats, room};
use crate::pending_file::{self, io_error, remove_abandoned};
use crate::{Backend, Error, Region, Result};

/// How a map is cut into tile files, and which of them a run makes.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tiles {
    side: Option<u32>,
    overlap: Option<u32>,
    shard: Option<[u32; 2]>,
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
        Self { shard: Some([number, count]), ..self }
    }

    /// Keeps the tiles that an earlier run with the same settings finished.
    #[must_use]
    pub fn with_resume(self, resume: bool) -> Self {
        Self { resume, ..self }
    }
}

pub(super) fn write(
    export: &Export,
    backend: &Backend,
    folder: &Path,
    tiles: &Tiles,
    progress: &Progress,
) -> Result<Report> {
    let mut set = Set::new(export, || Ok(export.engine.is_none().then_some(Format::Png)))?;
    // A folder keeps the grid that it was begun with, where another would be chosen for a new one.
    let (begun_origin, begun_overlap) = manifest::grid_on_disk(folder);
    if begun_origin == Some(export.region.origin()) {
        set.change(|job| job.region = export.region);
    }
    if manifest::was_begun_without_alpha(folder) {
        set.change(|job| job.has_alpha = false);
    }
    let shares_edges = begun_overlap.filter(|&overlap| overlap == 1 && export.engine == Some(Engine::Unreal));
    let layout = Layout::new(&set, tiles.side, tiles.overlap.or(shares_edges))?;
    set.change(|job| job.file_size = layout.tile(0).size());
    let backend = &set.settle(backend)?;
    let [shard, shards] = tiles.shard.unwrap_or([1, 1]);
    if !(1..=shards).contains(&shard) {
        return Err(Error::argument(
            "shard",
            format!("{shard}/{shards} is no shard; they count from 1 up to their number"),
        ));
    }
    if folder.exists() && !folder.is_dir() {
        return Err(Error::argument("output", format!("{} is a file, and tiles need a folder", folder.display())));
    }
    // Tiles are looked for first: a running shard writes its manifest before its first tile.
    let is_tile = |entry: std::fs::DirEntry| layout.number_of(&entry.file_name().to_string_lossy()).is_some();
    let has_tiles = folder.read_dir().into_iter().flatten().flatten().any(is_tile);
    let mut manifest = Manifest::new(folder, export, &set, &layout, backend);
    let known_range = manifest.range_on_disk(export.terrain.recipe())?;
    if has_tiles && known_range.is_none() {
        let problem = format!(
            "{} has tiles but no {}, so nothing says what they show; use a new or emptied folder",
            folder.display(),
            manifest::FILE_NAME
        );
        return Err(Error::argument("output", problem));
    }

    let ours = (shard - 1..layout.total() as u32).step_by(shards as usize);
    let todo: Vec<u32> = ours
        .clone()
        .filter(|&number| !(tiles.resume && is_finished(&set, &layout.tile(number), &layout.paths(folder, number))))
        .collect();
    let regions = todo.iter().map(|&number| layout.tile(number));
    let samples = regions.clone().fold(0, |sum: u64, tile| sum.saturating_add(tile.sample_count()));
    // Other shards' parts may be alive on machines whose locks this one cannot see.
    let is_ours = |number: u64| number % u64::from(shards) == u64::from(shard - 1);
    remove_abandoned(folder, |name| layout.number_of(name).is_some_and(is_ours));
    room::check_disk(&set, backend, progress, folder, samples, todo.len() as u64)?;

    std::fs::create_dir_all(folder).map_err(io_error(folder))?;
    progress.expect(samples);
    if known_range.is_none() {
        if set.first().auto_range {
            progress.expect(set.first().region.sample_count());
            manifest.set_range(scan_range(set.first(), backend, progress)?);
        }
        manifest.publish()?;
    }
    remove_abandoned(folder, |name| name == manifest::FILE_NAME);
    // Whichever shard published first has fixed the range for all.
    let range = manifest.range_on_disk(export.terrain.recipe())?;
    let range =
        range.ok_or_else(|| io_error(&folder.join(manifest::FILE_NAME))(std::io::ErrorKind::NotFound.into()))?;
    set.change(|job| job.range = range);
    // Every shard has the same settings, so the first is left to write them.
    if let Some(text) = import_settings(&set, Some(&layout)).filter(|_| shard == 1) {
        pending_file::write(&folder.join(IMPORT_SETTINGS), text.as_bytes())?;
    }

    let files = todo.iter().map(|&number| (layout.tile(number), layout.paths(folder, number)));
    let report = write_files(&set, Some(&layout), backend, progress, files, &[])?;
    let [files_written, files_kept] =
        [todo.len(), ours.len() - todo.len()].map(|tiles| (tiles * set.jobs.len()) as u64);
    Ok(Report { samples, files_written, files_kept, files: layout.names(["{col}", "{row}"]), ..report })
}

fn is_finished(set: &Set, region: &Region, paths: &[PathBuf]) -> bool {
    set.jobs.iter().zip(paths).all(|(job, path)| {
        std::fs::File::open(path).and_then(|mut file| formats::is_whole(job, region, &mut file)).unwrap_or(false)
    })
}

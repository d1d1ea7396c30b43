//! A map as a folder of tile files, made in shards and resumed.

use std::path::Path;

use super::job::Job;
use super::layout::Layout;
use super::manifest::{self, Manifest};
use super::stream::{scan_range, stream};
use super::{Engine, Export, Format, Progress, Report, formats, room};
use crate::pending_file::{PendingFile, io_error, remove_abandoned};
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
    /// but for Unreal 5 they run on past it.
    pub fn new(side: u32) -> Self {
        Self { side: Some(side), ..Self::default() }
    }

    /// The largest tiles that suit the export's engine.
    pub fn for_engine() -> Self {
        Self::default()
    }

    /// Repeats this many columns and rows in neighbouring tiles. The default is none, or what the engine needs.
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
    let mut job = Job::new(export, || Ok(export.engine.is_none().then_some(Format::Png)))?;
    // A folder keeps the grid that it was begun with, where another would be chosen for a new one.
    let (begun_origin, begun_overlap) = manifest::grid_on_disk(folder);
    if begun_origin == Some(export.region.origin()) {
        job.region = export.region;
    }
    let shares_edges = begun_overlap.filter(|&overlap| overlap == 1 && job.engine == Some(Engine::Unreal));
    let layout = Layout::new(&job, tiles.side, tiles.overlap.or(shares_edges))?;
    job.file_size = layout.tile(0).1.size();
    let backend = &job.settle(backend)?;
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
    let range_on_disk = |job: &Job| Manifest::new(folder, job, &layout, backend).range_on_disk(job.terrain.recipe());
    let known_range = range_on_disk(&job)?;
    if has_tiles && known_range.is_none() {
        let problem = format!(
            "{} has tiles but no {}, so nothing says what they show; use a new or emptied folder",
            folder.display(),
            manifest::FILE_NAME
        );
        return Err(Error::argument("output", problem));
    }

    let ours = (shard - 1..layout.total() as u32).step_by(shards as usize);
    let todo: Vec<u32> =
        ours.clone().filter(|&number| !(tiles.resume && is_finished(&job, folder, layout.tile(number)))).collect();
    let regions = todo.iter().map(|&number| layout.tile(number).1);
    let samples = regions.clone().fold(0, |sum: u64, tile| sum.saturating_add(tile.sample_count()));
    // Other shards' parts may be alive on machines whose locks this one cannot see.
    let is_ours = |number: u64| number % u64::from(shards) == u64::from(shard - 1);
    remove_abandoned(folder, |name| layout.number_of(name).is_some_and(is_ours));
    room::check_disk(&job, backend, folder, samples, todo.len() as u64)?;

    std::fs::create_dir_all(folder).map_err(io_error(folder))?;
    progress.expect(samples);
    if known_range.is_none() {
        if job.auto_range {
            progress.expect(layout.region.sample_count());
            job.range = scan_range(&job, &layout.region, backend, progress)?;
        }
        Manifest::new(folder, &job, &layout, backend).publish()?;
    }
    remove_abandoned(folder, |name| name == manifest::FILE_NAME);
    // Whichever shard published first has fixed the range for all.
    job.range = range_on_disk(&job)?.unwrap_or(job.range);

    let saturated = stream(&job, backend, progress, regions, |files| {
        todo.iter().map(|&number| layout.tile(number)).try_for_each(|(name, region)| {
            let path = folder.join(name);
            let mut pending = PendingFile::create(&path).map_err(io_error(&path))?;
            files.write_next(&region, &mut pending, &path)?;
            pending.commit().map_err(io_error(&path))
        })
    })?;
    let (files_written, files_kept) = (todo.len() as u64, (ours.len() - todo.len()) as u64);
    Ok(Report { samples, files_written, files_kept, ..Report::new(&job, Some(&layout), saturated) })
}

fn is_finished(job: &Job, folder: &Path, (name, region): (String, Region)) -> bool {
    let file = std::fs::File::open(folder.join(name));
    file.and_then(|mut file| formats::is_whole(job, &region, &mut file)).unwrap_or(false)
}

//! A map as a folder of tile files, made in shards and resumed.

use std::path::Path;

use super::job::Job;
use super::manifest::{self, Manifest};
use super::stream::{scan_range, stream};
use super::{Engine, Export, Format, Progress, Report, formats, room};
use crate::pending_file::{PendingFile, io_error, remove_abandoned};
use crate::{Backend, Error, Region, Result};

const MOST_TILES: u64 = 1 << 24;

/// How a map is cut into tile files, and which of them a run makes.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tiles {
    side: Option<u32>,
    overlap: Option<u32>,
    shard: Option<[u32; 2]>,
    resume: bool,
}

impl Tiles {
    /// Tiles of `side` samples, overlap included. The last column and row are cut short at the map's edge.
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

pub(super) struct Layout {
    pub region: Region,
    pub side: u32,
    pub overlap: u32,
    pub extension: &'static str,
}

impl Layout {
    fn new(job: &Job, tiles: &Tiles) -> Result<Self> {
        let side = tiles.side.or(job.engine.map(|engine| engine.tile_side(job.region.size())));
        let side = side.ok_or_else(|| Error::argument("split", "tiles need a side, or an engine to take it from"))?;
        let overlap = tiles.overlap.or(job.engine.map(Engine::overlap)).unwrap_or(0);
        if overlap >= side {
            return Err(Error::argument(
                "split",
                format!("a tile's side, {side}, must be more than its overlap, {overlap}"),
            ));
        }
        // Unity's file dialog shows only .raw.
        let extension = if job.bottom_row_first() { "raw" } else { job.format.name() };
        let layout = Self { region: job.region, side, overlap, extension };
        if layout.total() > MOST_TILES {
            return Err(Error::argument(
                "split",
                format!("{side} makes {} files, and the limit is {MOST_TILES}; use larger tiles", layout.total()),
            ));
        }
        job.engine.map_or(Ok(()), |engine| engine.check_tiles(&layout))?;
        room::check_format(job, layout.tile(0).1.size()).map(|()| layout)
    }

    /// Samples from one tile to the next.
    pub fn pitch(&self) -> u32 {
        self.side - self.overlap
    }

    /// Columns and rows.
    pub fn count(&self) -> [u32; 2] {
        self.region.size().map(|length| length.saturating_sub(self.overlap).div_ceil(self.pitch()).max(1))
    }

    fn total(&self) -> u64 {
        self.count().map(u64::from).iter().product()
    }

    /// A tile's file name and samples. Tiles are numbered row by row.
    fn tile(&self, number: u32) -> (String, Region) {
        let [column, row] = [number % self.count()[0], number / self.count()[0]];
        let samples = self.region.clipped([column, row].map(|index| index * self.pitch()), [self.side; 2]);
        (format!("tile_x{column}_y{row}.{}", self.extension), samples)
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
    let layout = Layout::new(&job, tiles)?;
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
    let has_tiles =
        folder.read_dir().into_iter().flatten().flatten().any(|entry| is_tile(&entry.file_name().to_string_lossy()));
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
    room::check_disk(&job, backend, folder, samples, todo.len() as u64)?;

    std::fs::create_dir_all(folder).map_err(io_error(folder))?;
    remove_abandoned(folder, |name| is_tile(name) || name == manifest::FILE_NAME);
    progress.expect(samples);
    if known_range.is_none() {
        if job.auto_range {
            progress.expect(job.region.sample_count());
            job.range = scan_range(&job, backend, progress)?;
        }
        Manifest::new(folder, &job, &layout, backend).publish()?;
    }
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

fn is_tile(name: &str) -> bool {
    name.strip_prefix("tile_x")
        .is_some_and(|rest| rest.starts_with(|first: char| first.is_ascii_digit()) && rest.contains("_y"))
}

/// A tile gets its name only when whole. The length is checked too where it is known, in case of a broken copy.
fn is_finished(job: &Job, folder: &Path, (name, region): (String, Region)) -> bool {
    let length = folder.join(name).metadata().map_or(0, |metadata| metadata.len());
    if job.format.is_compressed() { length > 0 } else { length == formats::plain_length(job, &region) }
}

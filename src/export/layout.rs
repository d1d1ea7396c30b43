//! Where each tile of a map lies, and what its files are called. Tiles are numbered row by row, from 0.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use super::engines::TileGrid;
use super::job::Job;
use super::job_set::JobSet;
use super::options::Engine;
use crate::{Error, Region, Result};

const MAX_TILES: u64 = 1 << 24;
/// The start of a tile's name when the export has only one job.
const SINGLE_JOB_STEM: &str = "tile";

pub(super) struct Layout {
    /// What the tiles cover. It is the map, padded if all tiles must have the same size.
    region: Region,
    /// The samples along a full tile, overlap included.
    pub side: u32,
    /// The rows and columns that neighbouring tiles share.
    pub overlap: u32,
    /// There is one pattern for each job.
    patterns: Vec<NamePattern>,
}

/// The fixed parts of the name `{stem}_x{column}_y{row}.{extension}`.
struct NamePattern {
    stem: String,
    extension: &'static str,
}

impl NamePattern {
    fn of(job: &Job) -> Self {
        let stem = if job.is_one_of_several { &job.stem } else { SINGLE_JOB_STEM };
        Self { stem: stem.to_owned(), extension: job.extension() }
    }
}

impl Layout {
    /// A side or an overlap that is not given comes from the engine, or from the format.
    pub fn new(set: &JobSet, side: Option<u32>, overlap: Option<u32>) -> Result<Self> {
        let job = set.first();
        let size = job.region.size();
        let overlap = overlap.unwrap_or_else(|| default_overlap(job));
        if job.format.is_mesh() && overlap != 1 {
            let problem = format!("the tiles of a mesh share their edges, so it must be 1, not {overlap}");
            return Err(Error::argument("overlap", problem));
        }
        let side = match (side, job.engine) {
            (Some(side), _) => side,
            (None, Some(engine)) => engine.tile_side(size, overlap),
            (None, None) => return Err(Error::argument("side", "tiles need a side, or an engine to take it from")),
        };
        if overlap >= side {
            let problem = format!("a tile's side, {side}, must be more than its overlap, {overlap}");
            return Err(Error::argument("side", problem));
        }
        let patterns = set.jobs.iter().map(NamePattern::of).collect();
        let mut layout = Self { region: job.region, side, overlap, patterns };
        let total = layout.total();
        if total > MAX_TILES {
            let problem = format!("{side} makes {total} files, and the limit is {MAX_TILES}; use larger tiles");
            return Err(Error::argument("side", problem));
        }
        if let Some(engine) = job.engine {
            engine.check_tiles(size, side, overlap)?;
        }
        if job.engine == Some(Engine::Unreal) && overlap == 0 {
            layout.pad_to_whole_tiles();
        }
        for job in &set.jobs {
            job.check_file_size(layout.tile(0).size())?;
        }
        Ok(layout)
    }

    /// Grows the region until every tile is full. The map stays centred, because Unreal crops both sides alike.
    fn pad_to_whole_tiles(&mut self) {
        let padded = self.count().map(|count| count * self.side);
        let first = [0, 1].map(|axis| (self.region.size()[axis] as i32 - padded[axis] as i32) / 2);
        self.region = self.region.window(first, padded);
    }

    /// The distance from one tile to the next, in samples.
    fn pitch(&self) -> u32 {
        self.side - self.overlap
    }

    /// The number of columns and of rows of tiles.
    pub fn count(&self) -> [u32; 2] {
        self.region.size().map(|length| length.saturating_sub(self.overlap).div_ceil(self.pitch()).max(1))
    }

    /// The number of tiles.
    pub fn total(&self) -> u64 {
        self.count().map(u64::from).iter().product()
    }

    /// The layout as an engine's importer sees it.
    pub fn grid(&self) -> TileGrid {
        TileGrid { side: self.side, overlap: self.overlap, count: self.count(), covered: self.region.size() }
    }

    fn column_and_row(&self, number: u32) -> [u32; 2] {
        let [columns, _] = self.count();
        [number % columns, number / columns]
    }

    /// The samples of one tile.
    pub fn tile(&self, number: u32) -> Region {
        let first = self.column_and_row(number).map(|index| index * self.pitch());
        self.region.clipped(first, [self.side; 2])
    }

    fn names(&self, [column, row]: [impl Display; 2]) -> Vec<String> {
        let name = |NamePattern { stem, extension }: &NamePattern| format!("{stem}_x{column}_y{row}.{extension}");
        self.patterns.iter().map(name).collect()
    }

    /// The name of each job's files, with `{col}` and `{row}` standing for the numbers.
    pub fn name_templates(&self) -> Vec<String> {
        self.names(["{col}", "{row}"])
    }

    /// The path of one tile's file for each job.
    pub fn paths(&self, folder: &Path, number: u32) -> Vec<PathBuf> {
        self.names(self.column_and_row(number)).iter().map(|name| folder.join(name)).collect()
    }

    /// The number of the tile that a file is named after, whatever its extension.
    pub fn number_of(&self, name: &str) -> Option<u64> {
        let (stem, rest) = name.rsplit_once("_x")?;
        if stem != SINGLE_JOB_STEM && !self.patterns.iter().any(|pattern| pattern.stem == stem) {
            return None;
        }
        let (column, rest) = rest.split_once("_y")?;
        let column: u32 = column.parse().ok()?;
        let row: u32 = rest.split('.').next()?.parse().ok()?;
        Some(u64::from(row) * u64::from(self.count()[0]) + u64::from(column))
    }
}

fn default_overlap(job: &Job) -> u32 {
    match job.engine {
        Some(engine) => engine.overlaps()[0],
        None if job.format.is_mesh() => 1,
        None => 0,
    }
}

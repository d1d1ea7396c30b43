//! Where each tile of a map lies, and what its file is called.

use super::job::Job;
use super::{Engine, room};
use crate::{Error, Region, Result};

const MOST_TILES: u64 = 1 << 24;

pub(super) struct Layout {
    /// What the tiles cover: the map, and what fills the last ones up where all must have one size.
    pub region: Region,
    pub side: u32,
    pub overlap: u32,
    pub extension: &'static str,
}

impl Layout {
    pub fn new(job: &Job, side: Option<u32>, overlap: Option<u32>) -> Result<Self> {
        let overlap = overlap.or(job.engine.map(|engine| engine.overlaps()[0])).unwrap_or(0);
        let side = side.or(job.engine.map(|engine| engine.tile_side(job.region.size(), overlap)));
        let side = side.ok_or_else(|| Error::argument("split", "tiles need a side, or an engine to take it from"))?;
        if overlap >= side {
            return Err(Error::argument(
                "split",
                format!("a tile's side, {side}, must be more than its overlap, {overlap}"),
            ));
        }
        // Unity's file dialog shows only .raw.
        let extension = if job.bottom_row_first() { "raw" } else { job.format.name() };
        let mut layout = Self { region: job.region, side, overlap, extension };
        if layout.total() > MOST_TILES {
            return Err(Error::argument(
                "split",
                format!("{side} makes {} files, and the limit is {MOST_TILES}; use larger tiles", layout.total()),
            ));
        }
        job.engine.map_or(Ok(()), |engine| engine.check_tiles(job.region.size(), side, overlap))?;
        if job.engine == Some(Engine::Unreal) && overlap == 0 {
            layout.region = job.region.window([0, 0], layout.count().map(|count| count * side));
        }
        room::check_format(job, layout.tile(0).1.size()).map(|()| layout)
    }

    /// Samples from one tile to the next.
    fn pitch(&self) -> u32 {
        self.side - self.overlap
    }

    /// Columns and rows.
    pub fn count(&self) -> [u32; 2] {
        self.region.size().map(|length| length.saturating_sub(self.overlap).div_ceil(self.pitch()).max(1))
    }

    pub fn total(&self) -> u64 {
        self.count().map(u64::from).iter().product()
    }

    /// A tile's file name and samples. Tiles are numbered row by row.
    pub fn tile(&self, number: u32) -> (String, Region) {
        let [column, row] = [number % self.count()[0], number / self.count()[0]];
        let samples = self.region.clipped([column, row].map(|index| index * self.pitch()), [self.side; 2]);
        (format!("tile_x{column}_y{row}.{}", self.extension), samples)
    }

    /// The number of the tile that a file's name speaks of, in any format.
    pub fn number_of(&self, name: &str) -> Option<u64> {
        let (column, rest) = name.strip_prefix("tile_x")?.split_once("_y")?;
        let [column, row] = [column, rest.split('.').next()?].map(|digits| digits.parse::<u32>().ok().map(u64::from));
        Some(row? * u64::from(self.count()[0]) + column?)
    }
}

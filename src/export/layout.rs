//! Where each tile of a map lies, and what its file is called.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use super::job::Job;
use super::set::Set;
use super::{Engine, room};
use crate::{Error, Region, Result};

const MAX_TILES: u64 = 1 << 24;

pub(super) struct Layout {
    /// What the tiles cover: the map, and what fills the outer ones up where all must have one size.
    pub region: Region,
    pub side: u32,
    pub overlap: u32,
    /// What the name of each job's files starts and ends with.
    names: Vec<(String, &'static str)>,
}

impl Layout {
    pub fn new(set: &Set, side: Option<u32>, overlap: Option<u32>) -> Result<Self> {
        let job = set.first();
        let overlap = overlap.or(job.engine.map(|engine| engine.overlaps()[0])).unwrap_or(job.format.is_mesh().into());
        if job.format.is_mesh() && overlap != 1 {
            return Err(Error::argument(
                "overlap",
                format!("the tiles of a mesh share their edges, so it must be 1, not {overlap}"),
            ));
        }
        let side = side.or(job.engine.map(|engine| engine.tile_side(job.region.size(), overlap)));
        let side = side.ok_or_else(|| Error::argument("split", "tiles need a side, or an engine to take it from"))?;
        if overlap >= side {
            return Err(Error::argument(
                "split",
                format!("a tile's side, {side}, must be more than its overlap, {overlap}"),
            ));
        }
        let name = |job: &Job| (if job.is_one_of_several { job.stem.clone() } else { "tile".into() }, job.extension());
        let mut layout = Self { region: job.region, side, overlap, names: set.jobs.iter().map(name).collect() };
        if layout.total() > MAX_TILES {
            return Err(Error::argument(
                "split",
                format!("{side} makes {} files, and the limit is {MAX_TILES}; use larger tiles", layout.total()),
            ));
        }
        job.engine.map_or(Ok(()), |engine| engine.check_tiles(job.region.size(), side, overlap))?;
        if job.engine == Some(Engine::Unreal) && overlap == 0 {
            // Unreal crops both sides alike.
            let padded = layout.count().map(|count| count * side);
            let first = [0, 1].map(|axis| (job.region.size()[axis] as i32 - padded[axis] as i32) / 2);
            layout.region = job.region.window(first, padded);
        }
        set.jobs.iter().try_for_each(|job| room::check_format(job, layout.tile(0).size())).map(|()| layout)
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

    fn place(&self, number: u32) -> [u32; 2] {
        [number % self.count()[0], number / self.count()[0]]
    }

    /// A tile's samples. Tiles are numbered row by row.
    pub fn tile(&self, number: u32) -> Region {
        self.region.clipped(self.place(number).map(|index| index * self.pitch()), [self.side; 2])
    }

    /// A name for each job.
    pub fn names(&self, [column, row]: [impl Display; 2]) -> Vec<String> {
        self.names.iter().map(|(stem, extension)| format!("{stem}_x{column}_y{row}.{extension}")).collect()
    }

    pub fn paths(&self, folder: &Path, number: u32) -> Vec<PathBuf> {
        self.names(self.place(number)).iter().map(|name| folder.join(name)).collect()
    }

    /// The number of the tile that a file's name speaks of, in any format.
    pub fn number_of(&self, name: &str) -> Option<u64> {
        let (_, place) = name
            .rsplit_once("_x")
            .filter(|(stem, _)| *stem == "tile" || self.names.iter().any(|(ours, _)| ours == stem))?;
        let (column, rest) = place.split_once("_y")?;
        let [column, row] = [column, rest.split('.').next()?].map(|digits| digits.parse::<u32>().ok().map(u64::from));
        Some(row? * u64::from(self.count()[0]) + column?)
    }
}

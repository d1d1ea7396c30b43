//! Where the cells of each level lie, and which of them are the same under the world's wrap.

use crate::Wrap;
use crate::plan::patch::{Cell, Rect};
use crate::plan::space::{GridAxis, OPEN_PERIOD};
use crate::plan::{Cells, Region, Space, seed};
use crate::spelling::number;
use crate::stages::erosion::plan::Hashes;

/// A place along one axis, in trunk cells with this many bits below the point.
pub type Place = i128;
pub const POINT: u32 = 44;

#[derive(Debug)]
pub struct Lattice {
    space: Space,
    /// Trunk cells round each axis.
    counts: [i64; 2],
    seed: u64,
}

impl Lattice {
    /// The error is about the `scale` key.
    pub fn new(space: Space, scale: f64, seed: u64) -> Result<Self, String> {
        let [across, down, ..] = space.map_periods();
        let most = across.min(down) / 2.0;
        if scale > most {
            return Err(format!("{} is too large for a world that wraps; use {} or less", number(scale), number(most)));
        }
        let multiple = if space.wrap == Wrap::Poles { 2.0 } else { 1.0 };
        Ok(Self {
            space,
            counts: [across, down].map(|circle| Cells::nearest(circle / scale, multiple).count() as i64),
            seed,
        })
    }

    /// The sides of a level's cell, in world units.
    pub fn cell(&self, depth: u32) -> [f64; 2] {
        [0, 1].map(|axis| self.space.map_periods()[axis] / (self.counts[axis] << depth) as f64)
    }

    fn wraps(&self, axis: usize) -> bool {
        self.space.map_periods()[axis] < OPEN_PERIOD
    }

    /// The column that stands for this one, as seen from an ordinary row or from one beyond a pole.
    pub fn canonical_column(&self, depth: u32, x: i64, mirrored: bool) -> i64 {
        let period = self.counts[0] << depth;
        if self.wraps(0) { (x + i64::from(mirrored) * period / 2).rem_euclid(period) } else { x }
    }

    /// The row that stands for this one, and whether this one is its mirror image beyond a pole.
    pub fn canonical_row(&self, depth: u32, y: i64) -> (i64, bool) {
        let period = self.counts[1] << depth;
        let y = if self.wraps(1) { y.rem_euclid(period) } else { y };
        if self.space.wrap == Wrap::Poles && y >= period / 2 { (period - 1 - y, true) } else { (y, false) }
    }

    /// In world units: the place at this offset from the centre of a trunk cell, or the one that stands for it.
    pub fn in_world(&self, [x, y]: Cell, [across, down]: [f64; 2]) -> [f64; 2] {
        let ((row, mirrored), sides) = (self.canonical_row(0, y), self.cell(0));
        let column = self.canonical_column(0, x, mirrored);
        [(column as f64 + 0.5 + across) * sides[0], (row as f64 + 0.5 + if mirrored { -down } else { down }) * sides[1]]
    }

    pub fn hashes(&self, depth: u32, rect: Rect) -> Hashes {
        let seeds = [0, 1].map(|axis| seed::derive(seed::derive(self.seed, depth.into()), axis));
        let hash = |axis: usize, index: i64| seed::derive(seeds[axis], index as u64) as u32;
        let columns = |mirrored| rect.along(0).map(|x| hash(0, self.canonical_column(depth, x, mirrored))).collect();
        let rows = rect.along(1).map(|y| self.canonical_row(depth, y));
        Hashes {
            columns: [false, true].map(columns),
            rows: rows.map(|(y, mirrored)| [hash(1, y), mirrored.into()]).collect(),
        }
    }

    /// The places of a region's columns or rows. They rise steadily, past the end of a wrap too.
    pub fn places(&self, region: &Region, axis: usize) -> Vec<Place> {
        let ruler = GridAxis::new(region, axis, self.space.map_periods()[axis]);
        let mut ticks = self.unwrapped(ruler.at(0), axis);
        let advance = |index: usize| {
            let here = ticks;
            ticks += i128::from(ruler.at(index + 1).wrapping_sub(ruler.at(index)));
            self.place(here, axis)
        };
        (0..region.size()[axis] as usize).map(advance).collect()
    }

    pub fn place_of_point(&self, point: [f64; 4]) -> [Place; 2] {
        let position = self.space.position(point);
        [0, 1].map(|axis| self.place(self.unwrapped(position[axis], axis), axis))
    }

    /// A wrapped axis starts a little before 0, so that a map's rim falls on the same pages as the map.
    fn unwrapped(&self, ticks: u64, axis: usize) -> i128 {
        let before_zero = if self.wraps(axis) { 1 << 60 } else { 1 << 63 };
        i128::from(ticks.wrapping_add(before_zero)) - i128::from(before_zero)
    }

    fn place(&self, ticks: i128, axis: usize) -> Place {
        (ticks * i128::from(self.counts[axis])) >> (64 - POINT)
    }
}

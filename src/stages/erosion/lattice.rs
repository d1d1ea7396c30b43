//! Where the cells of each level lie, and which of them are the same cell under the world's wrap.
//!
//! The coarsest level is the *trunk*, at depth 0. Each level below it halves the side of a cell. Cells are numbered
//! without end, past a wrap too. Of all the cells that a wrap makes the same, the one on the map is *canonical*.

use bytemuck::{Pod, Zeroable};

use crate::Wrap;
use crate::plan::patch::{Cell, Rect};
use crate::plan::space::{GridAxis, OPEN_PERIOD};
use crate::plan::{Cells, Region, Space, seed};
use crate::spelling::number;

/// A position along one axis, in trunk cells, with [`COORDINATE_BITS`] fractional bits.
pub type Coordinate = i128;
pub const COORDINATE_BITS: u32 = 44;

#[derive(Clone, Copy, Debug)]
pub struct Lattice {
    space: Space,
    /// The number of trunk cells in one period of each axis.
    counts: [i64; 2],
    seed: u64,
}

/// The hashes of a rectangle's columns and rows. A cell's own hash is made from the xor of the two.
#[derive(Debug)]
pub struct AxisHashes {
    /// The columns as an ordinary row sees them, and then as a row beyond a pole does.
    pub columns: [Vec<u32>; 2],
    pub rows: Vec<RowHash>,
}

#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub struct RowHash {
    pub hash: u32,
    /// This is 1 for a row beyond a pole, and 0 for any other.
    mirrored: u32,
}

impl RowHash {
    /// -1 for a row beyond a pole, which is the mirror image of its canonical row, and 1 for any other.
    #[inline(always)]
    pub fn y_sign(self) -> i32 {
        1 - 2 * self.mirrored as i32
    }
}

impl AxisHashes {
    /// The hashes of the columns, as this row sees them.
    #[inline(always)]
    pub fn columns_of(&self, row: RowHash) -> &[u32] {
        &self.columns[row.mirrored as usize]
    }
}

impl Lattice {
    /// A lattice whose trunk cells are as near to `scale` a side as the wrap allows. An error is about that key.
    pub fn new(space: Space, scale: f64, seed: u64) -> Result<Self, String> {
        let [x_period, y_period, ..] = space.map_periods();
        let max_scale = x_period.min(y_period) / 2.0;
        if scale > max_scale {
            return Err(format!(
                "{} is too large for a world that wraps; use {} or less",
                number(scale),
                number(max_scale)
            ));
        }
        // Crossing a pole moves half a period along x, and each pole lies on a border between rows.
        let multiple = if space.wrap == Wrap::Poles { 2.0 } else { 1.0 };
        let counts = [x_period, y_period].map(|period| Cells::nearest(period / scale, multiple).count() as i64);
        Ok(Self { space, counts, seed })
    }

    /// The width and height of a level's cell, in world units.
    pub fn cell_size(&self, depth: u32) -> [f64; 2] {
        [0, 1].map(|axis| self.space.map_periods()[axis] / (self.counts[axis] << depth) as f64)
    }

    fn wraps(&self, axis: usize) -> bool {
        self.space.map_periods()[axis] < OPEN_PERIOD
    }

    /// The canonical column for column `x`, of an ordinary row or of a mirrored one.
    pub fn canonical_column(&self, depth: u32, x: i64, is_mirrored: bool) -> i64 {
        let period = self.counts[0] << depth;
        if self.wraps(0) { (x + i64::from(is_mirrored) * period / 2).rem_euclid(period) } else { x }
    }

    /// The canonical row for row `y`, and whether `y` is its mirror image beyond a pole.
    pub fn canonical_row(&self, depth: u32, y: i64) -> (i64, bool) {
        let period = self.counts[1] << depth;
        let y = if self.wraps(1) { y.rem_euclid(period) } else { y };
        if self.space.wrap == Wrap::Poles && y >= period / 2 { (period - 1 - y, true) } else { (y, false) }
    }

    /// The canonical position, in world units, of the point that lies `offset` cells from the centre of a trunk cell.
    pub fn world_position(&self, [x, y]: Cell, offset: [f64; 2]) -> [f64; 2] {
        let (row, is_mirrored) = self.canonical_row(0, y);
        let column = self.canonical_column(0, x, is_mirrored);
        let y_offset = if is_mirrored { -offset[1] } else { offset[1] };
        let [width, height] = self.cell_size(0);
        [(column as f64 + 0.5 + offset[0]) * width, (row as f64 + 0.5 + y_offset) * height]
    }

    /// Hashes the canonical numbers of a rectangle's columns and rows, so that the hashes repeat with the wrap.
    pub fn hashes(&self, depth: u32, rect: Rect) -> AxisHashes {
        let seeds = [0, 1].map(|axis| seed::derive(seed::derive(self.seed, depth.into()), axis));
        let hash = |axis: usize, index: i64| seed::derive(seeds[axis], index as u64) as u32;
        let columns =
            |is_mirrored| rect.along(0).map(|x| hash(0, self.canonical_column(depth, x, is_mirrored))).collect();
        let row = |y| {
            let (row, is_mirrored) = self.canonical_row(depth, y);
            RowHash { hash: hash(1, row), mirrored: is_mirrored.into() }
        };
        AxisHashes { columns: [false, true].map(columns), rows: rect.along(1).map(row).collect() }
    }

    /// The coordinates of a region's columns or rows. They rise steadily, past the end of a wrap too.
    pub fn coordinates(&self, region: &Region, axis: usize) -> Vec<Coordinate> {
        let grid_axis = GridAxis::new(region, axis, self.space.map_periods()[axis]);
        let count = region.size()[axis] as usize;
        let mut coordinates = Vec::with_capacity(count);
        let mut ticks = self.signed_ticks(grid_axis.at(0), axis);
        for index in 0..count {
            coordinates.push(self.coordinate(ticks, axis));
            ticks += i128::from(grid_axis.at(index + 1).wrapping_sub(grid_axis.at(index)));
        }
        coordinates
    }

    pub fn coordinates_of_point(&self, point: [f64; 4]) -> [Coordinate; 2] {
        let position = self.space.position(point);
        [0, 1].map(|axis| self.coordinate(self.signed_ticks(position[axis], axis), axis))
    }

    /// Counts the last half of an open axis as negative, and the last sixteenth of a wrapped one. A map whose halo
    /// starts just before 0 then uses the same cached pages as the map alone.
    fn signed_ticks(&self, ticks: u64, axis: usize) -> i128 {
        let negative_ticks = if self.wraps(axis) { 1 << 60 } else { 1 << 63 };
        i128::from(ticks.wrapping_add(negative_ticks)) - i128::from(negative_ticks)
    }

    fn coordinate(&self, ticks: i128, axis: usize) -> Coordinate {
        (ticks * i128::from(self.counts[axis])) >> (u64::BITS - COORDINATE_BITS)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// On a wrapped axis, it has 8 columns and 4 rows of trunk cells.
    fn lattice(wrap: Wrap) -> Lattice {
        Lattice::new(Space { wrap, size: [256.0, 128.0] }, 32.0, 7).unwrap()
    }

    fn in_cells(coordinate: Coordinate) -> f64 {
        coordinate as f64 / (1u64 << COORDINATE_BITS) as f64
    }

    #[test]
    fn a_period_holds_a_whole_number_of_cells_and_at_least_two() {
        let space = Space { wrap: Wrap::Torus, size: [100.0, 70.0] };
        assert_eq!(Lattice::new(space, 32.0, 0).unwrap().cell_size(1), [100.0 / 6.0, 17.5]);
        assert!(Lattice::new(space, 35.0, 0).is_ok());
        assert!(Lattice::new(space, 35.1, 0).is_err());
        let poles = Lattice::new(Space { wrap: Wrap::Poles, ..space }, 32.0, 0).unwrap();
        assert!(poles.counts.iter().all(|count| count % 2 == 0));
    }

    #[test]
    fn only_wrapped_axes_repeat() {
        for (wrap, column, row) in [(Wrap::None, -1, 9), (Wrap::X, 15, 9), (Wrap::Torus, 15, 1)] {
            assert_eq!(lattice(wrap).canonical_column(1, -1, false), column);
            assert_eq!(lattice(wrap).canonical_row(1, 9), (row, false));
        }
    }

    #[test]
    fn beyond_a_pole_lies_the_mirror_image_of_the_far_side() {
        let poles = lattice(Wrap::Poles);
        assert_eq!([-1, 3, 4, 8].map(|y| poles.canonical_row(0, y)), [(0, true), (3, false), (3, true), (0, false)]);
        assert_eq!(poles.world_position([1, -1], [0.25, 0.25]), [184.0, 8.0]);

        let hashes = poles.hashes(0, Rect { first: [0, -1], size: [8, 2] });
        let [beyond, first] = hashes.rows[..] else { panic!("there are two rows") };
        assert_eq!(beyond.hash, first.hash);
        assert_eq!([beyond.y_sign(), first.y_sign()], [-1, 1]);
        assert_eq!(hashes.columns_of(beyond)[..4], hashes.columns_of(first)[4..]);
    }

    #[test]
    fn a_region_s_coordinates_rise_past_a_wrap_and_a_point_s_do_not() {
        let torus = lattice(Wrap::Torus);
        let region = Region::new([4, 2]).with_step(16.0).with_origin([224.0, -4.0]);
        let along = |axis| Vec::from_iter(torus.coordinates(&region, axis).into_iter().map(in_cells));
        assert_eq!(along(0), [7.0, 7.5, 8.0, 8.5]);
        assert_eq!(along(1), [-0.125, 0.375]);
        assert_eq!(torus.coordinates_of_point([272.0, -4.0, 0.0, 0.0]).map(in_cells), [0.5, -0.125]);
    }
}

//! A river's curve in fixed point, so that the cells which it touches are found exactly.

use crate::plan::patch::{Cell, Patch, Rect};
use crate::stages::erosion::stream_power::host::curve::{CurvePoint, river_curve};
use crate::stages::erosion::stream_power::host::trunk_cell::TrunkCell;
use crate::stages::erosion::stream_power::plan::POSITION_BITS;

/// No part of a river or its banks lies more than this many trunk cells from the cell that its reach starts in.
pub const HALO: i64 = 3;
pub const HALF_CELL: i32 = 1 << (POSITION_BITS - 1);

/// A position from the centre of a trunk cell, in trunk cells with [`POSITION_BITS`] fractional bits.
pub type Offset = [i32; 2];

#[derive(Clone, Copy)]
pub struct BoundingBox {
    min: Offset,
    max: Offset,
}

impl BoundingBox {
    fn of(offsets: &[Offset]) -> Self {
        let mut min = offsets[0];
        let mut max = offsets[0];
        for &[x, y] in &offsets[1..] {
            min = [min[0].min(x), min[1].min(y)];
            max = [max[0].max(x), max[1].max(y)];
        }
        Self { min, max }
    }
}

/// The path of a river along one reach.
pub struct Course {
    /// The trunk cell that it starts in.
    pub cell: Cell,
    /// The river's size there.
    pub size: f32,
    pub points: Vec<CurvePoint>,
    /// The positions of those points in fixed point.
    pub offsets: Vec<Offset>,
    pub bounds: BoundingBox,
}

/// The courses that may touch the trunk cells of `rect`, each in this many segments.
pub fn courses(trunk: &Patch<TrunkCell>, rect: Rect, segments: usize) -> Vec<Course> {
    let course = |cell: Cell| {
        let points = river_curve(trunk, cell, segments)?;
        let offsets: Vec<Offset> = points.iter().map(|point| point.position.map(to_fixed)).collect();
        Some(Course { cell, size: trunk[cell].river.size, points, bounds: BoundingBox::of(&offsets), offsets })
    };
    rect.grown(HALO).cells().filter(|&cell| trunk[cell].river.flows()).filter_map(course).collect()
}

pub fn to_fixed(length: f64) -> i32 {
    (length * f64::from(1 << POSITION_BITS)) as i32
}

/// Turns an offset from a cell's centre into one from its corner.
///
/// The result is odd, so it lies on no border between the cells of any level. It is made odd alike on both sides of the
/// centre, so that mirror images agree.
pub fn from_corner(offset: i32) -> i32 {
    HALF_CELL + if offset < 0 { -(-offset | 1) } else { offset | 1 }
}

impl Course {
    pub fn segment_count(&self) -> usize {
        self.points.len() - 1
    }

    pub fn last_point(&self) -> &CurvePoint {
        &self.points[self.segment_count()]
    }

    pub fn segment_bounds(&self, segment: usize) -> BoundingBox {
        BoundingBox::of(&self.offsets[segment..segment + 2])
    }

    /// The cell of a level that holds this offset.
    pub fn cell_at(&self, depth: u32, [x, y]: Offset) -> Cell {
        let along =
            |cell: i64, offset: i32| (cell << depth) + i64::from(from_corner(offset) >> (POSITION_BITS - depth));
        [along(self.cell[0], x), along(self.cell[1], y)]
    }

    /// The cells of a level that lie within `margin` of a box.
    pub fn cells_near(&self, depth: u32, BoundingBox { min, max }: BoundingBox, margin: i32) -> Rect {
        let first = self.cell_at(depth, [min[0] - margin, min[1] - margin]);
        let last = self.cell_at(depth, [max[0] + margin, max[1] + margin]);
        Rect::spanning(first, last)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn mirror_images_fall_in_mirrored_cells() {
        for offset in [1, 2, HALF_CELL / 2, HALF_CELL, 3 * HALF_CELL + 6] {
            assert_eq!(from_corner(offset) + from_corner(-offset), 2 * HALF_CELL);
            assert_eq!(from_corner(offset) & 1, 1);
        }
    }
}

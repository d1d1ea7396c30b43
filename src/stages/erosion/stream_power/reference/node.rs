//! The twin of `node.wgsl`, which describes a node and the numbering of its neighbours.

use crate::plan::patch::Cell;
use crate::stages::erosion::stream_power::plan::Node;

pub const CELL_SIDE: i32 = 256;
pub const HALF_CELL_SIDE: i32 = 128;
pub const INHERITED: u32 = 1 << 29;
pub const PINNED: u32 = 1 << 30;
pub const AT_SEA: u32 = 1 << 31;
pub const NOWHERE: u32 = 4;
pub const MAX_AREA: i32 = 1 << 26;
pub const MAX_HARDNESS: i32 = 127;
pub const MAX_SOFTNESS: i32 = 63;

/// The columns and rows from a cell to its neighbour of this number.
#[inline(always)]
pub fn step_to(neighbour: u32) -> [i32; 2] {
    // This divides by 3, for numbers up to 8.
    let row = (neighbour as i32 * 11) >> 5;
    [neighbour as i32 - 3 * row - 1, row - 1]
}

/// The inverse of [`step_to`].
#[inline(always)]
pub fn neighbour_at([x, y]: [i32; 2]) -> u32 {
    (4 + x + 3 * y) as u32
}

/// The cell that lies this many columns and rows from another.
#[inline(always)]
pub fn cell_at([x, y]: Cell, step: [i32; 2]) -> Cell {
    [x + i64::from(step[0]), y + i64::from(step[1])]
}

#[inline(always)]
pub fn neighbour_cell(cell: Cell, neighbour: u32) -> Cell {
    cell_at(cell, step_to(neighbour))
}

/// The number that breaks ties between neighbours, alike for a cell and its mirror image. It is its own inverse.
#[inline(always)]
pub fn rank(neighbour: u32, y_sign: i32) -> i32 {
    let [x, y] = step_to(neighbour);
    4 + x + 3 * y * y_sign
}

#[inline(always)]
pub fn pack_offset([x, y]: [i32; 2]) -> u32 {
    (x & 255 | (y & 255) << 8) as u32
}

#[inline(always)]
pub fn pack_rock(hardness: i32, softness: i32) -> u32 {
    (hardness << 16 | softness << 23) as u32
}

#[inline(always)]
pub fn pack_drainage(area: i32, receiver: u32) -> u32 {
    (area.min(MAX_AREA) as u32) << 4 | receiver
}

/// The offset from its cell's centre of the node with these traits, in 256ths of a cell.
#[inline(always)]
pub fn offset_of(traits: u32) -> [i32; 2] {
    [(traits << 24) as i32 >> 24, (traits << 16) as i32 >> 24]
}

impl Node {
    #[inline(always)]
    pub fn offset(&self) -> [i32; 2] {
        offset_of(self.traits)
    }

    #[inline(always)]
    pub fn hardness(&self) -> i32 {
        (self.traits >> 16) as i32 & MAX_HARDNESS
    }

    #[inline(always)]
    pub fn softness(&self) -> i32 {
        (self.traits >> 23) as i32 & MAX_SOFTNESS
    }

    /// Whether it has any of these flags.
    #[inline(always)]
    pub fn has(&self, flags: u32) -> bool {
        self.traits & flags != 0
    }

    /// Its drainage area, in its level's cells.
    #[inline(always)]
    pub fn area(&self) -> i32 {
        (self.drainage >> 4) as i32
    }

    /// The number of the neighbour that it drains to, or [`NOWHERE`].
    #[inline(always)]
    pub fn receiver(&self) -> u32 {
        self.drainage & 15
    }

    /// The vector from this node to `other`, which is in the neighbour of this number, in 256ths of a cell.
    #[inline(always)]
    pub fn span_to(&self, neighbour: u32, other: &Self) -> [i32; 2] {
        let step = step_to(neighbour);
        let from = self.offset();
        let to = other.offset();
        [CELL_SIDE * step[0] + to[0] - from[0], CELL_SIDE * step[1] + to[1] - from[1]]
    }
}

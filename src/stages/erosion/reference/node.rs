//! Twin of `erosion/node.wgsl`.

use crate::stages::erosion::plan::Node;

pub const INHERITED: u32 = 1 << 29;
pub const PINNED: u32 = 1 << 30;
pub const AT_SEA: u32 = 1 << 31;
pub const NOWHERE: u32 = 4;
pub const LARGEST_AREA: i32 = 1 << 26;

/// Runs a block once for each of some numbers. Straight-line code is what lets a caller's loop over cells vectorise.
macro_rules! unrolled {
    (for $name:ident in [$($value:literal),+] $body:block) => {$({
        let $name = $value;
        $body
    })+};
}
pub(crate) use unrolled;

/// From a cell to its neighbour of this number.
#[inline(always)]
pub fn step(neighbour: u32) -> [i32; 2] {
    let row = (neighbour as i32 * 11) >> 5;
    [neighbour as i32 - 3 * row - 1, row - 1]
}

#[inline(always)]
pub fn rank(neighbour: u32, south: i32) -> i32 {
    let [x, y] = step(neighbour);
    4 + x + 3 * y * south
}

#[inline(always)]
pub fn pack_place([x, y]: [i32; 2]) -> u32 {
    (x & 255 | (y & 255) << 8) as u32
}

#[inline(always)]
pub fn pack_drain(area: i32, receiver: u32) -> u32 {
    (area.min(LARGEST_AREA) as u32) << 4 | receiver
}

#[inline(always)]
pub fn place_of(traits: u32) -> [i32; 2] {
    [(traits << 24) as i32 >> 24, (traits << 16) as i32 >> 24]
}

#[inline(always)]
pub fn pack_rock(hardness: i32, softness: i32) -> u32 {
    (hardness << 16 | softness << 23) as u32
}

impl Node {
    #[inline(always)]
    pub fn place(&self) -> [i32; 2] {
        place_of(self.traits)
    }

    #[inline(always)]
    pub fn hardness(&self) -> i32 {
        (self.traits >> 16 & 127) as i32
    }

    #[inline(always)]
    pub fn softness(&self) -> i32 {
        (self.traits >> 23 & 63) as i32
    }

    #[inline(always)]
    pub fn is(&self, flags: u32) -> bool {
        self.traits & flags != 0
    }

    #[inline(always)]
    pub fn area(&self) -> i32 {
        (self.drain >> 4) as i32
    }

    #[inline(always)]
    pub fn receiver(&self) -> u32 {
        self.drain & 15
    }

    /// From this node to that of a neighbour.
    #[inline(always)]
    pub fn span_to(&self, neighbour: u32, other: &Self) -> [i32; 2] {
        let (step, from, to) = (step(neighbour), self.place(), other.place());
        [256 * step[0] + to[0] - from[0], 256 * step[1] + to[1] - from[1]]
    }
}

//! One window of eroded land, as the numbers that every backend works from. docs/erosion.md has the method.
//!
//! Heights are integers: 0 is the lowest land that the input can have, and [`SUMMIT`] the highest.

use bytemuck::{Pod, Zeroable};

use crate::plan::patch::{Patch, Rect};
use crate::uniform::uniform;

pub(crate) const SUMMIT: i32 = 1 << 28;
/// Below any ground.
pub(crate) const NO_LAKE: i32 = -(1 << 30);
/// Each reads one cell away, so it takes a cell off a level's rim.
pub(crate) const SETTLES: usize = 3;
/// log₂ of the parts into which rivers and taps divide a trunk cell.
pub(crate) const PLACE_BITS: u32 = 24;

/// The fields, in the order in which the surface gives them.
pub(crate) mod field {
    pub const GROUND: usize = 0;
    /// Of the water, or of dry ground.
    pub const SURFACE: usize = 1;
    /// The share of the input that shows instead.
    pub const KEEP: usize = 2;
    pub const WET: usize = 3;
    pub const FLOW: usize = 4;
    pub const SEDIMENT: usize = 5;
    pub const COUNT: usize = 6;
}

/// The one node of a cell. `node.wgsl` says how its words are packed.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
pub(crate) struct Node {
    pub traits: u32,
    pub height: i32,
    pub drain: u32,
    pub ceiling: i32,
}

uniform! {
    /// See `law.wgsl`.
    Law {
        depth: i32,
        resistance: i32,
        talus: i32,
        least_rise: i32,
        sea: i32,
        creep: i32,
        unused: [i32; 2],
    } padding: 0
}

uniform! {
    /// See `surface.wgsl`.
    Look {
        base: f32,
        unit: f32,
        fade: f32,
        fill: f32,
        fillet: f32,
        deepest_swale: f32,
        half_sediment: f32,
        shoal: f32,
        blur: f32,
        flow_gain: f32,
        bank: f32,
        wetness: f32,
    } padding: 0
}

/// The rectangle of one level that is refined. It is [`SETTLES`] cells smaller all round once it has settled.
#[derive(Debug)]
pub(crate) struct Level {
    pub rect: Rect,
    pub law: Law,
    pub hashes: Hashes,
    /// Given where the level reads the input; otherwise they come from the level above.
    pub ceilings: Option<Patch<i32>>,
    pub pins: Vec<Pin>,
}

/// The hashes of a rectangle's columns and rows, by their canonical numbers under the wrap.
#[derive(Debug)]
pub(crate) struct Hashes {
    /// As seen from an ordinary row, and from one beyond a pole.
    pub columns: [Vec<u32>; 2],
    /// With 1 for a row beyond a pole.
    pub rows: Vec<[u32; 2]>,
}

/// A node that a river runs through.
#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub(crate) struct Pin {
    /// In its level's rectangle.
    pub index: u32,
    /// The part of a node's traits that places it.
    pub place: u32,
    pub height: i32,
    pub area: i32,
}

/// A straight piece of a river. Lengths are in trunk cells.
#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub(crate) struct Segment {
    /// As in a [`Tap`].
    pub start: [u32; 2],
    pub span: [f32; 2],
    /// At each end.
    pub half_widths: [f32; 2],
    pub depths: [f32; 2],
    /// Of the water at the start, and what it loses.
    pub level: i32,
    pub fall: f32,
    /// How fast its level counts for less across the bank.
    pub climb: f32,
}

/// The water near one cell.
#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub(crate) struct Bin {
    /// A range of the window's `listed`.
    pub first: u32,
    pub end: u32,
    pub lake: i32,
}

/// Where a column or a row of samples lies.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
pub(crate) struct Tap {
    /// The first of four cells of the settled finest level. The sample is this far past the centre of the second.
    pub node: u32,
    pub past_node: f32,
    /// The first of three cells of the apron. The sample is this far into the second.
    pub apron: u32,
    pub into_apron: f32,
    pub bin: u32,
    /// In trunk cells with [`PLACE_BITS`] below the point. Only differences count, so it may wrap.
    pub place: u32,
}

/// The levels that yield a window's rock and sediment.
#[derive(Debug)]
pub(crate) struct Land {
    pub trunk: Patch<Node>,
    /// From depth 1 down.
    pub levels: Vec<Level>,
    /// The cells of the first level, or else of the trunk, that the apron is made for.
    pub apron: Rect,
    /// Over the apron and the rim that it averages: the sediment's top at a pin, and elsewhere its thickness.
    pub floors: Patch<i32>,
}

#[derive(Debug)]
pub(crate) struct Window {
    pub look: Look,
    /// Left out where no field needs it.
    pub land: Option<Land>,
    pub bins: Patch<Bin>,
    /// Numbers of segments.
    pub listed: Vec<u32>,
    pub segments: Vec<Segment>,
    /// For each column, then for each row.
    pub taps: [Vec<Tap>; 2],
}

impl Land {
    /// How many cells away the apron reads.
    pub fn apron_radius(&self) -> i64 {
        self.apron.first[0] - self.floors.rect.first[0]
    }
}

impl Window {
    /// Those of some bins in a row, given the first and the last.
    #[inline(always)]
    pub fn segments_in(&self, [first, last]: [Bin; 2]) -> impl Iterator<Item = &Segment> {
        self.listed[first.first as usize..last.end as usize].iter().map(|&number| &self.segments[number as usize])
    }

    #[inline(always)]
    pub fn bin(&self, column: &Tap, row: &Tap) -> Bin {
        self.bins.values[row.bin as usize * self.bins.rect.size[0] + column.bin as usize]
    }
}

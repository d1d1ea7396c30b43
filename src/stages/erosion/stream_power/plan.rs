//! One window of eroded land, as the plain data that the host hands to every backend.
//!
//! Heights are integers: 0 is the lowest land that the input can have, and [`SUMMIT`] is the highest.
//! The shaders read the `repr(C)` structs word by word, so the order of their fields matters.

use bytemuck::{Pod, Zeroable};

use crate::plan::patch::{Patch, Rect};
use crate::stages::erosion::lattice::AxisHashes;
use crate::uniform::uniform;

pub const SUMMIT: i32 = 1 << 28;
/// The level of the water where there is no lake. It lies below any ground.
pub const NO_LAKE: i32 = -(1 << 30);
/// How many times each level is settled. Each iteration reads one cell away, so it takes a cell off the level's halo.
pub const SETTLE_ITERATIONS: usize = 3;
/// The number of fractional bits in the positions of taps and river segments, which are in trunk cells.
pub const POSITION_BITS: u32 = 24;

/// The one node of a cell. `node.wgsl` says what the fields hold, and how they are packed.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
pub struct Node {
    pub traits: u32,
    pub height: i32,
    pub drainage: u32,
    pub ceiling: i32,
}

uniform! {
    /// The parameters of the stream-power law at one level. `law.wgsl` describes them.
    Law {
        depth: i32,
        log_climb_run: i32,
        log_talus: i32,
        min_rise: i32,
        sea: i32,
        creep: i32,
        unused: [i32; 2],
    } padding: 0
}

uniform! {
    /// The parameters of the last pass, which makes samples. `work.wgsl` describes them.
    SurfaceParameters {
        base: f32,
        unit: f32,
        min_input_weight: f32,
        sediment_fill: f32,
        fillet: f32,
        max_swale: f32,
        half_sediment: f32,
        shoal_depth: f32,
        edge_blur: f32,
        flow_gain: f32,
        min_bank_width: f32,
        water_weight: f32,
    } padding: 0
}

/// What a backend needs to make one level below the trunk.
#[derive(Debug)]
pub struct Level {
    /// The cells that are refined. Settling takes [`SETTLE_ITERATIONS`] cells off each side.
    pub rect: Rect,
    pub law: Law,
    pub hashes: AxisHashes,
    /// The ceilings, if the level reads the input. Otherwise they are interpolated from the level above.
    pub ceilings: Option<Patch<i32>>,
    pub pins: Vec<Pin>,
}

/// A node that a river runs through. It replaces the node that refining gave.
#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub struct Pin {
    /// The index of its cell in the level's rectangle.
    pub index: u32,
    /// Its offset from the cell's centre, packed as in a node's traits.
    pub offset: u32,
    /// The height of the rock under the river.
    pub height: i32,
    /// The river's drainage area, in the level's cells.
    pub area: i32,
}

/// A straight piece of a river. Lengths are in trunk cells.
#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub struct Segment {
    /// The position of its upstream end, as in [`Tap::position`].
    pub start: [u32; 2],
    /// The vector from there to its downstream end.
    pub span: [f32; 2],
    /// Half the river's width, at the start and at the end.
    pub half_widths: [f32; 2],
    /// The depth of the water, at the start and at the end.
    pub depths: [f32; 2],
    /// The height of the water at the start.
    pub water_level: i32,
    /// How much lower the water is at the end.
    pub fall: f32,
    /// The height that its bank has gained halfway across.
    pub bank_rise: f32,
}

/// The water that may touch the samples in one cell.
#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub struct Bin {
    /// The start and end of its range of [`Water::segment_indices`].
    pub first: u32,
    pub end: u32,
    /// The height of a nearby lake's surface, or [`NO_LAKE`].
    pub lake_level: i32,
}

/// Where one column or one row of samples lies in each lattice that it reads. Cells count from their rectangle's first.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
pub struct Tap {
    /// The first of the four cells that it reads in the finest level.
    pub node: u32,
    /// How far it lies past the centre of the second of those, from 0 to 1.
    pub node_fraction: f32,
    /// The first of the three cells that it reads in the apron.
    pub apron: u32,
    /// How far it lies into the second of those, from 0 to 1.
    pub apron_fraction: f32,
    pub bin: u32,
    /// Its position in trunk cells, with [`POSITION_BITS`] fractional bits. Only differences count, so it may wrap.
    pub position: u32,
}

/// The levels that give a window its rock and sediment.
#[derive(Debug)]
pub struct Land {
    pub trunk: Patch<Node>,
    /// The levels from depth 1 down.
    pub levels: Vec<Level>,
    /// The cells that the *apron*, which is the top of the sediment, is made for. They are cells of the first level, or
    /// of the trunk if there is none.
    pub apron: Rect,
    /// For the apron and its halo: the height of the sediment's top at a pin, and its thickness at any other node.
    pub sediment: Patch<i32>,
}

/// A window's rivers and lakes, binned so that a sample finds those near it.
#[derive(Debug)]
pub struct Water {
    pub bins: Patch<Bin>,
    /// The lists of all bins, one after another. Each entry is an index into `segments`.
    pub segment_indices: Vec<u32>,
    pub segments: Vec<Segment>,
}

#[derive(Debug)]
pub struct Window {
    pub surface: SurfaceParameters,
    /// This is `None` when no requested field depends on the ground.
    pub land: Option<Land>,
    pub water: Water,
    pub columns: Vec<Tap>,
    pub rows: Vec<Tap>,
}

impl Land {
    /// How many cells away the apron reads.
    pub fn apron_radius(&self) -> i64 {
        self.apron.first[0] - self.sediment.rect.first[0]
    }
}

impl Water {
    /// The segments of the bins from `first` to `last` of one row. A segment comes once for each bin that lists it.
    #[inline(always)]
    pub fn segments_in(&self, first: Bin, last: Bin) -> impl Iterator<Item = &Segment> {
        let indices = &self.segment_indices[first.first as usize..last.end as usize];
        indices.iter().map(|&index| &self.segments[index as usize])
    }

    #[inline(always)]
    pub fn bin(&self, column: &Tap, row: &Tap) -> Bin {
        self.bins.values[row.bin as usize * self.bins.rect.size[0] + column.bin as usize]
    }
}

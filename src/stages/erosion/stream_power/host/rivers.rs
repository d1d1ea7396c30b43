//! Which of the trunk's reaches are rivers, and how each river bends at its nodes. Lengths are in trunk cells.

use super::network::{Catchment, Neighbour};
use super::sites::Sites;
use super::valleys::{CATCHMENT_DOUBLINGS, Valleys};
use crate::plan::patch::{Cell, Patch, Rect};
use crate::reference::hash::rehash;
use crate::stages::erosion::stream_power::reference::node::{CELL_SIDE, cell_at, step_to};
use crate::stages::erosion::stream_power::tuning;

/// The greatest length that a catchment can report.
const MAX_CATCHMENT_LENGTH: f32 = ((1 << CATCHMENT_DOUBLINGS) - 1) as f32;
/// How many times rivers' nodes are smoothed. Each iteration reads one cell away.
const SMOOTHING_ITERATIONS: i64 = 2;
/// The floor on the length that a heading is divided by.
const MIN_HEADING_LENGTH: f32 = 1e-6;

/// A river at one node. The default is no river.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct River {
    /// Roughly its drainage area in cells, up to a limit. It never shrinks downstream.
    pub size: f32,
    /// Its direction at the node, as a unit vector.
    pub heading: [f32; 2],
    /// How far it swings aside at each quarter of its reach, in 128ths of the reach's length.
    pub swings: [i8; 3],
    /// Whether the river starts here.
    pub is_spring: bool,
    /// Whether this reach ends by joining a larger river.
    pub is_tributary: bool,
}

impl River {
    pub fn flows(&self) -> bool {
        self.size >= tuning::MIN_RIVER_SIZE
    }

    pub fn half_width(&self) -> f64 {
        tuning::HALF_WIDTH_PER_ROOT_SIZE * f64::from(self.size - tuning::WIDTHLESS_SIZE).sqrt()
    }
}

/// A river that is too long to measure counts as one of the greatest size, and grows toward that beforehand.
fn size_of(catchment: Catchment) -> f32 {
    let length = f32::from(catchment.length) / MAX_CATCHMENT_LENGTH;
    let size_by_length = tuning::MAX_RIVER_SIZE * (length * length) * (length * length);
    f32::from(catchment.area).max(size_by_length).min(tuning::MAX_RIVER_SIZE)
}

/// The steps from a river's node to its neighbours along the river. A step is zero where there is no such neighbour.
#[derive(Clone, Copy)]
struct Links {
    /// The step to its largest donor.
    upstream: [i32; 2],
    /// The step to its receiver.
    downstream: [i32; 2],
}

/// The rivers over one rectangle of the trunk.
pub struct Rivers<'a> {
    sites: &'a Sites,
    neighbours: [Neighbour; 8],
    sizes: Patch<f32>,
    /// These are `None` for nodes that are not on a river.
    links: Patch<Option<Links>>,
    /// Each node's offset from its cell's centre, after smoothing.
    offsets: Patch<[f32; 2]>,
}

impl<'a> Rivers<'a> {
    /// Finds the rivers of `rect`. The valleys must be valid for five cells round it.
    pub fn new(valleys: &Valleys, sites: &'a Sites, rect: Rect) -> Self {
        let Valleys { heights, network, catchments, .. } = valleys;
        let neighbours = Neighbour::all(heights.rect);
        // A heading reads the smoothed offsets one cell away.
        let smoothed = rect.grown(1 + SMOOTHING_ITERATIONS);
        let sizes = Patch::new(smoothed.grown(2), |cell| size_of(catchments[heights.rect.index(cell)]));
        let links = Patch::new(smoothed.grown(1), |cell| {
            if sizes[cell] < tuning::MIN_RIVER_SIZE {
                return None;
            }
            let node = heights.rect.index(cell);
            let donors = neighbours.iter().filter(|neighbour| network.receiver(neighbour.of(node)) == node);
            // The hash breaks ties in a way that a mirror does not change.
            let largest = donors.max_by_key(|donor| {
                let donor = cell_at(cell, donor.step);
                (sizes[donor].to_bits(), sites.hashes[donor])
            });
            let upstream = largest.map_or([0; 2], |donor| donor.step);
            Some(Links { upstream, downstream: step_to(network.directions[node].into()) })
        });
        let mut rivers = Self { sites, neighbours, sizes, links, offsets: sites.offsets.cropped(smoothed) };
        for _ in 0..SMOOTHING_ITERATIONS {
            rivers.offsets = Patch::new(rivers.offsets.rect.grown(-1), |cell| rivers.smoothed_offset(cell));
        }
        rivers
    }

    /// The offset of a cell's node from its centre, in 256ths of a cell. Neither part is 0.
    pub fn node_offset(&self, cell: Cell) -> [i32; 2] {
        let [x, y] = self.offsets[cell].map(|at| (CELL_SIDE as f32 * at) as i32);
        [if x == 0 { 1 } else { x }, if y == 0 { self.sites.y_sign(cell[1]) } else { y }]
    }

    pub fn river(&self, cell: Cell) -> River {
        let Some(links) = self.links[cell] else { return River::default() };
        let receiver = cell_at(cell, links.downstream);
        let [bend, swings @ ..] = rehash(!self.sites.hashes[cell]).to_le_bytes().map(|byte| f32::from(byte) / 255.0);
        River {
            size: self.sizes[cell],
            heading: self.heading(cell, links, bend),
            swings: if self.is_confluence(receiver) { [0; 3] } else { self.swings(cell, swings) },
            is_spring: self.sizes[cell_at(cell, links.upstream)] < tuning::MIN_RIVER_SIZE,
            is_tributary: self.links[receiver].is_some_and(|main| main.upstream != reversed(links.downstream)),
        }
    }

    /// The position of a neighbour's node, from the centre of `cell`.
    fn neighbour_position(&self, cell: Cell, step: [i32; 2]) -> [f32; 2] {
        let offset = self.offsets[cell_at(cell, step)];
        [0, 1].map(|axis| step[axis] as f32 + offset[axis])
    }

    /// A node's offset, moved toward the middle of its two neighbours if it is on a river.
    fn smoothed_offset(&self, cell: Cell) -> [f32; 2] {
        let offset = self.offsets[cell];
        match self.links[cell] {
            Some(links) if links.downstream != [0; 2] => {
                let upstream = self.neighbour_position(cell, links.upstream);
                let downstream = self.neighbour_position(cell, links.downstream);
                let weight = (self.sizes[cell] / tuning::SMOOTHING_SIZE).min(tuning::MAX_SMOOTHING);
                [0, 1].map(|axis| {
                    let moved = offset[axis] * (1.0 - weight) + weight * (upstream[axis] + downstream[axis]) / 2.0;
                    moved.clamp(-tuning::MAX_SMOOTHED_OFFSET, tuning::MAX_SMOOTHED_OFFSET)
                })
            }
            _ => offset,
        }
    }

    /// Whether two or more rivers end at this cell's node. They neither bend nor swing there, or they might touch, part
    /// and meet again.
    fn is_confluence(&self, cell: Cell) -> bool {
        let flows_in = |neighbour: &&Neighbour| {
            self.links[cell_at(cell, neighbour.step)].is_some_and(|links| links.downstream == reversed(neighbour.step))
        };
        self.neighbours.iter().filter(flows_in).count() > 1
    }

    /// The direction from the node upstream to the node downstream, turned by `random`, which is from 0 to 1.
    fn heading(&self, cell: Cell, links: Links, random: f32) -> [f32; 2] {
        let upstream = self.neighbour_position(cell, links.upstream);
        let downstream = self.neighbour_position(cell, links.downstream);
        let [dx, dy] = [0, 1].map(|axis| downstream[axis] - upstream[axis]);
        let range = tuning::BEND + 1.0 / (1.0 + self.sizes[cell] / tuning::BEND_HALVING_SIZE);
        let y_sign = self.sites.y_sign(cell[1]) as f32;
        let turn = if self.is_confluence(cell) { 0.0 } else { (random - 0.5) * range * y_sign };
        let x = dx - turn * dy;
        let y = dy + turn * dx;
        let length = (x * x + y * y).sqrt().max(MIN_HEADING_LENGTH);
        [x / length, y / length]
    }

    /// Three swings to alternate sides, from three random numbers from 0 to 1. The first also chooses the side.
    fn swings(&self, cell: Cell, random: [f32; 3]) -> [i8; 3] {
        let y_sign = self.sites.y_sign(cell[1]);
        let side = if random[0] < 0.5 { -y_sign } else { y_sign } as f32;
        let smallness = 1.0 / (1.0 + self.sizes[cell] / tuning::WIGGLE_HALVING_SIZE);
        [2.0 * random[0] % 1.0, -random[1], random[2]].map(|swing| (tuning::WIGGLE * smallness * side * swing) as i8)
    }
}

fn reversed(step: [i32; 2]) -> [i32; 2] {
    step.map(|along| -along)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::stages::erosion::stream_power::host::testing::{centred_sites, valleys};

    #[test]
    fn a_river_s_size_is_its_area_until_it_is_too_long_to_measure() {
        assert_eq!(size_of(Catchment { area: 7, length: 3 }), 7.0);
        assert_eq!(size_of(Catchment { area: 32, length: 31 }), tuning::MAX_RIVER_SIZE);
        assert_eq!(size_of(Catchment { area: 900, length: 20 }), tuning::MAX_RIVER_SIZE);
    }

    #[test]
    fn a_river_springs_where_five_cells_drain_and_heads_downhill() {
        // Column 0 has no receivers, so column x drains x cells.
        let slope = valleys(Patch::new(Rect::spanning([0, -7], [20, 7]), |[x, _]| -x as f64));
        let sites = centred_sites(slope.heights.rect);
        let rivers = Rivers::new(&slope, &sites, Rect::spanning([5, 0], [10, 0]));
        for x in 5..=10 {
            let river = rivers.river([x, 0]);
            assert_eq!(river.size, x as f32);
            assert_eq!(river.is_spring, x == 5);
            assert!(!river.is_tributary && river.heading[0] > 0.7);
            assert_eq!(rivers.node_offset([x, 0]), [1, 1]);
        }
    }
}

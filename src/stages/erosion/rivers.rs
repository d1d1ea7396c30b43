//! Which of the trunk's reaches are rivers, and the curve that each one takes. Lengths are in trunk cells.

use super::network::{Sites, neighbours};
use super::trunk::{Trunk, Valleys};
use crate::plan::patch::{Cell, Patch, Rect};
use crate::reference::hash::rehash;
use crate::stages::erosion::reference::node::{NOWHERE, step};

/// A node that drains this many cells is on a river.
pub const LEAST_SIZE: f32 = 5.0;
const GREATEST_SIZE: f32 = 400.0;
/// The longest way upstream that a catchment is measured over.
const LONGEST: f32 = 31.0;
/// From the centre of its cell. Any farther, and two rivers might touch.
const FARTHEST_SWEPT: f32 = 0.42;

/// A river at one node.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct River {
    /// The area that it drains, up to a limit. It never shrinks downstream.
    pub size: f32,
    heading: [f32; 2],
    /// How far it swings aside at three places along its reach, in 128ths.
    swings: [i8; 3],
    is_spring: bool,
    /// It ends by joining a larger one.
    is_tributary: bool,
}

/// A point of a river's curve.
#[derive(Clone, Copy)]
pub struct Point {
    /// From the centre of the cell that the reach starts in.
    pub place: [f64; 2],
    pub half_width: f64,
    /// The height of the water, and of the rock beneath the sediment.
    pub level: f64,
    pub rock: f64,
}

impl River {
    pub fn flows(&self) -> bool {
        self.size >= LEAST_SIZE
    }

    fn half_width(&self) -> f64 {
        0.0043 * f64::from(self.size - 2.0).sqrt()
    }
}

/// A river too long to measure counts as one of the greatest size, and grows toward that beforehand.
fn size_of([area, length]: [u16; 2]) -> f32 {
    let long = f32::from(length) / LONGEST;
    f32::from(area).max(GREATEST_SIZE * (long * long) * (long * long)).min(GREATEST_SIZE)
}

/// For each cell of `rect`: its node's place, moved so that rivers sweep, and its river.
pub fn courses(valleys: &Valleys, sites: &Sites, rect: Rect) -> Patch<([i32; 2], River)> {
    let Valleys { heights, network, catchments, .. } = valleys;
    let (wide, around) = (heights.rect, neighbours(heights.rect));
    let beside = |[x, y]: Cell, [across, down]: [i32; 2]| [x + i64::from(across), y + i64::from(down)];
    let sizes = Patch::new(rect.grown(5), |cell| size_of(catchments[wide.index(cell)]));
    // The steps from each node of a river to its largest donor, and to its receiver.
    let links = Patch::new(rect.grown(4), |cell| {
        let index = wide.index(cell);
        (sizes[cell] >= LEAST_SIZE).then(|| {
            let donors = around
                .iter()
                .filter(|&&(step, _)| network.receivers[index.wrapping_add_signed(step)] as usize == index);
            let order = |&&(_, across): &&(isize, [i32; 2])| {
                (sizes[beside(cell, across)].to_bits(), sites.hashes[beside(cell, across)])
            };
            [donors.max_by_key(order).map_or([0; 2], |&(_, across)| across), step(network.directions[index].into())]
        })
    });
    // Rivers run straight into one another, or they might touch, part and meet again.
    let is_confluence = |cell: Cell| {
        let flows_in = |&&(_, across): &&(isize, [i32; 2])| {
            links[beside(cell, across)].is_some_and(|[_, onward]| onward == across.map(|at| -at))
        };
        around.iter().filter(flows_in).count() > 1
    };
    let seen_from = |places: &Patch<[f32; 2]>, cell: Cell, across: [i32; 2]| {
        [0, 1].map(|axis| across[axis] as f32 + places[beside(cell, across)][axis])
    };
    let swept = |places: Patch<[f32; 2]>, _| {
        Patch::new(places.rect.grown(-1), |cell| match links[cell] {
            Some(links) if links[1] != [0; 2] => {
                let ([up, down], pull) =
                    (links.map(|across| seen_from(&places, cell, across)), (sizes[cell] / 60.0).min(0.5));
                [0, 1].map(|axis| {
                    (places[cell][axis] * (1.0 - pull) + pull * (up[axis] + down[axis]) / 2.0)
                        .clamp(-FARTHEST_SWEPT, FARTHEST_SWEPT)
                })
            }
            _ => places[cell],
        })
    };
    let places = (0..2).fold(sites.places.cropped(rect.grown(3)), swept);

    Patch::new(rect, |cell| {
        let south = sites.south(cell[1]);
        let place = [(0, 1), (1, south)]
            .map(|(axis, tie)| Some((256.0 * places[cell][axis]) as i32).filter(|&at| at != 0).unwrap_or(tie));
        let Some([to_donor, to_receiver]) = links[cell] else { return (place, River::default()) };
        let [turn, swings @ ..] = rehash(!sites.hashes[cell]).to_le_bytes().map(|byte| f32::from(byte) / 255.0);
        let [up, down] = [to_donor, to_receiver].map(|across| seen_from(&places, cell, across));
        let (x, y, turn) =
            (down[0] - up[0], down[1] - up[1], (turn - 0.5) * (0.9 + 1.0 / (1.0 + sizes[cell] / 80.0)) * south as f32);
        let turn = if is_confluence(cell) { 0.0 } else { turn };
        let (x, y) = (x - turn * y, y + turn * x);
        let (length, small) = ((x * x + y * y).sqrt().max(1e-6), 1.0 / (1.0 + sizes[cell] / 50.0));
        let side = if swings[0] < 0.5 { -south } else { south } as f32;
        let side = if is_confluence(beside(cell, to_receiver)) { 0.0 } else { side };
        let river = River {
            size: sizes[cell],
            heading: [x / length, y / length],
            swings: [2.0 * swings[0] % 1.0, -swings[1], swings[2]].map(|swing| (13.0 * small * side * swing) as i8),
            is_spring: sizes[beside(cell, to_donor)] < LEAST_SIZE,
            is_tributary: links[beside(cell, to_receiver)]
                .is_some_and(|[to_main, _]| to_main != to_receiver.map(|at| -at)),
        };
        (place, river)
    })
}

/// The curve from a cell's node to its receiver's, if a river runs there. Each starts as the one before it ends.
pub fn curve(trunk: &Patch<Trunk>, cell: Cell, segments: usize) -> Option<Vec<Point>> {
    let from = &trunk[cell];
    if !from.river.flows() || from.node.receiver() == NOWHERE {
        return None;
    }
    let [across, down] = step(from.node.receiver());
    let (to, river) = (&trunk[[cell[0] + i64::from(across), cell[1] + i64::from(down)]], from.river);
    let start = from.node.place().map(|at| f64::from(at) / 256.0);
    let span = from.node.span_to(from.node.receiver(), &to.node).map(|at| f64::from(at) / 256.0);
    let length = (span[0] * span[0] + span[1] * span[1]).sqrt();
    let [leaving, mut arriving] =
        [river, to.river].map(|river| river.heading.map(|part| 1.1 * length * f64::from(part)));
    let mut half_widths = [if river.is_spring { 0.0 } else { river.half_width() }, to.river.half_width()];
    if river.is_tributary {
        arriving = [0, 1].map(|axis| 1.1 * span[axis] - 0.1 * arriving[axis]);
        half_widths[1] = river.half_width();
    }
    let point = |index: usize| {
        let t = index as f64 / segments as f64;
        let ease = |t: f64| t * t * (3.0 - 2.0 * t);
        let swing =
            |at: usize| f64::from(river.swings[at]) / 128.0 * ease((1.0 - (4.0 * t - 1.0 - at as f64).abs()).max(0.0));
        let (aside, between) = (swing(0) + swing(1) + swing(2), |a: f64, b: f64| a + t * (b - a));
        let along = |axis: usize| {
            start[axis] + ease(t) * span[axis] + t * (1.0 - t) * ((1.0 - t) * leaving[axis] - t * arriving[axis])
        };
        Point {
            place: [along(0) - aside * span[1], along(1) + aside * span[0]],
            half_width: between(half_widths[0], half_widths[1]),
            // It follows its rock down to the floor of the river that it meets, and crosses that nearly level.
            level: (between(from.node.height.into(), to.node.height.into()) + f64::from(from.level - from.node.height))
                .max(between(f64::from(to.level) + f64::from(from.level - to.level) / 5.0, to.level.into()))
                .min(between(from.level.into(), to.level.into())),
            rock: between(from.node.height.into(), to.node.height.into()),
        }
    };
    Some((0..=segments).map(point).collect())
}

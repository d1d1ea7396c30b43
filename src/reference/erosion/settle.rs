//! Twin of `erosion/settle.wgsl`.

use super::law::{log_length, logarithm, part_of, rise, steepness};
use super::node::{AT_SEA, INHERITED, NOWHERE, PINNED, pack_drain, rank, unrolled};
use crate::plan::erosion::{Law, Node};

const DIAGONAL_HANDICAP: i32 = 17_000;
const RATE: i32 = 180;

/// `around` gives the node of that number among the nine that this one is the middle of.
#[inline(always)]
pub fn settle(law: &Law, south: i32, around: impl Fn(u32) -> Node) -> Node {
    let node = around(NOWHERE);
    let (mut steepest, mut receiver, mut fall, mut log_run) = (i32::MIN, NOWHERE, 0, 0);
    let (mut inflow, mut bulge) = (0, 0);
    unrolled!(for neighbour in [0, 1, 2, 3, 5, 6, 7, 8] {
        let other = around(neighbour);
        let (drop, log_distance) = (node.height - other.height, log_length(node.span_to(neighbour, &other)));
        let handicap = if neighbour % 2 == 0 { DIAGONAL_HANDICAP } else { 0 };
        let order = (logarithm(drop) - log_distance - handicap) & !15 | rank(neighbour, south);
        let steeper = (drop > 0) & (order > steepest) & !node.is(AT_SEA);
        steepest = if steeper { order } else { steepest };
        receiver = if steeper { neighbour } else { receiver };
        fall = if steeper { drop } else { fall };
        log_run = if steeper { log_distance } else { log_run };
        inflow += if other.receiver() == 8 - neighbour { other.area() } else { 0 };
        bulge += drop >> 3;
    });
    let area = if node.is(INHERITED | PINNED) { node.area() } else { 1 + inflow };
    let wanted = rise(law, steepness(law, area, node.hardness()), node.ceiling - (node.height - fall), log_run);
    let by_water = part_of((fall - wanted).max(0), RATE);
    let by_creep = part_of(bulge.max(0), (node.softness() * law.creep) >> 6).min(part_of(fall, RATE));
    let cut = if node.is(PINNED) | (steepest == i32::MIN) { 0 } else { by_water.max(by_creep) };
    Node { height: node.height - cut, drain: pack_drain(area, receiver), ..node }
}

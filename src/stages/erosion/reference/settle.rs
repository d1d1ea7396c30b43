//! Twin of `erosion/settle.wgsl`.

use super::law::{log_slope, logarithm, part_of, power, rough_logarithm, steepness};
use super::node::{AT_SEA, INHERITED, NOWHERE, PINNED, pack_drain, rank, unrolled};
use crate::stages::erosion::plan::{Law, Node};

const DIAGONAL_HANDICAP: i32 = 17_000;
const STREAM_LOYALTY: i32 = 1 << 15;
const RIVER_LOYALTY: i32 = 8 << 16;
const RATE: i32 = 200;
const NO_WAY: i32 = i32::MIN | NOWHERE as i32;

/// `around` gives the node of that number among the nine that this one is the middle of.
#[inline(always)]
pub fn settle(law: &Law, south: i32, around: impl Fn(u32) -> Node) -> Node {
    let node = around(NOWHERE);
    let (mut steepest, mut fall, mut square_run, mut inflow, mut bulge) = (NO_WAY, 0, 0, 0, 0);
    let mut bank = i32::MAX;
    unrolled!(for neighbour in [0, 1, 2, 3, 5, 6, 7, 8] {
        let other = around(neighbour);
        let (drop, [x, y]) = (node.height - other.height, node.span_to(neighbour, &other));
        let (square, handicap) = (x * x + y * y, if neighbour % 2 == 0 { DIAGONAL_HANDICAP } else { 0 });
        let slope = rough_logarithm((drop >> 7) + 1) - (rough_logarithm(square) >> 1) - handicap;
        let is_stream = node.is(INHERITED | PINNED) & other.is(INHERITED | PINNED);
        let loyalty =
            if node.is(PINNED) & other.is(PINNED) { RIVER_LOYALTY } else { i32::from(is_stream) * STREAM_LOYALTY };
        let order = if drop > 0 { (slope + loyalty) & !15 | rank(neighbour, south) } else { NO_WAY };
        fall = if order > steepest { drop } else { fall };
        square_run = if order > steepest { square } else { square_run };
        steepest = steepest.max(order);
        inflow += if other.receiver() == 8 - neighbour { other.area() } else { 0 };
        bank = bank.min(if other.is(PINNED) { other.height } else { i32::MAX });
        bulge += drop >> 3;
    });
    let receiver = if node.is(AT_SEA) { NOWHERE } else { rank(steepest as u32 & 15, south) as u32 };
    let area = if node.is(INHERITED | PINNED) { node.area() } else { 1 + inflow };
    let slope = log_slope(steepness(law, area, node.hardness()), node.ceiling - (node.height - fall));
    let wanted = power(slope + (logarithm(square_run) >> 1)).max(law.least_rise);
    let by_water = part_of((fall - wanted).max(0), RATE);
    let by_creep = part_of(bulge.max(0), (node.softness() * law.creep) >> 6).min(part_of(fall, RATE));
    let to_spare = if bank == i32::MAX { fall } else { (node.height - bank - 1).max(0) };
    let cut = if node.is(PINNED | AT_SEA) { 0 } else { by_water.max(by_creep).min(to_spare) };
    Node { height: node.height - cut, drain: pack_drain(area, receiver), ..node }
}

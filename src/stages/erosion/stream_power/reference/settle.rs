//! The twin of `settle.wgsl`: one iteration of routing, gathering area and cutting.

use super::law::{fixed_exp2, fixed_log2, log_slope, rough_log2, scale_height, steepness};
use super::node::{AT_SEA, INHERITED, NOWHERE, PINNED, pack_drainage, rank};
use super::unrolled::unrolled;
use crate::stages::erosion::stream_power::plan::{Law, Node};
use crate::stages::erosion::stream_power::tuning::{CUT_RATE, DIAGONAL_HANDICAP, RIVER_LOYALTY, STREAM_LOYALTY};

/// The height of the lowest river beside a node that has none.
pub const NO_RIVER: i32 = i32::MAX;
/// An order below that of any slope, whose rank is that of [`NOWHERE`].
pub const NO_DESCENT: i32 = i32::MIN | NOWHERE as i32;

/// The next state of a node. `node_at` gives the node of that number, among the nine that this one is the middle of.
#[inline(always)]
pub fn settle(law: &Law, y_sign: i32, node_at: impl Fn(u32) -> Node) -> Node {
    let node = node_at(NOWHERE);
    // These describe the steepest descent. Its order is the logarithm of its slope, with its rank in the low four bits.
    let mut steepest_order = NO_DESCENT;
    let mut fall = 0;
    let mut square_run = 0;
    // This is the area that the neighbours send here.
    let mut inflow = 0;
    // This is how far the node stands above the mean of its neighbours.
    let mut bulge = 0;
    let mut river_height = NO_RIVER;
    unrolled!(for neighbour in [0, 1, 2, 3, 5, 6, 7, 8] {
        let other = node_at(neighbour);
        let drop = node.height - other.height;
        let [x, y] = node.span_to(neighbour, &other);
        let square_distance = x * x + y * y;
        let handicap = if neighbour % 2 == 0 { DIAGONAL_HANDICAP } else { 0 };
        let slope = rough_log2((drop >> 7) + 1) - (rough_log2(square_distance) >> 1) - handicap;
        let is_stream = node.has(INHERITED | PINNED) & other.has(INHERITED | PINNED);
        let is_river = node.has(PINNED) & other.has(PINNED);
        let loyalty = if is_river { RIVER_LOYALTY } else { i32::from(is_stream) * STREAM_LOYALTY };
        let order = if drop > 0 { (slope + loyalty) & !15 | rank(neighbour, y_sign) } else { NO_DESCENT };
        fall = if order > steepest_order { drop } else { fall };
        square_run = if order > steepest_order { square_distance } else { square_run };
        steepest_order = steepest_order.max(order);

        inflow += if other.receiver() == 8 - neighbour { other.area() } else { 0 };
        river_height = river_height.min(if other.has(PINNED) { other.height } else { NO_RIVER });
        bulge += drop >> 3;
    });
    let receiver = if node.has(AT_SEA) { NOWHERE } else { rank(steepest_order as u32 & 15, y_sign) as u32 };
    let area = if node.has(INHERITED | PINNED) { node.area() } else { 1 + inflow };

    let slope = log_slope(steepness(law, area, node.hardness()), node.ceiling - (node.height - fall));
    let wanted_fall = fixed_exp2(slope + (fixed_log2(square_run) >> 1)).max(law.min_rise);
    let by_water = scale_height((fall - wanted_fall).max(0), CUT_RATE);
    let by_creep = scale_height(bulge.max(0), (node.softness() * law.creep) >> 6).min(scale_height(fall, CUT_RATE));
    // Land that was cut below a river beside it would leave that river on a causeway.
    let max_cut = if river_height == NO_RIVER { fall } else { (node.height - river_height - 1).max(0) };
    let cut = if node.has(PINNED | AT_SEA) { 0 } else { by_water.max(by_creep).min(max_cut) };
    Node { height: node.height - cut, drainage: pack_drainage(area, receiver), ..node }
}

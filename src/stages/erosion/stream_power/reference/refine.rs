//! The twin of `refine.wgsl`, which makes a level's nodes from their parents in the level above.
//!
//! It departs from the shader's shape in two ways, both for the SIMD path, and neither changes a bit. It is given each
//! parent as a [`Reach`], which that path computes once for all the cells round it. And it interpolates over all nine
//! parents, of which five have a weight of 0, so that every lane reads the same ones.

use super::law::{LOG_ONE, fixed_exp2, fixed_log2, log_slope, rough_log2, scale_height, steepness};
use super::node::{
    AT_SEA, CELL_SIDE, HALF_CELL_SIDE, INHERITED, MAX_AREA, NOWHERE, PINNED, pack_drainage, pack_offset, pack_rock,
    rank, step_to,
};
use super::unrolled::unrolled;
use crate::reference::hash::{hash_corner, rehash};
use crate::stages::erosion::stream_power::plan::{Law, Node, Pin, SUMMIT};
use crate::stages::erosion::stream_power::tuning::{
    HEAD_START, JITTER_QUARTERS, LEVEE_WIDTH, MIN_INHERITED_AREA, STREAM_JITTER,
};

/// A shorter reach counts as this long, in 256ths of its own cell, which keeps products in range.
pub const MIN_REACH_LENGTH: i32 = 48;
/// A node that joins a reach lies at least this many 256ths from each end, so that the stream falls at every node.
pub const REACH_END_MARGIN: i32 = 8;
/// No hillside starts higher than this, which is a quarter above the summit.
pub const MAX_START_HEIGHT: i32 = SUMMIT + SUMMIT / 4;
/// The value of a running minimum that has found nothing.
pub const NOT_FOUND: i32 = i32::MAX;

/// A parent node, and its line to its receiver.
#[derive(Clone, Copy)]
pub struct Reach {
    pub from: Node,
    /// The vector to the receiver, in 256ths of the parent's cell.
    pub span: [i32; 2],
    /// How much lower the receiver is.
    pub fall: i32,
    /// 2²⁶ over the square of the span's length.
    pub inverse_square: i32,
}

impl Reach {
    #[inline(always)]
    pub fn new(from: Node, to: Node) -> Self {
        let [x, y] = from.span_to(from.receiver(), &to);
        let square_length = (x * x + y * y).max(MIN_REACH_LENGTH * MIN_REACH_LENGTH);
        let inverse_square = fixed_exp2(26 * LOG_ONE - fixed_log2(square_length));
        Self { from, span: [x, y], fall: from.height - to.height, inverse_square }
    }
}

/// What the shader reads from its tables about a cell of the new level.
#[derive(Clone, Copy)]
pub struct NewCell {
    /// The low bit of its column and of its row, which say what quarter of its parent it is.
    pub parity: [i32; 2],
    pub y_sign: i32,
    /// The xor of its column's hash and its row's.
    pub axis_hashes: u32,
    /// Its ceiling, if the level reads the input.
    pub ceiling: Option<i32>,
}

/// A node's random offset from its cell's centre, in 256ths of a cell. Both parts are odd.
#[inline(always)]
pub fn hashed_offset(hash: u32, y_sign: i32) -> [i32; 2] {
    let along = |bits: u32| ((((bits & 255) as i32 * JITTER_QUARTERS) >> 2) - 32 * JITTER_QUARTERS) | 1;
    [along(hash), along(hash >> 8) * y_sign]
}

/// The weight, in 16ths, of one of the nine parents round a cell with this parity.
#[inline(always)]
pub fn spline_weight(neighbour: u32, parity: [i32; 2]) -> i32 {
    let along = |step: i32, parity: i32| if step == 0 { 3 } else { (1 + step * (2 * parity - 1)) >> 1 };
    let [x, y] = step_to(neighbour);
    along(x, parity[0]) * along(y, parity[1])
}

/// How far along a reach a point lies, in 256ths, from the dot product of its position and the reach's span.
#[inline(always)]
fn fraction_along(dot_product: i32, inverse_square: i32) -> i32 {
    ((dot_product >> 6) * inverse_square) >> 14
}

/// A length times `fraction` 256ths. It rounds toward zero, so that a mirror image rounds alike.
#[inline(always)]
fn scale_length(length: i32, fraction: i32) -> i32 {
    length * fraction / 256
}

/// The node of a new cell. `reach_of` gives the parent of that number, among the nine round the cell's own.
///
/// Positions are in 256ths of the new cell, from its centre.
#[inline(always)]
pub fn refine(law: &Law, cell: NewCell, reach_of: impl Fn(u32) -> Reach) -> Node {
    let mut ceiling = 0;
    // One word sums both the hardness, in its low half, and the softness.
    let mut rock = 0;
    unrolled!(for parent in [0, 1, 2, 3, 4, 5, 6, 7, 8] {
        let node = reach_of(parent).from;
        let weight = spline_weight(parent, cell.parity);
        ceiling += weight * (node.ceiling >> 4);
        rock += weight * (node.hardness() | node.softness() << 16);
    });
    let ceiling = cell.ceiling.unwrap_or(ceiling);
    let hardness = ((rock & 0xffff) + 8) >> 4;
    let softness = ((rock >> 16) + 8) >> 4;
    let hashed = hashed_offset(rehash(hash_corner(cell.axis_hashes)), cell.y_sign);
    let headroom = ceiling - reach_of(NOWHERE).from.height;
    let log_hillside = log_slope(steepness(law, 1, hardness), headroom) + HEAD_START;

    // These are the lowest hillside that rises to the node from any reach, and the lowest river nearby.
    let mut hillside_height = MAX_START_HEIGHT;
    let mut river_height = NOT_FOUND;
    // These describe the lowest stream that crosses the cell. Its position has 8 more fractional bits.
    let mut stream_order = NOT_FOUND;
    let mut stream_height = 0;
    let mut stream_area = 0;
    let mut stream_position = [0; 2];
    unrolled!(for parent in [0, 1, 2, 3, 4, 5, 6, 7, 8] {
        let Reach { from, span, fall, inverse_square } = reach_of(parent);
        // The reach runs from (x, y) by (dx, dy).
        let step = step_to(parent);
        let x = 2 * CELL_SIDE * step[0] + 2 * from.offset()[0] + HALF_CELL_SIDE - CELL_SIDE * cell.parity[0];
        let y = 2 * CELL_SIDE * step[1] + 2 * from.offset()[1] + HALF_CELL_SIDE - CELL_SIDE * cell.parity[1];
        let dx = 2 * span[0];
        let dy = 2 * span[1];
        let toward_centre = -(x * dx + y * dy);

        // A hillside rises from the point of the reach that is nearest to the node.
        let nearest = fraction_along(toward_centre + hashed[0] * dx + hashed[1] * dy, inverse_square).clamp(0, 256);
        let away_x = (256 * (x - hashed[0]) + dx * nearest).abs() >> 8;
        let away_y = (256 * (y - hashed[1]) + dy * nearest).abs() >> 8;
        let square_distance = away_x * away_x + away_y * away_y;
        let foot = from.height - scale_height(fall, nearest);
        let rise = fixed_exp2(log_hillside + (rough_log2(square_distance) >> 1)).max(law.min_rise);
        hillside_height = hillside_height.min(foot + rise);
        let is_by_river = from.has(PINNED) & (square_distance < LEVEE_WIDTH * LEVEE_WIDTH);
        river_height = river_height.min(if is_by_river { foot } else { NOT_FOUND });

        // A reach takes one cell for each step along its major axis, as a rasterised line does.
        let (major_start, major_span) = if dx.abs() >= dy.abs() { (x, dx) } else { (y, dy) };
        let starts_here = x.abs().max(y.abs()) < HALF_CELL_SIDE;
        let straddles = major_start * (major_start + major_span) < 0;
        let crosses = straddles & ((x * dy - y * dx).abs() <= HALF_CELL_SIDE * major_span.abs());
        let crossing = fraction_along(toward_centre, inverse_square).clamp(REACH_END_MARGIN, 256 - REACH_END_MARGIN);
        let along = if starts_here { 0 } else { crossing };
        let height = from.height - scale_height(fall, along);
        let order = if starts_here | crosses { height & !15 | rank(parent, cell.y_sign) } else { NOT_FOUND };
        let is_lowest = order < stream_order;
        stream_order = stream_order.min(order);
        stream_height = if is_lowest { height } else { stream_height };
        // A river's area is not inherited, since this level's own pins carry it.
        stream_area = if is_lowest { if from.has(PINNED) { 0 } else { from.area() } } else { stream_area };
        stream_position[0] = if is_lowest { 256 * x + dx * along } else { stream_position[0] };
        stream_position[1] = if is_lowest { 256 * y + dy * along } else { stream_position[1] };
    });

    // A parent's cell is four of this level's.
    let area = if stream_area >= MIN_INHERITED_AREA { 4 * stream_area } else { 0 };
    let jitter = if area > 0 { STREAM_JITTER } else { 256 };
    let offset = |axis: usize, instead_of_zero: i32| {
        let on_stream = scale_length(stream_position[axis], 1);
        let jittered = on_stream + scale_length(hashed[axis] - on_stream, jitter);
        let in_cell = jittered.clamp(1 - HALF_CELL_SIDE, HALF_CELL_SIDE - 1);
        if in_cell == 0 { instead_of_zero } else { in_cell }
    };
    let is_at_sea = ceiling <= law.sea;
    let flags = if is_at_sea { AT_SEA } else { 0 } | if area > 0 { INHERITED } else { 0 };
    let hillside_height =
        if river_height == NOT_FOUND { hillside_height } else { hillside_height.max(river_height + 1) };
    let land_height = if stream_order == NOT_FOUND { hillside_height } else { stream_height };
    Node {
        traits: pack_offset([offset(0, 1), offset(1, cell.y_sign)]) | pack_rock(hardness, softness) | flags,
        height: if is_at_sea { law.sea } else { land_height },
        drainage: pack_drainage(area.clamp(1, MAX_AREA), NOWHERE),
        ceiling,
    }
}

/// Moves a node onto the river that runs through its cell.
pub fn pin(node: Node, pin: &Pin) -> Node {
    Node {
        traits: node.traits & !0xffff | pin.offset | PINNED,
        height: pin.height,
        drainage: pack_drainage(pin.area, NOWHERE),
        ceiling: node.ceiling,
    }
}

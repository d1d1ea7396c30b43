//! Twin of `erosion/refine.wgsl`.

use super::law::{ONE, log_slope, logarithm, part_of, power, rough_logarithm, steepness};
use super::node::{
    AT_SEA, INHERITED, LARGEST_AREA, NOWHERE, PINNED, pack_drain, pack_place, pack_rock, rank, step, unrolled,
};
use crate::reference::hash::{hash_corner, rehash};
use crate::stages::erosion::plan::{Law, Node, Pin, SUMMIT};

pub const HEAD_START: i32 = 9000;
const LEAST_INHERITED_AREA: i32 = 4;
const BANK_WIDTH: i32 = 384;
const SHORTEST: i32 = 48;
const STRAYING: i32 = 100;

/// A node of the level above, and its line to its receiver.
#[derive(Clone, Copy)]
pub struct Reach {
    pub from: Node,
    pub span: [i32; 2],
    pub fall: i32,
    pub inverse_square: i32,
}

/// A cell of the new level.
#[derive(Clone, Copy)]
pub struct Site {
    /// The low bit of its column and of its row.
    pub odd: [i32; 2],
    pub south: i32,
    pub axes: u32,
    pub ceiling: Option<i32>,
}

impl Reach {
    #[inline(always)]
    pub fn new(from: Node, to: Node) -> Self {
        let [x, y] = from.span_to(from.receiver(), &to);
        let inverse_square = power(26 * ONE - logarithm((x * x + y * y).max(SHORTEST * SHORTEST)));
        Self { from, span: [x, y], fall: from.height - to.height, inverse_square }
    }
}

#[inline(always)]
pub fn hashed_place(hash: u32, south: i32) -> [i32; 2] {
    let along = |bits: u32| ((((bits & 255) * 3) >> 2) as i32 - 96) | 1;
    [along(hash), along(hash >> 8) * south]
}

#[inline(always)]
pub fn spline_weight(neighbour: u32, odd: [i32; 2]) -> i32 {
    let along = |step: i32, odd: i32| if step == 0 { 3 } else { (1 + step * (2 * odd - 1)) >> 1 };
    let [x, y] = step(neighbour);
    along(x, odd[0]) * along(y, odd[1])
}

#[inline(always)]
fn scaled(length: i32, share: i32) -> i32 {
    length * share / 256
}

/// `reach` gives the parent of that number among the nine round the site's own.
#[inline(always)]
pub fn refine(law: &Law, site: Site, reach: impl Fn(u32) -> Reach) -> Node {
    let (mut ceiling, mut rock) = (0, 0);
    unrolled!(for parent in [0, 1, 2, 3, 4, 5, 6, 7, 8] {
        let (from, weight) = (reach(parent).from, spline_weight(parent, site.odd));
        ceiling += weight * (from.ceiling >> 4);
        rock += weight * (from.hardness() | from.softness() << 16);
    });
    let ceiling = site.ceiling.unwrap_or(ceiling);
    let (hardness, softness) = (((rock & 0xffff) + 8) >> 4, ((rock >> 16) + 8) >> 4);
    let own = hashed_place(rehash(hash_corner(site.axes)), site.south);
    let hillside = log_slope(steepness(law, 1, hardness), ceiling - reach(NOWHERE).from.height) + HEAD_START;

    let (mut cone, mut bank, mut lowest) = (SUMMIT + SUMMIT / 4, i32::MAX, i32::MAX);
    let (mut height, mut drained, mut on_line) = (0, 0, [0; 2]);
    unrolled!(for parent in [0, 1, 2, 3, 4, 5, 6, 7, 8] {
        let (Reach { from, span, fall, inverse_square }, step) = (reach(parent), step(parent));
        let x = 512 * step[0] + 2 * from.place()[0] + 128 - 256 * site.odd[0];
        let y = 512 * step[1] + 2 * from.place()[1] + 128 - 256 * site.odd[1];
        let (dx, dy) = (2 * span[0], 2 * span[1]);
        let share_of = |ahead: i32| ((ahead >> 6) * inverse_square) >> 14;

        let to_centre = -(x * dx + y * dy);
        let nearest = share_of(to_centre + own[0] * dx + own[1] * dy).clamp(0, 256);
        let across = (256 * (x - own[0]) + dx * nearest).abs() >> 8;
        let down = (256 * (y - own[1]) + dy * nearest).abs() >> 8;
        let (foot, square) = (from.height - part_of(fall, nearest), across * across + down * down);
        cone = cone.min(foot + power(hillside + (rough_logarithm(square) >> 1)).max(law.least_rise));
        bank = bank.min(if from.is(PINNED) & (square < BANK_WIDTH * BANK_WIDTH) { foot } else { i32::MAX });

        let is_wide = dx.abs() >= dy.abs();
        let (start, length) = if is_wide { (x, dx) } else { (y, dy) };
        let starts_here = x.abs().max(y.abs()) < 128;
        let passes = (start * (start + length) < 0) & ((x * dy - y * dx).abs() <= 128 * length.abs());
        let along = if starts_here { 0 } else { share_of(to_centre).clamp(8, 248) };
        let there = from.height - part_of(fall, along);
        let order = if starts_here | passes { there & !15 | rank(parent, site.south) } else { i32::MAX };
        let joins = order < lowest;
        lowest = lowest.min(order);
        height = if joins { there } else { height };
        drained = if joins { if from.is(PINNED) { 0 } else { from.area() } } else { drained };
        on_line[0] = if joins { 256 * x + dx * along } else { on_line[0] };
        on_line[1] = if joins { 256 * y + dy * along } else { on_line[1] };
    });

    let area = if drained >= LEAST_INHERITED_AREA { 4 * drained } else { 0 };
    let straying = if area > 0 { STRAYING } else { 256 };
    let strayed = |axis: usize, tie: i32| {
        let on_line = scaled(on_line[axis], 1);
        let at = (on_line + scaled(own[axis] - on_line, straying)).clamp(-127, 127);
        if at == 0 { tie } else { at }
    };
    let at_sea = ceiling <= law.sea;
    let flags = if at_sea { AT_SEA } else { 0 } | if area > 0 { INHERITED } else { 0 };
    let cone = if bank == i32::MAX { cone } else { cone.max(bank + 1) };
    let on_land = if lowest == i32::MAX { cone } else { height };
    Node {
        traits: pack_place([strayed(0, 1), strayed(1, site.south)]) | pack_rock(hardness, softness) | flags,
        height: if at_sea { law.sea } else { on_land },
        drain: pack_drain(area.clamp(1, LARGEST_AREA), NOWHERE),
        ceiling,
    }
}

pub fn pin(node: Node, pin: &Pin) -> Node {
    Node {
        traits: node.traits & !0xffff | pin.place | PINNED,
        height: pin.height,
        drain: pack_drain(pin.area, NOWHERE),
        ceiling: node.ceiling,
    }
}

//! Twin of `places.wgsl`.

use std::f64::consts::TAU;

use super::fixed::{ticks_of_turns, turns_of_ticks};
use super::gradient::dot;
use crate::Wrap;
use crate::plan::space::RADIUS_TICK_BITS;
use crate::plan::{Position, Space};

pub fn radii_from(origin: Position, position: Position) -> [f64; 3] {
    [0, 1, 2].map(|axis| position[axis].wrapping_sub(origin[axis]) as i64 as f64 / (1u64 << RADIUS_TICK_BITS) as f64)
}

pub fn upward(position: Position) -> [f64; 3] {
    let radii = radii_from([0; 4], position);
    radii.map(|part| part / dot(radii, radii).sqrt().max(1e-9))
}

#[inline]
pub fn from_copy(space: &Space, copy: u32, center: Position, [x, y, ..]: Position) -> [f64; 2] {
    let bits = if space.wrap == Wrap::Poles { copy } else { copy << 1 };
    let place = if bits & 1 == 0 { [x, y] } else { [x.wrapping_add(1 << 63), y.wrapping_neg()] };
    [0, 1].map(|axis| {
        let nearest = turns_of_ticks(place[axis].wrapping_sub(center[axis]));
        space.map_periods()[axis] * if bits >> (axis + 1) & 1 == 0 { nearest } else { nearest - nearest.signum() }
    })
}

#[inline(always)]
pub fn on_map(wrap: Wrap, position: Position) -> [u64; 2] {
    let [mut x, mut y, ..] = position;
    if wrap == Wrap::Sphere {
        let [a, b, up] = upward(position);
        [x, y] = [libm::atan2(b, a), libm::atan2(libm::hypot(a, b), up)].map(|angle| ticks_of_turns(angle / TAU));
    }
    if matches!(wrap, Wrap::Poles | Wrap::Sphere) && y >> 63 == 1 { [x.wrapping_add(1 << 63), !y] } else { [x, y] }
}

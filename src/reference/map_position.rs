//! Measuring a position against the map, for the shapes that a user places on it.
//! This is the twin of `shapes/map_position.wgsl`.
//!
//! The twin of that shader's `affine_map_at` is `AffineMap::at`, and `libm::atan2` stands in for its `angle_of`.

use std::f64::consts::TAU;

use super::fixed::{HALF_TURN, ticks_of_turns, turns_of_ticks};
use super::gradient::dot;
use crate::Wrap;
use crate::plan::space::RADIUS_TICK_BITS;
use crate::plan::{Position, Space};

pub(super) const TICKS_PER_RADIUS: f64 = (1u64 << RADIUS_TICK_BITS) as f64;

/// The vector from a point on a sphere to `position`, in radii.
pub fn radii_from(origin: Position, position: Position) -> [f64; 3] {
    [0, 1, 2].map(|axis| position[axis].wrapping_sub(origin[axis]) as i64 as f64 / TICKS_PER_RADIUS)
}

/// The unit vector from a sphere's centre toward `position`. At the centre itself it is zero.
pub fn upward(position: Position) -> [f64; 3] {
    let radii = radii_from([0; 4], position);
    let length = dot(radii, radii).sqrt().max(1e-9);
    radii.map(|part| part / length)
}

/// The vector from one copy of `center` to `position`, in world units. A world that wraps repeats every point.
///
/// Copy 0 is the nearest. From the lowest, the bits of `copy` choose the mirror image over a pole, the next nearest
/// copy along x, and the next nearest along y. The first of those bits exists only under [`Wrap::Poles`].
#[inline]
pub fn from_copy(space: &Space, copy: u32, center: Position, position: Position) -> [f64; 2] {
    let bits = if space.wrap == Wrap::Poles { copy } else { copy << 1 };
    let mirrored = bits & 1 != 0;
    let [x, y, ..] = position;
    let map = if mirrored { [x.wrapping_add(HALF_TURN), y.wrapping_neg()] } else { [x, y] };
    [0, 1].map(|axis| {
        let nearest = turns_of_ticks(map[axis].wrapping_sub(center[axis]));
        let takes_next = (bits >> (axis + 1)) & 1 != 0;
        let turns = if takes_next { nearest - nearest.signum() } else { nearest };
        space.map_periods()[axis] * turns
    })
}

/// The x and y on the map of `position`, in ticks.
/// On a sphere, they are its longitude and its angle from the north pole.
///
/// A position beyond a pole is brought back to the point that it stands for, so y is never negative there.
#[inline(always)]
pub fn on_map(wrap: Wrap, position: Position) -> [u64; 2] {
    let [mut x, mut y, ..] = position;
    if wrap == Wrap::Sphere {
        let [up_x, up_y, up_z] = upward(position);
        x = ticks_of_turns(libm::atan2(up_y, up_x) / TAU);
        y = ticks_of_turns(libm::atan2(libm::hypot(up_x, up_y), up_z) / TAU);
    }
    let beyond_pole = matches!(wrap, Wrap::Poles | Wrap::Sphere) && y >= HALF_TURN;
    // `!y` is one tick less than `-y`, which would leave the south pole itself negative.
    if beyond_pole { [x.wrapping_add(HALF_TURN), !y] } else { [x, y] }
}

//! From world units to fixed-point positions.
//!
//! Each axis is cut into 2⁶⁴ *ticks*, which make one *turn*. A wrapped axis makes a turn in one period of the world, so
//! integer overflow is the wrap. An open axis makes a turn in 2⁴¹ world units, which is farther than any sample lies, so its
//! tick is 2⁻²³ of a unit. Unlike a float, a tick is the same size at any distance from the origin.
//!
//! A step between samples is seldom a whole number of ticks, and its error would add up along a row. So the host works in
//! fractions of a turn, out of 2¹²⁸. The upper 64 bits of such a fraction are ticks, and the next 32 are guard bits.

use std::f64::consts::TAU;

use super::region::Region;
use crate::Wrap;

/// The coordinates x, y, z and w, in ticks.
pub(crate) type Position = [u64; 4];

/// The period of an open axis, in world units.
pub(crate) const OPEN_PERIOD: f64 = (1u64 << 41) as f64;
/// log₂ of the ticks in one world unit of an open axis.
pub(crate) const OPEN_TICK_BITS: u32 = 23;
/// log₂ of the ticks in a sphere's radius.
pub(crate) const RADIUS_TICK_BITS: u32 = 46;

/// Half a tick as a fraction of a turn. Adding it before the lower bits are dropped rounds to the nearest tick.
const HALF_TICK: u128 = 1 << 63;

/// The shape of a world.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Space {
    pub wrap: Wrap,
    /// The width and height, in world units.
    pub size: [f64; 2],
}

impl Space {
    /// The period of each axis of the map, in world units. A path over both poles takes two heights to come back.
    pub fn map_periods(&self) -> [f64; 4] {
        let [width, height] = self.size;
        let [x, y] = match self.wrap {
            Wrap::None => [OPEN_PERIOD; 2],
            Wrap::X => [width, OPEN_PERIOD],
            Wrap::Torus => [width, height],
            Wrap::Poles | Wrap::Sphere => [width, 2.0 * height],
        };
        [x, y, OPEN_PERIOD, OPEN_PERIOD]
    }

    /// The period of each axis that noise is read along. These are the map's axes, or those of the space that a sphere lies in.
    pub fn noise_periods(&self) -> [f64; 4] {
        if self.wrap != Wrap::Sphere {
            return self.map_periods();
        }
        let radii_per_turn = f64::from(1 << (64 - RADIUS_TICK_BITS));
        let period = self.radius() * radii_per_turn;
        [period, period, period, OPEN_PERIOD]
    }

    /// The radius of the sphere whose equator is the world's width.
    pub fn radius(&self) -> f64 {
        self.size[0] / TAU
    }

    /// How many of a shape's copies a sample must try, since a wrap repeats the shape without end.
    ///
    /// The nearest copy is enough, unless the shape reaches far enough to meet itself. The next nearest along x and
    /// along y then count too. Under `poles`, each copy also has a mirror image beyond the pole.
    pub(super) fn copies_to_try(&self, meets_itself: bool) -> u32 {
        let neighbours = if meets_itself { 4 } else { 1 };
        let mirror_images = if self.wrap == Wrap::Poles { 2 } else { 1 };
        neighbours * mirror_images
    }

    /// The factors that turn a central difference into a slope, along x and y. On a sphere, x's holds at the equator.
    pub fn slope_scale(&self, step: f64, height_scale: f64) -> [f32; 2] {
        // On a sphere, the map's height stands for a meridian, which is half as long as the equator.
        let y_stretch = if self.wrap == Wrap::Sphere { self.size[0] / 2.0 / self.size[1] } else { 1.0 };
        [step, step * y_stretch].map(|spacing| (height_scale / (2.0 * spacing)) as f32)
    }

    /// The position on the map of a point in world units.
    pub fn position(&self, point: [f64; 4]) -> Position {
        let periods = self.map_periods();
        std::array::from_fn(|axis| ticks(point[axis], periods[axis]))
    }

    pub fn grid(&self, region: &Region) -> Grid {
        let periods = self.map_periods();
        Grid {
            axes: [0, 1].map(|axis| GridAxis::new(region, axis, periods[axis])),
            slice: region.slice().map(|coordinate| ticks(coordinate, OPEN_PERIOD)),
        }
    }
}

/// The positions of a region's samples.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Grid {
    pub axes: [GridAxis; 2],
    /// The z and w of every sample, in ticks.
    pub slice: [u64; 2],
}

impl Grid {
    pub fn position(&self, column: usize, row: usize) -> Position {
        [self.axes[0].at(column), self.axes[1].at(row), self.slice[0], self.slice[1]]
    }
}

/// Evenly spaced positions along one axis, as fractions of a turn.
///
/// Integer arithmetic makes them exactly linear, so every window of a region lands on the same ticks.
#[derive(Clone, Copy, Debug)]
pub(crate) struct GridAxis {
    /// The first position, with half a tick added for rounding.
    pub first: u128,
    pub step: u128,
}

impl GridAxis {
    pub fn new(region: &Region, axis: usize, period: f64) -> Self {
        let step = turns(region.steps[axis], period);
        // Where it can, it counts steps from 0 and not from the anchor. Regions with different anchors then share every
        // rounding error, so they agree where they overlap.
        let anchor_steps = region.anchor_steps(axis);
        let start = if anchor_steps == 0 { turns(region.anchor[axis], period) } else { 0 };
        let steps_from_start = anchor_steps + i128::from(region.offset[axis]);
        let first = step.wrapping_mul(steps_from_start as u128).wrapping_add(start);
        Self { first: first.wrapping_add(HALF_TICK), step }
    }

    /// The position of the sample at `index`, in ticks.
    #[inline]
    pub fn at(&self, index: usize) -> u64 {
        (self.first.wrapping_add(self.step.wrapping_mul(index as u128)) >> 64) as u64
    }
}

/// The nearest tick to `length`, along an axis with this period.
pub(crate) fn ticks(length: f64, period: f64) -> u64 {
    (turns(length, period).wrapping_add(HALF_TICK) >> 64) as u64
}

/// `length / period` as a fraction of a turn, out of 2¹²⁸. Whole turns are dropped.
pub(crate) fn turns(length: f64, period: f64) -> u128 {
    // A quotient has only 53 bits. A fused multiply-add finds its remainder exactly, which gives 53 more.
    let quotient = length / period;
    let error = libm::fma(-quotient, period, length) / period;
    kept_bits(fraction_bits(quotient).wrapping_add(fraction_bits(error)))
}

/// The upper 96 bits of a fraction of a turn. Shaders keep no more, so the host must not either.
pub(super) fn kept_bits(fraction: u128) -> u128 {
    fraction & (u128::MAX << 32)
}

/// `value` modulo 1, times 2¹²⁸.
fn fraction_bits(value: f64) -> u128 {
    // This is the layout of an f64.
    const MANTISSA_BITS: i32 = 52;
    const EXPONENT_MASK: u64 = 0x7ff;
    const EXPONENT_BIAS: i32 = 1023;
    const IMPLICIT_ONE: u64 = 1 << MANTISSA_BITS;

    // The value's magnitude is `mantissa · 2^exponent`.
    let bits = value.to_bits();
    let mantissa = u128::from((bits & (IMPLICIT_ONE - 1)) | IMPLICIT_ONE);
    let exponent = ((bits >> MANTISSA_BITS) & EXPONENT_MASK) as i32 - EXPONENT_BIAS - MANTISSA_BITS;
    // The whole part leaves at the top. Zero has the lowest exponent, so all of its bits leave at the bottom.
    let shift = exponent + 128;
    let shifted = if shift >= 0 { mantissa.checked_shl(shift as u32) } else { mantissa.checked_shr(-shift as u32) };
    let magnitude = shifted.unwrap_or(0);
    if value < 0.0 { magnitude.wrapping_neg() } else { magnitude }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn open_ticks_are_exact_and_signed() {
        assert_eq!(ticks(1.0, OPEN_PERIOD), 1 << OPEN_TICK_BITS);
        assert_eq!(ticks(-0.25, OPEN_PERIOD) as i64, -(1 << 21));
        assert_eq!(ticks(1e12 + 0.5, OPEN_PERIOD), (2_000_000_000_001u64) << 22);
    }

    #[test]
    fn whole_periods_vanish_however_far() {
        for period in [3.0, 1000.0, 777.25] {
            assert_eq!(ticks(period * 1e9 + 1.0, period), ticks(1.0, period));
            assert_eq!(ticks(-period * 1e9, period), 0);
        }
    }
}

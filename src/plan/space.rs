//! World units to fixed-point positions.
//!
//! Each axis is a circle of 2⁶⁴ *ticks*. A wrapped axis goes round once a period, so integer overflow is the wrap.
//! An open axis goes round in 2⁴¹ world units, farther than any sample lies, so its tick is 2⁻²³ of a unit.

use std::f64::consts::TAU;

use super::Region;
use crate::Wrap;

/// A place along x, y, z and w, in ticks.
pub(crate) type Position = [u64; 4];

/// World units round an open axis.
pub(crate) const OPEN_PERIOD: f64 = (1u64 << 41) as f64;
/// log₂ of the ticks in one world unit of an open axis.
pub(crate) const OPEN_TICK_BITS: u32 = 23;
/// log₂ of the ticks in a sphere's radius.
pub(crate) const RADIUS_TICK_BITS: u32 = 46;

/// Half a tick as a share of a turn, for rounding to the nearest.
const HALF_TICK: u128 = 1 << 63;
/// Shaders keep 96 bits of a turn, so the host does too.
const KEPT_BITS: u128 = !0 << 32;

/// The shape of a world.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Space {
    pub wrap: Wrap,
    pub size: [f64; 2],
}

impl Space {
    /// World units round each axis of the map. Over the poles it takes two heights to come back.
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

    /// World units round each axis that noise is read along: the map's, or those of the space a sphere lies in.
    pub fn noise_periods(&self) -> [f64; 4] {
        let round_sphere = self.radius() * f64::from(1 << (64 - RADIUS_TICK_BITS));
        if self.wrap == Wrap::Sphere {
            [round_sphere, round_sphere, round_sphere, OPEN_PERIOD]
        } else {
            self.map_periods()
        }
    }

    pub fn radius(&self) -> f64 {
        self.size[0] / TAU
    }

    /// From a difference of two values two samples apart to a slope, along x and y. On a sphere, x is at the equator.
    pub fn slope_scale(&self, step: f64, height_scale: f64) -> [f32; 2] {
        let meridian = if self.wrap == Wrap::Sphere { self.size[0] / 2.0 / self.size[1] } else { 1.0 };
        [step, step * meridian].map(|spacing| (height_scale / (2.0 * spacing)) as f32)
    }

    /// A point's place on the map.
    pub fn position(&self, point: [f64; 4]) -> Position {
        let circles = self.map_periods();
        std::array::from_fn(|axis| ticks(point[axis], circles[axis]))
    }

    pub fn grid(&self, region: &Region) -> Grid {
        let circles = self.map_periods();
        Grid {
            axes: [0, 1].map(|axis| GridAxis::new(region, axis, circles[axis])),
            slice: region.slice().map(|along| ticks(along, OPEN_PERIOD)),
        }
    }
}

/// The positions of a region's samples.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Grid {
    pub axes: [GridAxis; 2],
    pub slice: [u64; 2],
}

impl Grid {
    pub fn position(&self, column: usize, row: usize) -> Position {
        [self.axes[0].at(column), self.axes[1].at(row), self.slice[0], self.slice[1]]
    }
}

/// Evenly spaced places along one axis, as shares of a turn. Exactly linear, so every window lands on the same ticks.
#[derive(Clone, Copy, Debug)]
pub(crate) struct GridAxis {
    pub first: u128,
    pub step: u128,
}

impl GridAxis {
    pub fn new(region: &Region, axis: usize, circle: f64) -> Self {
        let step = turns(region.steps[axis], circle);
        let steps = region.anchor_steps(axis);
        let rest = if steps == 0 { turns(region.anchor[axis], circle) } else { 0 };
        let whole = step.wrapping_mul((steps + i128::from(region.offset[axis])) as u128);
        Self { first: whole.wrapping_add(rest).wrapping_add(HALF_TICK), step }
    }

    #[inline]
    pub fn at(&self, index: usize) -> u64 {
        (self.first.wrapping_add(self.step.wrapping_mul(index as u128)) >> 64) as u64
    }
}

/// The nearest tick to `length` world units round a circle.
pub(crate) fn ticks(length: f64, circle: f64) -> u64 {
    (turns(length, circle).wrapping_add(HALF_TICK) >> 64) as u64
}

/// `length / circle` modulo 1, times 2¹²⁸. The quotient and its rounding error together carry 106 bits.
pub(crate) fn turns(length: f64, circle: f64) -> u128 {
    let quotient = length / circle;
    let error = libm::fma(-quotient, circle, length) / circle;
    fraction_bits(quotient).wrapping_add(fraction_bits(error)) & KEPT_BITS
}

/// `value` modulo 1, times 2¹²⁸.
fn fraction_bits(value: f64) -> u128 {
    let bits = value.to_bits();
    let mantissa = u128::from(bits & ((1 << 52) - 1) | 1 << 52);
    let shift = ((bits >> 52) & 0x7ff) as i32 - 1075 + 128;
    let shifted = if shift >= 0 { mantissa.checked_shl(shift as u32) } else { mantissa.checked_shr(-shift as u32) };
    let size = shifted.unwrap_or(0);
    if value < 0.0 { size.wrapping_neg() } else { size }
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

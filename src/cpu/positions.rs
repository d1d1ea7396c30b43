//! The positions of a block's samples in one domain. They come from a grid, from points, or from a warp.

use std::ops::Range;

use fearless_simd::Simd;

use super::lanes::{Floats, Ticks, WORD_RANGE, Words, word};
use super::sizes::{BLOCK_COLUMNS, POINTS_PER_CHUNK};
use crate::Wrap;
use crate::plan::space::{OPEN_PERIOD, OPEN_TICK_BITS, ticks};
use crate::plan::{Position, Space};
use crate::reference::sphere;

/// The positions of a block's samples in one domain, in the same order as their values.
pub struct Positions<S: Simd> {
    /// The coordinates along x, y, z and w. An axis that is constant over the block may hold just one vector.
    axes: [Vec<Ticks<S>>; 4],
}

/// How far a warp moves a block's samples along one axis.
#[derive(Clone, Copy)]
pub struct WarpOffset<'a, S: Simd> {
    pub values: &'a [Floats<S>],
    /// The distance that a value of 1 stands for, as a fraction of the axis's period.
    pub strength: f32,
}

impl<S: Simd> Positions<S> {
    pub fn new() -> Self {
        Self { axes: Default::default() }
    }

    /// The coordinates along one axis of the block's vector `index`.
    #[inline(always)]
    pub fn along(&self, axis: usize, index: usize) -> Ticks<S> {
        self.axes[axis][index.min(self.axes[axis].len() - 1)]
    }

    /// A lower and an upper bound of some vectors' coordinates along an open axis, after `shift` is added to them.
    ///
    /// It is `None` if the shift takes a bound past the end of the axis.
    #[inline(always)]
    pub fn bounds(&self, axis: usize, vectors: Range<usize>, shift: u64) -> Option<[i64; 2]> {
        // Only the high words are compared. Flipping their sign bits makes their unsigned order the signed one.
        const SIGN: u32 = 1 << 31;
        let mut min = self.along(axis, vectors.start).high ^ SIGN;
        let mut max = min;
        for index in vectors {
            let high = self.along(axis, index).high ^ SIGN;
            min = min.min(high);
            max = max.max(high);
        }
        let lower = i64::from((min.reduce_min() ^ SIGN) as i32) << 32;
        let upper = i64::from((max.reduce_max() ^ SIGN) as i32) << 32 | 0xffff_ffff;
        Some([lower.checked_add(shift as i64)?, upper.checked_add(shift as i64)?])
    }

    /// Evaluates a scalar function at each position. This serves the sources that have no vector kernel.
    pub fn fill_by_lane(&self, values: &mut [Floats<S>], value_at: impl Fn(Position) -> f64) {
        for (index, vector) in values.iter_mut().enumerate() {
            let axes = [0, 1, 2, 3].map(|axis| self.along(axis, index));
            for lane in 0..Floats::<S>::LANES {
                let position = axes.each_ref().map(|ticks| ticks.lane(lane));
                vector.set_lane(lane, value_at(position) as f32);
            }
        }
    }

    #[inline(always)]
    fn clear(&mut self) {
        for vectors in &mut self.axes {
            vectors.clear();
        }
    }

    /// Sets y, z and w to 0, and returns the emptied list of x for the caller to fill.
    #[inline(always)]
    pub fn set_along_x(&mut self, simd: S) -> &mut Vec<Ticks<S>> {
        self.clear();
        let [xs, other_axes @ ..] = &mut self.axes;
        for vectors in other_axes {
            vectors.push(Ticks::splat(simd, 0));
        }
        xs
    }

    /// Sets them to a grid in a flat world, row after row. `columns` holds each x, and `rows` each y.
    #[inline(always)]
    pub fn set_flat_grid(&mut self, simd: S, columns: &[Ticks<S>], rows: &[u64], [z, w]: [u64; 2]) {
        let [xs, ys, zs, ws] = &mut self.axes;
        xs.resize(rows.len() * columns.len(), columns[0]);
        ys.resize(xs.len(), columns[0]);
        for ((xs, ys), &row) in xs.chunks_exact_mut(columns.len()).zip(ys.chunks_exact_mut(columns.len())).zip(rows) {
            for ((x, y), column) in xs.iter_mut().zip(ys).zip(columns) {
                *x = *column;
                *y = Ticks::splat(simd, row);
            }
        }
        zs.clear();
        zs.push(Ticks::splat(simd, z));
        ws.clear();
        ws.push(Ticks::splat(simd, w));
    }

    /// Sets them to the points of a sphere that a grid of its map stands for, as [`sphere::on_sphere`] does.
    ///
    /// `columns` holds each longitude, and `rows` each angle from the north pole. Their sines and cosines are taken
    /// once for each column and once for each row. The map's `z` becomes the fourth axis.
    #[inline(always)]
    pub fn set_sphere_grid(&mut self, simd: S, columns: &[u64; BLOCK_COLUMNS], rows: &[u64], z: u64) {
        self.clear();
        // These are the x and the y of each column's point on the equator.
        let mut equator = [[0; BLOCK_COLUMNS]; 2];
        for (column, &longitude) in columns.iter().enumerate() {
            let [sine, cosine] = sphere::sine_cosine(longitude);
            equator[0][column] = cosine.cast_unsigned();
            equator[1][column] = sine.cast_unsigned();
        }
        for &row in rows {
            let [sine, cosine] = sphere::sine_cosine(row);
            for first in (0..BLOCK_COLUMNS).step_by(Floats::<S>::LANES) {
                for (vectors, equator) in self.axes.iter_mut().zip(&equator) {
                    vectors.push(ticks_of_unit(times_unit(Words::load(simd, &equator[first..]), sine)));
                }
                self.axes[2].push(ticks_of_unit(word(simd, cosine as u32)));
            }
        }
        self.axes[3].push(Ticks::splat(simd, z));
    }

    /// Sets them to points in world units. All must be within reach, and their count a multiple of
    /// [`POINTS_PER_CHUNK`].
    #[inline(always)]
    pub fn set_points<const N: usize>(&mut self, simd: S, space: &Space, points: &[[f64; N]]) {
        let lanes = Floats::<S>::LANES;
        let periods = space.map_periods();
        let on_sphere = space.wrap == Wrap::Sphere;
        let varying_axes = if on_sphere { 4 } else { N };
        for (axis, vectors) in self.axes.iter_mut().enumerate() {
            let count = if axis < varying_axes { points.len() / lanes } else { 1 };
            vectors.resize(count, Ticks::splat(simd, 0));
        }

        // A wrapped axis needs an exact division by its period, which is done one point at a time.
        if on_sphere || periods[..N].iter().any(|&period| period != OPEN_PERIOD) {
            for (index, point) in points.iter().enumerate() {
                let map = std::array::from_fn(|axis| point.get(axis).map_or(0, |&along| ticks(along, periods[axis])));
                let position = if on_sphere { sphere::on_sphere(map) } else { map };
                for (vectors, &along) in self.axes.iter_mut().zip(&position).take(varying_axes) {
                    vectors[index / lanes].set_lane(index % lanes, along);
                }
            }
            return;
        }

        for (chunk, points) in points.as_chunks::<POINTS_PER_CHUNK>().0.iter().enumerate() {
            let mut by_axis = [[0; POINTS_PER_CHUNK]; N];
            to_open_ticks(points, &mut by_axis);
            let first_vector = chunk * POINTS_PER_CHUNK / lanes;
            for (vectors, coordinates) in self.axes.iter_mut().zip(&by_axis) {
                for (vector, ticks) in vectors[first_vector..].iter_mut().zip(coordinates.chunks_exact(lanes)) {
                    *vector = Ticks::load(simd, ticks);
                }
            }
        }
    }

    /// Sets them to `from` plus a warp's offsets. Any axes after the last offset are copied unchanged.
    #[inline(always)]
    pub fn set_warped(&mut self, from: &Self, offsets: &[WarpOffset<'_, S>]) {
        for (axis, warped) in self.axes.iter_mut().enumerate() {
            let Some(&WarpOffset { values, strength }) = offsets.get(axis) else {
                warped.clone_from(&from.axes[axis]);
                continue;
            };
            warped.resize(values.len(), from.axes[axis][0]);
            for (index, (warped, &value)) in warped.iter_mut().zip(values).enumerate() {
                *warped = from.along(axis, index).plus(ticks_of_turns::<S>(value * strength));
            }
        }
    }
}

/// Multiplies signed numbers that are out of 2³⁰, with the same rounding as `times_unit` in `sphere.wgsl`.
#[inline(always)]
fn times_unit<S: Simd>(a: Words<S>, b: i32) -> Words<S> {
    // A sign is all ones where the number is negative, so `(x ^ sign) - sign` negates x there.
    let a_sign = a.shr_signed(31);
    let product_sign = (a ^ b as u32).shr_signed(31);
    let a = ((a ^ a_sign) - a_sign) << 1;
    let b = b.unsigned_abs() << 1;
    let size = (a >> 16) * (b >> 16) + (((a >> 16) * (b & 0xffff)) >> 16) + (((a & 0xffff) * (b >> 16)) >> 16);
    (size ^ product_sign) - product_sign
}

/// Scales a coordinate on the unit sphere, which is out of 2³⁰, to a sphere whose radius is 2⁴⁶ ticks.
#[inline(always)]
fn ticks_of_unit<S: Simd>(unit: Words<S>) -> Ticks<S> {
    Ticks { low: unit << 16, high: unit.shr_signed(16) }
}

/// Converts points to one array of ticks for each axis, in a loop that the compiler vectorises.
#[inline(always)]
fn to_open_ticks<const N: usize>(points: &[[f64; N]; POINTS_PER_CHUNK], ticks: &mut [[u64; POINTS_PER_CHUNK]; N]) {
    for (index, point) in points.iter().enumerate() {
        for axis in 0..N {
            ticks[axis][index] = open_ticks(point[axis]);
        }
    }
}

/// Does what [`ticks`] does for an open axis. It uses no conversion instruction, so every instruction set vectorises
/// it.
#[inline(always)]
fn open_ticks(units: f64) -> u64 {
    // Adding this to a float leaves the nearest whole number in its low bits. A tie goes to the even number.
    const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;
    const TICKS_PER_UNIT: f64 = (1 << OPEN_TICK_BITS) as f64;
    // The whole units and the remaining ticks are rounded separately, since together they may have too many bits.
    let whole = units + ROUNDER;
    let exact_rest = (units - (whole - ROUNDER)) * TICKS_PER_UNIT;
    let rest = exact_rest + ROUNDER;
    // `ticks` rounds every tie up.
    let tie_went_down = exact_rest == rest - ROUNDER + 0.5;
    (whole.to_bits() << OPEN_TICK_BITS)
        .wrapping_add(rest.to_bits() + u64::from(tie_went_down))
        .wrapping_sub(ROUNDER.to_bits())
        .wrapping_sub(ROUNDER.to_bits() << OPEN_TICK_BITS)
}

/// Converts a fraction of an axis's period to ticks. Whole periods are dropped.
#[inline(always)]
fn ticks_of_turns<S: Simd>(turns: Floats<S>) -> Ticks<S> {
    let exact_high = (turns - turns.round()) * WORD_RANGE;
    let high = exact_high.round();
    // The rest is counted in pairs of ticks, so that up to half of 2³² fits a signed lane.
    let rest = ((exact_high - high) * (WORD_RANGE / 2.0)).round().truncated();
    // A negative rest borrows 1 from the high word.
    Ticks { low: rest << 1, high: high.truncated() + rest.shr_signed(31) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_point_lands_on_the_reference_s_tick_even_halfway_between_two() {
        for whole in [0.0, 1.0, -3.0, 1e8, -1e8, 1e12] {
            for quarter_ticks in -9..=9 {
                let units = whole + f64::from(quarter_ticks) / f64::from(4 << OPEN_TICK_BITS);
                assert_eq!(open_ticks(units), ticks(units, OPEN_PERIOD), "{units:e}");
            }
        }
    }
}

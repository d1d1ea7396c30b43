//! The positions of a block's samples: from a grid, from points, or pushed by a warp.

use std::ops::Range;

use fearless_simd::Simd;

use super::lanes::{Floats, Ticks, Words, word};
use super::{BLOCK_COLUMNS, POINTS_A_RUN};
use crate::Wrap;
use crate::plan::space::{OPEN_PERIOD, OPEN_TICK_BITS, ticks};
use crate::plan::{Position, Space};
use crate::reference::sphere;

/// For each axis, either a vector for every vector of the block, or one for them all.
pub struct Place<S: Simd> {
    axes: [Vec<Ticks<S>>; 4],
}

impl<S: Simd> Place<S> {
    pub fn new() -> Self {
        Self { axes: Default::default() }
    }

    /// Empties it, and gives the list of its x to be filled. The other axes are 0.
    #[inline(always)]
    pub fn set_along_x(&mut self, simd: S) -> &mut Vec<Ticks<S>> {
        self.clear();
        let [x, others @ ..] = &mut self.axes;
        others.iter_mut().for_each(|vectors| vectors.push(Ticks::splat(simd, 0)));
        x
    }

    #[inline(always)]
    pub fn along(&self, axis: usize, index: usize) -> Ticks<S> {
        self.axes[axis][index.min(self.axes[axis].len() - 1)]
    }

    /// Ticks that these vectors lie between, once moved by `shift`; `None` if that takes them past the end of an open axis.
    #[inline(always)]
    pub fn span(&self, axis: usize, vectors: Range<usize>, shift: u64) -> Option<[i64; 2]> {
        const SIGN: u32 = 1 << 31;
        let mut least = self.along(axis, vectors.start).high ^ SIGN;
        let mut most = least;
        for index in vectors {
            let high = self.along(axis, index).high ^ SIGN;
            (least, most) = (least.min(high), most.max(high));
        }
        let [first, last] = [least.least(), most.greatest()].map(|high| i64::from((high ^ SIGN) as i32) << 32);
        Some([first.checked_add(shift as i64)?, (last | 0xffff_ffff).checked_add(shift as i64)?])
    }

    /// For the sources that have no vector kernel.
    pub fn fill_by_lane(&self, values: &mut [Floats<S>], value_at: impl Fn(Position) -> f64) {
        for (index, values) in values.iter_mut().enumerate() {
            let position = [0, 1, 2, 3].map(|axis| self.along(axis, index));
            for lane in 0..Floats::<S>::LANES {
                values.set_lane(lane, value_at(position.each_ref().map(|ticks| ticks.lane(lane))) as f32);
            }
        }
    }

    #[inline(always)]
    fn clear(&mut self) {
        self.axes.iter_mut().for_each(Vec::clear);
    }

    #[inline(always)]
    pub fn set_flat_grid(&mut self, simd: S, columns: &[Ticks<S>], rows: &[u64], [z, w]: [u64; 2]) {
        let [xs, ys, zs, ws] = &mut self.axes;
        xs.resize(rows.len() * columns.len(), columns[0]);
        ys.resize(xs.len(), columns[0]);
        for ((xs, ys), &row) in xs.chunks_exact_mut(columns.len()).zip(ys.chunks_exact_mut(columns.len())).zip(rows) {
            for ((x, y), column) in xs.iter_mut().zip(ys).zip(columns) {
                (*x, *y) = (*column, Ticks::splat(simd, row));
            }
        }
        zs.clear();
        ws.clear();
        self.axes[2].push(Ticks::splat(simd, z));
        self.axes[3].push(Ticks::splat(simd, w));
    }

    /// Sines and cosines are taken once a column and once a row.
    #[inline(always)]
    pub fn set_sphere_grid(&mut self, simd: S, columns: &[u64; BLOCK_COLUMNS], rows: &[u64], z: u64) {
        self.clear();
        let mut around = [[0; BLOCK_COLUMNS]; 2];
        for (column, &ticks) in columns.iter().enumerate() {
            [around[1][column], around[0][column]] = sphere::sine_cosine(ticks).map(i32::cast_unsigned);
        }
        for &row in rows {
            let [sine, cosine] = sphere::sine_cosine(row);
            for first in (0..BLOCK_COLUMNS).step_by(Floats::<S>::LANES) {
                for (vectors, around) in self.axes.iter_mut().zip(&around) {
                    vectors.push(ticks_of_unit(times_unit(Words::load(simd, &around[first..]), sine)));
                }
                self.axes[2].push(ticks_of_unit(word(simd, cosine as u32)));
            }
        }
        self.axes[3].push(Ticks::splat(simd, z));
    }

    /// `points` is a whole number of runs, all within reach.
    #[inline(always)]
    pub fn set_points<const N: usize>(&mut self, simd: S, space: &Space, points: &[[f64; N]]) {
        let (circles, lanes, on_sphere) = (space.map_periods(), Floats::<S>::LANES, space.wrap == Wrap::Sphere);
        let varying = if on_sphere { 4 } else { N };
        for (axis, vectors) in self.axes.iter_mut().enumerate() {
            vectors.resize(if axis < varying { points.len() / lanes } else { 1 }, Ticks::splat(simd, 0));
        }
        if on_sphere || circles[..N].iter().any(|&circle| circle != OPEN_PERIOD) {
            for (index, point) in points.iter().enumerate() {
                let map = std::array::from_fn(|axis| point.get(axis).map_or(0, |&along| ticks(along, circles[axis])));
                let position = if on_sphere { sphere::on_sphere(map) } else { map };
                (0..varying).for_each(|axis| self.axes[axis][index / lanes].set_lane(index % lanes, position[axis]));
            }
            return;
        }
        for (run, points) in points.as_chunks::<POINTS_A_RUN>().0.iter().enumerate() {
            let mut found = [[0; POINTS_A_RUN]; N];
            to_open_ticks(points, &mut found);
            for (vectors, found) in self.axes.iter_mut().zip(&found) {
                for (vector, ticks) in vectors[run * POINTS_A_RUN / lanes..].iter_mut().zip(found.chunks_exact(lanes)) {
                    *vector = Ticks::load(simd, ticks);
                }
            }
        }
    }

    /// `from`, moved along each of its first axes by values times a share of a turn.
    #[inline(always)]
    pub fn set_warped(&mut self, from: &Self, pushes: &[(&[Floats<S>], f32)]) {
        for (axis, moved) in self.axes.iter_mut().enumerate() {
            let Some(&(values, strength)) = pushes.get(axis) else {
                moved.clone_from(&from.axes[axis]);
                continue;
            };
            moved.resize(values.len(), from.axes[axis][0]);
            for (index, (moved, &value)) in moved.iter_mut().zip(values).enumerate() {
                *moved = from.along(axis, index).plus(ticks_of_turns::<S>(value * strength));
            }
        }
    }
}

/// See `sphere.wgsl`.
#[inline(always)]
fn times_unit<S: Simd>(a: Words<S>, b: i32) -> Words<S> {
    let (a_sign, sign) = (a.shr_signed(31), (a ^ b as u32).shr_signed(31));
    let (a, b) = (((a ^ a_sign) - a_sign) << 1, b.unsigned_abs() << 1);
    let size = (a >> 16) * (b >> 16) + (((a >> 16) * (b & 0xffff)) >> 16) + (((a & 0xffff) * (b >> 16)) >> 16);
    (size ^ sign) - sign
}

#[inline(always)]
fn ticks_of_unit<S: Simd>(unit: Words<S>) -> Ticks<S> {
    Ticks { low: unit << 16, high: unit.shr_signed(16) }
}

#[inline(always)]
fn to_open_ticks<const N: usize>(points: &[[f64; N]; POINTS_A_RUN], ticks: &mut [[u64; POINTS_A_RUN]; N]) {
    for (index, point) in points.iter().enumerate() {
        for axis in 0..N {
            ticks[axis][index] = open_ticks(point[axis]);
        }
    }
}

/// [`ticks`] of an open axis, with no conversion instruction, so that it vectorises on every instruction set.
#[inline(always)]
fn open_ticks(units: f64) -> u64 {
    // Adding this leaves the nearest whole number in the low bits, and the even one of a tie.
    const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;
    const TICKS_A_UNIT: f64 = (1 << OPEN_TICK_BITS) as f64;
    let whole = units + ROUNDER;
    let exact_rest = (units - (whole - ROUNDER)) * TICKS_A_UNIT;
    let rest = exact_rest + ROUNDER;
    let tie_went_down = exact_rest == rest - ROUNDER + 0.5;
    (whole.to_bits() << OPEN_TICK_BITS)
        .wrapping_add(rest.to_bits() + u64::from(tie_went_down))
        .wrapping_sub(ROUNDER.to_bits())
        .wrapping_sub(ROUNDER.to_bits() << OPEN_TICK_BITS)
}

#[inline(always)]
fn ticks_of_turns<S: Simd>(turns: Floats<S>) -> Ticks<S> {
    const WORD_RANGE: f32 = 4_294_967_296.0;
    let words = (turns - turns.round()) * WORD_RANGE;
    let whole = words.round();
    // In pairs of ticks, so that half a word fits a signed lane.
    let rest = ((words - whole) * (WORD_RANGE / 2.0)).round().truncated();
    Ticks { low: rest << 1, high: whole.truncated() + rest.shr_signed(31) }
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

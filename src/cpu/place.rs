//! The positions of a block's samples: from a grid, from points, or pushed by a warp.

use fearless_simd::prelude::*;

use super::lanes::{Floats, Ints, Ticks, Words};
use super::{BLOCK_COLUMNS, WIDEST_VECTOR};
use crate::Wrap;
use crate::plan::space::{OPEN_CIRCLE, OPEN_TICK_BITS, ticks};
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

    /// The position of vector `index`, with `slice` added to its z and w. Axes past `dimensions` are arbitrary.
    #[inline(always)]
    pub fn vector(&self, simd: S, index: usize, dimensions: u32, slice: [u64; 2]) -> [Ticks<S>; 4] {
        let x = self.along(0, index);
        let z = if dimensions >= 3 { self.along(2, index).plus(Ticks::splat(simd, slice[0])) } else { x };
        [
            x,
            self.along(1, index),
            z,
            if dimensions == 4 { self.along(3, index).plus(Ticks::splat(simd, slice[1])) } else { x },
        ]
    }

    #[inline(always)]
    fn along(&self, axis: usize, index: usize) -> Ticks<S> {
        self.axes[axis][index.min(self.axes[axis].len() - 1)]
    }

    /// For the sources that have no vector kernel.
    pub fn fill_by_lane(&self, values: &mut [Floats<S>], value_at: impl Fn(Position) -> f64) {
        for (index, values) in values.iter_mut().enumerate() {
            let position = [0, 1, 2, 3].map(|axis| self.along(axis, index));
            for (lane, value) in values.as_mut_slice().iter_mut().enumerate() {
                *value = value_at(position.each_ref().map(|ticks| ticks.lane(lane))) as f32;
            }
        }
    }

    #[inline(always)]
    fn clear(&mut self) {
        self.axes.iter_mut().for_each(Vec::clear);
    }

    #[inline(always)]
    fn push_all(&mut self, simd: S, axis: usize, ticks: &[u64]) {
        for ticks in ticks.chunks_exact(Floats::<S>::LEN) {
            self.axes[axis].push(Ticks::load(simd, ticks));
        }
    }

    #[inline(always)]
    pub fn set_flat_grid(&mut self, simd: S, columns: &[Ticks<S>], rows: &[u64], [z, w]: [u64; 2]) {
        self.clear();
        for &row in rows {
            for &column in columns {
                self.axes[0].push(column);
                self.axes[1].push(Ticks::splat(simd, row));
            }
        }
        self.axes[2].push(Ticks::splat(simd, z));
        self.axes[3].push(Ticks::splat(simd, w));
    }

    /// Sines and cosines are taken once a column and once a row.
    #[inline(always)]
    pub fn set_sphere_grid(&mut self, simd: S, columns: &[u64; BLOCK_COLUMNS], rows: &[u64], z: u64) {
        self.clear();
        let around = columns.map(sphere::sine_cosine);
        for &row in rows {
            let (down, mut surface) = (sphere::sine_cosine(row), [[0; BLOCK_COLUMNS]; 3]);
            for (column, &around) in around.iter().enumerate() {
                [surface[0][column], surface[1][column], surface[2][column]] = sphere::surface(around, down);
            }
            for (axis, ticks) in surface.iter().enumerate() {
                self.push_all(simd, axis, ticks);
            }
        }
        self.axes[3].push(Ticks::splat(simd, z));
    }

    /// `points` is a whole number of the widest vectors, all within reach.
    #[inline(always)]
    pub fn set_points<const N: usize>(&mut self, simd: S, space: &Space, points: &[[f64; N]]) {
        self.clear();
        let circles = space.map_circles();
        for points in points.as_chunks::<WIDEST_VECTOR>().0 {
            let mut found = [[0; WIDEST_VECTOR]; 4];
            for axis in 0..N {
                if circles[axis] == OPEN_CIRCLE {
                    for lane in 0..WIDEST_VECTOR {
                        found[axis][lane] = open_ticks(points[lane][axis]);
                    }
                } else {
                    found[axis] = points.map(|point| ticks(point[axis], circles[axis]));
                }
            }
            if space.wrap == Wrap::Sphere {
                let on_sphere: [Position; WIDEST_VECTOR] =
                    std::array::from_fn(|lane| sphere::on_sphere(found.each_ref().map(|axis| axis[lane])));
                found = std::array::from_fn(|axis| on_sphere.map(|position| position[axis]));
            }
            for (axis, ticks) in found.iter().enumerate() {
                if axis < N || space.wrap == Wrap::Sphere || self.axes[axis].is_empty() {
                    self.push_all(simd, axis, ticks);
                }
            }
        }
    }

    /// `from`, moved along each of its first axes by values times a share of a turn.
    #[inline(always)]
    pub fn set_warped(&mut self, from: &Self, pushes: &[(&[Floats<S>], f32)]) {
        self.clear();
        for (axis, moved) in self.axes.iter_mut().enumerate() {
            let Some(&(values, strength)) = pushes.get(axis) else {
                moved.extend_from_slice(&from.axes[axis]);
                continue;
            };
            for (index, &value) in values.iter().enumerate() {
                moved.push(from.along(axis, index).plus(ticks_of_turns::<S>(value * strength)));
            }
        }
    }
}

/// The nearest tick of an open axis, with no conversion instruction, so that it vectorises on every instruction set.
#[inline(always)]
fn open_ticks(units: f64) -> u64 {
    // Adding this leaves the nearest whole number in the low bits.
    const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;
    const TICKS_A_UNIT: f64 = (1 << OPEN_TICK_BITS) as f64;
    let whole = units + ROUNDER;
    let rest = (units - (whole - ROUNDER)) * TICKS_A_UNIT + ROUNDER;
    (whole.to_bits() << OPEN_TICK_BITS)
        .wrapping_add(rest.to_bits())
        .wrapping_sub(ROUNDER.to_bits())
        .wrapping_sub(ROUNDER.to_bits() << OPEN_TICK_BITS)
}

#[inline(always)]
fn ticks_of_turns<S: Simd>(turns: Floats<S>) -> Ticks<S> {
    const WORD_RANGE: f32 = 4_294_967_296.0;
    let words = (turns - turns.round_ties_even()) * WORD_RANGE;
    let whole = words.round_ties_even();
    // In pairs of ticks, so that half a word fits a signed lane.
    let rest: Ints<S> = ((words - whole) * (WORD_RANGE / 2.0)).round_ties_even().to_int();
    Ticks { low: (rest << 1).bitcast::<Words<S>>(), high: (whole.to_int::<Ints<S>>() + (rest >> 31)).bitcast() }
}

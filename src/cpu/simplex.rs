//! Simplex noise at scattered positions. It mirrors `simplex.wgsl`.
//!
//! Each nearby lattice point adds its gradient under a round falloff. The lattice is triangular in up to two
//! dimensions. In more it is body-centred cubic: the corners of the cells, and their centres.

use fearless_simd::Simd;

use super::gradient::{gradient_bits, gradient_of_bits};
use super::lanes::{Floats, Words, float, word};
use super::lattice::{Axis, Column, Row, STEP_BACK, Site, column_at, corner_at, layer_at, row_at};
use super::specialisation::Specialisation;
use crate::plan::{ROW_HEIGHT, Style};
use crate::reference::simplex::CENTRES_SALT;

/// The squared distance, in cells, at which a point's contribution falls to 0.
pub const SQUARED_RADIUS: f32 = 0.75;

/// A lattice point near a sample.
#[derive(Clone, Copy)]
struct Point<S: Simd, const N: usize> {
    /// The bits that choose its gradient.
    bits: Words<S>,
    /// The offset from it to the sample, in cells.
    offset: [Floats<S>; N],
}

impl<S: Simd, const N: usize> Point<S, N> {
    /// Returns `sum + max(SQUARED_RADIUS − |offset|², 0)⁴ · (gradient · offset)`.
    #[inline(always)]
    fn add_to<K: Specialisation>(&self, simd: S, style: &Style, sum: Floats<S>) -> Floats<S> {
        let gradient = gradient_of_bits::<S, K>(simd, style, self.bits);
        let offset = &self.offset;
        let mut falloff = (-offset[0]).mul_add(offset[0], SQUARED_RADIUS);
        let mut dot = gradient[0] * offset[0];
        for axis in 1..N {
            falloff = (-offset[axis]).mul_add(offset[axis], falloff);
            dot = gradient[axis].mul_add(offset[axis], dot);
        }
        let falloff = falloff.max(0.0);
        let squared = falloff * falloff;
        (squared * squared).mul_add(dot, sum)
    }
}

/// One octave, from 3 points in up to two dimensions, or from 8 in more.
#[inline(always)]
pub fn noise<S: Simd, K: Specialisation>(simd: S, style: &Style, site: &Site<'_, S>) -> Floats<S> {
    // Adding −0.0 changes no float, so the compiler can drop the first addition.
    let mut sum = float(simd, -0.0);
    if const { K::IS_2D } || style.dimensions <= 2 {
        let [first, second, third] = triangle::<S, K>(simd, style, &site[0], &site[1]);
        sum = first.add_to::<K>(simd, style, sum);
        sum = second.add_to::<K>(simd, style, sum);
        return third.add_to::<K>(simd, style, sum);
    }
    for centred in 0..2 {
        sum = add_cubic_points::<S, K>(simd, style, site, centred, sum);
    }
    sum
}

/// The corners of a sample's triangle: the nearest point of the even row, the nearest of the odd row, and the second
/// nearest of one of those rows.
///
/// Points of odd rows lie half a cell to the right of their column. The three always lie in two columns, so only two
/// are hashed.
#[inline(always)]
fn triangle<S: Simd, K: Specialisation>(simd: S, style: &Style, x: &Axis<'_, S>, y: &Axis<'_, S>) -> [Point<S, 2>; 3] {
    const HEIGHT: f32 = ROW_HEIGHT as f32;
    let zero = word(simd, 0);
    let one = word(simd, 1);

    let top = row_at::<S, K>(simd, style, y, zero, 0);
    let bottom = row_at::<S, K>(simd, style, y, one, 0);
    let top_is_even = (y.cell & 1).equals(zero);
    let even_row = Row::select(top_is_even, &top, &bottom);
    let odd_row = Row::select(top_is_even, &bottom, &top);
    let from_top = y.within * HEIGHT;
    let from_bottom = y.within.mul_add(HEIGHT, -HEIGHT);
    let from_even_row = top_is_even.select(from_top, from_bottom);
    let from_odd_row = top_is_even.select(from_bottom, from_top);

    // The odd row's nearest point is in the middle of the cell, and the even row's is at the nearer end.
    let from_middle = x.within - 0.5;
    let is_right = from_middle.above(0.0);
    let two_on_even_row = from_middle.abs().mul_add(2.0 * HEIGHT, from_even_row.abs()).below(HEIGHT);
    let own_column = column_at::<S, K>(simd, style, x, zero);
    let other_steps = (is_right | two_on_even_row).select(one, word(simd, STEP_BACK));
    let other_column = column_at::<S, K>(simd, style, x, other_steps);
    let middle_to_nearer_end = is_right.select(float(simd, 0.5), float(simd, -0.5));

    // The third point is at the far end of the cell on the even row, or in the next cell on the odd row.
    let third_dx =
        two_on_even_row.select(from_middle + middle_to_nearer_end, middle_to_nearer_end.mul_add(-2.0, from_middle));
    let third_column = Column::select(is_right & two_on_even_row, &own_column, &other_column);
    let third_row = Row::select(two_on_even_row, &even_row, &odd_row);
    let third = corner_at::<S, K>(style, &third_column, &third_row, zero);
    let on_even_row = corner_at::<S, K>(style, &Column::select(is_right, &other_column, &own_column), &even_row, zero);
    let on_odd_row = corner_at::<S, K>(style, &own_column, &odd_row, zero);
    [
        Point { bits: gradient_bits(style, on_even_row), offset: [from_middle - middle_to_nearer_end, from_even_row] },
        Point { bits: gradient_bits(style, on_odd_row), offset: [from_middle, from_odd_row] },
        Point {
            bits: gradient_bits(style, third),
            offset: [third_dx, two_on_even_row.select(from_even_row, from_odd_row)],
        },
    ]
}

/// Adds the points of one cubic lattice to `sum`: the cells' corners if `centred` is 0, or their centres if it is 1.
///
/// Only four points can be in reach. With the axes ranked by how far the sample is from the nearest point, they are
/// that point, a step along the first axis, a step along the second, and the nearer of a step along both and a step
/// along the third.
#[inline(always)]
fn add_cubic_points<S: Simd, K: Specialisation>(
    simd: S,
    style: &Style,
    site: &Site<'_, S>,
    centred: u32,
    mut sum: Floats<S>,
) -> Floats<S> {
    let zero = word(simd, 0);
    let mut steps_to_nearest = [zero; 4];
    let mut from_nearest = [float(simd, 0.0); 4];
    // This is the step from the nearest point toward the sample: 1 or −1.
    let mut onward = [zero; 4];
    // An axis's rank is the bits of its distance, which order as the floats do. The lowest two are replaced, to break
    // ties.
    let mut ranks = [zero; 4];
    for axis in 0..4 {
        if axis < style.dimensions as usize {
            steps_to_nearest[axis] = if centred == 1 { zero } else { site[axis].fraction >> 31 };
            from_nearest[axis] = site[axis].within - 0.5 * centred as f32 - steps_to_nearest[axis].signed_as_floats();
            onward[axis] = from_nearest[axis].below(0.0).select(word(simd, STEP_BACK), word(simd, 1));
            ranks[axis] = (from_nearest[axis].abs().bits() & !3) | (3 - axis as u32);
        }
    }

    // A sorting network finds the three highest ranks.
    let high_xy: Words<S> = ranks[0].max(ranks[1]);
    let low_xy: Words<S> = ranks[0].min(ranks[1]);
    let high_zw: Words<S> = ranks[2].max(ranks[3]);
    let low_zw: Words<S> = ranks[2].min(ranks[3]);
    let middle = [high_xy.min(high_zw), low_xy.max(low_zw)];
    let first = high_xy.max(high_zw);
    let second = middle[0].max(middle[1]);
    let third = middle[0].min(middle[1]);

    // Each point is given by the ranks of up to two axes to step along. No axis has the rank `none`.
    let none = word(simd, u32::MAX);
    let both_is_nearer = (first.bits_as_floats() + second.bits_as_floats() - third.bits_as_floats()).above(0.5);
    let last_point = [both_is_nearer.select(first, third), both_is_nearer.select(second, third)];
    for [one, other] in [[none, none], [first, none], [second, none], last_point] {
        let mut steps = steps_to_nearest;
        let mut offset = from_nearest;
        for axis in 0..4 {
            let step = (ranks[axis].equals(one) | ranks[axis].equals(other)).select(onward[axis], zero);
            steps[axis] = steps[axis] + step;
            offset[axis] = offset[axis] - step.signed_as_floats();
        }
        let layer = layer_at(simd, style, site, steps[2], steps[3]) ^ (centred * CENTRES_SALT);
        let column = column_at::<S, K>(simd, style, &site[0], steps[0]);
        let row = row_at::<S, K>(simd, style, &site[1], steps[1], centred);
        let bits = gradient_bits(style, corner_at::<S, K>(style, &column, &row, layer));
        sum = Point { bits, offset }.add_to::<K>(simd, style, sum);
    }
    sum
}

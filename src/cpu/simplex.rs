//! `simplex.wgsl`, a vector at a time.

use fearless_simd::Simd;

use super::choices::Choices;
use super::gradient::{gradient_bits, gradient_of_bits};
use super::lanes::{Floats, Words, float, word};
use super::lattice::{Axis, Column, Row, Site, column_at, corner_at, layer_at, row_at};
use crate::plan::{ROW_HEIGHT, Style};
use crate::reference::simplex::CENTRES_SALT;

/// A lattice point's gradient bits, and the offset from it to the sample.
#[derive(Clone, Copy)]
struct Point<S: Simd, const N: usize> {
    bits: Words<S>,
    offset: [Floats<S>; N],
}

impl<S: Simd, const N: usize> Point<S, N> {
    #[inline(always)]
    fn add_to<C: Choices>(&self, simd: S, style: &Style, sum: Floats<S>) -> Floats<S> {
        let (slope, offset) = (gradient_of_bits::<S, C>(simd, style, self.bits), &self.offset);
        let (mut falloff, mut rise) = ((-offset[0]).mul_add(offset[0], 0.75), slope[0] * offset[0]);
        for axis in 1..N {
            falloff = (-offset[axis]).mul_add(offset[axis], falloff);
            rise = slope[axis].mul_add(offset[axis], rise);
        }
        let falloff = falloff.max(0.0);
        let squared = falloff * falloff;
        (squared * squared).mul_add(rise, sum)
    }
}

#[inline(always)]
pub fn noise<S: Simd, C: Choices>(simd: S, style: &Style, site: &Site<'_, S>) -> Floats<S> {
    let mut sum = float(simd, -0.0);
    if const { C::IS_2D } || style.dimensions <= 2 {
        let [first, second, third] = triangle::<S, C>(simd, style, &site[0], &site[1]);
        return third.add_to::<C>(simd, style, second.add_to::<C>(simd, style, first.add_to::<C>(simd, style, sum)));
    }
    for centred in 0..2 {
        sum = add_cubic_points::<S, C>(simd, style, site, centred, sum);
    }
    sum
}

/// The nearest point of each row, and the next nearest of one of them. They lie in two columns.
#[inline(always)]
fn triangle<S: Simd, C: Choices>(simd: S, style: &Style, x: &Axis<'_, S>, y: &Axis<'_, S>) -> [Point<S, 2>; 3] {
    const HEIGHT: f32 = ROW_HEIGHT as f32;
    let (zero, one, across, down) = (word(simd, 0), word(simd, 1), x.within, y.within);
    let (top, bottom, top_is_even) =
        (row_at::<S, C>(simd, style, y, zero, 0), row_at::<S, C>(simd, style, y, one, 0), (y.cell & 1).equals(zero));
    let (even_row, odd_row) = (Row::select(top_is_even, &top, &bottom), Row::select(top_is_even, &bottom, &top));
    let (from_top, from_bottom) = (down * HEIGHT, down.mul_add(HEIGHT, -HEIGHT));
    let (from_even_row, from_odd_row) =
        (top_is_even.select(from_top, from_bottom), top_is_even.select(from_bottom, from_top));

    let from_middle = across - 0.5;
    let (right, two_on_even_row) =
        (from_middle.above(0.0), from_middle.abs().mul_add(2.0 * HEIGHT, from_even_row.abs()).below(HEIGHT));
    let own = column_at::<S, C>(simd, style, x, zero);
    let other = column_at::<S, C>(simd, style, x, (right | two_on_even_row).select(one, word(simd, u32::MAX)));
    let half_toward = right.select(float(simd, 0.5), float(simd, -0.5));
    let third_across = two_on_even_row.select(from_middle + half_toward, half_toward.mul_add(-2.0, from_middle));
    let third = corner_at::<S, C>(
        style,
        &Column::select(right & two_on_even_row, &own, &other),
        &Row::select(two_on_even_row, &even_row, &odd_row),
        zero,
    );
    [
        Point {
            bits: gradient_bits(style, corner_at::<S, C>(style, &Column::select(right, &other, &own), &even_row, zero)),
            offset: [from_middle - half_toward, from_even_row],
        },
        Point {
            bits: gradient_bits(style, corner_at::<S, C>(style, &own, &odd_row, zero)),
            offset: [from_middle, from_odd_row],
        },
        Point {
            bits: gradient_bits(style, third),
            offset: [third_across, two_on_even_row.select(from_even_row, from_odd_row)],
        },
    ]
}

#[inline(always)]
fn add_cubic_points<S: Simd, C: Choices>(
    simd: S,
    style: &Style,
    site: &Site<'_, S>,
    centred: u32,
    mut sum: Floats<S>,
) -> Floats<S> {
    let zero = word(simd, 0);
    let (mut nearest, mut offset, mut onward, mut ranks) = ([zero; 4], [float(simd, 0.0); 4], [zero; 4], [zero; 4]);
    for axis in 0..4 {
        if axis < style.dimensions as usize {
            nearest[axis] = if centred == 1 { zero } else { site[axis].fraction >> 31 };
            offset[axis] = site[axis].within - 0.5 * centred as f32 - nearest[axis].signed_as_floats();
            onward[axis] = offset[axis].below(0.0).select(word(simd, u32::MAX), word(simd, 1));
            // The lowest two bits break ties.
            ranks[axis] = (offset[axis].abs().bits() & !3) | (3 - axis as u32);
        }
    }
    let [(high_a, low_a), (high_b, low_b)]: [(Words<S>, Words<S>); 2] =
        [(ranks[0].max(ranks[1]), ranks[0].min(ranks[1])), (ranks[2].max(ranks[3]), ranks[2].min(ranks[3]))];
    let middle = [high_a.min(high_b), low_a.max(low_b)];
    let [first, second, third] = [high_a.max(high_b), middle[0].max(middle[1]), middle[0].min(middle[1])];
    let both = (first.bits_as_floats() + second.bits_as_floats() - third.bits_as_floats()).above(0.5);
    let never = word(simd, u32::MAX);
    for [one, other] in
        [[never, never], [first, never], [second, never], [both.select(first, third), both.select(second, third)]]
    {
        let (mut steps, mut from_point) = (nearest, offset);
        for axis in 0..4 {
            let moved = (ranks[axis].equals(one) | ranks[axis].equals(other)).select(onward[axis], zero);
            steps[axis] = steps[axis] + moved;
            from_point[axis] = from_point[axis] - moved.signed_as_floats();
        }
        let layer = layer_at(simd, style, site, steps[2], steps[3]) ^ (centred * CENTRES_SALT);
        let (column, row) = (
            column_at::<S, C>(simd, style, &site[0], steps[0]),
            row_at::<S, C>(simd, style, &site[1], steps[1], centred),
        );
        sum = Point { bits: gradient_bits(style, corner_at::<S, C>(style, &column, &row, layer)), offset: from_point }
            .add_to::<C>(simd, style, sum);
    }
    sum
}

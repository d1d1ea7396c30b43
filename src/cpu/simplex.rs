//! `simplex.wgsl`, a vector at a time.

use fearless_simd::prelude::*;

use super::gradient::gradient;
use super::lanes::{Floats, Words, float, to_floats, word};
use super::lattice::{Corner, Row, Site, column_at, corner_at, layer_at, row_at};
use crate::plan::{ROW_HEIGHT, Style};
use crate::reference::simplex::CENTRES_SALT;

#[inline(always)]
pub fn noise<S: Simd>(simd: S, style: &Style, site: &Site<S>) -> Floats<S> {
    if style.dimensions <= 2 {
        return triangular_noise(simd, style, site);
    }
    let mut sum = float(simd, 0.0);
    for centred in 0..2 {
        sum = add_cubic_points(simd, style, site, centred, sum);
    }
    sum
}

#[inline(always)]
fn add_point<S: Simd, const N: usize>(
    simd: S,
    style: &Style,
    corner: Corner<S>,
    offset: [Floats<S>; N],
    sum: Floats<S>,
) -> Floats<S> {
    let slope = gradient(simd, style, corner);
    let (mut falloff, mut rise) = ((-offset[0]).mul_add(offset[0], 0.75), slope[0] * offset[0]);
    for axis in 1..N {
        falloff = (-offset[axis]).mul_add(offset[axis], falloff);
        rise = slope[axis].mul_add(offset[axis], rise);
    }
    let falloff = falloff.max(0.0);
    let squared = falloff * falloff;
    (squared * squared).mul_add(rise, sum)
}

#[inline(always)]
fn triangular_noise<S: Simd>(simd: S, style: &Style, site: &Site<S>) -> Floats<S> {
    let [x, y, ..] = site;
    let (zero, to_even_row) = (word(simd, 0), y.cell & 1);
    let even_row = row_at(simd, style, y, to_even_row, 0);
    let odd_row = row_at(simd, style, y, to_even_row ^ 1, 0);
    let (across, down) = (x.within(), y.within());
    let (from_top, from_bottom) = (down * ROW_HEIGHT as f32, down.mul_sub(ROW_HEIGHT as f32, ROW_HEIGHT as f32));
    let top_is_even = to_even_row.simd_eq(zero);
    let (from_even_row, from_odd_row) =
        (top_is_even.select(from_top, from_bottom), top_is_even.select(from_bottom, from_top));

    let (right, from_middle) = (x.fraction >> 31, across - 0.5);
    let two_on_even_row =
        from_middle.abs().mul_add(2.0 * ROW_HEIGHT as f32, from_even_row.abs()).simd_lt(ROW_HEIGHT as f32);
    let third_steps = two_on_even_row.select(right ^ 1, right + right - 1);
    let third_offset = [
        two_on_even_row.select(across, from_middle) - to_floats::<S>(third_steps),
        two_on_even_row.select(from_even_row, from_odd_row),
    ];
    let third_row = Row::<S> {
        hash: two_on_even_row.select(even_row.hash, odd_row.hash),
        beyond_pole: two_on_even_row.select(even_row.beyond_pole, odd_row.beyond_pole),
        on_pole: two_on_even_row.select(even_row.on_pole, odd_row.on_pole),
    };
    let first = corner_at(style, &column_at(simd, style, x, right), &even_row, zero);
    let second = corner_at(style, &column_at(simd, style, x, zero), &odd_row, zero);
    let third = corner_at(style, &column_at(simd, style, x, third_steps), &third_row, zero);
    let sum = add_point(simd, style, first, [across - to_floats::<S>(right), from_even_row], float(simd, -0.0));
    add_point(simd, style, third, third_offset, add_point(simd, style, second, [from_middle, from_odd_row], sum))
}

#[inline(always)]
fn add_cubic_points<S: Simd>(simd: S, style: &Style, site: &Site<S>, centred: u32, mut sum: Floats<S>) -> Floats<S> {
    let zero = word(simd, 0);
    let (mut nearest, mut offset, mut onward, mut ranks) = ([zero; 4], [float(simd, 0.0); 4], [zero; 4], [zero; 4]);
    for axis in 0..4 {
        if axis < style.dimensions as usize {
            nearest[axis] = if centred == 1 { zero } else { site[axis].fraction >> 31 };
            offset[axis] = site[axis].within() - 0.5 * centred as f32 - to_floats::<S>(nearest[axis]);
            onward[axis] = offset[axis].simd_lt(0.0).select(word(simd, u32::MAX), word(simd, 1));
            // The lowest two bits break ties.
            ranks[axis] = (offset[axis].abs().to_bits() & !3) | (3 - axis as u32);
        }
    }
    let [(high_a, low_a), (high_b, low_b)]: [(Words<S>, Words<S>); 2] =
        [(ranks[0].max(ranks[1]), ranks[0].min(ranks[1])), (ranks[2].max(ranks[3]), ranks[2].min(ranks[3]))];
    let middle = [high_a.min(high_b), low_a.max(low_b)];
    let [first, second, third] = [high_a.max(high_b), middle[0].max(middle[1]), middle[0].min(middle[1])];
    let both =
        (first.bitcast::<Floats<S>>() + second.bitcast::<Floats<S>>() - third.bitcast::<Floats<S>>()).simd_gt(0.5);
    let never = word(simd, u32::MAX);
    for [one, other] in
        [[never, never], [first, never], [second, never], [both.select(first, third), both.select(second, third)]]
    {
        let (mut steps, mut from_point) = (nearest, offset);
        for axis in 0..4 {
            let moved = (ranks[axis].simd_eq(one) | ranks[axis].simd_eq(other)).select(onward[axis], zero);
            steps[axis] += moved;
            from_point[axis] -= to_floats::<S>(moved);
        }
        let layer = layer_at(simd, style, site, steps[2], steps[3]) ^ (centred * CENTRES_SALT);
        let (column, row) =
            (column_at(simd, style, &site[0], steps[0]), row_at(simd, style, &site[1], steps[1], centred));
        sum = add_point(simd, style, corner_at(style, &column, &row, layer), from_point, sum);
    }
    sum
}

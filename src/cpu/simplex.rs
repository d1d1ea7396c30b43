//! `simplex.wgsl`, a vector at a time.

use fearless_simd::prelude::*;

use super::fractal::{BATCH, Products};
use super::gradient::{gradient_bits, gradient_of_bits};
use super::lanes::{Floats, Words, float, to_floats, word};
use super::lattice::{Axis, Column, Row, Site, column_at, corner_at, layer_at, row_at};
use crate::plan::{Octave, ROW_HEIGHT, Style};
use crate::reference::simplex::CENTRES_SALT;

/// A lattice point's gradient bits, and the offset from it to the sample.
#[derive(Clone, Copy)]
struct Point<S: Simd, const N: usize> {
    bits: Words<S>,
    offset: [Floats<S>; N],
}

impl<S: Simd, const N: usize> Point<S, N> {
    #[inline(always)]
    fn add_to(&self, simd: S, style: &Style, sum: Floats<S>) -> Floats<S> {
        let (slope, offset) = (gradient_of_bits(simd, style, self.bits), &self.offset);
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

/// One octave of the triangular lattice over a batch: first the cells, then each triangle, then its kernels.
pub struct Stages<S: Simd> {
    /// Along x and y: the cell and the fraction.
    phases: [[[Words<S>; 2]; BATCH]; 2],
    triangles: [[Point<S, 2>; 3]; BATCH],
}

impl<S: Simd> Stages<S> {
    #[inline(always)]
    pub fn new(simd: S) -> Self {
        let point = Point { bits: word(simd, 0), offset: [float(simd, 0.0); 2] };
        Self { phases: [[[point.bits; 2]; BATCH]; 2], triangles: [[point; 3]; BATCH] }
    }

    #[inline(always)]
    pub fn prepare(&mut self, simd: S, style: &Style, octave: &Octave, products: &Products<S>) {
        for (axis, phases) in self.phases.iter_mut().enumerate() {
            for (phase, &product) in phases.iter_mut().zip(&products[axis]) {
                let along = Axis::find(simd, style, octave, axis, product);
                *phase = [along.cell, along.fraction];
            }
        }
        let (x, y) =
            (Axis::find(simd, style, octave, 0, products[0][0]), Axis::find(simd, style, octave, 1, products[1][0]));
        for (index, points) in self.triangles.iter_mut().enumerate() {
            let [[column, across], [row, down]] = [self.phases[0][index], self.phases[1][index]];
            *points = triangle(
                simd,
                style,
                &Axis { cell: column, fraction: across, ..x },
                &Axis { cell: row, fraction: down, ..y },
            );
        }
    }

    #[inline(always)]
    pub fn noise(&self, simd: S, style: &Style, index: usize) -> Floats<S> {
        let [first, second, third] = &self.triangles[index];
        third.add_to(simd, style, second.add_to(simd, style, first.add_to(simd, style, float(simd, -0.0))))
    }
}

/// The nearest point of each row, and the next nearest of one of them. They lie in two columns.
#[inline(always)]
fn triangle<S: Simd>(simd: S, style: &Style, x: &Axis<S>, y: &Axis<S>) -> [Point<S, 2>; 3] {
    const HEIGHT: f32 = ROW_HEIGHT as f32;
    let (zero, one, across, down) = (word(simd, 0), word(simd, 1), x.within(), y.within());
    let (top, bottom, top_is_even) =
        (row_at(simd, style, y, zero, 0), row_at(simd, style, y, one, 0), (y.cell & 1).simd_eq(zero));
    let (even_row, odd_row) = (Row::select(top_is_even, &top, &bottom), Row::select(top_is_even, &bottom, &top));
    let (from_top, from_bottom) = (down * HEIGHT, down.mul_sub(HEIGHT, HEIGHT));
    let (from_even_row, from_odd_row) =
        (top_is_even.select(from_top, from_bottom), top_is_even.select(from_bottom, from_top));

    let from_middle = across - 0.5;
    let (right, two_on_even_row) =
        (from_middle.simd_gt(0.0), from_middle.abs().mul_add(2.0 * HEIGHT, from_even_row.abs()).simd_lt(HEIGHT));
    let own = column_at(simd, style, x, zero);
    let other = column_at(simd, style, x, (right | two_on_even_row).select(one, word(simd, u32::MAX)));
    let half_toward = right.select(float(simd, 0.5), float(simd, -0.5));
    let third_across = two_on_even_row.select(from_middle + half_toward, half_toward.mul_add(-2.0, from_middle));
    let third = corner_at(
        style,
        &Column::select(right & two_on_even_row, &own, &other),
        &Row::select(two_on_even_row, &even_row, &odd_row),
        zero,
    );
    [
        Point {
            bits: gradient_bits(style, corner_at(style, &Column::select(right, &other, &own), &even_row, zero)),
            offset: [from_middle - half_toward, from_even_row],
        },
        Point {
            bits: gradient_bits(style, corner_at(style, &own, &odd_row, zero)),
            offset: [from_middle, from_odd_row],
        },
        Point {
            bits: gradient_bits(style, third),
            offset: [third_across, two_on_even_row.select(from_even_row, from_odd_row)],
        },
    ]
}

#[inline(always)]
pub fn cubic_noise<S: Simd>(simd: S, style: &Style, site: &Site<S>) -> Floats<S> {
    let mut sum = float(simd, 0.0);
    for centred in 0..2 {
        sum = add_cubic_points(simd, style, site, centred, sum);
    }
    sum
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
        sum = Point { bits: gradient_bits(style, corner_at(style, &column, &row, layer)), offset: from_point }
            .add_to(simd, style, sum);
    }
    sum
}

//! `gradient.wgsl` and `fade.wgsl`, a vector at a time.

use fearless_simd::Simd;

use super::choices::Choices;
use super::lanes::{Floats, Words, float, has_tables, look_up, look_up_first, with_sign, word};
use super::lattice::Corner;
use crate::nodes::{Fade, Gradients};
use crate::plan::Style;
use crate::reference::gradient::{SIGN_BIT, direction as exact_direction};

/// The x and y of the 16 directions, at the length that they have in 2D, 3D and 4D.
const TABLES: [[[f32; 16]; 2]; 3] = [table(1.0), table(0.816_496_580_927_726), table(std::f64::consts::FRAC_1_SQRT_2)];
const UPRIGHT: f32 = 0.577_350_26;

const fn table(length: f64) -> [[f32; 16]; 2] {
    let (mut table, mut index) = ([[0.0; 16]; 2], 0);
    while index < 16 {
        let [x, y] = exact_direction((index as u32) << 28);
        (table[0][index], table[1][index]) = ((x * length) as f32, (y * length) as f32);
        index += 1;
    }
    table
}

/// A 3D gradient's z, times `offset`.
#[inline(always)]
pub fn upright_rise<S: Simd>(bits: Words<S>, offset: Floats<S>) -> Floats<S> {
    with_sign(offset * UPRIGHT, bits << 4)
}

#[inline(always)]
fn direction<S: Simd>(simd: S, [xs, ys]: &[[f32; 16]; 2], bits: Words<S>) -> [Floats<S>; 2] {
    if const { has_tables::<S>() }
        && let (Some(x), Some(y)) = (look_up(simd, xs, bits >> 28), look_up(simd, ys, bits >> 28))
    {
        return [x, y];
    }
    // The top bit is x's sign alone, and the next y's.
    if let Some(x) = look_up_first::<S, 4>(simd, xs, bits >> 28)
        && let Some(y) = look_up_first::<S, 8>(simd, ys, bits >> 28)
    {
        return [with_sign(x, bits), y];
    }
    let zero = word(simd, 0);
    let (off_diagonal, unswapped) = ((bits & (1 << 28)).equals(zero), (bits & (1 << 29)).equals(zero));
    let long = off_diagonal.select(float(simd, xs[0]), float(simd, xs[1]));
    let short = off_diagonal.select(float(simd, ys[0]), float(simd, ys[1]));
    [with_sign(unswapped.select(long, short), bits), with_sign(unswapped.select(short, long), bits << 1)]
}

#[inline(always)]
pub fn gradient<S: Simd, C: Choices>(simd: S, style: &Style, corner: Corner<S>) -> [Floats<S>; 4] {
    gradient_of_bits::<S, C>(simd, style, gradient_bits(style, corner))
}

/// The corner's hash, with a mirror image's flip applied.
#[inline(always)]
pub fn gradient_bits<S: Simd>(style: &Style, corner: Corner<S>) -> Words<S> {
    let flip = if style.odd { SIGN_BIT } else { SIGN_BIT >> 1 };
    if let Some(mirrored) = corner.mirrored { mirrored.select(corner.hash ^ flip, corner.hash) } else { corner.hash }
}

#[inline(always)]
pub fn gradient_of_bits<S: Simd, C: Choices>(simd: S, style: &Style, bits: Words<S>) -> [Floats<S>; 4] {
    let mut gradient = [float(simd, 0.0); 4];
    if const { C::IS_GENERAL } && style.gradients == Gradients::Axes {
        let chosen = (((bits << 2) >> 16) * style.dimensions) >> 16;
        for (axis, part) in gradient.iter_mut().enumerate() {
            let unit = with_sign(float(simd, 1.0), if axis == 1 { bits << 1 } else { bits });
            *part = chosen.equals(word(simd, axis as u32)).select(unit, *part);
        }
        return gradient;
    }
    [gradient[0], gradient[1]] = direction(simd, &TABLES[style.dimensions.clamp(2, 4) as usize - 2], bits);
    if const { C::IS_GENERAL } && style.dimensions == 4 {
        [gradient[2], gradient[3]] = direction(simd, &TABLES[2], bits << 4);
    } else if const { !C::IS_2D } && style.dimensions == 3 {
        gradient[2] = with_sign(float(simd, UPRIGHT), bits << 4);
    }
    gradient
}

#[inline(always)]
pub fn fade<S: Simd, C: Choices>(simd: S, style: &Style, t: Floats<S>) -> Floats<S> {
    if const { !C::IS_GENERAL } || style.fade == Fade::Quintic {
        // About the middle it is odd, which saves a product.
        let u = t - 0.5;
        (u * u).mul_add(6.0, -5.0).mul_add(u * u, 1.875).mul_add(u, 0.5)
    } else if style.fade == Fade::Cubic {
        t * t * t.mul_add(-2.0, 3.0)
    } else if style.fade == Fade::Cosine {
        let u = t - 0.5;
        let mut series = float(simd, 0.038_609_19);
        for term in [-0.299_022_1, 1.275_015_6, -2.583_853_5, std::f32::consts::FRAC_PI_2] {
            series = series.mul_add(u * u, term);
        }
        series.mul_add(u, 0.5)
    } else {
        t
    }
}

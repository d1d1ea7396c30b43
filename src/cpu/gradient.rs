//! A corner's gradient, and the curves that blend between corners. It mirrors `gradient.wgsl` and `fade.wgsl`.
//!
//! The top four bits of a hash choose one of 16 directions in a plane. From the top, they mean: negate x, negate y,
//! swap x and y, and lie nearer the diagonal. In 3D the next bit is the sign of z, and in 4D the next four choose z and
//! w.

use std::f32::consts::FRAC_PI_2;
use std::f64::consts::FRAC_1_SQRT_2;

use fearless_simd::Simd;

use super::intrinsics::{has_register_tables, look_up, look_up_small};
use super::lanes::{Floats, Words, float, with_sign, word};
use super::lattice::Corner;
use super::specialisation::Specialisation;
use crate::nodes::{Fade, Gradients};
use crate::plan::Style;
use crate::reference::gradient::{SIGN_BIT, direction as exact_direction};

const SWAP_BIT: u32 = 1 << 29;
const DIAGONAL_BIT: u32 = 1 << 28;

/// The length of a 3D gradient's x and y together, √(2/3), and the size of its z, √(1/3).
const XY_LENGTH_3D: f64 = 0.816_496_580_927_726;
const Z_LENGTH_3D: f32 = 0.577_350_26;

/// The x and the y of the 16 directions.
struct Directions {
    xs: [f32; 16],
    ys: [f32; 16],
}

/// The directions at the lengths that give unit gradients in 2D, 3D and 4D.
const DIRECTIONS: [Directions; 3] = [directions(1.0), directions(XY_LENGTH_3D), directions(FRAC_1_SQRT_2)];

const fn directions(length: f64) -> Directions {
    let mut table = Directions { xs: [0.0; 16], ys: [0.0; 16] };
    let mut index = 0;
    while index < 16 {
        let [x, y] = exact_direction((index as u32) << 28);
        table.xs[index] = (x * length) as f32;
        table.ys[index] = (y * length) as f32;
        index += 1;
    }
    table
}

/// The z of a 3D gradient, times `offset`.
#[inline(always)]
pub fn times_gradient_z<S: Simd>(bits: Words<S>, offset: Floats<S>) -> Floats<S> {
    with_sign(offset * Z_LENGTH_3D, bits << 4)
}

/// The direction that the top four bits choose. Each instruction set has its own way to the same values.
#[inline(always)]
fn direction<S: Simd>(simd: S, Directions { xs, ys }: &Directions, bits: Words<S>) -> [Floats<S>; 2] {
    // With AVX-512, all 16 entries fit one register.
    if const { has_register_tables::<S>() }
        && let (Some(x), Some(y)) = (look_up(simd, xs, bits >> 28), look_up(simd, ys, bits >> 28))
    {
        return [x, y];
    }
    // With AVX2, a register holds 8. That is enough for y, which does not depend on the top bit. The size of x depends
    // on only the lowest two bits, and the top bit is its sign.
    if let Some(x) = look_up_small::<S, 4>(simd, xs, bits >> 28)
        && let Some(y) = look_up_small::<S, 8>(simd, ys, bits >> 28)
    {
        return [with_sign(x, bits), y];
    }
    // Otherwise the bits are applied one by one to the first two entries.
    let zero = word(simd, 0);
    let is_near_axis = (bits & DIAGONAL_BIT).equals(zero);
    let is_unswapped = (bits & SWAP_BIT).equals(zero);
    let long = is_near_axis.select(float(simd, xs[0]), float(simd, xs[1]));
    let short = is_near_axis.select(float(simd, ys[0]), float(simd, ys[1]));
    [with_sign(is_unswapped.select(long, short), bits), with_sign(is_unswapped.select(short, long), bits << 1)]
}

/// A corner's unit gradient, as its parts along x, y, z and w.
#[inline(always)]
pub fn gradient<S: Simd, K: Specialisation>(simd: S, style: &Style, corner: Corner<S>) -> [Floats<S>; 4] {
    gradient_of_bits::<S, K>(simd, style, gradient_bits(style, corner))
}

/// The bits that choose a corner's gradient. They are its hash, but a mirror image negates y, or x in an odd field.
#[inline(always)]
pub fn gradient_bits<S: Simd>(style: &Style, corner: Corner<S>) -> Words<S> {
    let flip = if style.odd { SIGN_BIT } else { SIGN_BIT >> 1 };
    if let Some(mirrored) = corner.mirrored { mirrored.select(corner.hash ^ flip, corner.hash) } else { corner.hash }
}

/// The unit gradient that some [`gradient_bits`] choose.
#[inline(always)]
pub fn gradient_of_bits<S: Simd, K: Specialisation>(simd: S, style: &Style, bits: Words<S>) -> [Floats<S>; 4] {
    let mut gradient = [float(simd, 0.0); 4];
    if const { K::IS_GENERAL } && style.gradients == Gradients::Axes {
        // The 16 bits below the two signs are scaled to the index of an axis.
        let chosen_axis = (((bits << 2) >> 16) * style.dimensions) >> 16;
        for (axis, part) in gradient.iter_mut().enumerate() {
            let unit = with_sign(float(simd, 1.0), if axis == 1 { bits << 1 } else { bits });
            *part = chosen_axis.equals(word(simd, axis as u32)).select(unit, *part);
        }
        return gradient;
    }
    [gradient[0], gradient[1]] = direction(simd, &DIRECTIONS[style.dimensions.clamp(2, 4) as usize - 2], bits);
    if const { K::IS_GENERAL } && style.dimensions == 4 {
        [gradient[2], gradient[3]] = direction(simd, &DIRECTIONS[2], bits << 4);
    } else if const { !K::IS_2D } && style.dimensions == 3 {
        gradient[2] = with_sign(float(simd, Z_LENGTH_3D), bits << 4);
    }
    gradient
}

/// The style's fade curve, which rises from 0 at `t` = 0 to 1 at `t` = 1.
#[inline(always)]
pub fn fade<S: Simd, K: Specialisation>(simd: S, style: &Style, t: Floats<S>) -> Floats<S> {
    if const { !K::IS_GENERAL } || style.fade == Fade::Quintic {
        // This is 6t⁵ − 15t⁴ + 10t³, expanded about the middle. It has only odd powers there, which saves a product.
        let u = t - 0.5;
        (u * u).mul_add(6.0, -5.0).mul_add(u * u, 1.875).mul_add(u, 0.5)
    } else if style.fade == Fade::Cubic {
        t * t * t.mul_add(-2.0, 3.0)
    } else if style.fade == Fade::Cosine {
        // The series is the fit of sin(πu) / 2 that `fade.wgsl` uses, from its highest power down.
        let u = t - 0.5;
        let mut series = float(simd, 0.038_609_19);
        for term in [-0.299_022_1, 1.275_015_6, -2.583_853_5, FRAC_PI_2] {
            series = series.mul_add(u * u, term);
        }
        series.mul_add(u, 0.5)
    } else {
        t
    }
}

//! Unit gradients from the upper bits of a corner's hash. This is the twin of `noise/gradient.wgsl`.

use super::lattice::Corner;
use crate::nodes::Gradients;
use crate::plan::Style;

// The top four bits of a hash choose a direction. The highest negates x.
pub const SIGN_BIT: u32 = 1 << 31;
const NEGATE_Y_BIT: u32 = 1 << 30;
const SWAP_AXES_BIT: u32 = 1 << 29;
const NEAR_DIAGONAL_BIT: u32 = 1 << 28;

/// The cosine and sine of 11.25°.
const NEAR_AXIS: [f64; 2] = [0.980_785_280_403_230_4, 0.195_090_322_016_128_25];
/// The cosine and sine of 33.75°.
const NEAR_DIAGONAL: [f64; 2] = [0.831_469_612_302_545_2, 0.555_570_233_019_602_2];

/// `size`, negated if the top bit of `bits` is set.
#[inline(always)]
const fn with_sign(size: f64, bits: u32) -> f64 {
    f64::from_bits(size.to_bits() ^ (((bits & SIGN_BIT) as u64) << 32))
}

/// One of 16 unit vectors, chosen by the top four bits. They are 22.5° apart, and none lies along an axis.
#[inline(always)]
pub const fn direction(bits: u32) -> [f64; 2] {
    let [long, short] = if bits & NEAR_DIAGONAL_BIT == 0 { NEAR_AXIS } else { NEAR_DIAGONAL };
    let [x, y] = if bits & SWAP_AXES_BIT == 0 { [long, short] } else { [short, long] };
    [with_sign(x, bits), with_sign(y, bits << 1)]
}

/// A corner's gradient, which is a unit vector along x, y, z and w.
#[inline(always)]
pub fn gradient(style: &Style, corner: Corner) -> [f64; 4] {
    // A mirror image negates y. An odd field is negated as a whole too, which leaves only x negated.
    let flip = if style.odd { SIGN_BIT } else { NEGATE_Y_BIT };
    let bits = if corner.mirrored { corner.hash ^ flip } else { corner.hash };
    let [x, y] = direction(bits);
    let [z, w] = direction(bits << 4);
    match (style.gradients, style.dimensions) {
        (Gradients::Axes, dimensions) => {
            // The 16 bits below the two signs are a fraction, which is scaled to the number of axes.
            let chosen = ((((bits << 2) >> 16) * dimensions) >> 16) as usize;
            let sign = with_sign(1.0, if chosen == 1 { bits << 1 } else { bits });
            std::array::from_fn(|axis| if axis == chosen { sign } else { 0.0 })
        }
        // In 4D and 3D, the parts are scaled to give every axis the same variance.
        (_, 4) => [x, y, z, w].map(|part| part * 0.5f64.sqrt()),
        (_, 3) => {
            let sqrt_third = (1.0f64 / 3.0).sqrt();
            let sqrt_two_thirds = (2.0f64 / 3.0).sqrt();
            [x * sqrt_two_thirds, y * sqrt_two_thirds, with_sign(sqrt_third, bits << 4), 0.0]
        }
        _ => [x, y, 0.0, 0.0],
    }
}

/// WGSL's `dot`, for vectors of up to four members.
#[inline(always)]
pub fn dot<const N: usize>(a: [f64; N], b: [f64; N]) -> f64 {
    // Adding -0 changes no value, not even the sign of a zero, so the compiler drops the terms of missing axes.
    let term = |axis: usize| if axis < N { a[axis] * b[axis] } else { -0.0 };
    term(0) + term(1) + term(2) + term(3)
}

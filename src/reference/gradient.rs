//! Twin of `gradient.wgsl`.

use super::lattice::Corner;
use crate::nodes::Gradients;
use crate::plan::Style;

pub const SIGN_BIT: u32 = 1 << 31;
/// The cosine and sine of 11.25° and of 33.75°.
const OCTANT: [[f64; 2]; 2] =
    [[0.980_785_280_403_230_4, 0.195_090_322_016_128_25], [0.831_469_612_302_545_2, 0.555_570_233_019_602_2]];

#[inline(always)]
const fn with_sign(size: f64, bits: u32) -> f64 {
    f64::from_bits(size.to_bits() ^ ((bits & SIGN_BIT) as u64) << 32)
}

/// One of 16 directions, from the top four bits.
#[inline(always)]
pub const fn direction(bits: u32) -> [f64; 2] {
    let [long, short] = if bits >> 28 & 1 == 0 { OCTANT[0] } else { OCTANT[1] };
    let [x, y] = if bits >> 29 & 1 == 0 { [long, short] } else { [short, long] };
    [with_sign(x, bits), with_sign(y, bits << 1)]
}

#[inline(always)]
pub fn gradient(style: &Style, corner: Corner) -> [f64; 4] {
    let flip = if style.odd { SIGN_BIT } else { SIGN_BIT >> 1 };
    let bits = if corner.mirrored { corner.hash ^ flip } else { corner.hash };
    let ([x, y], [z, w]) = (direction(bits), direction(bits << 4));
    match (style.gradients, style.dimensions) {
        (Gradients::Axes, dimensions) => {
            let chosen = (((bits << 2 >> 16) * dimensions) >> 16) as usize;
            let sign = with_sign(1.0, if chosen == 1 { bits << 1 } else { bits });
            std::array::from_fn(|axis| if axis == chosen { sign } else { 0.0 })
        }
        (_, 4) => [x, y, z, w].map(|part| part * 0.5f64.sqrt()),
        (_, 3) => {
            let (planar, upright) = ((2.0f64 / 3.0).sqrt(), (1.0f64 / 3.0).sqrt());
            [x * planar, y * planar, with_sign(upright, bits << 4), 0.0]
        }
        _ => [x, y, 0.0, 0.0],
    }
}

#[inline(always)]
pub fn dot<const N: usize>(a: [f64; N], b: [f64; N]) -> f64 {
    let term = |axis: usize| if axis < N { a[axis] * b[axis] } else { -0.0 };
    term(0) + term(1) + term(2) + term(3)
}

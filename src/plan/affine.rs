//! A linear function of a position, in fixed point, so that it is as precise far from the origin as near it.
//!
//! Ramps and images need `(position − zero) / length`, and an f32 cannot hold a distant position well enough for that.
//! So the result is kept as a fraction of a turn, out of 2¹²⁸, and whole turns are lost to integer overflow.
//! Shaders have no wide multiplication. They cut the position into four *limbs* of 16 bits, and multiply each limb by a
//! stride of its own.

use super::space::{kept_bits, turns};

const LIMB_BITS: usize = 16;
const LIMB_MASK: u64 = (1 << LIMB_BITS) - 1;
/// Flipping this bit makes signed ticks count up from the most negative, so that no limb has a sign.
const SIGN_BIT: u64 = 1 << 63;

/// Maps signed ticks along one axis to a fraction of a turn, out of 2¹²⁸. Shaders keep its upper 96 bits.
#[derive(Clone, Copy, Debug)]
pub(crate) struct AffineMap {
    /// The result at the most negative tick.
    pub first: u128,
    /// What one unit of each limb adds to the result, from the lowest limb up.
    pub strides: [u128; 4],
}

impl AffineMap {
    /// The map that is 0 at the tick `zero`, and makes one turn in `turn_length`. The whole axis is `period` long.
    /// Only the ratio of the two lengths matters.
    pub fn new(period: f64, turn_length: f64, zero: u64) -> Self {
        let strides = std::array::from_fn(|limb| {
            // The axis has 2⁶⁴ ticks, and one unit of this limb is 2^(16 · limb) of them.
            let limb_length = period * 2f64.powi((LIMB_BITS * limb) as i32 - 64);
            turns(limb_length, turn_length)
        });
        let unshifted = Self { first: 0, strides };
        Self { first: unshifted.at(zero).wrapping_neg(), strides }
    }

    /// The same map with a fraction of a turn added to every result.
    pub fn plus(self, fraction: u128) -> Self {
        Self { first: self.first.wrapping_add(kept_bits(fraction)), ..self }
    }

    #[inline(always)]
    pub fn at(&self, ticks: u64) -> u128 {
        let unsigned = ticks ^ SIGN_BIT;
        let mut sum = self.first;
        for (index, stride) in self.strides.iter().enumerate() {
            let limb = (unsigned >> (LIMB_BITS * index)) & LIMB_MASK;
            sum = sum.wrapping_add(stride.wrapping_mul(limb.into()));
        }
        sum
    }
}

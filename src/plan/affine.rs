//! A straight-line function of a position, exact at any distance.

use super::space::turns;

/// Turns ticks along one axis into a share of some other turn, out of 2¹²⁸. Shaders keep its upper 96 bits.
#[derive(Clone, Copy, Debug)]
pub(crate) struct AffineMap {
    pub first: u128,
    /// For each 16 bits of the ticks, which are signed, and count from their least.
    pub strides: [u128; 4],
}

impl AffineMap {
    /// It goes round once in `turn`, where the whole axis is `circle` long, and is 0 at `zero`.
    pub fn new(circle: f64, turn: f64, zero: u64) -> Self {
        let strides = [-64, -48, -32, -16].map(|bits| turns(circle * 2f64.powi(bits), turn));
        Self { first: Self { first: 0, strides }.at(zero).wrapping_neg(), strides }
    }

    pub fn plus(self, share: u128) -> Self {
        Self { first: self.first.wrapping_add(share >> 32 << 32), ..self }
    }

    #[inline(always)]
    pub fn at(&self, ticks: u64) -> u128 {
        let limb = |number: usize| u128::from((ticks ^ 1 << 63) >> (16 * number) & 0xffff);
        (0..4).fold(self.first, |sum, number| sum.wrapping_add(self.strides[number].wrapping_mul(limb(number))))
    }
}

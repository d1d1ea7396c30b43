//! Vectors of positions, and small helpers for the vector types of `wide.rs`.

use fearless_simd::prelude::*;

pub use super::wide::{Floats, Mask, Words};
use super::wide::{NATIVE_INDICES, each_native};

/// The number of lanes in the widest vectors, which are those of AVX-512.
pub const MAX_LANES: usize = 32;

/// 2³², which stands for 1 in a word that holds a fraction.
pub const WORD_RANGE: f32 = 4_294_967_296.0;

/// A position along one axis in each lane, in ticks. Its 64 bits are split in two, so that lanes line up with
/// [`Floats`].
#[derive(Clone, Copy)]
pub struct Ticks<S: Simd> {
    pub low: Words<S>,
    pub high: Words<S>,
}

impl<S: Simd> Ticks<S> {
    #[inline(always)]
    pub fn splat(simd: S, ticks: u64) -> Self {
        Self { low: word(simd, ticks as u32), high: word(simd, (ticks >> 32) as u32) }
    }

    /// Loads the start of `ticks`, which must hold at least a whole vector.
    #[inline(always)]
    pub fn load(simd: S, ticks: &[u64]) -> Self {
        let index = NATIVE_INDICES;
        let [a, b] = each_native!(|index| {
            let (first, second) = ticks[index * S::u32s::LEN..][..S::u32s::LEN].split_at(S::u64s::LEN);
            S::u64s::from_slice(simd, first)
                .bitcast::<S::u32s>()
                .deinterleave(S::u64s::from_slice(simd, second).bitcast::<S::u32s>())
        });
        let even = Words([a.0, b.0]);
        let odd = Words([a.1, b.1]);
        if cfg!(target_endian = "little") { Self { low: even, high: odd } } else { Self { low: odd, high: even } }
    }

    #[inline(always)]
    pub fn lane(&self, lane: usize) -> u64 {
        u64::from(self.high.lane(lane)) << 32 | u64::from(self.low.lane(lane))
    }

    pub fn set_lane(&mut self, lane: usize, ticks: u64) {
        self.low.set_lane(lane, ticks as u32);
        self.high.set_lane(lane, (ticks >> 32) as u32);
    }

    /// The position as a fraction of the axis's period, in [-0.5, 0.5]. It keeps full relative precision near 0.
    #[inline(always)]
    pub fn turns(self) -> Floats<S> {
        const WORD_UNIT: f32 = 1.0 / WORD_RANGE;
        // The low word is read as signed. Otherwise the two words would nearly cancel just below 0.
        let high = (self.high + (self.low >> 31)).signed_as_floats();
        self.low.signed_as_floats().mul_add(WORD_UNIT, high) * WORD_UNIT
    }

    /// The sum modulo 2⁶⁴.
    #[inline(always)]
    pub fn plus(self, other: Self) -> Self {
        let low = self.low + other.low;
        let high = self.high + other.high;
        let carries = low.below(other.low);
        Self { low, high: carries.select(high + 1, high) }
    }
}

/// A vector with `value` in every lane.
#[inline(always)]
pub fn float<S: Simd>(simd: S, value: f32) -> Floats<S> {
    Floats::splat(simd, value)
}

/// A vector with `value` in every lane.
#[inline(always)]
pub fn word<S: Simd>(simd: S, value: u32) -> Words<S> {
    Words::splat(simd, value)
}

/// Returns `size`, negated where the top bit of `bits` is set.
#[inline(always)]
pub fn with_sign<S: Simd>(size: Floats<S>, bits: Words<S>) -> Floats<S> {
    (size.bits() ^ (bits & (1 << 31))).bits_as_floats()
}

/// Interpolates linearly from `a`, at a weight of 0, to `b`, at 1.
#[inline(always)]
pub fn blend<S: Simd>(a: Floats<S>, b: Floats<S>, weight: Floats<S>) -> Floats<S> {
    (b - a).mul_add(weight, a)
}

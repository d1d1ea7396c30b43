//! Vectors of the native width, and the few operations that are worth an intrinsic.
//!
//! Everything that touches a vector is `#[inline(always)]`, so that it is compiled with its caller's instruction set.

use fearless_simd::prelude::*;

pub type Floats<S> = <S as Simd>::f32s;
pub type Words<S> = <S as Simd>::u32s;
pub type Ints<S> = <S as Simd>::i32s;
pub type Mask<S> = <S as Simd>::mask32s;

/// Compiles `$body` as a function of its own, with the caller's instruction set.
macro_rules! apart {
    ($simd:expr, $body:expr) => {
        $crate::cpu::lanes::not_inlined(|| {
            $simd.vectorize(
                #[inline(always)]
                || $body,
            )
        })
    };
}
pub(super) use apart;

#[inline(never)]
pub fn not_inlined(work: impl FnOnce()) {
    work();
}

/// Positions along one axis, in ticks.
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

    /// One vector's worth of `ticks`.
    #[inline(always)]
    pub fn load(simd: S, ticks: &[u64]) -> Self {
        let (first, second) = ticks.split_at(S::u64s::LEN);
        let first: Words<S> = S::u64s::from_slice(simd, first).bitcast();
        let (low, high) = first.deinterleave(S::u64s::from_slice(simd, second).bitcast::<Words<S>>());
        if cfg!(target_endian = "little") { Self { low, high } } else { Self { low: high, high: low } }
    }

    #[inline(always)]
    pub fn lane(&self, lane: usize) -> u64 {
        u64::from(self.high[lane]) << 32 | u64::from(self.low[lane])
    }

    pub fn set_lane(&mut self, lane: usize, ticks: u64) {
        (self.low[lane], self.high[lane]) = (ticks as u32, (ticks >> 32) as u32);
    }

    #[inline(always)]
    pub fn plus(self, other: Self) -> Self {
        let (low, high) = (self.low + other.low, self.high + other.high);
        Self { low, high: low.simd_lt(other.low).select(high + 1, high) }
    }
}

#[inline(always)]
pub fn float<S: Simd>(simd: S, value: f32) -> Floats<S> {
    Floats::<S>::splat(simd, value)
}

#[inline(always)]
pub fn word<S: Simd>(simd: S, value: u32) -> Words<S> {
    Words::<S>::splat(simd, value)
}

#[inline(always)]
pub fn signed<S: Simd>(words: Words<S>) -> Ints<S> {
    words.bitcast()
}

/// The words as signed numbers, converted.
#[inline(always)]
pub fn to_floats<S: Simd>(words: Words<S>) -> Floats<S> {
    signed::<S>(words).to_float()
}

/// `size`, negated where the top bit of `bits` is set.
#[inline(always)]
pub fn with_sign<S: Simd>(size: Floats<S>, bits: Words<S>) -> Floats<S> {
    Floats::<S>::from_bits(size.to_bits() ^ (bits & (1 << 31)))
}

#[inline(always)]
pub fn blend<S: Simd>(a: Floats<S>, b: Floats<S>, share: Floats<S>) -> Floats<S> {
    (b - a).mul_add(share, a)
}

/// The upper word of `(high, low) << shift`, for a shift below 32.
#[inline(always)]
pub fn funnel<S: Simd>(simd: S, high: Words<S>, low: Words<S>, shift: u32) -> Words<S> {
    #[cfg(target_arch = "x86_64")]
    if let (Some(avx512), 16) = (simd.level().as_avx512(), Words::<S>::LEN) {
        let [high, low] =
            [x86::u32x16::from_slice(avx512, high.as_slice()), x86::u32x16::from_slice(avx512, low.as_slice())];
        return Words::<S>::from_slice(simd, x86::funnel(avx512, high, low, shift).as_slice());
    }
    (high << word(simd, shift)) | ((low >> 1) >> word(simd, 31 - shift))
}

/// `table[bits >> 28]`, where one instruction does it.
#[inline(always)]
pub fn look_up<S: Simd>(simd: S, table: &[f32; 16], bits: Words<S>) -> Option<Floats<S>> {
    #[cfg(target_arch = "x86_64")]
    if let (Some(avx512), 16) = (simd.level().as_avx512(), Words::<S>::LEN) {
        let found = x86::look_up(avx512, table, x86::u32x16::from_slice(avx512, (bits >> 28).as_slice()));
        return Some(Floats::<S>::from_slice(simd, found.as_slice()));
    }
    let _ = (simd, table, bits);
    None
}

/// Asks for memory that is about to be written.
#[inline(always)]
pub fn prefetch(samples: &[f32]) {
    #[cfg(target_arch = "x86_64")]
    if let Some(sse2) = fearless_simd::Level::baseline().as_sse2() {
        samples.iter().step_by(16).for_each(|sample| x86::prefetch(sse2, sample));
    }
    let _ = samples;
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use core::arch::x86_64::{_MM_HINT_T1, _mm_prefetch, _mm512_permutexvar_ps, _mm512_set1_epi32, _mm512_shldv_epi32};

    use fearless_simd::prelude::*;
    pub use fearless_simd::u32x16;
    use fearless_simd::{Avx512, f32x16};

    fearless_simd::kernel!(
        #[inline(always)]
        pub fn prefetch(_sse2: Sse2, sample: &f32) {
            _mm_prefetch::<_MM_HINT_T1>(std::ptr::from_ref(sample).cast());
        }
    );

    fearless_simd::kernel!(
        #[inline(always)]
        pub fn funnel(avx512: Avx512, high: u32x16<Avx512>, low: u32x16<Avx512>, shift: u32) -> u32x16<Avx512> {
            _mm512_shldv_epi32(high.into(), low.into(), _mm512_set1_epi32(shift as i32)).simd_into(avx512)
        }
    );

    fearless_simd::kernel!(
        #[inline(always)]
        pub fn look_up(avx512: Avx512, table: &[f32; 16], indices: u32x16<Avx512>) -> f32x16<Avx512> {
            _mm512_permutexvar_ps(indices.into(), f32x16::from_slice(avx512, table).into()).simd_into(avx512)
        }
    );
}

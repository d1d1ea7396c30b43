//! What the kernels do with lanes beyond arithmetic, and the few operations that are worth an intrinsic.

use fearless_simd::prelude::*;

use super::wide::{EACH_WAY, each};
pub use super::wide::{Floats, Mask, Words};

/// Of the widest vectors.
pub const MAX_LANES: usize = 32;

/// Compiles `$body` as a function of its own, with the caller's instruction set. Vector code is otherwise all inlined
/// into its caller, and one huge function compiles slowly and runs short of registers.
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
        let way = EACH_WAY;
        let [a, b] = each!(|way| {
            let (first, second) = ticks[way * S::u32s::LEN..][..S::u32s::LEN].split_at(S::u64s::LEN);
            S::u64s::from_slice(simd, first)
                .bitcast::<S::u32s>()
                .deinterleave(S::u64s::from_slice(simd, second).bitcast::<S::u32s>())
        });
        let (even, odd) = (Words([a.0, b.0]), Words([a.1, b.1]));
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

    /// As a share of a turn in [-0.5, 0.5], with full relative precision near 0.
    #[inline(always)]
    pub fn turns(self) -> Floats<S> {
        const WORD: f32 = 1.0 / 4_294_967_296.0;
        // With a signed low word, nothing cancels just below 0.
        let high = (self.high + (self.low >> 31)).signed_as_floats();
        self.low.signed_as_floats().mul_add(WORD, high) * WORD
    }

    #[inline(always)]
    pub fn plus(self, other: Self) -> Self {
        let (low, high) = (self.low + other.low, self.high + other.high);
        Self { low, high: low.below(other.low).select(high + 1, high) }
    }
}

#[inline(always)]
pub fn float<S: Simd>(simd: S, value: f32) -> Floats<S> {
    Floats::splat(simd, value)
}

#[inline(always)]
pub fn word<S: Simd>(simd: S, value: u32) -> Words<S> {
    Words::splat(simd, value)
}

/// `size`, negated where the top bit of `bits` is set.
#[inline(always)]
pub fn with_sign<S: Simd>(size: Floats<S>, bits: Words<S>) -> Floats<S> {
    (size.bits() ^ (bits & (1 << 31))).bits_as_floats()
}

#[inline(always)]
pub fn blend<S: Simd>(a: Floats<S>, b: Floats<S>, share: Floats<S>) -> Floats<S> {
    (b - a).mul_add(share, a)
}

/// The upper word of `(high, low) << shift`, for a shift below 32.
#[inline(always)]
pub fn funnel<S: Simd>(simd: S, high: Words<S>, low: Words<S>, shift: u32) -> Words<S> {
    #[cfg(target_arch = "x86_64")]
    if const { S::u32s::LEN == 16 }
        && let Some(avx512) = simd.level().as_avx512()
    {
        return Words(each!(|high, low| S::u32s::from_slice(
            simd,
            x86::funnel(avx512, high.as_slice(), low.as_slice(), shift).as_slice()
        )));
    }
    let _ = simd;
    (high << shift) | ((low >> 1) >> (31 - shift))
}

/// `table[indices % 16]`, where one instruction does it.
#[inline(always)]
pub fn look_up<S: Simd>(simd: S, table: &[f32; 16], indices: Words<S>) -> Option<Floats<S>> {
    #[cfg(target_arch = "x86_64")]
    if const { S::u32s::LEN == 16 }
        && let Some(avx512) = simd.level().as_avx512()
    {
        return Some(Floats(each!(|indices| S::f32s::from_slice(
            simd,
            x86::look_up(avx512, table, indices.as_slice()).as_slice()
        ))));
    }
    let _ = (simd, table, indices);
    None
}

/// `table[indices % N]`, for an `N` of 4 or 8, where one instruction of AVX2 does it.
#[inline(always)]
pub fn look_up_first<S: Simd, const N: usize>(simd: S, table: &[f32; 16], indices: Words<S>) -> Option<Floats<S>> {
    #[cfg(target_arch = "x86_64")]
    if const { S::u32s::LEN == 8 }
        && let Some(avx2) = simd.level().as_avx2()
    {
        return Some(Floats(each!(|indices| S::f32s::from_slice(
            simd,
            x86::look_up_first(avx2, &table[..N], indices.as_slice()).as_slice()
        ))));
    }
    let _ = (simd, table, indices);
    None
}

/// Whether [`look_up_word`] is one instruction.
#[inline(always)]
pub const fn has_tables<S: Simd>() -> bool {
    cfg!(target_arch = "x86_64") && S::u32s::LEN == 16
}

/// `table[indices % 32]`, where the CPU [`has_tables`].
#[inline(always)]
pub fn look_up_word<S: Simd>(simd: S, table: &[u32; 32], indices: Words<S>) -> Option<Words<S>> {
    #[cfg(target_arch = "x86_64")]
    if const { S::u32s::LEN == 16 }
        && let Some(avx512) = simd.level().as_avx512()
    {
        return Some(Words(each!(|indices| S::u32s::from_slice(
            simd,
            x86::look_up_word(avx512, table, indices.as_slice()).as_slice()
        ))));
    }
    let _ = (simd, table, indices);
    None
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use core::arch::x86_64::{
        _mm256_permutevar_ps, _mm256_permutevar8x32_ps, _mm512_permutex2var_epi32, _mm512_permutexvar_ps,
        _mm512_set1_epi32, _mm512_shldv_epi32,
    };

    use fearless_simd::prelude::*;
    use fearless_simd::{Avx2, Avx512, f32x8, f32x16, u32x8, u32x16};

    fearless_simd::kernel!(
        #[inline(always)]
        pub fn funnel(avx512: Avx512, high: &[u32], low: &[u32], shift: u32) -> u32x16<Avx512> {
            let (high, low) = (u32x16::from_slice(avx512, high), u32x16::from_slice(avx512, low));
            _mm512_shldv_epi32(high.into(), low.into(), _mm512_set1_epi32(shift as i32)).simd_into(avx512)
        }
    );

    fearless_simd::kernel!(
        #[inline(always)]
        pub fn look_up(avx512: Avx512, table: &[f32; 16], indices: &[u32]) -> f32x16<Avx512> {
            _mm512_permutexvar_ps(u32x16::from_slice(avx512, indices).into(), f32x16::from_slice(avx512, table).into())
                .simd_into(avx512)
        }
    );

    fearless_simd::kernel!(
        #[inline(always)]
        pub fn look_up_first(avx2: Avx2, table: &[f32], indices: &[u32]) -> f32x8<Avx2> {
            let repeated = f32x8::from_fn(avx2, |lane| table[lane % table.len()]).into();
            let indices = u32x8::from_slice(avx2, indices).into();
            // Four entries fit each half of a vector, and staying within halves is the quicker.
            if table.len() == 4 {
                _mm256_permutevar_ps(repeated, indices).simd_into(avx2)
            } else {
                _mm256_permutevar8x32_ps(repeated, indices).simd_into(avx2)
            }
        }
    );

    fearless_simd::kernel!(
        #[inline(always)]
        pub fn look_up_word(avx512: Avx512, table: &[u32; 32], indices: &[u32]) -> u32x16<Avx512> {
            let (first, second) = (u32x16::from_slice(avx512, &table[..16]), u32x16::from_slice(avx512, &table[16..]));
            _mm512_permutex2var_epi32(first.into(), u32x16::from_slice(avx512, indices).into(), second.into())
                .simd_into(avx512)
        }
    );
}

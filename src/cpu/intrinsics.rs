//! The few operations that are worth an x86 intrinsic: a funnel shift, and tables that are held in registers.
//!
//! A permute instruction looks up every lane at once in a table of one or two vectors, with no gather from memory.
//! Where the CPU has none that fits, a look-up returns `None`, and its caller computes the values. Each test of the
//! vector's width is a constant, so only one branch is compiled for each instruction set.

use fearless_simd::prelude::*;

#[cfg(target_arch = "x86_64")]
use super::wide::each_native;
use super::wide::{Floats, Words};

/// The upper word of `(high, low) << shift`, for a shift below 32.
#[inline(always)]
pub fn funnel_shift<S: Simd>(simd: S, high: Words<S>, low: Words<S>, shift: u32) -> Words<S> {
    #[cfg(target_arch = "x86_64")]
    if const { S::u32s::LEN == 16 }
        && let Some(avx512) = simd.level().as_avx512()
    {
        return Words(each_native!(|high, low| S::u32s::from_slice(
            simd,
            x86::funnel_shift(avx512, high.as_slice(), low.as_slice(), shift).as_slice()
        )));
    }
    let _ = simd;
    // `low` is shifted in two steps, because one shift by 32 would be out of range.
    (high << shift) | ((low >> 1) >> (31 - shift))
}

/// Returns `table[indices % 16]` with AVX-512, and otherwise `None`.
#[inline(always)]
pub fn look_up<S: Simd>(simd: S, table: &[f32; 16], indices: Words<S>) -> Option<Floats<S>> {
    #[cfg(target_arch = "x86_64")]
    if const { S::u32s::LEN == 16 }
        && let Some(avx512) = simd.level().as_avx512()
    {
        return Some(Floats(each_native!(|indices| S::f32s::from_slice(
            simd,
            x86::look_up(avx512, table, indices.as_slice()).as_slice()
        ))));
    }
    let _ = (simd, table, indices);
    None
}

/// Returns `table[indices % N]` with AVX2, and otherwise `None`. `N` must be 4 or 8.
#[inline(always)]
pub fn look_up_small<S: Simd, const N: usize>(simd: S, table: &[f32; 16], indices: Words<S>) -> Option<Floats<S>> {
    #[cfg(target_arch = "x86_64")]
    if const { S::u32s::LEN == 8 }
        && let Some(avx2) = simd.level().as_avx2()
    {
        return Some(Floats(each_native!(|indices| S::f32s::from_slice(
            simd,
            x86::look_up_small(avx2, &table[..N], indices.as_slice()).as_slice()
        ))));
    }
    let _ = (simd, table, indices);
    None
}

/// Whether the instruction set is AVX-512, so that [`look_up`] and [`look_up_word`] work.
#[inline(always)]
pub const fn has_register_tables<S: Simd>() -> bool {
    cfg!(target_arch = "x86_64") && S::u32s::LEN == 16
}

/// Returns `table[indices % 32]` with AVX-512, and otherwise `None`.
#[inline(always)]
pub fn look_up_word<S: Simd>(simd: S, table: &[u32; 32], indices: Words<S>) -> Option<Words<S>> {
    #[cfg(target_arch = "x86_64")]
    if const { S::u32s::LEN == 16 }
        && let Some(avx512) = simd.level().as_avx512()
    {
        return Some(Words(each_native!(|indices| S::u32s::from_slice(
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
        pub fn funnel_shift(avx512: Avx512, high: &[u32], low: &[u32], shift: u32) -> u32x16<Avx512> {
            let high = u32x16::from_slice(avx512, high);
            let low = u32x16::from_slice(avx512, low);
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
        pub fn look_up_small(avx2: Avx2, table: &[f32], indices: &[u32]) -> f32x8<Avx2> {
            let repeated = f32x8::from_fn(avx2, |lane| table[lane % table.len()]).into();
            let indices = u32x8::from_slice(avx2, indices).into();
            // Four entries fit each half of a vector, and a permute that stays within halves is quicker.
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
            let first = u32x16::from_slice(avx512, &table[..16]);
            let second = u32x16::from_slice(avx512, &table[16..]);
            _mm512_permutex2var_epi32(first.into(), u32x16::from_slice(avx512, indices).into(), second.into())
                .simd_into(avx512)
        }
    );
}

//! Getting samples into a caller's rows, which for a large map costs as much as computing them.
//!
//! An ordinary store first reads its cache line from memory, only to overwrite it. There are two ways to avoid waiting
//! for that. A [`Prefetcher`] asks for the lines while earlier samples are still being computed. A *non-temporal* store
//! writes whole lines straight to memory and reads nothing, which suits a map that would not stay in the cache anyway.

use std::ops::Range;

use fearless_simd::Simd;

use super::lanes::Floats;
use super::sizes::{BLOCK_COLUMNS, BLOCK_ROWS};

const CACHE_LINE_BYTES: usize = 64;
/// A [`Prefetcher`] looks ahead by one *stretch*, which is this many blocks side by side.
const BLOCKS_PER_STRETCH: usize = 8;
const STRETCH_COLUMNS: usize = BLOCKS_PER_STRETCH * BLOCK_COLUMNS;
const PREFETCHED_ROWS_PER_BLOCK: usize = BLOCK_ROWS / BLOCKS_PER_STRETCH;

/// The part of the caller's rows that one block covers.
pub struct Destination<'a, 'b> {
    pub rows: &'a mut [&'b mut [f32]],
    /// The block's first column.
    pub left: usize,
}

/// Whether the CPU has non-temporal stores, and a vector fills whole cache lines.
pub const fn has_non_temporal_stores<S: Simd>() -> bool {
    cfg!(target_arch = "x86_64") && size_of::<f32>() * Floats::<S>::LANES >= CACHE_LINE_BYTES
}

/// The first column that starts a cache line, from which non-temporal stores can be used. It is `None` if the rows
/// differ in that column, or the CPU has no such stores.
pub fn first_aligned_column<S: Simd>(rows: &[&mut [f32]]) -> Option<usize> {
    let column = rows.first()?.as_ptr().align_offset(CACHE_LINE_BYTES);
    let is_usable =
        has_non_temporal_stores::<S>() && rows.iter().all(|row| row.as_ptr().align_offset(CACHE_LINE_BYTES) == column);
    is_usable.then_some(column)
}

/// Cuts a row into ranges of columns: any that come before `aligned_column`, and then `length` at a time.
pub fn column_spans(width: usize, aligned_column: usize, length: usize) -> impl Iterator<Item = Range<usize>> {
    let unaligned = (aligned_column > 0).then_some(0..aligned_column);
    let aligned = (aligned_column..width).step_by(length).map(move |left| left..width.min(left + length));
    unaligned.into_iter().chain(aligned)
}

/// Stores as many lanes as `samples` has room for.
///
/// With `non_temporal`, a whole vector that starts a cache line bypasses the cache. The caller must then call
/// [`store_fence`] before the samples are used.
#[inline(always)]
pub fn store_vector<S: Simd>(simd: S, vector: Floats<S>, samples: &mut [f32], non_temporal: bool) {
    #[cfg(target_arch = "x86_64")]
    if non_temporal && let Some(samples) = x86::AlignedSamples::new(samples, Floats::<S>::LANES) {
        use fearless_simd::prelude::*;
        if const { S::f32s::LEN == 16 }
            && let Some(avx512) = simd.level().as_avx512()
        {
            return x86::stream_512(avx512, [vector.0[0].as_slice(), vector.0[1].as_slice()], samples);
        } else if const { S::f32s::LEN == 8 }
            && let Some(avx2) = simd.level().as_avx2()
        {
            return x86::stream_256(avx2, [vector.0[0].as_slice(), vector.0[1].as_slice()], samples);
        }
    }
    let _ = (simd, non_temporal);
    vector.store(samples);
}

/// Orders all earlier non-temporal stores before any later store, so that another thread can be handed their samples.
pub fn store_fence() {
    #[cfg(target_arch = "x86_64")]
    if let Some(sse2) = fearless_simd::Level::baseline().as_sse2() {
        x86::fence(sse2);
    }
}

/// Prefetches the memory that later blocks will be stored to. The default one prefetches nothing.
///
/// A block's rows are short and lie far apart, which the hardware's own prefetcher does not foresee. Memory is also
/// read fastest in long runs. So each block of a stretch prefetches a few whole rows of the next stretch.
#[derive(Default)]
pub struct Prefetcher {
    rows: [Range<*const f32>; PREFETCHED_ROWS_PER_BLOCK],
    rows_done: usize,
}

impl Prefetcher {
    /// The prefetcher for the block that starts at column `left` of `rows`.
    pub fn for_block(rows: &[&mut [f32]], left: usize) -> Self {
        let width = rows[0].len();
        let next_stretch = (left / STRETCH_COLUMNS + 1) * STRETCH_COLUMNS;
        let columns = width.min(next_stretch)..width.min(next_stretch + STRETCH_COLUMNS);
        let block_in_stretch = left % STRETCH_COLUMNS / BLOCK_COLUMNS;
        let own_rows = rows.iter().skip(block_in_stretch * PREFETCHED_ROWS_PER_BLOCK);

        let mut prefetcher = Self::default();
        for (addresses, row) in prefetcher.rows.iter_mut().zip(own_rows) {
            *addresses = row[columns.clone()].as_ptr_range();
        }
        prefetcher
    }

    /// Prefetches the next few rows: enough that none is left after `total_calls` calls.
    pub fn advance(&mut self, total_calls: usize) {
        let count = PREFETCHED_ROWS_PER_BLOCK.div_ceil(total_calls);
        for addresses in self.rows.iter().skip(self.rows_done).take(count) {
            prefetch(addresses.clone());
        }
        self.rows_done += count;
    }
}

/// Asks the CPU to load a range of memory into its cache. It does nothing except on x86-64.
#[inline(always)]
pub fn prefetch<T>(Range { start, end }: Range<*const T>) {
    #[cfg(target_arch = "x86_64")]
    if let Some(sse2) = fearless_simd::Level::baseline().as_sse2() {
        for line in (start.addr()..end.addr()).step_by(CACHE_LINE_BYTES) {
            x86::prefetch(sse2, start.with_addr(line).cast());
        }
    }
    let _ = (start, end);
}

#[cfg(target_arch = "x86_64")]
#[expect(unsafe_code, reason = "no safe form of a non-temporal store exists")]
mod x86 {
    use core::arch::x86_64::{_MM_HINT_T1, _mm_prefetch, _mm_sfence, _mm256_stream_ps, _mm512_stream_ps};

    use fearless_simd::prelude::*;
    use fearless_simd::{f32x8, f32x16};

    /// Samples that start on a cache line.
    pub struct AlignedSamples<'a>(&'a mut [f32]);

    impl<'a> AlignedSamples<'a> {
        /// The first `count` samples, or `None` if there are fewer or they are not aligned.
        #[inline(always)]
        pub fn new(samples: &'a mut [f32], count: usize) -> Option<Self> {
            samples
                .get_mut(..count)
                .filter(|samples| samples.as_ptr().addr().is_multiple_of(super::CACHE_LINE_BYTES))
                .map(Self)
        }
    }

    fearless_simd::kernel!(
        #[inline(always)]
        pub fn prefetch(_sse2: Sse2, line: *const i8) {
            _mm_prefetch::<_MM_HINT_T1>(line);
        }
    );

    fearless_simd::kernel!(
        #[inline(always)]
        pub fn fence(_sse2: Sse2) {
            _mm_sfence();
        }
    );

    fearless_simd::kernel!(
        #[inline(always)]
        pub fn stream_512(avx512: Avx512, vectors: [&[f32]; 2], aligned: AlignedSamples<'_>) {
            for (samples, vector) in aligned.0.as_chunks_mut::<16>().0.iter_mut().zip(vectors) {
                // SAFETY: the chunk is as long as the vector and aligned to that length, and a fence follows.
                unsafe { _mm512_stream_ps(samples.as_mut_ptr(), f32x16::from_slice(avx512, vector).into()) };
            }
        }
    );

    fearless_simd::kernel!(
        #[inline(always)]
        pub fn stream_256(avx2: Avx2, vectors: [&[f32]; 2], aligned: AlignedSamples<'_>) {
            for (samples, vector) in aligned.0.as_chunks_mut::<8>().0.iter_mut().zip(vectors) {
                // SAFETY: the chunk is as long as the vector and aligned to that length, and a fence follows.
                unsafe { _mm256_stream_ps(samples.as_mut_ptr(), f32x8::from_slice(avx2, vector).into()) };
            }
        }
    );
}

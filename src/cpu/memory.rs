//! Getting samples into a caller's rows, which for a large map costs as much as making them.

use std::ops::Range;

use fearless_simd::Simd;

use super::lanes::Floats;
use super::{BLOCK_COLUMNS, BLOCK_ROWS};

const LINE_BYTES: usize = 64;
const BLOCKS_A_STRETCH: usize = 8;
const ROWS_A_BLOCK_FETCHES: usize = BLOCK_ROWS / BLOCKS_A_STRETCH;

/// Some columns of a tile's rows.
pub struct Destination<'a, 'b> {
    pub rows: &'a mut [&'b mut [f32]],
    pub left: usize,
}

/// Whether a vector is a whole number of cache lines, and there is a way to store it round the cache.
pub const fn can_stream<S: Simd>() -> bool {
    cfg!(target_arch = "x86_64") && 4 * Floats::<S>::LANES >= LINE_BYTES
}

/// If every row can be streamed from the same column on, that column.
pub fn first_streamed<S: Simd>(rows: &[&mut [f32]]) -> Option<usize> {
    let first = |row: &&mut [f32]| row.as_ptr().align_offset(LINE_BYTES);
    rows.first().map(first).filter(|&column| can_stream::<S>() && rows.iter().all(|row| first(row) == column))
}

/// The columns of a row: those before `lead`, then `length` at a time.
pub fn spans(width: usize, lead: usize, length: usize) -> impl Iterator<Item = Range<usize>> {
    let later = (lead..width).step_by(length).map(move |left| left..width.min(left + length));
    (lead > 0).then_some(0..lead).into_iter().chain(later)
}

/// Stores as many lanes as `samples` has room for. Streamed, they go round the cache, so no line is read to be overwritten,
/// and [`finish_streaming`] must follow before the samples are used.
#[inline(always)]
pub fn put<S: Simd>(simd: S, vector: Floats<S>, samples: &mut [f32], streams: bool) {
    #[cfg(target_arch = "x86_64")]
    if streams && let Some(samples) = x86::Lines::of(samples, Floats::<S>::LANES) {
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
    let _ = (simd, streams);
    vector.store(samples);
}

pub fn finish_streaming() {
    #[cfg(target_arch = "x86_64")]
    if let Some(sse2) = fearless_simd::Level::baseline().as_sse2() {
        x86::fence(sse2);
    }
}

/// A block's rows lie far apart, which hardware does not foresee. So each block fetches its share of the rows of the next
/// stretch of blocks, in runs that are long enough to suit the memory.
#[derive(Default)]
pub struct Upcoming {
    runs: [Range<*const f32>; ROWS_A_BLOCK_FETCHES],
    fetched: usize,
}

impl Upcoming {
    /// For the block that starts at column `left`.
    pub fn after(rows: &[&mut [f32]], left: usize) -> Self {
        let (stretch, width, mut upcoming) = (BLOCKS_A_STRETCH * BLOCK_COLUMNS, rows[0].len(), Self::default());
        let next = width.min((left / stretch + 1) * stretch)..width.min((left / stretch + 2) * stretch);
        let share = rows.iter().skip(left % stretch / BLOCK_COLUMNS * ROWS_A_BLOCK_FETCHES);
        upcoming.runs.iter_mut().zip(share).for_each(|(run, row)| *run = row[next.clone()].as_ptr_range());
        upcoming
    }

    /// Fetches as much as leaves nothing after this many calls.
    pub fn fetch(&mut self, calls: usize) {
        let count = ROWS_A_BLOCK_FETCHES.div_ceil(calls);
        self.runs.iter().skip(self.fetched).take(count).cloned().for_each(prefetch);
        self.fetched += count;
    }
}

/// Asks for memory that will soon be used.
#[inline(always)]
pub fn prefetch<T>(Range { start, end }: Range<*const T>) {
    #[cfg(target_arch = "x86_64")]
    if let Some(sse2) = fearless_simd::Level::baseline().as_sse2() {
        (start.addr()..end.addr())
            .step_by(LINE_BYTES)
            .for_each(|line| x86::prefetch(sse2, start.with_addr(line).cast()));
    }
    let _ = (start, end);
}

#[cfg(target_arch = "x86_64")]
#[expect(unsafe_code, reason = "no safe form of a streaming store exists")]
mod x86 {
    use core::arch::x86_64::{_MM_HINT_T1, _mm_prefetch, _mm_sfence, _mm256_stream_ps, _mm512_stream_ps};

    use fearless_simd::prelude::*;
    use fearless_simd::{f32x8, f32x16};

    /// Samples that start on a cache line.
    pub struct Lines<'a>(&'a mut [f32]);

    impl<'a> Lines<'a> {
        #[inline(always)]
        pub fn of(samples: &'a mut [f32], count: usize) -> Option<Self> {
            samples
                .get_mut(..count)
                .filter(|samples| samples.as_ptr().addr().is_multiple_of(super::LINE_BYTES))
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
        pub fn stream_512(avx512: Avx512, vectors: [&[f32]; 2], lines: Lines<'_>) {
            for (samples, vector) in lines.0.as_chunks_mut::<16>().0.iter_mut().zip(vectors) {
                // SAFETY: the chunk is as long as the vector and aligned to that length, and a fence follows.
                unsafe { _mm512_stream_ps(samples.as_mut_ptr(), f32x16::from_slice(avx512, vector).into()) };
            }
        }
    );

    fearless_simd::kernel!(
        #[inline(always)]
        pub fn stream_256(avx2: Avx2, vectors: [&[f32]; 2], lines: Lines<'_>) {
            for (samples, vector) in lines.0.as_chunks_mut::<8>().0.iter_mut().zip(vectors) {
                // SAFETY: as above.
                unsafe { _mm256_stream_ps(samples.as_mut_ptr(), f32x8::from_slice(avx2, vector).into()) };
            }
        }
    );
}

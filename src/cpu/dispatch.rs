//! Running a kernel with the best of the instruction sets that it is compiled for.

/// Compiles `$body` once for each instruction set, and runs the copy for `$level`, with `$simd` bound to its token.
///
/// It differs from `fearless_simd::dispatch!` in having no copy for SSE4.2, since each copy adds much to a build.
#[cfg(target_arch = "x86_64")]
macro_rules! dispatch {
    ($level:expr, $simd:ident => $body:expr) => {{
        let level: fearless_simd::Level = $level;
        if let Some($simd) = level.as_avx512() {
            fearless_simd::Simd::vectorize(
                $simd,
                #[inline(always)]
                || $body,
            )
        } else if let Some($simd) = level.as_avx2() {
            fearless_simd::Simd::vectorize(
                $simd,
                #[inline(always)]
                || $body,
            )
        } else {
            let $simd = level.as_sse2().expect("every x86-64 has SSE2");
            fearless_simd::Simd::vectorize(
                $simd,
                #[inline(always)]
                || $body,
            )
        }
    }};
}
#[cfg(target_arch = "x86_64")]
pub(crate) use dispatch;
#[cfg(not(target_arch = "x86_64"))]
pub(crate) use fearless_simd::dispatch;

/// Compiles `$body` as a function of its own, with the instruction set of `$simd`.
///
/// Vector code is otherwise all inlined into its caller, and one huge function compiles slowly and runs short of
/// registers. The caller need not itself be compiled for that instruction set.
macro_rules! out_of_line {
    ($simd:expr, $body:expr) => {
        $crate::cpu::dispatch::not_inlined(|| {
            $simd.vectorize(
                #[inline(always)]
                || $body,
            )
        })
    };
}
pub(super) use out_of_line;

#[inline(never)]
pub fn not_inlined(work: impl FnOnce()) {
    work();
}

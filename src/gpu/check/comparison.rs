//! Comparing a GPU's values with the CPU's.

/// The promised agreement between backends, for values whose size is about 1.
pub(crate) const PROMISED_TOLERANCE: f32 = 1e-5;

/// The outcome of one probe.
#[derive(Clone, Copy, Default)]
pub(crate) struct Comparison {
    /// The largest difference from the CPU's values, whether rounding explains it or not.
    pub largest_difference: f32,
    /// Whether there are differences that rounding cannot explain.
    pub is_wrong: bool,
    /// Whether the expected values were flat. Many a faulty shader would get those right, so they verify nothing.
    pub is_flat: bool,
}

impl Comparison {
    /// Compares values whose rounding is known to stay within `tolerance`.
    pub fn within(tolerance: f32, found: &[f32], expected: &[f32]) -> Self {
        let largest_difference = largest_difference(found, expected);
        Self { largest_difference, is_wrong: largest_difference > tolerance, is_flat: false }
    }
}

/// The distance between two values. A NaN that was found counts as infinitely far from anything.
pub(super) fn difference(found: f32, expected: f32) -> f32 {
    if found.is_nan() { f32::INFINITY } else { (found - expected).abs() }
}

pub(super) fn largest_difference(found: &[f32], expected: &[f32]) -> f32 {
    found.iter().zip(expected).map(|(&found, &expected)| difference(found, expected)).fold(0.0, f32::max)
}

//! The twin of `law.wgsl`: the stream-power law, in fixed-point logarithms. The shader has each function's contract.

use crate::stages::erosion::stream_power::plan::Law;
use crate::stages::erosion::stream_power::tuning::{
    FULL_TALUS_HARDNESS, HARDNESS_STEEPENING, HILLSIDE_CONCAVITY, HILLSIDE_LOG_AREA, LOG_PER_HARDNESS, MIN_CLIMB_RUN,
    TALUS_EASING_LOG_AREA, USUAL_HARDNESS, VALLEY_CONCAVITY, VALLEY_TALUS_EASING,
};

/// A logarithm of 1, which is one doubling.
pub const LOG_ONE: i32 = 1 << 16;

/// The limits on a node's slope, as logarithms, for a run of one 256th of a cell.
#[derive(Clone, Copy)]
pub struct Steepness {
    /// The fraction of the way to the ceiling that is climbed.
    pub log_fraction: i32,
    /// The greatest rise.
    pub log_talus: i32,
}

#[inline(always)]
fn log2_correction(logarithm: i32) -> i32 {
    let fraction = (logarithm & 0xffff) >> 1;
    (((fraction * (32768 - fraction)) >> 14) * 11) >> 5
}

#[inline(always)]
pub fn rough_log2(number: i32) -> i32 {
    ((number as f32).to_bits() >> 7) as i32 - 127 * LOG_ONE
}

#[inline(always)]
pub fn fixed_log2(number: i32) -> i32 {
    // A large number loses its low bits, so that it is exact as a float.
    let rough = rough_log2(if number < 1 << 24 { number.max(1) } else { number & !127 });
    rough + log2_correction(rough)
}

#[inline(always)]
pub fn fixed_exp2(logarithm: i32) -> i32 {
    let clamped = logarithm.clamp(-LOG_ONE, 30 * LOG_ONE - 1);
    let mantissa = LOG_ONE + (clamped & 0xffff) - log2_correction(clamped);
    (mantissa << 14) >> (30 - (clamped >> 16))
}

/// A height times `fraction` 256ths, with no overflow.
#[inline(always)]
pub fn scale_height(height: i32, fraction: i32) -> i32 {
    (height >> 8) * fraction + (((height & 255) * fraction) >> 8)
}

#[inline(always)]
fn smooth_max_log(a: i32, b: i32) -> i32 {
    let closeness = (4 * LOG_ONE - (a - b).abs()).max(0) >> 8;
    a.max(b) + ((closeness * closeness) >> 4)
}

#[inline(always)]
pub fn steepness(law: &Law, area: i32, hardness: i32) -> Steepness {
    // The area is now in trunk cells.
    let log_area = fixed_log2(area) - 2 * law.depth * LOG_ONE;
    let log_hardness = (hardness - USUAL_HARDNESS) * LOG_PER_HARDNESS;
    let log_valley_area = smooth_max_log(log_area, HILLSIDE_LOG_AREA - log_hardness);
    let flattening =
        VALLEY_CONCAVITY * log_valley_area + HILLSIDE_CONCAVITY * log_area - HARDNESS_STEEPENING * log_hardness;
    let climb_run = fixed_exp2(law.log_climb_run + (flattening >> 6));

    let weakness = (log_hardness - FULL_TALUS_HARDNESS).min(0) >> 1;
    let easing = ((log_area - TALUS_EASING_LOG_AREA).max(0) + VALLEY_TALUS_EASING * log_area.max(0)) >> 4;
    Steepness { log_fraction: -fixed_log2(climb_run + MIN_CLIMB_RUN), log_talus: law.log_talus + weakness - easing }
}

/// The logarithm of the slope at which land climbs from a point that is `headroom` below its ceiling.
#[inline(always)]
pub fn log_slope(steepness: Steepness, headroom: i32) -> i32 {
    (fixed_log2(headroom) + steepness.log_fraction).min(steepness.log_talus)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn integer_logarithms_and_powers_are_close() {
        let numbers = std::iter::successors(Some(300), |number| Some(number + number / 37));
        for number in numbers.take_while(|&number| number < 1 << 30) {
            let exact = f64::from(number).log2() * f64::from(LOG_ONE);
            assert!((f64::from(fixed_log2(number)) - exact).abs() < 0.01 * f64::from(LOG_ONE), "{number}");
            assert!((f64::from(fixed_exp2(exact as i32)) / f64::from(number) - 1.0).abs() < 0.01, "{number}");
        }
    }
}

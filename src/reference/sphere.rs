//! Twin of `sphere.wgsl`. The integer arithmetic is the definition, so every backend reads noise at the same ticks.

use crate::plan::Position;

/// 2³² / n! for n = 3, 5, … 11, and for n = 2, 4, … 10.
const SINE_TERMS: [u32; 5] = [715_827_883, 35_791_394, 852_176, 11_836, 108];
const COSINE_TERMS: [u32; 5] = [1 << 31, 178_956_971, 5_965_232, 106_522, 1_184];
/// 2π − 6, out of 2³².
const TAU_FRACTION: u32 = 1_216_271_633;

#[inline(always)]
fn times_high(a: u32, b: u32) -> u32 {
    (a >> 16) * (b >> 16) + (((a >> 16) * (b & 0xffff)) >> 16) + (((a & 0xffff) * (b >> 16)) >> 16)
}

/// Out of 2³⁰.
pub fn sine_cosine(angle: u64) -> [i32; 2] {
    let turn = (angle.wrapping_add(1 << 31) >> 32) as u32;
    let quarter = turn.wrapping_add(1 << 29) >> 30;
    let rest = turn.wrapping_sub(quarter << 30) as i32;
    let x = 6 * rest.unsigned_abs() + times_high(rest.unsigned_abs(), TAU_FRACTION);
    let squared = times_high(x, x);
    let series = |terms: [u32; 5]| terms.into_iter().rev().fold(0, |tail, term| times_high(squared, term - tail));
    let sine = ((x - times_high(x, series(SINE_TERMS))) >> 2) as i32 * rest.signum();
    let cosine = (1 << 30) - (series(COSINE_TERMS) >> 2) as i32;
    [[sine, cosine], [cosine, -sine], [-sine, -cosine], [-cosine, sine]][quarter as usize]
}

/// The point of the sphere at a longitude and an angle from the north pole, given as their sines and cosines.
fn surface(around: [i32; 2], down: [i32; 2]) -> [u64; 3] {
    let times =
        |a: i32, b: i32| times_high(a.unsigned_abs() << 1, b.unsigned_abs() << 1) as i32 * a.signum() * b.signum();
    [times(down[0], around[1]), times(down[0], around[0]), down[1]].map(|unit| (i64::from(unit) << 16) as u64)
}

pub fn on_sphere(map: Position) -> Position {
    let [x, y, z] = surface(sine_cosine(map[0]), sine_cosine(map[1]));
    [x, y, z, map[2]]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn integer_sine_and_cosine_are_close_and_exact_at_the_poles() {
        for turn in (0..=u32::MAX).step_by(1_000_003) {
            let (sine, cosine) = (f64::from(turn) / 2f64.powi(32) * std::f64::consts::TAU).sin_cos();
            for (found, exact) in sine_cosine(u64::from(turn) << 32).into_iter().zip([sine, cosine]) {
                assert!((f64::from(found) - exact * 2f64.powi(30)).abs() < 3.0, "at {turn}");
            }
        }
        assert_eq!(sine_cosine(0), [0, 1 << 30]);
        assert_eq!(sine_cosine(1 << 63), [0, -(1 << 30)]);
    }
}

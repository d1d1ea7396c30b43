//! Turning longitude and latitude into a point on a sphere. This is the twin of `core/sphere.wgsl`.
//!
//! The integer arithmetic is the definition, so every backend reads noise at the same ticks. A number "out of 2³⁰" is a
//! fixed-point number in which 2³⁰ stands for 1.

use crate::plan::Position;

/// The number 1, out of 2³⁰.
pub(super) const UNIT: i32 = 1 << 30;
/// 2π − 6, out of 2³².
const TAU_FRACTION: u32 = 1_216_271_633;
/// The terms of the sine's Taylor series after its first, which are 2³² / n! for n = 3, 5, … 11.
const SINE_TERMS: [u32; 5] = [715_827_883, 35_791_394, 852_176, 11_836, 108];
/// The same for the cosine, with n = 2, 4, … 10.
const COSINE_TERMS: [u32; 5] = [1 << 31, 178_956_971, 5_965_232, 106_522, 1_184];

/// The upper word of `a * b`, which may be up to 2 too low. WGSL has no wide product, and this must match the shader.
#[inline(always)]
fn times_high(a: u32, b: u32) -> u32 {
    (a >> 16) * (b >> 16) + (((a >> 16) * (b & 0xffff)) >> 16) + (((a & 0xffff) * (b >> 16)) >> 16)
}

/// `s * (terms[0] - s * (terms[1] - …))`, in numbers out of 2³². The shader has this written out.
fn alternating_series(s: u32, terms: [u32; 5]) -> u32 {
    terms.into_iter().rev().fold(0, |tail, term| times_high(s, term - tail))
}

/// The sine and the cosine of an angle in ticks, out of 2³⁰. Each is off by less than 3, and is exact at quarter turns.
pub fn sine_cosine(angle: u64) -> [i32; 2] {
    // The angle is rounded to 32 bits, and split into the nearest quarter turn and a rest of at most 1/8 turn.
    let rounded = (angle.wrapping_add(1 << 31) >> 32) as u32;
    let quarter = rounded.wrapping_add(1 << 29) >> 30;
    let rest = rounded.wrapping_sub(quarter << 30) as i32;
    // `x` is the size of the rest in radians, out of 2³², and `s` is its square.
    let x = 6 * rest.unsigned_abs() + times_high(rest.unsigned_abs(), TAU_FRACTION);
    let s = times_high(x, x);
    let sine = ((x - times_high(x, alternating_series(s, SINE_TERMS))) >> 2) as i32 * rest.signum();
    let cosine = UNIT - (alternating_series(s, COSINE_TERMS) >> 2) as i32;
    let in_each_quarter = [[sine, cosine], [cosine, -sine], [-sine, -cosine], [-cosine, sine]];
    in_each_quarter[quarter as usize]
}

/// `a * b`. All three numbers are out of 2³⁰, and lie in [-1, 1].
fn times_unit(a: i32, b: i32) -> i32 {
    times_high(a.unsigned_abs() << 1, b.unsigned_abs() << 1) as i32 * a.signum() * b.signum()
}

/// A coordinate on the unit sphere, which is out of 2³⁰, as signed ticks. The sphere's radius is 2⁴⁶ ticks.
fn ticks_of_unit(unit: i32) -> u64 {
    (i64::from(unit) << 16) as u64
}

/// The point of the sphere for a position on the map. Its z axis runs through the north pole.
///
/// The map's x is the longitude, and its y is the angle from the north pole. Its z becomes the result's w.
pub fn on_sphere(map: Position) -> Position {
    let [longitude, colatitude, map_z, _] = map;
    let [longitude_sine, longitude_cosine] = sine_cosine(longitude);
    let [colatitude_sine, colatitude_cosine] = sine_cosine(colatitude);
    let x = ticks_of_unit(times_unit(colatitude_sine, longitude_cosine));
    let y = ticks_of_unit(times_unit(colatitude_sine, longitude_sine));
    let z = ticks_of_unit(colatitude_cosine);
    [x, y, z, map_z]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn integer_sine_and_cosine_are_close_and_exact_at_the_poles() {
        for angle in (0..=u32::MAX).step_by(1_000_003) {
            let (sine, cosine) = (f64::from(angle) / 2f64.powi(32) * std::f64::consts::TAU).sin_cos();
            for (found, exact) in sine_cosine(u64::from(angle) << 32).into_iter().zip([sine, cosine]) {
                assert!((f64::from(found) - exact * 2f64.powi(30)).abs() < 3.0, "at {angle}");
            }
        }
        assert_eq!(sine_cosine(0), [0, 1 << 30]);
        assert_eq!(sine_cosine(1 << 63), [0, -(1 << 30)]);
    }
}

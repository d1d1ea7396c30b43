//! Twin of `erosion/law.wgsl`.

use crate::stages::erosion::plan::Law;

pub const ONE: i32 = 1 << 16;
const HILLSIDE: i32 = -179_000;

#[derive(Clone, Copy)]
pub struct Steepness {
    pub share: i32,
    pub talus: i32,
}

#[inline(always)]
fn bow(logarithm: i32) -> i32 {
    let part = (logarithm & 0xffff) >> 1;
    (((part * (32768 - part)) >> 14) * 11) >> 5
}

#[inline(always)]
pub fn rough_logarithm(number: i32) -> i32 {
    ((number as f32).to_bits() >> 7) as i32 - 127 * ONE
}

#[inline(always)]
pub fn logarithm(number: i32) -> i32 {
    let rough = rough_logarithm(if number < 1 << 24 { number.max(1) } else { number & !127 });
    rough + bow(rough)
}

#[inline(always)]
pub fn power(logarithm: i32) -> i32 {
    let held = logarithm.clamp(-ONE, 30 * ONE - 1);
    ((ONE + (held & 0xffff) - bow(held)) << 14) >> (30 - (held >> 16))
}

#[inline(always)]
pub fn part_of(height: i32, share: i32) -> i32 {
    (height >> 8) * share + (((height & 255) * share) >> 8)
}

#[inline(always)]
pub fn steepness(law: &Law, area: i32, hardness: i32) -> Steepness {
    let drained = logarithm(area) - 2 * law.depth * ONE;
    let hard = (hardness - 64) * 1536;
    let hillside = HILLSIDE - hard;
    let close = (4 * ONE - (drained - hillside).abs()).max(0) >> 8;
    let both = drained.max(hillside) + ((close * close) >> 4);
    let length = power(law.resistance + ((25 * both + 4 * drained - 22 * hard) >> 6));
    Steepness {
        share: -logarithm(length + 300),
        talus: law.talus + ((hard - ONE).min(0) >> 1) - (((drained + 6 * ONE).max(0) + 3 * drained.max(0)) >> 4),
    }
}

#[inline(always)]
pub fn log_slope(steepness: Steepness, head: i32) -> i32 {
    (logarithm(head) + steepness.share).min(steepness.talus)
}

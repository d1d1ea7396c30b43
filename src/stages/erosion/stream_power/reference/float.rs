//! WGSL's `max`, `min` and `saturate`. `f32::max` and `f32::min` treat NaN with a care that vector instructions lack.

#[inline(always)]
pub fn max(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

#[inline(always)]
pub fn min(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

#[inline(always)]
pub fn saturate(value: f32) -> f32 {
    min(max(value, 0.0), 1.0)
}

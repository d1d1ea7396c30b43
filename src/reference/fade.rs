//! The curves that blend between lattice points. This is the twin of `noise/fade.wgsl`.

use crate::nodes::Fade;

/// The weight of the next lattice point, for a sample that is the fraction `t` of the way to it. Both are in [0, 1].
///
/// The shader has a polynomial in place of the cosine, because WGSL's `cos` is too rough.
#[inline(always)]
pub fn fade(curve: Fade, t: f64) -> f64 {
    match curve {
        Fade::Quintic => t * t * t * (t * (t * 6.0 - 15.0) + 10.0),
        Fade::Cubic => t * t * (3.0 - 2.0 * t),
        Fade::Cosine => (1.0 - libm::cos(std::f64::consts::PI * t)) / 2.0,
        Fade::Linear => t,
    }
}

//! Twin of `fade.wgsl`.

use crate::nodes::Fade;

#[inline(always)]
pub fn fade(fade: Fade, t: f64) -> f64 {
    match fade {
        Fade::Quintic => t * t * t * (t * (t * 6.0 - 15.0) + 10.0),
        Fade::Cubic => t * t * (3.0 - 2.0 * t),
        Fade::Cosine => (1.0 - libm::cos(std::f64::consts::PI * t)) / 2.0,
        Fade::Linear => t,
    }
}

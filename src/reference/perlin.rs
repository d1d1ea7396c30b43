//! Twin of `perlin.wgsl`.

use super::gradient::{dot, gradient};
use super::lattice::Site;
use super::separable::blend_corners;
use crate::plan::Fractal;

pub fn noise(Fractal { style, .. }: &Fractal, site: &Site) -> f64 {
    blend_corners(style, site, |corner, offset| dot(gradient(style, corner), offset))
}

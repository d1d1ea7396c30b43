//! Twin of `value.wgsl`.

use super::hash::hash_value;
use super::lattice::Site;
use super::separable::blend_corners;
use crate::plan::Fractal;

pub fn noise(Fractal { style, .. }: &Fractal, site: &Site) -> f64 {
    blend_corners(style, site, |corner, _| hash_value(corner.hash))
}

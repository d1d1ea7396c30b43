//! Blending the corners of a square lattice. This is the twin of `noise/separable.wgsl`.
//!
//! The shader blends one axis after another, so that samples can reuse lattice rows. This file gives each corner the
//! product of its weights along the axes, which is the same sum in its plainest form.

use super::fade::fade;
use super::lattice::{Corner, Site, corner_at};
use crate::plan::Style;

/// One octave of a separable noise, which is the blend of what the corners of the site's cell contribute.
///
/// `contribution` is the twin of the shader's `NAME_corner`. It takes a corner, and the offset from that corner to the
/// sample along x, y, z and w, in cells. The shader can match it only if it is linear in the offset's y.
pub fn blend_corners(style: &Style, site: &Site, contribution: impl Fn(Corner, [f64; 4]) -> f64) -> f64 {
    if style.dimensions == 2 {
        return blend_square(style, site, contribution);
    }
    let within = site.map(|axis| axis.within());
    let fades = within.map(|t| fade(style.fade, t));
    // Each bit of `vertex` is the corner's step along one axis.
    let weighted = |vertex: i32| {
        let steps: [i32; 4] = std::array::from_fn(|axis| (vertex >> axis) & 1);
        let weight: f64 = (0..4).map(|axis| if steps[axis] == 1 { fades[axis] } else { 1.0 - fades[axis] }).product();
        let offset = std::array::from_fn(|axis| within[axis] - f64::from(steps[axis]));
        weight * contribution(corner_at(style, site, steps), offset)
    };
    (0..1 << style.dimensions).map(weighted).sum()
}

/// The same as [`blend_corners`] for 2D. It is written out, with no loop, so that `cpu/exact.rs` can run it in vectors.
#[inline(always)]
pub fn blend_square(style: &Style, site: &Site, contribution: impl Fn(Corner, [f64; 4]) -> f64) -> f64 {
    let x = site[0].within();
    let y = site[1].within();
    let x_weight = fade(style.fade, x);
    let y_weight = fade(style.fade, y);
    let top_left = contribution(corner_at(style, site, [0, 0, 0, 0]), [x, y, 0.0, 0.0]);
    let top_right = contribution(corner_at(style, site, [1, 0, 0, 0]), [x - 1.0, y, 0.0, 0.0]);
    let bottom_left = contribution(corner_at(style, site, [0, 1, 0, 0]), [x, y - 1.0, 0.0, 0.0]);
    let bottom_right = contribution(corner_at(style, site, [1, 1, 0, 0]), [x - 1.0, y - 1.0, 0.0, 0.0]);
    (1.0 - x_weight) * (1.0 - y_weight) * top_left
        + x_weight * (1.0 - y_weight) * top_right
        + (1.0 - x_weight) * y_weight * bottom_left
        + x_weight * y_weight * bottom_right
}

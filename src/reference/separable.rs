//! Twin of `separable.wgsl`.

use super::fade::fade;
use super::lattice::{Corner, Site, corner_at};
use crate::plan::Style;

/// Blends what the corners of the site's cell contribute, given each corner and the offset from it to the sample.
pub fn blend_corners(style: &Style, site: &Site, contribution: impl Fn(Corner, [f64; 4]) -> f64) -> f64 {
    if style.dimensions == 2 {
        return blend_square(style, site, contribution);
    }
    let within = site.map(|axis| axis.within());
    let shares = within.map(|t| fade(style.fade, t));
    let weighted = |corner: i32| {
        let steps: [i32; 4] = std::array::from_fn(|axis| corner >> axis & 1);
        let weight: f64 = (0..4).map(|axis| if steps[axis] == 1 { shares[axis] } else { 1.0 - shares[axis] }).product();
        let offset = std::array::from_fn(|axis| within[axis] - f64::from(steps[axis]));
        weight * contribution(corner_at(style, site, steps), offset)
    };
    (0..1 << style.dimensions).map(weighted).sum()
}

/// The same in 2D, written out.
#[inline(always)]
pub fn blend_square(style: &Style, site: &Site, contribution: impl Fn(Corner, [f64; 4]) -> f64) -> f64 {
    let (u, v) = (site[0].within(), site[1].within());
    let (across, down) = (fade(style.fade, u), fade(style.fade, v));
    (1.0 - across) * (1.0 - down) * contribution(corner_at(style, site, [0, 0, 0, 0]), [u, v, 0.0, 0.0])
        + across * (1.0 - down) * contribution(corner_at(style, site, [1, 0, 0, 0]), [u - 1.0, v, 0.0, 0.0])
        + (1.0 - across) * down * contribution(corner_at(style, site, [0, 1, 0, 0]), [u, v - 1.0, 0.0, 0.0])
        + across * down * contribution(corner_at(style, site, [1, 1, 0, 0]), [u - 1.0, v - 1.0, 0.0, 0.0])
}

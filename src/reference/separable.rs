//! Twin of `separable.wgsl`.

use super::fade::fade;
use super::lattice::{Corner, Site, by_dimensions, corner_at};
use crate::plan::Style;

/// Blends what the corners of the site's cell contribute, given each corner and the offset from it to the sample.
#[inline(always)]
pub fn blend_corners(style: &Style, site: &Site, contribution: impl Fn(&Style, Corner, [f64; 4]) -> f64) -> f64 {
    by_dimensions!(style => {
        let (mut within, mut shares, mut sum) = ([0.0; 4], [0.0; 4], 0.0);
        for axis in 0..style.dimensions as usize {
            within[axis] = site[axis].within();
            shares[axis] = fade(style.fade, within[axis]);
        }
        for corner in 0..1 << style.dimensions {
            let (mut steps, mut offset, mut weight) = ([0; 4], [0.0; 4], 1.0);
            for axis in 0..style.dimensions as usize {
                steps[axis] = corner >> axis & 1;
                offset[axis] = within[axis] - f64::from(steps[axis]);
                weight *= if steps[axis] == 1 { shares[axis] } else { 1.0 - shares[axis] };
            }
            sum += weight * contribution(style, corner_at(style, site, steps), offset);
        }
        sum
    })
}

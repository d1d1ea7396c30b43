//! Simplex noise, in which each nearby lattice point adds its gradient under a round kernel.
//!
//! This is the twin of `noise/simplex.wgsl`. The shader works out which points are in reach, and visits only those.
//! This file visits every point that could be, which is plainer. The others add 0.

use super::fractal::sum_octaves;
use super::gradient::{dot, gradient};
use super::lattice::{Corner, Site, corner_at, point_at};
use crate::nodes::Gradients;
use crate::plan::{Fractal, FractalKeys, Lattice, NoiseNode, NoiseType, ROW_HEIGHT, Style};
use crate::recipe::{NodeKind, settings};
use crate::shader::shader;

pub static TYPE: NoiseType = NoiseType {
    kind: NodeKind::Simplex,
    shader: shader!("noise/simplex"),
    lattice: Lattice::Triangular,
    // Above 2D the shader loops over four points of each of two lattices, and each loop makes a final test.
    loop_iterations: [0, 10],
    peak,
    twin: |fractal, position| sum_octaves(fractal, position, simplex_noise),
};

impl NoiseNode for settings::Simplex {
    fn fractal_keys(&self) -> FractalKeys {
        FractalKeys {
            scale: self.scale,
            octaves: self.octaves,
            lacunarity: self.lacunarity,
            gain: self.gain,
            fractal: self.fractal,
            dimensions: self.dimensions,
            z: self.z,
            w: self.w,
            ..FractalKeys::plain(&TYPE)
        }
    }
}

/// The square of the kernel's radius, in cells. The radius is [`ROW_HEIGHT`].
const KERNEL_RADIUS_SQUARED: f64 = 0.75;
/// This is xored into the hashes of the cells' centres, so that they are unrelated to those of the corners.
pub const CENTRES_SALT: u32 = 0x5bd1_e995;

/// The largest size that one octave can reach.
///
/// Each figure is the maximum over a cell when every point has the gradient that adds the most, rounded up.
fn peak(dimensions: u32, _gradients: Gradients) -> f64 {
    let from_1d_to_4d = [0.06130, 0.06237, 0.08621, 0.06163];
    from_1d_to_4d[dimensions as usize - 1]
}

/// The weight of a lattice point whose squared distance from the sample is `square`, in cells.
#[inline(always)]
fn kernel_weight(square: f64) -> f64 {
    let falloff = (KERNEL_RADIUS_SQUARED - square).max(0.0);
    let squared = falloff * falloff;
    squared * squared
}

/// What one point of either lattice adds. `offset` runs from that point to the sample, in cells.
#[inline(always)]
fn simplex_point(style: &Style, corner: Corner, offset: [f64; 4]) -> f64 {
    kernel_weight(dot(offset, offset)) * dot(gradient(style, corner), offset)
}

/// One octave in 1D or 2D, from two points of the row above the sample and two of the row below.
#[inline(always)]
pub fn triangular_noise(style: &Style, site: &Site) -> f64 {
    row_points(style, site, 0) + row_points(style, site, 1)
}

/// What the points to the left and right of the sample add, on the lattice row that is `y` steps below the site's cell.
#[inline(always)]
fn row_points(style: &Style, site: &Site, y: i32) -> f64 {
    // The points of odd rows lie half a cell to the right.
    let stagger = 0.5 * f64::from(site[1].cell_after(y) & 1);
    let across = site[0].within() - stagger;
    let down = (site[1].within() - f64::from(y)) * ROW_HEIGHT;
    let left = -i32::from(across < 0.0);
    let right = left + 1;
    simplex_point(style, corner_at(style, site, [left, y, 0, 0]), [across - f64::from(left), down, 0.0, 0.0])
        + simplex_point(style, corner_at(style, site, [right, y, 0, 0]), [across - f64::from(right), down, 0.0, 0.0])
}

/// What one cubic lattice adds in 3D or 4D. Its points are the cells' corners or, given a salt, their centres.
fn cubic_points(style: &Style, site: &Site, centres_salt: Option<u32>) -> f64 {
    let stagger = if centres_salt.is_some() { 0.5 } else { 0.0 };
    let position: [f64; 4] =
        std::array::from_fn(|axis| if axis < style.dimensions as usize { site[axis].within() - stagger } else { 0.0 });
    // Each bit of `vertex` says which side of the surrounding cube the point is on, along one axis.
    let point = |vertex: i32| {
        let steps: [i32; 4] = std::array::from_fn(|axis| position[axis].floor() as i32 + ((vertex >> axis) & 1));
        let from_point = std::array::from_fn(|axis| position[axis] - f64::from(steps[axis]));
        simplex_point(style, point_at(style, site, steps, centres_salt), from_point)
    };
    (0..1 << style.dimensions).map(point).sum()
}

/// One octave, whose size is at most [`peak`].
fn simplex_noise(fractal: &Fractal, site: &Site) -> f64 {
    let style = &fractal.style;
    if style.dimensions >= 3 {
        cubic_points(style, site, None) + cubic_points(style, site, Some(CENTRES_SALT))
    } else {
        triangular_noise(style, site)
    }
}

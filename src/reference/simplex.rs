//! Twin of `simplex.wgsl`. Above 2D it visits every point that could be in reach, where the shader works out which are.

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
    loop_iterations: [0, 10],
    peak,
    twin: |fractal, position| sum_octaves(fractal, position, noise),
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

/// The maximum over a cell when every corner takes its most helpful gradient, rounded up.
fn peak(dimensions: u32, _: Gradients) -> f64 {
    [0.06130, 0.06237, 0.08621, 0.06163][dimensions as usize - 1]
}

pub const CENTRES_SALT: u32 = 0x5bd1_e995;

pub fn noise(Fractal { style, .. }: &Fractal, site: &Site) -> f64 {
    if style.dimensions <= 2 {
        triangular_noise(style, site)
    } else {
        cubic_points(style, site, None) + cubic_points(style, site, Some(CENTRES_SALT))
    }
}

#[inline(always)]
fn simplex_point(style: &Style, offset: [f64; 4], corner: Corner) -> f64 {
    let falloff = (0.75 - dot(offset, offset)).max(0.0);
    (falloff * falloff) * (falloff * falloff) * dot(gradient(style, corner), offset)
}

#[inline(always)]
pub fn triangular_noise(style: &Style, site: &Site) -> f64 {
    row_points(style, site, 0) + row_points(style, site, 1)
}

/// The two points of a lattice row that the site lies between.
#[inline(always)]
fn row_points(style: &Style, site: &Site, y: i32) -> f64 {
    let stagger = 0.5 * f64::from(site[1].cell_after(y) & 1);
    let (along, down) = (site[0].within() - stagger, (site[1].within() - f64::from(y)) * ROW_HEIGHT);
    let x = -i32::from(along < 0.0);
    simplex_point(style, [along - f64::from(x), down, 0.0, 0.0], corner_at(style, site, [x, y, 0, 0]))
        + simplex_point(style, [along - f64::from(x + 1), down, 0.0, 0.0], corner_at(style, site, [x + 1, y, 0, 0]))
}

/// The cells' corners or, given a salt, their centres.
fn cubic_points(style: &Style, site: &Site, centres_salt: Option<u32>) -> f64 {
    let stagger = if centres_salt.is_some() { 0.5 } else { 0.0 };
    let place: [f64; 4] =
        std::array::from_fn(|axis| if axis < style.dimensions as usize { site[axis].within() - stagger } else { 0.0 });
    let point = |corner: i32| {
        let steps: [i32; 4] = std::array::from_fn(|axis| place[axis].floor() as i32 + (corner >> axis & 1));
        let offset = std::array::from_fn(|axis| place[axis] - f64::from(steps[axis]));
        simplex_point(style, offset, point_at(style, site, steps, centres_salt))
    };
    (0..1 << style.dimensions).map(point).sum()
}

//! Twin of `perlin.wgsl`.

use super::fractal::sum_octaves;
use super::gradient::{dot, gradient};
use super::lattice::Site;
use super::separable::blend_corners;
use crate::nodes::Gradients;
use crate::plan::{Fractal, FractalKeys, Lattice, NoiseNode, NoiseType};
use crate::recipe::{NodeKind, settings};
use crate::shader::shader;

pub static TYPE: NoiseType = NoiseType {
    kind: NodeKind::Perlin,
    shader: shader!("noise/perlin"),
    lattice: Lattice::Separable,
    loop_iterations: [0, 0],
    peak,
    twin: |fractal, position| sum_octaves(fractal, position, noise),
};

impl NoiseNode for settings::Perlin {
    fn fractal_keys(&self) -> FractalKeys {
        FractalKeys {
            scale: self.scale,
            octaves: self.octaves,
            lacunarity: self.lacunarity,
            gain: self.gain,
            fractal: self.fractal,
            dimensions: self.dimensions,
            z: self.z,
            fade: self.fade,
            gradients: self.gradients,
            w: self.w,
            ..FractalKeys::plain(&TYPE)
        }
    }
}

/// The maximum over a cell when every corner takes its most helpful gradient, under any fade, rounded up.
fn peak(dimensions: u32, gradients: Gradients) -> f64 {
    let peaks = match gradients {
        Gradients::Circle => [0.4904, 0.6970, 0.8578, 0.9857],
        Gradients::Axes => [0.5, 0.5625, 0.6104, 0.6484],
    };
    peaks[dimensions as usize - 1]
}

pub fn noise(Fractal { style, .. }: &Fractal, site: &Site) -> f64 {
    blend_corners(style, site, |corner, offset| dot(gradient(style, corner), offset))
}

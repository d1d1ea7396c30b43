//! Twin of `value.wgsl`.

use super::fractal::sum_octaves;
use super::hash::hash_value;
use super::lattice::Site;
use super::separable::blend_corners;
use crate::plan::{Fractal, FractalKeys, Lattice, NoiseNode, NoiseType};
use crate::recipe::{NodeKind, settings};
use crate::shader::shader;

pub static TYPE: NoiseType = NoiseType {
    kind: NodeKind::ValueNoise,
    shader: shader!("noise/value"),
    lattice: Lattice::Separable,
    loop_iterations: [0, 0],
    peak: |_, _| 1.0,
    twin: |fractal, position| sum_octaves(fractal, position, noise),
};

impl NoiseNode for settings::ValueNoise {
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
            w: self.w,
            ..FractalKeys::plain(&TYPE)
        }
    }
}

pub fn noise(Fractal { style, .. }: &Fractal, site: &Site) -> f64 {
    blend_corners(style, site, |corner, _| hash_value(corner.hash))
}

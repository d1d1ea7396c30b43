//! Value noise, in which each corner of a cell contributes a hashed value.
//!
//! This is the twin of `noise/value.wgsl`. It also describes the noise to the rest of the crate, in [`TYPE`].

use super::fractal::sum_octaves;
use super::hash::hash_value;
use super::lattice::{Corner, Site};
use super::separable::blend_corners;
use crate::plan::{Fractal, FractalKeys, Lattice, NoiseNode, NoiseType};
use crate::recipe::{NodeKind, settings};
use crate::shader::shader;

pub static TYPE: NoiseType = NoiseType {
    // The node table names this kind `value`, so the shader's functions start with `value_`.
    kind: NodeKind::ValueNoise,
    shader: shader!("noise/value"),
    // The shader declares only `value_corner`, and imports `noise/separable` to blend the corners.
    lattice: Lattice::Separable,
    // The shader has no loops, in any number of dimensions.
    loop_iterations: [0, 0],
    // A blend of values in [-1, 1) stays in that range.
    peak: |_dimensions, _gradients| 1.0,
    twin: |fractal, position| sum_octaves(fractal, position, value_noise),
};

/// The node table generates `settings::ValueNoise`, with a field for each key. [`FractalKeys::plain`] fills in the keys
/// that this node does not have.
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

/// One corner's contribution, in [-1, 1). It is the same wherever the sample lies.
///
/// The shader also returns the slope of the contribution along y, which is 0.
#[inline(always)]
fn value_corner(corner: Corner) -> f64 {
    hash_value(corner.hash)
}

/// One octave, in [-1, 1). The shader gets this function from `noise/separable`.
fn value_noise(fractal: &Fractal, site: &Site) -> f64 {
    blend_corners(&fractal.style, site, |corner, _offset| value_corner(corner))
}

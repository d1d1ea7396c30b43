//! Perlin noise, in which each corner contributes the dot product of its gradient and its offset to the sample.
//!
//! This is the twin of `noise/perlin.wgsl`. It also describes the noise to the rest of the crate, in [`TYPE`].

use super::fractal::sum_octaves;
use super::gradient::{dot, gradient};
use super::lattice::{Corner, Site};
use super::separable::blend_corners;
use crate::nodes::Gradients;
use crate::plan::{Fractal, FractalKeys, Lattice, NoiseNode, NoiseType, Style};
use crate::recipe::{NodeKind, settings};
use crate::shader::shader;

pub static TYPE: NoiseType = NoiseType {
    // The node table names this kind `perlin`, so the shader's functions start with `perlin_`.
    kind: NodeKind::Perlin,
    shader: shader!("noise/perlin"),
    // The shader declares only `perlin_corner`, and imports `noise/separable` to blend the corners.
    lattice: Lattice::Separable,
    // The shader has no loops, in any number of dimensions.
    loop_iterations: [0, 0],
    peak,
    twin: |fractal, position| sum_octaves(fractal, position, perlin_noise),
};

/// The node table generates `settings::Perlin`, with a field for each key. [`FractalKeys::plain`] fills in the keys
/// that this node does not have.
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

/// The largest size that one octave can reach.
///
/// Each figure is the maximum over a cell when every corner has the gradient that adds the most. It holds under any
/// fade, and is rounded up.
fn peak(dimensions: u32, gradients: Gradients) -> f64 {
    let from_1d_to_4d = match gradients {
        Gradients::Circle => [0.4904, 0.6970, 0.8578, 0.9857],
        Gradients::Axes => [0.5, 0.5625, 0.6104, 0.6484],
    };
    from_1d_to_4d[dimensions as usize - 1]
}

/// One corner's contribution. `offset` runs from the corner to the sample along x, y, z and w, in cells.
///
/// The shader leaves y out of the offset, and returns the slope along y for its caller to apply.
#[inline(always)]
fn perlin_corner(style: &Style, corner: Corner, offset: [f64; 4]) -> f64 {
    let slope = gradient(style, corner);
    dot(slope, offset)
}

/// One octave, whose size is at most [`peak`]. The shader gets this function from `noise/separable`.
fn perlin_noise(fractal: &Fractal, site: &Site) -> f64 {
    let style = &fractal.style;
    blend_corners(style, site, |corner, offset| perlin_corner(style, corner, offset))
}

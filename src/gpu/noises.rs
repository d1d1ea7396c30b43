//! The shaders of each noise.

use crate::plan::Fractal;
use crate::plan::shader::shader;
use crate::recipe::NoiseKind;

/// The shader that gives one octave of a noise, and how often its loops turn: in up to two dimensions, and in more.
pub(super) fn octave_shader(fractal: &Fractal) -> (&'static str, [usize; 2]) {
    match fractal.lattice.kind {
        NoiseKind::Perlin => (shader!("noise/perlin"), [0, 0]),
        NoiseKind::Simplex => (shader!("noise/simplex"), [0, 10]),
        NoiseKind::Value => (shader!("noise/value"), [0, 0]),
        NoiseKind::Cellular => (shader!("noise/cellular"), [18, 52]),
    }
}

/// The shader that adds one octave to a strip, if the samples of a column can share the work of each lattice row.
pub(super) fn strip_shader(fractal: &Fractal) -> Option<&'static str> {
    match (fractal.lattice.kind, fractal.style.dimensions) {
        (NoiseKind::Simplex, 2) => Some(shader!("kernels/strip_simplex")),
        (_, 2..) if fractal.lattice.separable => Some(shader!("kernels/strip_separable")),
        _ => None,
    }
}

//! Summing octaves at one position. This is the twin of `noise/fractal.wgsl`.
//!
//! The shader is a template that is copied for each noise. Here the noise is an argument.

use super::lattice::{Site, find_site};
use crate::plan::{Fractal, Position};

/// The sum of a fractal's octaves at one position, in [-1, 1].
///
/// `noise` is the twin of the shader's `NAME_noise`. It gives one octave at a site of that octave's lattice.
pub fn sum_octaves(fractal: &Fractal, position: Position, noise: fn(&Fractal, &Site) -> f64) -> f64 {
    let in_slice = fractal.sliced(position);
    let mut sum = fractal.bias;
    for octave in &fractal.octaves {
        let site = find_site(&fractal.style, octave, in_slice);
        let value = noise(fractal, &site);
        let shaped = if fractal.style.folded { value.abs() } else { value };
        sum += octave.weight * shaped;
    }
    sum.clamp(-1.0, 1.0)
}

/// The value of a fractal at one position, in [-1, 1], from the twin of whichever noise it has.
pub fn fractal(fractal: &Fractal, position: Position) -> f64 {
    (fractal.noise.twin)(fractal, position)
}

/// Sets each of `values` to the fractal's value at the matching position.
pub fn at_each(fractal: &Fractal, positions: &[Position], values: &mut [f64]) {
    for (value, &position) in values.iter_mut().zip(positions) {
        *value = self::fractal(fractal, position);
    }
}

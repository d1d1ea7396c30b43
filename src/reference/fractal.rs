//! Twin of `fractal.wgsl`.

use super::lattice::{Site, find_site};
use crate::plan::{Fractal, Position};

/// Sums a fractal's octaves at one position, given the twin that makes one octave of its noise.
pub fn sum_octaves(fractal: &Fractal, position: Position, noise: fn(&Fractal, &Site) -> f64) -> f64 {
    let position = fractal.sliced(position);
    let mut sum = fractal.bias;
    for octave in &fractal.octaves {
        let value = noise(fractal, &find_site(&fractal.style, octave, position));
        sum += octave.weight * if fractal.style.folded { value.abs() } else { value };
    }
    sum.clamp(-1.0, 1.0)
}

/// The value of a fractal at one position, in [-1, 1].
pub fn fractal(fractal: &Fractal, position: Position) -> f64 {
    (fractal.noise.twin)(fractal, position)
}

/// Sets the value of a fractal at each position.
pub fn at_each(fractal: &Fractal, positions: &[Position], values: &mut [f64]) {
    for (value, &position) in values.iter_mut().zip(positions) {
        *value = self::fractal(fractal, position);
    }
}

//! Twin of `fractal.wgsl`.

use super::lattice::find_site;
use crate::plan::{Fractal, Position};

pub fn fractal(fractal: &Fractal, position: Position) -> f64 {
    let (noise, position) = (super::octave_twin(fractal.lattice.kind), fractal.sliced(position));
    let mut sum = fractal.bias;
    for octave in &fractal.octaves {
        let value = noise(fractal, &find_site(&fractal.style, octave, position));
        sum += octave.weight * if fractal.style.folded { value.abs() } else { value };
    }
    sum.clamp(-1.0, 1.0)
}

pub fn at_each(numbers: &Fractal, positions: &[Position], values: &mut [f64]) {
    values.iter_mut().zip(positions).for_each(|(value, &position)| *value = fractal(numbers, position));
}

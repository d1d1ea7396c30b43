//! Twin of `fractal.wgsl`.

use super::lattice::{by_dimensions, find_site};
use crate::plan::{Fractal, Position, Style};

pub fn fractal(fractal: &Fractal, position: Position) -> f64 {
    let (noise, position) = (super::noise_named(fractal.noise), fractal.sliced(position));
    let (style, mut sum) = (&fractal.style, fractal.bias);
    for octave in &fractal.octaves {
        let value = noise(fractal, &by_dimensions!(style => find_site(style, octave, position)));
        sum += octave.weight * if style.folded { value.abs() } else { value };
    }
    sum.clamp(-1.0, 1.0)
}

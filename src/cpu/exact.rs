//! The reference's own 2D Perlin and simplex noise, several positions abreast. They give its very bits, as erosion needs of its input.

use super::{Level, dispatch};
use crate::nodes::{Fade, Gradients};
use crate::plan::{Fractal, Position, Style};
use crate::recipe::NodeKind;
use crate::reference::gradient::{dot, gradient};
use crate::reference::lattice::find_site;
use crate::reference::separable::blend_square;
use crate::reference::simplex::triangular_noise;
use crate::{Wrap, reference};

const CHUNK: usize = 16;

pub fn at_each(fractal: &Fractal, positions: &[Position], values: &mut [f64]) {
    at_each_with(Level::new(), fractal, positions, values);
}

pub(super) fn at_each_with(level: Level, fractal: &Fractal, positions: &[Position], values: &mut [f64]) {
    match (fractal.noise.kind, fractal.style == usual(fractal.style, fractal.style.wrap)) {
        (NodeKind::Perlin, true) => dispatch!(level, _simd => sum::<false>(fractal, positions, values)),
        (NodeKind::Simplex, true) => dispatch!(level, _simd => sum::<true>(fractal, positions, values)),
        _ => reference::fractal::at_each(fractal, positions, values),
    }
}

/// With these choices known, the twins have no branches left.
#[inline(always)]
fn usual(style: Style, wrap: Wrap) -> Style {
    Style { dimensions: 2, wrap, fade: Fade::Quintic, gradients: Gradients::Circle, ..style }
}

#[inline(always)]
fn sum<const SIMPLEX: bool>(fractal: &Fractal, positions: &[Position], values: &mut [f64]) {
    match fractal.style.wrap {
        Wrap::None | Wrap::Sphere => sum_in::<SIMPLEX>(usual(fractal.style, Wrap::None), fractal, positions, values),
        Wrap::X => sum_in::<SIMPLEX>(usual(fractal.style, Wrap::X), fractal, positions, values),
        Wrap::Torus => sum_in::<SIMPLEX>(usual(fractal.style, Wrap::Torus), fractal, positions, values),
        Wrap::Poles => sum_in::<SIMPLEX>(usual(fractal.style, Wrap::Poles), fractal, positions, values),
    }
}

#[inline(always)]
fn sum_in<const SIMPLEX: bool>(style: Style, fractal: &Fractal, positions: &[Position], values: &mut [f64]) {
    for (positions, values) in positions.chunks(CHUNK).zip(values.chunks_mut(CHUNK)) {
        let (mut xs, mut ys, mut sums) = ([0; CHUNK], [0; CHUNK], [fractal.bias; CHUNK]);
        positions.iter().enumerate().for_each(|(lane, &[x, y, ..])| (xs[lane], ys[lane]) = (x, y));
        for &octave in &fractal.octaves {
            for lane in 0..CHUNK {
                let site = find_site(&style, &octave, [xs[lane], ys[lane], 0, 0]);
                let value = if SIMPLEX {
                    triangular_noise(&style, &site)
                } else {
                    blend_square(
                        &style,
                        &site,
                        #[inline(always)]
                        |corner, offset| dot(gradient(&style, corner), offset),
                    )
                };
                sums[lane] += octave.weight * if style.folded { value.abs() } else { value };
            }
        }
        values.iter_mut().zip(sums).for_each(|(value, sum)| *value = sum.clamp(-1.0, 1.0));
    }
}

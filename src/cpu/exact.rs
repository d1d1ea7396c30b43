//! The reference's own 2D Perlin and simplex noise, in loops that the compiler vectorises.
//!
//! Erosion rounds its input to integers, so it needs the reference's values to the last bit. The other kernels work in
//! `f32`, and only come close.

use fearless_simd::Level;

use super::dispatch::dispatch;
use crate::nodes::{Fade, Gradients};
use crate::plan::{Fractal, Position, Style};
use crate::recipe::NodeKind;
use crate::reference::gradient::{dot, gradient};
use crate::reference::lattice::find_site;
use crate::reference::separable::blend_square;
use crate::reference::simplex::triangular_noise;
use crate::{Wrap, reference};

/// The number of positions in the innermost loop, which is the one that is vectorised.
const CHUNK: usize = 16;

/// Gives the same bits as [`reference::fractal::at_each`], with the best instruction set of this CPU.
pub fn at_each(fractal: &Fractal, positions: &[Position], values: &mut [f64]) {
    at_each_with(Level::new(), fractal, positions, values);
}

pub(super) fn at_each_with(level: Level, fractal: &Fractal, positions: &[Position], values: &mut [f64]) {
    let is_plain = fractal.style == plain_2d(fractal.style, fractal.style.wrap);
    match fractal.noise.kind {
        NodeKind::Perlin if is_plain => dispatch!(level, _simd => specialise_wrap::<false>(fractal, positions, values)),
        NodeKind::Simplex if is_plain => dispatch!(level, _simd => specialise_wrap::<true>(fractal, positions, values)),
        _ => reference::fractal::at_each(fractal, positions, values),
    }
}

/// The style in 2D, with the quintic fade and circle gradients. With those constant, the twins have no branches left.
#[inline(always)]
fn plain_2d(style: Style, wrap: Wrap) -> Style {
    Style { dimensions: 2, wrap, fade: Fade::Quintic, gradients: Gradients::Circle, ..style }
}

/// Inlines a copy of [`sum_octaves`] for each wrap, so that the wrap is a constant too.
#[inline(always)]
fn specialise_wrap<const SIMPLEX: bool>(fractal: &Fractal, positions: &[Position], values: &mut [f64]) {
    let style = fractal.style;
    match style.wrap {
        Wrap::None | Wrap::Sphere => sum_octaves::<SIMPLEX>(plain_2d(style, Wrap::None), fractal, positions, values),
        Wrap::X => sum_octaves::<SIMPLEX>(plain_2d(style, Wrap::X), fractal, positions, values),
        Wrap::Torus => sum_octaves::<SIMPLEX>(plain_2d(style, Wrap::Torus), fractal, positions, values),
        Wrap::Poles => sum_octaves::<SIMPLEX>(plain_2d(style, Wrap::Poles), fractal, positions, values),
    }
}

#[inline(always)]
fn sum_octaves<const SIMPLEX: bool>(style: Style, fractal: &Fractal, positions: &[Position], values: &mut [f64]) {
    for (positions, values) in positions.chunks(CHUNK).zip(values.chunks_mut(CHUNK)) {
        let mut xs = [0; CHUNK];
        let mut ys = [0; CHUNK];
        let mut sums = [fractal.bias; CHUNK];
        for (lane, &[x, y, ..]) in positions.iter().enumerate() {
            xs[lane] = x;
            ys[lane] = y;
        }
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
        for (value, sum) in values.iter_mut().zip(sums) {
            *value = sum.clamp(-1.0, 1.0);
        }
    }
}

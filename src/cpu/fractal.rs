//! Summing octaves at scattered positions.
//!
//! From a position to its noise is one long chain of dependent instructions, too long for a CPU to overlap several.
//! So each octave goes over a small batch of vectors in short stages, which runs about twice as fast.

use fearless_simd::prelude::*;

use super::lanes::{Floats, Ticks, apart, float};
use super::lattice::{Axis, Product, Site};
use super::place::Place;
use super::separable::{self, Corners};
use super::{cellular, simplex};
use crate::Wrap;
use crate::nodes::{Fade, Gradients};
use crate::plan::{Fractal, Octave, Style};
use crate::reference;

/// Vectors in a batch. All its stages fit in a part of the L1 cache.
pub const BATCH: usize = 8;

/// For each axis, each vector's product.
pub type Products<S> = [[Product<S>; BATCH]; 4];

/// The noises that have vector kernels.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Noise {
    Separable(Corners),
    Simplex,
    Cellular,
}

impl Noise {
    pub fn of(fractal: &Fractal) -> Option<Self> {
        match fractal.noise {
            "perlin" => Some(Self::Separable(Corners::Gradients)),
            "value" => Some(Self::Separable(Corners::Values)),
            "simplex" => Some(Self::Simplex),
            "cellular" => Some(Self::Cellular),
            _ => None,
        }
    }
}

/// The commonest choices as constants. A kernel that is handed this is compiled without the branches for the others.
#[inline(always)]
pub fn plain(style: &Style, dimensions: u32, wrap: Wrap) -> Style {
    Style { dimensions, wrap, fade: Fade::Quintic, gradients: Gradients::Circle, ..*style }
}

pub fn fill<S: Simd>(simd: S, fractal: &Fractal, place: &Place<S>, values: &mut [Floats<S>]) {
    const PERLIN: Noise = Noise::Separable(Corners::Gradients);
    let style = &fractal.style;
    macro_rules! run {
        ($noise:expr, $style:expr) => {
            apart!(simd, sum_octaves(simd, $noise, &$style, fractal, place, values))
        };
    }
    let is_plain = |dimensions: u32, wrap: Wrap| *style == plain(style, dimensions, wrap);
    match Noise::of(fractal) {
        Some(PERLIN) if is_plain(2, Wrap::None) => run!(PERLIN, plain(style, 2, Wrap::None)),
        Some(PERLIN) if is_plain(2, style.wrap) => run!(PERLIN, plain(style, 2, style.wrap)),
        Some(PERLIN) if is_plain(3, Wrap::None) => run!(PERLIN, plain(style, 3, Wrap::None)),
        Some(Noise::Separable(corners)) => run!(Noise::Separable(corners), *style),
        Some(Noise::Simplex) if is_plain(2, Wrap::None) => run!(Noise::Simplex, plain(style, 2, Wrap::None)),
        Some(Noise::Simplex) => run!(Noise::Simplex, plain(style, style.dimensions, style.wrap)),
        Some(Noise::Cellular) => run!(Noise::Cellular, *style),
        None => place.fill_by_lane(values, |position| reference::fractal::fractal(fractal, position)),
    }
}

#[inline(always)]
fn sum_octaves<S: Simd>(
    simd: S,
    noise: Noise,
    style: &Style,
    fractal: &Fractal,
    place: &Place<S>,
    values: &mut [Floats<S>],
) {
    // Clearing the sign bit folds the noise; clearing nothing leaves it.
    let kept_bits = if style.folded { u32::MAX >> 1 } else { u32::MAX };
    let (slices, mut products) = (fractal.sliced([0; 4]), [[Product::zero(simd); BATCH]; 4]);
    let (mut spans, mut triangles) = (separable::Stages::new(simd), simplex::Stages::new(simd));
    for (batch, values) in values.chunks_mut(BATCH).enumerate() {
        let (mut sums, mut previous) = ([float(simd, fractal.bias as f32); BATCH], None::<&Octave>);
        for octave in &fractal.octaves {
            for (axis, products) in products.iter_mut().enumerate().take(style.dimensions as usize) {
                if !previous.is_some_and(|previous| Product::<S>::is_shared(previous.cells[axis], octave.cells[axis])) {
                    for (index, product) in products.iter_mut().enumerate() {
                        let ticks = place.along(axis, batch * BATCH + index);
                        let ticks = if axis < 2 { ticks } else { ticks.plus(Ticks::splat(simd, slices[axis])) };
                        *product = Product::new(simd, ticks, octave.cells[axis], style.wraps(axis));
                    }
                }
            }
            previous = Some(octave);
            match noise {
                Noise::Separable(_) => spans.prepare(simd, style, octave, &products),
                Noise::Simplex if style.dimensions <= 2 => triangles.prepare(simd, style, octave, &products),
                Noise::Simplex | Noise::Cellular => {}
            }
            let weight = float(simd, octave.weight as f32);
            for (index, sum) in sums.iter_mut().enumerate() {
                let noise = match noise {
                    Noise::Separable(corners) => spans.noise(simd, style, corners, index),
                    Noise::Simplex if style.dimensions <= 2 => triangles.noise(simd, style, index),
                    Noise::Simplex => {
                        simplex::cubic_noise(simd, style, &find_site(simd, style, octave, &products, index))
                    }
                    Noise::Cellular => {
                        cellular::noise(simd, style, &find_site(simd, style, octave, &products, index), fractal.jitter)
                    }
                };
                *sum = Floats::<S>::from_bits(noise.to_bits() & kept_bits).mul_add(weight, *sum);
            }
        }
        for (value, sum) in values.iter_mut().zip(&sums) {
            *value = sum.max(-1.0).min(1.0);
        }
    }
}

#[inline(always)]
fn find_site<S: Simd>(simd: S, style: &Style, octave: &Octave, [x, y, z, w]: &Products<S>, index: usize) -> Site<S> {
    [
        Axis::find(simd, style, octave, 0, x[index]),
        Axis::find(simd, style, octave, 1, y[index]),
        Axis::find(simd, style, octave, 2, z[index]),
        Axis::find(simd, style, octave, 3, w[index]),
    ]
}

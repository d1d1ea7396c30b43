//! Summing octaves at scattered positions, a vector at a time.

use fearless_simd::prelude::*;

use super::lanes::{Floats, Ticks, float};
use super::lattice::{Axis, Product, Site};
use super::place::Place;
use super::separable::{self, Corners};
use super::{cellular, simplex};
use crate::Wrap;
use crate::nodes::{Fade, Gradients};
use crate::plan::{Fractal, Octave, Style};
use crate::reference;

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

/// Compiles `$body` as a function of its own, with the caller's instruction set.
macro_rules! apart {
    ($simd:expr, $body:expr) => {
        $crate::cpu::fractal::not_inlined(|| {
            $simd.vectorize(
                #[inline(always)]
                || $body,
            )
        })
    };
}
pub(super) use apart;

#[inline(never)]
pub fn not_inlined(work: impl FnOnce()) {
    work();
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
    let first = &fractal.octaves[0];
    // Clearing the sign bit folds the noise; clearing nothing leaves it.
    let kept_bits = if style.folded { u32::MAX >> 1 } else { u32::MAX };
    for (index, value) in values.iter_mut().enumerate() {
        let position = place.vector(simd, index, style.dimensions, fractal.slice);
        let (mut products, mut previous) = (multiply(simd, style, first, &position), first);
        let mut sum = float(simd, fractal.bias as f32);
        for octave in &fractal.octaves {
            if !shares_products::<S>(style, previous, octave) {
                (products, previous) = (multiply(simd, style, octave, &position), octave);
            }
            let site = find_site(simd, style, octave, &products);
            let noise = match noise {
                Noise::Separable(corners) => separable::noise(simd, style, corners, &site),
                Noise::Simplex => simplex::noise(simd, style, &site),
                Noise::Cellular => cellular::noise(simd, style, &site, fractal.jitter),
            };
            sum = Floats::<S>::from_bits(noise.to_bits() & kept_bits).mul_add(octave.weight as f32, sum);
        }
        *value = sum.max(-1.0).min(1.0);
    }
}

#[inline(always)]
fn shares_products<S: Simd>(style: &Style, a: &Octave, b: &Octave) -> bool {
    (0..4).all(|axis| axis >= style.dimensions as usize || Product::<S>::is_shared(a.cells[axis], b.cells[axis]))
}

#[inline(always)]
pub fn multiply<S: Simd>(simd: S, style: &Style, octave: &Octave, [x, y, z, w]: &[Ticks<S>; 4]) -> [Product<S>; 4] {
    let along_x = Product::new(simd, *x, octave.cells[0], style.wraps(0));
    let along_y = Product::new(simd, *y, octave.cells[1], style.wraps(1));
    let along_z = if style.dimensions >= 3 { Product::new(simd, *z, octave.cells[2], false) } else { along_x };
    [
        along_x,
        along_y,
        along_z,
        if style.dimensions == 4 { Product::new(simd, *w, octave.cells[3], false) } else { along_x },
    ]
}

#[inline(always)]
pub fn find_site<S: Simd>(simd: S, style: &Style, octave: &Octave, products: &[Product<S>; 4]) -> Site<S> {
    macro_rules! axis {
        ($axis:literal) => {
            if style.dimensions > $axis {
                Axis::find(simd, style, octave, $axis, products[$axis])
            } else {
                Axis::unused(simd, octave.seeds[$axis])
            }
        };
    }
    [axis!(0), axis!(1), axis!(2), axis!(3)]
}

//! Summing octaves at scattered positions.

use fearless_simd::Simd;

use super::choices::{Choices, General, Open2d, Open3d, Wrapped2d};
use super::lanes::{Floats, Ticks, apart, float};
use super::lattice::{Axis, Product, Site};
use super::place::Place;
use super::separable::{Across, Corners};
use super::{cellular, simplex};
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

pub fn fill<S: Simd>(simd: S, fractal: &Fractal, place: &Place<S>, values: &mut [Floats<S>]) {
    macro_rules! run {
        ($choices:ty, $octave:expr) => {
            apart!(simd, sum_octaves::<S, $choices>(simd, fractal, place, values, $octave))
        };
    }
    let style = &fractal.style;
    match Noise::of(fractal) {
        Some(Noise::Separable(corners @ Corners::Gradients)) if Open2d::cover(style) => {
            run!(Open2d, (Across::new(simd), corners))
        }
        Some(Noise::Separable(corners @ Corners::Gradients)) if Wrapped2d::cover(style) => {
            run!(Wrapped2d, (Across::new(simd), corners))
        }
        Some(Noise::Separable(corners @ Corners::Gradients)) if Open3d::cover(style) => {
            run!(Open3d, (Across::new(simd), corners))
        }
        Some(Noise::Separable(corners)) => run!(General, (Across::new(simd), corners)),
        Some(Noise::Simplex) if Open2d::cover(style) => run!(Open2d, Simplex),
        Some(Noise::Simplex) => run!(General, Simplex),
        Some(Noise::Cellular) => run!(General, Cellular(fractal.jitter)),
        None => place.fill_by_lane(values, |position| reference::fractal::fractal(fractal, position)),
    }
}

/// One octave of some noise.
trait OneOctave<S: Simd> {
    fn noise<C: Choices>(&mut self, simd: S, style: &Style, site: &Site<S>) -> Floats<S>;
}

struct Simplex;
/// With its jitter.
struct Cellular(u32);

impl<S: Simd> OneOctave<S> for (Across<S>, Corners) {
    #[inline(always)]
    fn noise<C: Choices>(&mut self, simd: S, style: &Style, site: &Site<S>) -> Floats<S> {
        self.0.noise::<C>(simd, style, self.1, site)
    }
}

impl<S: Simd> OneOctave<S> for Simplex {
    #[inline(always)]
    fn noise<C: Choices>(&mut self, simd: S, style: &Style, site: &Site<S>) -> Floats<S> {
        simplex::noise::<S, C>(simd, style, site)
    }
}

impl<S: Simd> OneOctave<S> for Cellular {
    #[inline(always)]
    fn noise<C: Choices>(&mut self, simd: S, style: &Style, site: &Site<S>) -> Floats<S> {
        cellular::noise(simd, style, site, self.0)
    }
}

#[inline(always)]
fn sum_octaves<S: Simd, C: Choices>(
    simd: S,
    fractal: &Fractal,
    place: &Place<S>,
    values: &mut [Floats<S>],
    mut one: impl OneOctave<S>,
) {
    let style = &C::known(&fractal.style);
    // Clearing the sign bit folds the noise; clearing nothing leaves it.
    let kept_bits = if style.folded { u32::MAX >> 1 } else { u32::MAX };
    for (index, value) in values.iter_mut().enumerate() {
        let mut sum = float(simd, fractal.bias as f32);
        let mut octaves = &fractal.octaves[..];
        while let [first, ..] = octaves {
            let (x, y) = (place.along(0, index), place.along(1, index));
            let z = if style.dimensions >= 3 {
                place.along(2, index).plus(Ticks::splat(simd, fractal.slice[0]))
            } else {
                x
            };
            let w = if style.dimensions == 4 {
                place.along(3, index).plus(Ticks::splat(simd, fractal.slice[1]))
            } else {
                x
            };
            let products = multiply::<S, C>(simd, style, first, &[x, y, z, w]);
            while let [octave, later @ ..] = octaves
                && shares_products::<S>(style, first, octave)
            {
                let noise = one.noise::<C>(simd, style, &find_site::<S, C>(simd, style, octave, &products));
                sum = (noise.bits() & kept_bits).bits_as_floats().mul_add(octave.weight as f32, sum);
                octaves = later;
            }
        }
        *value = sum.max(-1.0).min(1.0);
    }
}

#[inline(always)]
fn shares_products<S: Simd>(style: &Style, a: &Octave, b: &Octave) -> bool {
    (0..4).all(|axis| axis >= style.dimensions as usize || Product::<S>::is_shared(a.cells[axis], b.cells[axis]))
}

#[inline(always)]
pub fn multiply<S: Simd, C: Choices>(
    simd: S,
    style: &Style,
    octave: &Octave,
    [x, y, z, w]: &[Ticks<S>; 4],
) -> [Product<S>; 4] {
    let along_x = Product::new(simd, *x, octave.cells[0], style.wraps(0));
    let along_y = Product::new(simd, *y, octave.cells[1], style.wraps(1));
    let along_z = if const { C::PLAIN != 2 } && style.dimensions >= 3 {
        Product::new(simd, *z, octave.cells[2], false)
    } else {
        along_x
    };
    [
        along_x,
        along_y,
        along_z,
        if const { C::PLAIN == 0 } && style.dimensions == 4 {
            Product::new(simd, *w, octave.cells[3], false)
        } else {
            along_x
        },
    ]
}

#[inline(always)]
pub fn find_site<S: Simd, C: Choices>(simd: S, style: &Style, octave: &Octave, products: &[Product<S>; 4]) -> Site<S> {
    let (x, y) = (Axis::find(simd, style, octave, 0, products[0]), Axis::find(simd, style, octave, 1, products[1]));
    let z = if const { C::PLAIN != 2 } { Axis::find(simd, style, octave, 2, products[2]) } else { x };
    [x, y, z, if const { C::PLAIN == 0 } { Axis::find(simd, style, octave, 3, products[3]) } else { x }]
}

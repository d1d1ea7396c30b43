//! Summing octaves at scattered positions.

use fearless_simd::Simd;

use super::choices::{Choices, General, Open2d, Open3d, Wrapped2d};
use super::lanes::{Floats, Ticks, apart, float, has_tables};
use super::lattice::{Axis, HashTable, Product, Site};
use super::place::Place;
use super::separable::{Across, Corners};
use super::{cellular, perlin, simplex};
use crate::plan::{Fractal, Octave, Style};
use crate::recipe::NoiseKind;
use crate::reference;

/// All octaves are summed over this many samples at a time, which keeps their products in the L1 cache.
const BAND: usize = 512;

/// The noises that have vector kernels.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Noise {
    Separable(Corners),
    Simplex,
    Cellular,
}

impl Noise {
    pub fn of(fractal: &Fractal) -> Option<Self> {
        match fractal.lattice.kind {
            NoiseKind::Perlin => Some(Self::Separable(Corners::Gradients)),
            NoiseKind::Value => Some(Self::Separable(Corners::Values)),
            NoiseKind::Simplex => Some(Self::Simplex),
            NoiseKind::Cellular => Some(Self::Cellular),
            #[expect(unreachable_patterns, reason = "a new noise runs its twin until it has a kernel")]
            _ => None,
        }
    }
}

/// `products` is room to work in.
pub fn fill<S: Simd>(
    simd: S,
    fractal: &Fractal,
    place: &Place<S>,
    values: &mut [Floats<S>],
    products: &mut Vec<Product<S>>,
) {
    macro_rules! run {
        ($choices:ty, $octave:expr) => {
            apart!(simd, sum_octaves::<S, $choices>(simd, fractal, place, (values, products), $octave))
        };
    }
    let style = &fractal.style;
    match Noise::of(fractal) {
        Some(Noise::Separable(Corners::Gradients)) if Open2d::cover(style) => run!(Open2d, PlainPerlin),
        Some(Noise::Separable(Corners::Gradients)) if Wrapped2d::cover(style) => run!(Wrapped2d, PlainPerlin),
        Some(Noise::Separable(Corners::Gradients)) if Open3d::cover(style) => run!(Open3d, PlainPerlin),
        Some(Noise::Separable(corners)) => run!(General, (Across::new(simd), corners)),
        Some(Noise::Simplex) if Open2d::cover(style) => run!(Open2d, Simplex),
        Some(Noise::Simplex) => run!(General, Simplex),
        Some(Noise::Cellular) => run!(General, Cellular(fractal.jitter)),
        None => place.fill_by_lane(values, |position| reference::fractal::fractal(fractal, position)),
    }
}

/// One octave of some noise.
pub trait OneOctave<S: Simd> {
    fn noise<C: Choices>(&mut self, simd: S, style: &Style, site: &Site<'_, S>) -> Floats<S>;
}

/// With the quintic fade and circle gradients, in two or three dimensions.
pub struct PlainPerlin;
pub struct Simplex;
/// With its jitter.
struct Cellular(u32);

impl<S: Simd> OneOctave<S> for (Across<S>, Corners) {
    #[inline(always)]
    fn noise<C: Choices>(&mut self, simd: S, style: &Style, site: &Site<'_, S>) -> Floats<S> {
        self.0.noise::<C>(simd, style, self.1, site)
    }
}

impl<S: Simd> OneOctave<S> for PlainPerlin {
    #[inline(always)]
    fn noise<C: Choices>(&mut self, simd: S, style: &Style, site: &Site<'_, S>) -> Floats<S> {
        perlin::noise::<S, C>(simd, style, site)
    }
}

impl<S: Simd> OneOctave<S> for Simplex {
    #[inline(always)]
    fn noise<C: Choices>(&mut self, simd: S, style: &Style, site: &Site<'_, S>) -> Floats<S> {
        simplex::noise::<S, C>(simd, style, site)
    }
}

impl<S: Simd> OneOctave<S> for Cellular {
    #[inline(always)]
    fn noise<C: Choices>(&mut self, simd: S, style: &Style, site: &Site<'_, S>) -> Floats<S> {
        cellular::noise(simd, style, site, self.0)
    }
}

#[inline(always)]
fn sum_octaves<S: Simd, C: Choices>(
    simd: S,
    fractal: &Fractal,
    place: &Place<S>,
    (values, products): (&mut [Floats<S>], &mut Vec<Product<S>>),
    mut one: impl OneOctave<S>,
) {
    let style = &C::known(&fractal.style);
    // Clearing the sign bit folds the noise; clearing nothing leaves it.
    let kept_bits = style.kept_bits();
    let (band, axes) = (BAND / Floats::<S>::LANES, if const { C::IS_GENERAL } { 4 } else { C::PLAIN as usize });
    let slice = fractal.sliced([0; 4]);
    products.resize(4 * band, Product::zero(simd));
    for (values, first) in values.chunks_mut(band).zip((0..).step_by(band)) {
        let (vectors, mut spans, mut multiplied) = (first..first + values.len(), [None; 3], None);
        if const { has_tables::<S>() && !C::IS_GENERAL && !C::WRAPS } {
            for axis in 0..C::PLAIN as usize {
                spans[axis] = place.span(axis, vectors.clone(), slice[axis]);
            }
        }
        values.fill(float(simd, fractal.bias as f32));
        for octave in &fractal.octaves {
            if !multiplied.is_some_and(|earlier| shares_products::<S>(style, earlier, octave)) {
                for axis in 0..axes {
                    let (cells, shift) = (octave.cells[axis], Ticks::splat(simd, slice[axis]));
                    for (products, index) in products.chunks_exact_mut(axes).zip(vectors.clone()) {
                        let ticks =
                            if axis < 2 { place.along(axis, index) } else { place.along(axis, index).plus(shift) };
                        products[axis] = Product::new(simd, ticks, cells, style.wraps(axis));
                    }
                }
                multiplied = Some(octave);
            }
            let mut tables = [None, None, None];
            for (axis, table) in tables.iter_mut().enumerate() {
                *table = spans[axis].and_then(|span| HashTable::over::<S>(style, octave, axis, span));
            }
            let (octave, weight) = (*octave, octave.weight as f32);
            for (value, products) in values.iter_mut().zip(products.chunks_exact(axes)) {
                let products = [products[0], products[1], products[2 % axes], products[3 % axes]];
                let mut site = find_site::<S, C>(simd, style, &octave, &products);
                [site[0].table, site[1].table, site[2].table] =
                    [tables[0].as_ref(), tables[1].as_ref(), tables[2].as_ref()];
                *value =
                    (one.noise::<C>(simd, style, &site).bits() & kept_bits).bits_as_floats().mul_add(weight, *value);
            }
        }
        for value in values {
            *value = value.max(-1.0).min(1.0);
        }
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
    let along_z = if const { !C::IS_2D } && style.dimensions >= 3 {
        Product::new(simd, *z, octave.cells[2], false)
    } else {
        along_x
    };
    [
        along_x,
        along_y,
        along_z,
        if const { C::IS_GENERAL } && style.dimensions == 4 {
            Product::new(simd, *w, octave.cells[3], false)
        } else {
            along_x
        },
    ]
}

#[inline(always)]
pub fn find_site<S: Simd, C: Choices>(
    simd: S,
    style: &Style,
    octave: &Octave,
    products: &[Product<S>; 4],
) -> Site<'static, S> {
    let (x, y) = (Axis::find(simd, style, octave, 0, products[0]), Axis::find(simd, style, octave, 1, products[1]));
    let z = if const { !C::IS_2D } { Axis::find(simd, style, octave, 2, products[2]) } else { x };
    [x, y, z, if const { C::IS_GENERAL } { Axis::find(simd, style, octave, 3, products[3]) } else { x }]
}

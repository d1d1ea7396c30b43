//! Summing octaves at scattered positions.

use fearless_simd::Simd;

use super::choices::{Choices, General, Open2d, Open3d, Wrapped2d};
use super::lanes::{Floats, Ticks, apart, float, has_tables};
use super::lattice::{Axis, HashTable, Phase, Site, doublings};
use super::place::Place;
use super::separable::{Across, Corners};
use super::{cellular, perlin, simplex};
use crate::nodes::Feature;
use crate::plan::{Fractal, Octave, Style};
use crate::recipe::NodeKind;
use crate::reference;

/// All octaves are summed over this many samples at a time, which keeps their phases in the L1 cache.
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
        match fractal.noise.kind {
            NodeKind::Perlin => Some(Self::Separable(Corners::Gradients)),
            NodeKind::ValueNoise => Some(Self::Separable(Corners::Values)),
            NodeKind::Simplex => Some(Self::Simplex),
            NodeKind::Cellular => Some(Self::Cellular),
            // A new noise runs its twin until it has a kernel.
            _ => None,
        }
    }
}

/// `phases` is room to work in.
pub fn fill<S: Simd>(
    simd: S,
    fractal: &Fractal,
    place: &Place<S>,
    values: &mut [Floats<S>],
    phases: &mut Vec<Phase<S>>,
) {
    macro_rules! run {
        ($choices:ty, $octave:expr) => {
            apart!(simd, sum_octaves::<S, $choices>(simd, fractal, place, (values, phases), $octave))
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
    (values, phases): (&mut [Floats<S>], &mut Vec<Phase<S>>),
    mut one: impl OneOctave<S>,
) {
    let style = &C::known(&fractal.style);
    // Clearing the sign bit folds the noise; clearing nothing leaves it.
    let kept_bits = style.kept_bits();
    let (band, axes) = (BAND / Floats::<S>::LANES, if const { C::IS_GENERAL } { 4 } else { C::PLAIN as usize });
    let slice = fractal.sliced([0; 4]);
    phases.resize(4 * band, Phase::zero(simd));
    for (values, first) in values.chunks_mut(band).zip((0..).step_by(band)) {
        let (vectors, mut spans, mut found_for) = (first..first + values.len(), [None; 3], None);
        if const { has_tables::<S>() && !C::IS_GENERAL && !C::WRAPS } {
            for axis in 0..C::PLAIN as usize {
                spans[axis] = place.span(axis, vectors.clone(), slice[axis]);
            }
        }
        values.fill(float(simd, fractal.bias as f32));
        for octave in &fractal.octaves {
            let shared = found_for.and_then(|earlier| doublings_between(style, earlier, octave));
            if shared.is_none() {
                for axis in 0..axes {
                    let (cells, shift) = (octave.cells[axis], Ticks::splat(simd, slice[axis]));
                    for (phases, index) in phases.chunks_exact_mut(axes).zip(vectors.clone()) {
                        let ticks =
                            if axis < 2 { place.along(axis, index) } else { place.along(axis, index).plus(shift) };
                        phases[axis] = Phase::new(simd, ticks, cells, style.wraps(axis));
                    }
                }
                found_for = Some(octave);
            }
            let mut tables = [None, None, None];
            for (axis, table) in tables.iter_mut().enumerate() {
                *table = spans[axis].and_then(|span| HashTable::over::<S>(style, octave, axis, span));
            }
            let (octave, weight, doublings) = (*octave, octave.weight as f32, shared.unwrap_or(0));
            for (value, phases) in values.iter_mut().zip(phases.chunks_exact(axes)) {
                let x = Axis::refine::<C>(style, &octave, 0, phases[0], doublings);
                let mut site = [x, Axis::refine::<C>(style, &octave, 1, phases[1], doublings), x, x];
                if const { !C::IS_2D } {
                    site[2] = Axis::refine::<C>(style, &octave, 2, phases[2], doublings);
                }
                if const { C::IS_GENERAL } {
                    site[3] = Axis::refine::<C>(style, &octave, 3, phases[3], doublings);
                }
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

/// How often each axis doubles from one octave to a later, if the first one's phases can serve for both.
#[inline(always)]
fn doublings_between(style: &Style, from: &Octave, to: &Octave) -> Option<u32> {
    let first = doublings(from.cells[0], to.cells[0])?;
    // Which cell owns a sample is a choice, and needs its exact phase.
    let is_shared = style.feature != Feature::Cell
        && (1..style.dimensions as usize).all(|axis| doublings(from.cells[axis], to.cells[axis]) == Some(first));
    is_shared.then_some(first)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Recipe;
    use crate::cpu::{Level, dispatch};
    use crate::plan::{Plan, Step};

    /// Ticks that step across cell borders of each octave, where a phase that is a little low names the cell before.
    fn check_borders<S: Simd>(simd: S, Fractal { style, octaves, .. }: &Fractal) {
        for octave in octaves {
            assert_eq!(doublings_between(style, &octaves[0], octave), None);
            let (cells, to_border) = (octave.cells[0], u128::from(octave.seeds[0].wrapping_neg()) << 32);
            let border = (to_border / u128::from(cells.count())) as u64;
            let stride = ((1 << 32) / cells.count()).max(1);
            for tick in (0..16u64).map(|step| border.wrapping_add(step.wrapping_sub(8).wrapping_mul(stride))) {
                let ticks = Ticks::splat(simd, tick);
                let exact = Axis::find(simd, style, octave, 0, ticks);
                let refined = Axis::refine::<General>(style, octave, 0, Phase::new(simd, ticks, cells, true), 0);
                assert_eq!(refined.cell.lane(0), exact.cell.lane(0));
                assert_eq!(refined.fraction.lane(0), exact.fraction.lane(0) & !1);
            }
        }
    }

    #[test]
    fn the_choice_of_a_cell_sees_an_exact_phase() {
        let toml = "world.wrap = 'torus'\nnodes.n = { type = 'cellular', feature = 'cell', octaves = 8 }";
        let plan = Plan::new(&Recipe::from_toml(toml).unwrap()).unwrap();
        let Step::Fractal { fractal, .. } = &plan.steps[0] else { panic!("a noise is one step") };
        dispatch!(Level::baseline(), simd => check_borders(simd, fractal));
    }
}

//! Summing a fractal's octaves at scattered positions. This is the per-sample route, which serves every fractal.
//!
//! Finding a position's exact [`Phase`] on a lattice takes many multiplications. Most fractals double their cell counts
//! from one octave to the next, so up to eight octaves share one phase, and each only shifts it.

use fearless_simd::Simd;

use super::dispatch::out_of_line;
use super::intrinsics::has_register_tables;
use super::lanes::{Floats, Ticks, float};
use super::lattice::{Axis, HashTable, Phase, Site, doublings};
use super::positions::Positions;
use super::separable::{CornerKind, RowSampler};
use super::specialisation::{General, Open2d, Open3d, Specialisation, Wrapped2d};
use super::{cellular, perlin, simplex};
use crate::nodes::Feature;
use crate::plan::{Fractal, Octave, Style};
use crate::recipe::NodeKind;
use crate::reference;

/// All octaves are summed over this many samples at a time, which keeps their phases in the L1 cache.
const CHUNK_SAMPLES: usize = 512;

/// The noises that have vector kernels.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Noise {
    Separable(CornerKind),
    Simplex,
    Cellular,
}

impl Noise {
    /// The fractal's noise, or `None` if it has no vector kernel. The CPU backend then runs its twin.
    pub fn of(fractal: &Fractal) -> Option<Self> {
        match fractal.noise.kind {
            NodeKind::Perlin => Some(Self::Separable(CornerKind::Gradient)),
            NodeKind::ValueNoise => Some(Self::Separable(CornerKind::Value)),
            NodeKind::Simplex => Some(Self::Simplex),
            NodeKind::Cellular => Some(Self::Cellular),
            _ => None,
        }
    }
}

/// Evaluates a fractal at each position, with the most specialised kernel that covers it. `phases` is scratch memory.
pub fn fill<S: Simd>(
    simd: S,
    fractal: &Fractal,
    positions: &Positions<S>,
    values: &mut [Floats<S>],
    phases: &mut Vec<Phase<S>>,
) {
    macro_rules! run {
        ($specialisation:ty, $kernel:expr) => {
            out_of_line!(simd, sum_octaves::<S, $specialisation>(simd, fractal, positions, values, phases, $kernel))
        };
    }
    let style = &fractal.style;
    match Noise::of(fractal) {
        Some(Noise::Separable(CornerKind::Gradient)) if Open2d::covers(style) => run!(Open2d, PlainPerlin),
        Some(Noise::Separable(CornerKind::Gradient)) if Wrapped2d::covers(style) => run!(Wrapped2d, PlainPerlin),
        Some(Noise::Separable(CornerKind::Gradient)) if Open3d::covers(style) => run!(Open3d, PlainPerlin),
        Some(Noise::Separable(kind)) => run!(General, Separable { sampler: RowSampler::new(simd), kind }),
        Some(Noise::Simplex) if Open2d::covers(style) => run!(Open2d, Simplex),
        Some(Noise::Simplex) => run!(General, Simplex),
        Some(Noise::Cellular) => run!(General, Cellular { jitter: fractal.jitter }),
        None => positions.fill_by_lane(values, |position| reference::fractal::fractal(fractal, position)),
    }
}

/// A kernel for one octave of some noise. It is a trait, and not a closure, so that it is sure to be inlined.
pub trait OctaveKernel<S: Simd> {
    fn noise<K: Specialisation>(&mut self, simd: S, style: &Style, site: &Site<'_, S>) -> Floats<S>;
}

/// Perlin noise with the quintic fade and circle gradients, in two or three dimensions.
pub struct PlainPerlin;

pub struct Simplex;

/// Perlin or value noise in any style.
struct Separable<S: Simd> {
    sampler: RowSampler<S>,
    kind: CornerKind,
}

struct Cellular {
    jitter: u32,
}

impl<S: Simd> OctaveKernel<S> for Separable<S> {
    #[inline(always)]
    fn noise<K: Specialisation>(&mut self, simd: S, style: &Style, site: &Site<'_, S>) -> Floats<S> {
        self.sampler.noise::<K>(simd, style, self.kind, site)
    }
}

impl<S: Simd> OctaveKernel<S> for PlainPerlin {
    #[inline(always)]
    fn noise<K: Specialisation>(&mut self, simd: S, style: &Style, site: &Site<'_, S>) -> Floats<S> {
        perlin::noise::<S, K>(simd, style, site)
    }
}

impl<S: Simd> OctaveKernel<S> for Simplex {
    #[inline(always)]
    fn noise<K: Specialisation>(&mut self, simd: S, style: &Style, site: &Site<'_, S>) -> Floats<S> {
        simplex::noise::<S, K>(simd, style, site)
    }
}

impl<S: Simd> OctaveKernel<S> for Cellular {
    #[inline(always)]
    fn noise<K: Specialisation>(&mut self, simd: S, style: &Style, site: &Site<'_, S>) -> Floats<S> {
        cellular::noise(simd, style, site, self.jitter)
    }
}

/// The bits of a float that [`add_octave`] keeps. A folded fractal drops the sign, so it needs no branch to take `abs`.
#[inline(always)]
pub fn fold_mask(style: &Style) -> u32 {
    if style.folded { u32::MAX >> 1 } else { u32::MAX }
}

/// Returns `sum + weight * noise`, or `sum + weight * |noise|` with the [`fold_mask`] of a folded fractal.
#[inline(always)]
pub fn add_octave<S: Simd>(sum: Floats<S>, noise: Floats<S>, weight: f32, fold_mask: u32) -> Floats<S> {
    (noise.bits() & fold_mask).bits_as_floats().mul_add(weight, sum)
}

#[inline(always)]
fn sum_octaves<S: Simd, K: Specialisation>(
    simd: S,
    fractal: &Fractal,
    positions: &Positions<S>,
    values: &mut [Floats<S>],
    phases: &mut Vec<Phase<S>>,
    mut kernel: impl OctaveKernel<S>,
) {
    let style = &K::specialise(&fractal.style);
    let fold_mask = fold_mask(style);
    let chunk_vectors = CHUNK_SAMPLES / Floats::<S>::LANES;
    let axis_count = if const { K::IS_GENERAL } { 4 } else { K::DIMENSIONS as usize };
    // The fractal adds this to each position. Its x and y are 0.
    let slice = fractal.sliced([0; 4]);
    // Each vector of a chunk has `axis_count` consecutive phases.
    phases.resize(4 * chunk_vectors, Phase::zero(simd));

    for (values, first) in values.chunks_mut(chunk_vectors).zip((0..).step_by(chunk_vectors)) {
        let vectors = first..first + values.len();
        // Where the chunk spans few cells of an octave, its hashes come from a table. The bounds tell which cells.
        let mut bounds = [None; 3];
        if const { has_register_tables::<S>() && !K::IS_GENERAL && !K::WRAPS } {
            for axis in 0..K::DIMENSIONS as usize {
                bounds[axis] = positions.bounds(axis, vectors.clone(), slice[axis]);
            }
        }
        values.fill(float(simd, fractal.bias as f32));

        let mut octave_of_phases = None;
        for octave in &fractal.octaves {
            let shared_doublings = octave_of_phases.and_then(|earlier| doublings_between(style, earlier, octave));
            if shared_doublings.is_none() {
                for axis in 0..axis_count {
                    let cells = octave.cells[axis];
                    let shift = Ticks::splat(simd, slice[axis]);
                    for (phases, index) in phases.chunks_exact_mut(axis_count).zip(vectors.clone()) {
                        let ticks = positions.along(axis, index);
                        let ticks = if axis < 2 { ticks } else { ticks.plus(shift) };
                        phases[axis] = Phase::new(simd, ticks, cells, style.wraps(axis));
                    }
                }
                octave_of_phases = Some(octave);
            }
            let mut tables = [None, None, None];
            for (axis, table) in tables.iter_mut().enumerate() {
                *table = bounds[axis].and_then(|bounds| HashTable::for_ticks::<S>(style, octave, axis, bounds));
            }

            let octave = *octave;
            let weight = octave.weight as f32;
            let doublings = shared_doublings.unwrap_or(0);
            for (value, phases) in values.iter_mut().zip(phases.chunks_exact(axis_count)) {
                let x = Axis::from_phase::<K>(style, &octave, 0, phases[0], doublings);
                let y = Axis::from_phase::<K>(style, &octave, 1, phases[1], doublings);
                // x stands in for the axes that this specialisation never uses.
                let mut site = [x, y, x, x];
                if const { !K::IS_2D } {
                    site[2] = Axis::from_phase::<K>(style, &octave, 2, phases[2], doublings);
                }
                if const { K::IS_GENERAL } {
                    site[3] = Axis::from_phase::<K>(style, &octave, 3, phases[3], doublings);
                }
                site[0].table = tables[0].as_ref();
                site[1].table = tables[1].as_ref();
                site[2].table = tables[2].as_ref();
                let noise = kernel.noise::<K>(simd, style, &site);
                *value = add_octave(*value, noise, weight, fold_mask);
            }
        }
        for value in values {
            *value = value.max(-1.0).min(1.0);
        }
    }
}

/// How many times every axis's cell count doubles from one octave to a later one. It is `None` if the first octave's
/// phases cannot serve for both.
#[inline(always)]
fn doublings_between(style: &Style, from: &Octave, to: &Octave) -> Option<u32> {
    let along_x = doublings(from.cells[0], to.cells[0])?;
    // `Feature::Cell` jumps at the border between two points, so it needs an exact phase.
    let is_shared = style.feature != Feature::Cell
        && (1..style.dimensions as usize).all(|axis| doublings(from.cells[axis], to.cells[axis]) == Some(along_x));
    is_shared.then_some(along_x)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Recipe;
    use crate::cpu::{Level, dispatch};
    use crate::plan::{Plan, Step};

    /// Steps across a cell border of each octave, where a phase that is a little too low would give the cell before.
    fn check_borders<S: Simd>(simd: S, Fractal { style, octaves, .. }: &Fractal) {
        for octave in octaves {
            assert_eq!(doublings_between(style, &octaves[0], octave), None);
            let cells = octave.cells[0];
            let to_border = u128::from(octave.seeds[0].wrapping_neg()) << 32;
            let border = (to_border / u128::from(cells.count())) as u64;
            let stride = ((1 << 32) / cells.count()).max(1);
            for tick in (0..16u64).map(|step| border.wrapping_add(step.wrapping_sub(8).wrapping_mul(stride))) {
                let ticks = Ticks::splat(simd, tick);
                let exact = Axis::find(simd, style, octave, 0, ticks);
                let from_phase = Axis::from_phase::<General>(style, octave, 0, Phase::new(simd, ticks, cells, true), 0);
                assert_eq!(from_phase.cell.lane(0), exact.cell.lane(0));
                assert_eq!(from_phase.fraction.lane(0), exact.fraction.lane(0) & !1);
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

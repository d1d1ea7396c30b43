//! Summing octaves over a block of a grid, where the samples of a column share the work of each lattice row.
//!
//! Between two lattice rows a column's separable noise has four fixed coefficients, so a sample costs three multiply-adds and
//! an add for each octave. A column is summed apart from its block, where its stride would crowd a few sets of the cache.

use fearless_simd::Simd;

use super::choices::{Choices, General, Open2d, Wrapped2d};
use super::fractal::Noise;
use super::gradient::fade;
use super::lanes::{Floats, Ticks, Words, apart, float};
use super::lattice::{Axis, within};
use super::memory::Destination;
use super::point_rows::{self, Cellular, Simplex};
use super::runs::Runs;
use super::separable::{Across, Corners, Line};
use super::{BLOCK_COLUMNS, BLOCK_ROWS};
use crate::plan::{Fractal, Style};

/// What the rows of a tile have in common, for each octave of one fractal.
pub enum Rows {
    Separable(Corners, Vec<OctaveRows>),
    Simplex(Vec<Runs<2>>),
    Cellular(Vec<Runs<3>>),
}

pub struct OctaveRows {
    /// For each row: the position within its cell, the fade of that, and their product.
    pub factors: [[f32; 3]; BLOCK_ROWS],
    pub runs: Runs<2>,
}

impl Rows {
    /// `None` when the fractal cannot share rows. `ticks` are the y of each row, of which `height` are used.
    #[inline(always)]
    pub fn new<S: Simd>(simd: S, fractal: &Fractal, ticks: &[u64; BLOCK_ROWS], height: usize) -> Option<Self> {
        let style = &fractal.style;
        let mut rows = match (Noise::of(fractal)?, style.dimensions) {
            (Noise::Separable(corners), 2..) => Self::Separable(corners, Vec::new()),
            (Noise::Simplex, 2) => Self::Simplex(Vec::new()),
            (Noise::Cellular, 2) => Self::Cellular(Vec::new()),
            _ => return None,
        };
        for octave in &fractal.octaves {
            if let Self::Cellular(octaves) = &mut rows {
                octaves.push(Runs::new(simd, style, octave, ticks, height));
                continue;
            }
            match (Runs::new(simd, style, octave, ticks, height), &mut rows) {
                (runs, Self::Separable(_, octaves)) => octaves.push(OctaveRows::new(simd, style, runs, height)),
                (runs, Self::Simplex(octaves)) => octaves.push(runs),
                (_, Self::Cellular(_)) => unreachable!("it reads three rows"),
            }
        }
        Some(rows)
    }

    /// Its octaves, if it is 2D Perlin noise, whose sums need no fold, bias or clamp. Those can be swept, or put straight into a
    /// [`Destination`], so that waiting for memory overlaps the last octave.
    pub fn of_perlin_fbm(&self, style: &Style) -> Option<&[OctaveRows]> {
        match self {
            Self::Separable(Corners::Gradients, octaves) if Wrapped2d::cover(style) && !style.folded => Some(octaves),
            _ => None,
        }
    }

    /// Fills a block whose columns lie at `columns`, and whose z and w are `slice`; or only works in it, given a
    /// destination. On the way it calls `fetch` several times, with that number, so that the caller can spread its
    /// prefetching over the work.
    pub fn fill<S: Simd>(
        &self,
        simd: S,
        fractal: &Fractal,
        columns: &[Ticks<S>],
        slice: [u64; 2],
        (values, destination): (&mut [Floats<S>], Option<Destination<'_, '_>>),
        fetch: &mut dyn FnMut(usize),
    ) {
        let (style, [.., z, w]) = (&fractal.style, fractal.sliced([0, 0, slice[0], slice[1]]));
        let (corners, octaves) = match self {
            Self::Separable(corners, octaves) => (*corners, octaves),
            Self::Simplex(octaves) => {
                return apart!(
                    simd,
                    point_rows::sum_octaves::<S, 2, Simplex<S>>(simd, fractal, octaves, columns, values, fetch)
                );
            }
            Self::Cellular(octaves) => {
                return apart!(
                    simd,
                    point_rows::sum_octaves::<S, 3, Cellular<S>>(simd, fractal, octaves, columns, values, fetch)
                );
            }
        };
        let mut block = Sums { fractal, columns, slice: [z, w], values, destination, fetch };
        match corners {
            Corners::Gradients if Open2d::cover(style) => {
                apart!(simd, block.sum_octaves::<Open2d>(simd, corners, octaves))
            }
            Corners::Gradients if Wrapped2d::cover(style) => {
                apart!(simd, block.sum_octaves::<Wrapped2d>(simd, corners, octaves))
            }
            _ => apart!(simd, block.sum_octaves::<General>(simd, corners, octaves)),
        }
    }
}

/// One block on its way to being summed.
struct Sums<'a, 'b, S: Simd> {
    fractal: &'a Fractal,
    columns: &'a [Ticks<S>],
    slice: [u64; 2],
    values: &'a mut [Floats<S>],
    destination: Option<Destination<'a, 'b>>,
    fetch: &'a mut dyn FnMut(usize),
}

impl<S: Simd> Sums<'_, '_, S> {
    #[inline(always)]
    fn sum_octaves<C: Choices>(&mut self, simd: S, corners: Corners, octaves: &[OctaveRows]) {
        let (style, mut across) = (&C::known(&self.fractal.style), Across::new(simd));
        let (lanes, bias) = (Floats::<S>::LANES, self.fractal.bias as f32);
        let (groups, z, w) =
            (BLOCK_COLUMNS / lanes, Ticks::splat(simd, self.slice[0]), Ticks::splat(simd, self.slice[1]));
        let mut column = [float(simd, bias); BLOCK_ROWS];
        for (group, &x) in self.columns.iter().enumerate().take(groups) {
            // Only a folded sum has a bias.
            if style.folded {
                column.fill(float(simd, bias));
            }
            for (index, (octave, rows)) in self.fractal.octaves.iter().zip(octaves).enumerate() {
                (self.fetch)(groups * octaves.len());
                let (x, weight) = (Axis::find(simd, style, octave, 0, x), octave.weight as f32);
                let site = if const { C::IS_2D } {
                    [x; 4]
                } else {
                    [x, x, Axis::find(simd, style, octave, 2, z), Axis::find(simd, style, octave, 3, w)]
                };
                across.set::<C>(simd, style, &site, weight);
                let mut destination =
                    self.destination.as_mut().filter(|_| const { !C::IS_GENERAL } && index + 1 == octaves.len());
                let (mut bottom, mut start) = ([float(simd, 0.0); 2], 0);
                for run in &rows.runs.runs {
                    let top = if run.follows {
                        bottom
                    } else {
                        across.line::<C>(simd, style, corners, &run.rows[0].splat(simd))
                    };
                    bottom = across.line::<C>(simd, style, corners, &run.rows[1].splat(simd));
                    let cell = &coefficients(top, bottom);
                    let sums = column[start..run.end].iter_mut().zip(&rows.factors[start..run.end]);
                    if style.folded {
                        // The weight is already in, so a fold must keep its sign.
                        let [a, b, c, d] = *cell;
                        for (sum, &[t, share, _]) in sums {
                            *sum = *sum + d.mul_add(t, c).mul_add(share, b.mul_add(t, a)).copysign(weight);
                        }
                    } else if let Some(Destination { rows, left }) = &mut destination {
                        let left = *left + group * lanes;
                        for ((sum, &factors), row) in sums.zip(&mut rows[start..run.end]) {
                            value_between(cell, factors, (index > 0).then_some(*sum)).store(&mut row[left..][..lanes]);
                        }
                    } else if index == 0 {
                        for (sum, &factors) in sums {
                            *sum = value_between(cell, factors, None);
                        }
                    } else {
                        for (sum, &factors) in sums {
                            *sum = value_between(cell, factors, Some(*sum));
                        }
                    }
                    start = run.end;
                }
            }
            if self.destination.is_none() {
                for (values, sum) in self.values.chunks_exact_mut(groups).zip(&column) {
                    // Plain Perlin noise stays a fifth of a percent inside its range, which is more than rounding can add.
                    values[group] = if const { C::IS_GENERAL } { sum.max(-1.0).min(1.0) } else { *sum };
                }
            }
        }
    }
}

/// Of a column's noise between two lattice rows: a constant, and one for each of a row's factors.
#[inline(always)]
pub fn coefficients<S: Simd>([a, b]: Line<S>, bottom: Line<S>) -> [Floats<S>; 4] {
    [a, b, bottom[0] - bottom[1] - a, bottom[1] - b]
}

/// That noise on one row, added to the sum of any earlier octaves.
#[inline(always)]
pub fn value_between<S: Simd>(
    &[a, b, c, d]: &[Floats<S>; 4],
    [t, share, both]: [f32; 3],
    earlier: Option<Floats<S>>,
) -> Floats<S> {
    let constant = if let Some(sum) = earlier { sum + a } else { a };
    d.mul_add(both, c.mul_add(share, b.mul_add(t, constant)))
}

impl OctaveRows {
    #[inline(always)]
    fn new<S: Simd>(simd: S, style: &Style, runs: Runs<2>, height: usize) -> Self {
        let (lanes, mut factors) = (Floats::<S>::LANES, [[0.0; 3]; BLOCK_ROWS]);
        for first in (0..height).step_by(lanes) {
            let within = within(Words::load(simd, &runs.fractions[first..]));
            let shares = fade::<S, General>(simd, style, within);
            for (lane, factors) in factors[first..first + lanes].iter_mut().enumerate() {
                *factors = [within.lane(lane), shares.lane(lane), within.lane(lane) * shares.lane(lane)];
            }
        }
        Self { factors, runs }
    }
}

//! From the keys of a noise node to its octaves.

use super::fractal::{Cells, Fractal, Lattice, NoiseType, Octave, ROW_HEIGHT, Style};
use super::seed;
use super::space::{OPEN_PERIOD, Space, ticks};
use crate::Wrap;
use crate::nodes::{self, Fade, Feature, Gradients};
use crate::recipe::KeyError;
use crate::spelling::number;

const MAX_WRAPPED_CELLS: f64 = (1u64 << 30) as f64;
/// A jitter of 1, in the integers that shaders use.
const FULL_JITTER: f64 = 65536.0;

/// The settings of a node whose role is `Noise`. The noise's twin implements this.
pub(crate) trait NoiseNode {
    fn fractal_keys(&self) -> FractalKeys;
}

/// What a fractal is made from. Most fields are the recipe keys of the same name.
#[derive(Clone, Copy)]
pub(crate) struct FractalKeys {
    pub noise: &'static NoiseType,
    pub scale: f64,
    pub octaves: u32,
    pub lacunarity: f64,
    pub gain: f64,
    pub fractal: nodes::Fractal,
    pub fade: Fade,
    pub gradients: Gradients,
    pub feature: Feature,
    pub jitter: f64,
    pub dimensions: u32,
    pub z: f64,
    pub w: f64,
    /// See [`Style::odd`].
    pub odd: bool,
}

impl FractalKeys {
    /// One octave of 2D noise, with cells of one world unit. It fills in the keys that a type of node lacks.
    pub fn plain(noise: &'static NoiseType) -> Self {
        Self {
            noise,
            scale: 1.0,
            octaves: 1,
            lacunarity: 2.0,
            gain: 0.5,
            fractal: nodes::Fractal::Fbm,
            fade: Fade::Quintic,
            gradients: Gradients::Circle,
            feature: Feature::Distance,
            jitter: 0.0,
            dimensions: 2,
            z: 0.0,
            w: 0.0,
            odd: false,
        }
    }

    pub fn plan(&self, seed: u64, space: &Space) -> Result<Fractal, KeyError> {
        let style = self.style(space);
        let periods = space.noise_periods();
        self.check_scale(&style, periods)?;

        let (bias, stretch) = match self.fractal {
            nodes::Fractal::Fbm => (0.0, 1.0),
            nodes::Fractal::Ridged => (1.0, -2.0),
            nodes::Fractal::Billow => (-1.0, 2.0),
        };
        let total_weight: f64 = powers(self.gain).take(self.octaves as usize).sum();
        let first_weight = stretch / total_weight / (self.noise.peak)(style.dimensions, style.gradients);
        let frequencies_and_weights = powers(self.lacunarity).zip(powers(self.gain));
        let octaves =
            (0..u64::from(self.octaves)).zip(frequencies_and_weights).map(|(index, (frequency, weight))| Octave {
                cells: std::array::from_fn(|axis| self.cells(&style, axis, periods[axis] / self.scale * frequency)),
                seeds: axis_seeds(&style, seed::derive(seed, index)),
                weight: first_weight * weight,
            });
        // A sphere's surface takes three axes, so z moves to the fourth.
        let slice = if space.wrap == Wrap::Sphere { [0.0, self.z] } else { [self.z, self.w] };
        Ok(Fractal {
            noise: self.noise,
            style,
            octaves: octaves.collect(),
            gain: self.gain,
            bias,
            slice: slice.map(|offset| ticks(offset, OPEN_PERIOD)),
            jitter: (self.jitter * FULL_JITTER).round() as u32,
        })
    }

    fn style(&self, space: &Space) -> Style {
        // A sphere cuts through an open lattice that has one more dimension.
        let on_sphere = space.wrap == Wrap::Sphere;
        Style {
            dimensions: self.dimensions + u32::from(on_sphere),
            wrap: if on_sphere { Wrap::None } else { space.wrap },
            fade: self.fade,
            gradients: self.gradients,
            feature: self.feature,
            folded: self.fractal != nodes::Fractal::Fbm,
            odd: self.odd,
        }
    }

    fn check_scale(&self, style: &Style, periods: [f64; 4]) -> Result<(), KeyError> {
        let is_too_fine = |&axis: &usize| style.wraps(axis) && periods[axis] / self.scale > MAX_WRAPPED_CELLS;
        let Some(axis) = (0..2).find(is_too_fine) else { return Ok(()) };
        let problem = format!(
            "{} is too fine for this world: a wrap spans at most 2^30 cells, so use {} or more",
            number(self.scale),
            number(periods[axis] / MAX_WRAPPED_CELLS)
        );
        Err(("scale", problem))
    }

    /// The count of cells in one period of an axis that is nearest to `wanted`, and that lets the lattice join itself.
    fn cells(&self, style: &Style, axis: usize, mut wanted: f64) -> Cells {
        let has_staggered_rows = self.noise.lattice == Lattice::Triangular && style.dimensions == 2 && axis == 1;
        if has_staggered_rows {
            wanted /= ROW_HEIGHT;
        }
        if !style.wraps(axis) {
            return Cells::nearest(wanted, 1.0);
        }
        let must_be_even = style.wrap == Wrap::Poles || has_staggered_rows;
        Cells::nearest(wanted.min(MAX_WRAPPED_CELLS), if must_be_even { 2.0 } else { 1.0 })
    }
}

/// One octave's seeds. They also shift its lattice, so they are drawn again while that would lie close to whole
/// coordinates, where gradient noise is zero.
fn axis_seeds(style: &Style, mut seed: u64) -> [u32; 4] {
    const EIGHTH_OF_A_CELL: u32 = 1 << 29;
    let is_clear_of_the_grid = |shift: u32| shift.wrapping_add(EIGHTH_OF_A_CELL) >= 2 * EIGHTH_OF_A_CELL;
    loop {
        let seeds: [u32; 4] = std::array::from_fn(|axis| seed::derive(seed, axis as u64) as u32);
        if (0..2).any(|axis| style.shifts(axis) && is_clear_of_the_grid(seeds[axis])) {
            return seeds;
        }
        seed = seed::derive(seed, 4);
    }
}

/// The powers of `base` from 1 on. Repeated products round alike on every machine, and `powi` need not.
fn powers(base: f64) -> impl Iterator<Item = f64> {
    std::iter::successors(Some(1.0), move |power| Some(power * base))
}

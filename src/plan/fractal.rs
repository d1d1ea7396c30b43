//! The octaves of one noise field: each one's cell counts, seeds and weight.

use super::space::{OPEN_CIRCLE, Space, ticks};
use super::{Position, seed};
use crate::Wrap;
use crate::nodes::{self, Fade, Feature, Gradients};
use crate::recipe::{Lattice, NodeType, Role, Settings};
use crate::spelling::number;

/// Cell counts keep this many significant bits, so that a phase takes only 16-bit products.
const MANTISSA_BITS: u32 = 16;
const MOST_WRAPPED_CELLS: f64 = (1u64 << 30) as f64;
const MOST_OPEN_CELLS: f64 = (1u64 << 60) as f64;
/// The distance between rows of a triangular lattice, in cells.
pub(crate) const ROW_HEIGHT: f64 = 0.866_025_403_784_438_6;

/// A sum of octaves: `bias + Σ weight · noise`, or `· |noise|` when folded, clamped to [-1, 1].
#[derive(Clone, Debug)]
pub(crate) struct Fractal {
    /// Its node type's name, which its shader's functions start with.
    pub noise: &'static str,
    pub lattice: Lattice,
    pub style: Style,
    pub octaves: Vec<Octave>,
    pub gain: f64,
    pub bias: f64,
    /// Added to z and w, in ticks.
    pub slice: [u64; 2],
    /// How far cellular points stray, out of 65536.
    pub jitter: u32,
}

/// The choices that select code, as opposed to the numbers that travel in a uniform.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Style {
    pub dimensions: u32,
    /// How the lattice wraps; never `Sphere`, whose lattice is open.
    pub wrap: Wrap,
    pub fade: Fade,
    pub gradients: Gradients,
    pub feature: Feature,
    pub folded: bool,
    /// The field changes sign over a pole, as a warp's y offset must.
    pub odd: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Octave {
    pub cells: [Cells; 4],
    /// Each seeds its axis's hash, and also shifts the lattice by that share of 2³² of a cell.
    pub seeds: [u32; 4],
    pub weight: f64,
}

/// The whole number of cells round an axis: `mantissa << shift`, with the smallest shift that will do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Cells {
    pub mantissa: u32,
    pub shift: u32,
}

impl Cells {
    /// The nearest count to `wanted` that is a multiple of `multiple`, which is 1 or 2.
    pub fn nearest(wanted: f64, multiple: f64) -> Self {
        let count = ((wanted.min(MOST_OPEN_CELLS) / multiple).round().max(1.0) * multiple) as u64;
        let shift = (count.ilog2() + 1).saturating_sub(MANTISSA_BITS);
        let mantissa = ((count + (1 << shift >> 1)) >> shift) as u32;
        let overflow = mantissa >> MANTISSA_BITS;
        Self { mantissa: mantissa >> overflow, shift: shift + overflow }
    }

    #[inline(always)]
    pub fn count(self) -> u64 {
        u64::from(self.mantissa) << self.shift
    }

    /// One word, which orders as the counts do.
    pub fn packed(self) -> u32 {
        self.shift << MANTISSA_BITS | self.mantissa
    }
}

impl Style {
    #[inline(always)]
    pub fn wraps(&self, axis: usize) -> bool {
        matches!((self.wrap, axis), (Wrap::X, 0) | (Wrap::Torus | Wrap::Poles, 0 | 1))
    }

    /// Whether the lattice is shifted along this axis. Under `poles`, a row must stay on each pole.
    #[inline(always)]
    pub fn shifts(&self, axis: usize) -> bool {
        axis < self.dimensions as usize && !(axis == 1 && self.wrap == Wrap::Poles)
    }
}

/// What a fractal is made from.
#[derive(Clone, Copy)]
pub struct FractalKeys {
    pub node_type: &'static NodeType,
    pub lattice: Lattice,
    pub style: Style,
    pub shape: nodes::Fractal,
    pub seed: u64,
    pub scale: f64,
    pub octaves: usize,
    pub lacunarity: f64,
    pub gain: f64,
    pub slice: [f64; 2],
    pub jitter: f64,
}

impl FractalKeys {
    /// Reads whichever of the noise keys a node has; the others are as in plain 2D fBm.
    pub fn read(noise: &str, settings: Settings<'_>, seed: u64) -> Self {
        let node_type = NodeType::named(noise).expect("the name comes from the node table");
        let Role::Noise(lattice) = node_type.role else { panic!("only noises are summed in octaves") };
        let number_or = |key: &str, plain: f64| settings.get(key).and_then(|value| value.as_number()).unwrap_or(plain);
        let shape = settings.choice("fractal").unwrap_or(nodes::Fractal::Fbm);
        let style = Style {
            dimensions: number_or("dimensions", 2.0) as u32,
            wrap: Wrap::None,
            fade: settings.choice("fade").unwrap_or(Fade::Quintic),
            gradients: settings.choice("gradients").unwrap_or(Gradients::Circle),
            feature: settings.choice("feature").unwrap_or(Feature::Distance),
            folded: shape != nodes::Fractal::Fbm,
            odd: false,
        };
        Self {
            node_type,
            lattice,
            style,
            shape,
            seed,
            scale: number_or("scale", 1.0),
            octaves: number_or("octaves", 1.0) as usize,
            lacunarity: number_or("lacunarity", 2.0),
            gain: number_or("gain", 0.5),
            slice: [settings.number("z"), settings.number("w")],
            jitter: settings.number("jitter"),
        }
    }

    /// The error is about the `scale` key.
    pub fn plan(mut self, space: &Space) -> Result<Fractal, String> {
        if space.wrap == Wrap::Sphere {
            // The surface takes three axes, so z moves to the fourth.
            self.style.dimensions += 1;
            self.slice = [0.0, self.slice[0]];
        } else {
            self.style.wrap = space.wrap;
        }
        let circles = space.noise_circles();
        if let Some(axis) =
            (0..2).find(|&axis| self.style.wraps(axis) && circles[axis] / self.scale > MOST_WRAPPED_CELLS)
        {
            let least = number(circles[axis] / MOST_WRAPPED_CELLS);
            return Err(format!(
                "{} is too fine for this world: a wrap spans at most 2^30 cells, so use {least} or more",
                number(self.scale)
            ));
        }
        let (bias, stretch) = match self.shape {
            nodes::Fractal::Fbm => (0.0, 1.0),
            nodes::Fractal::Ridged => (1.0, -2.0),
            nodes::Fractal::Billow => (-1.0, 2.0),
        };
        let total: f64 = powers(self.gain).take(self.octaves).sum();
        let first_weight = stretch / total / (self.lattice.peak)(self.style.dimensions, self.style.gradients);
        let octaves = (0..self.octaves as u64).zip(powers(self.lacunarity).zip(powers(self.gain)));
        let octaves = octaves.map(|(index, (frequency, weight))| Octave {
            cells: std::array::from_fn(|axis| self.cells(axis, circles[axis] / self.scale * frequency)),
            seeds: self.seeds(seed::derive(self.seed, index)),
            weight: first_weight * weight,
        });
        Ok(Fractal {
            noise: self.node_type.name(),
            lattice: self.lattice,
            style: self.style,
            octaves: octaves.collect(),
            gain: self.gain,
            bias,
            slice: self.slice.map(|along| ticks(along, OPEN_CIRCLE)),
            jitter: (self.jitter * 65536.0).round() as u32,
        })
    }

    fn cells(&self, axis: usize, mut wanted: f64) -> Cells {
        let staggered_rows = self.lattice.triangular && self.style.dimensions == 2 && axis == 1;
        if staggered_rows {
            wanted /= ROW_HEIGHT;
        }
        if !self.style.wraps(axis) {
            return Cells::nearest(wanted, 1.0);
        }
        let even = self.style.wrap == Wrap::Poles || staggered_rows;
        Cells::nearest(wanted.min(MOST_WRAPPED_CELLS), if even { 2.0 } else { 1.0 })
    }

    /// Redrawn while the lattice would lie close to whole coordinates, where gradient noise is zero.
    fn seeds(&self, mut seed: u64) -> [u32; 4] {
        const EIGHTH: u32 = 1 << 29;
        loop {
            let seeds: [u32; 4] = std::array::from_fn(|axis| seed::derive(seed, axis as u64) as u32);
            if (0..2).any(|axis| self.style.shifts(axis) && seeds[axis].wrapping_add(EIGHTH) >= 2 * EIGHTH) {
                return seeds;
            }
            seed = seed::derive(seed, 4);
        }
    }
}

impl Fractal {
    /// The position at which this field is read.
    pub fn sliced(&self, [x, y, z, w]: Position) -> Position {
        [x, y, z.wrapping_add(self.slice[0]), w.wrapping_add(self.slice[1])]
    }
}

/// By repeated products, which round alike on every machine; `powi` need not.
fn powers(base: f64) -> impl Iterator<Item = f64> {
    std::iter::successors(Some(1.0), move |power| Some(power * base))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cell_counts_are_whole_even_when_asked_and_close() {
        assert_eq!(Cells::nearest(0.2, 1.0).count(), 1);
        assert_eq!(Cells::nearest(4.9, 2.0).count(), 4);
        assert_eq!(Cells::nearest(131_071.0, 1.0), Cells { mantissa: 1 << 15, shift: 2 });
        for wanted in [65_537.0, 1e9 + 1.0, 7.3e15] {
            let cells = Cells::nearest(wanted, 2.0);
            assert!(cells.mantissa < 1 << 16 && cells.count().is_multiple_of(2));
            assert!((cells.count() as f64 / wanted - 1.0).abs() < 5e-5);
        }
    }
}

//! The octaves of one noise field: each one's cell counts, seeds and weight.

use super::space::Position;
use crate::Wrap;
use crate::nodes::{Fade, Feature, Gradients};
use crate::recipe::NodeKind;
use crate::shader::Shader;

/// Cell counts keep this many significant bits, so that a phase takes only 16-bit products.
const MANTISSA_BITS: u32 = 16;
/// The most cells in one period of an open axis.
const MAX_OPEN_CELLS: f64 = (1u64 << 60) as f64;
/// The distance between rows of a triangular lattice, in cells.
pub(crate) const ROW_HEIGHT: f64 = 0.866_025_403_784_438_6;

/// What every backend must know of one kind of noise. The noise's twin declares it.
#[derive(Debug)]
pub(crate) struct NoiseType {
    /// Its type of node. The functions of its shader start with that type's name.
    pub kind: NodeKind,
    /// It declares `NAME_noise`, which gives one octave. A separable noise imports `noise/separable` for that function,
    /// and declares only `NAME_corner`.
    pub shader: Shader,
    pub lattice: Lattice,
    /// How often the shader's loops iterate in one octave, counting each final test: in up to two dimensions, and in more.
    pub loop_iterations: [usize; 2],
    /// The largest size that one octave can reach, for a number of dimensions and a set of gradients. Octaves are divided
    /// by it, so that their sum stays within [-1, 1].
    pub peak: fn(u32, Gradients) -> f64,
    /// The sum of a fractal's octaves at one position.
    pub twin: fn(&Fractal, Position) -> f64,
}

impl NoiseType {
    pub fn name(&self) -> &'static str {
        self.kind.name()
    }
}

/// How a noise's lattice points lie, and how a sample combines them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Lattice {
    /// They are the corners of squares, and are blended one axis after another. A grid can then reuse each lattice row.
    Separable,
    /// They are the corners of squares, and are combined in some other way.
    Square,
    /// In 2D, their rows are [`ROW_HEIGHT`] apart, and every other row is shifted by half a cell.
    Triangular,
}

/// A sum of octaves: `bias + Σ weight · noise`, or `· |noise|` when folded, clamped to [-1, 1].
#[derive(Clone, Debug)]
pub(crate) struct Fractal {
    pub noise: &'static NoiseType,
    pub style: Style,
    pub octaves: Vec<Octave>,
    /// The ratio of each octave's weight to the last's.
    pub gain: f64,
    pub bias: f64,
    /// These ticks are added to each position's z and w.
    pub slice: [u64; 2],
    /// How far cellular points stray, out of 65536.
    pub jitter: u32,
}

/// The choices that select code, as opposed to the parameters that travel in a uniform.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Style {
    pub dimensions: u32,
    /// How the lattice wraps. It is never `Sphere`, since a sphere cuts through an open lattice.
    pub wrap: Wrap,
    pub fade: Fade,
    pub gradients: Gradients,
    pub feature: Feature,
    /// Whether it sums the absolute values of its octaves, as `ridged` and `billow` do.
    pub folded: bool,
    /// Whether the field changes sign over a pole, as a warp's y offset must.
    pub odd: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Octave {
    pub cells: [Cells; 4],
    /// Each seeds its axis's hash. It also shifts the lattice, as a fraction of a cell out of 2³².
    pub seeds: [u32; 4],
    pub weight: f64,
}

/// The whole number of cells in one period of an axis. It is `mantissa << shift`, with the smallest shift that will do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Cells {
    pub mantissa: u32,
    pub shift: u32,
}

impl Cells {
    /// The nearest count to `wanted` that is a multiple of `multiple`, which is 1 or 2.
    pub fn nearest(wanted: f64, multiple: f64) -> Self {
        let multiples = (wanted.min(MAX_OPEN_CELLS) / multiple).round().max(1.0);
        let count = (multiples * multiple) as u64;
        let significant_bits = count.ilog2() + 1;
        let shift = significant_bits.saturating_sub(MANTISSA_BITS);
        let half_of_last_bit = (1 << shift) >> 1;
        let mantissa = ((count + half_of_last_bit) >> shift) as u32;
        // Rounding up can carry into one bit more than a mantissa has.
        let overflow = mantissa >> MANTISSA_BITS;
        Self { mantissa: mantissa >> overflow, shift: shift + overflow }
    }

    #[inline(always)]
    pub fn count(self) -> u64 {
        u64::from(self.mantissa) << self.shift
    }

    /// The shift and the mantissa in one word. Such words have the same order as their counts.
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

impl Fractal {
    /// The position at which this field is read.
    pub fn sliced(&self, [x, y, z, w]: Position) -> Position {
        [x, y, z.wrapping_add(self.slice[0]), w.wrapping_add(self.slice[1])]
    }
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

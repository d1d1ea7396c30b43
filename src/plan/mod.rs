//! From a recipe and a region to the numbers that every backend shares.

mod diamond_square;
mod fractal;
mod island;
mod lower;
mod operator;
mod region;
mod seed;
pub(crate) mod space;

pub(crate) use diamond_square::{DiamondSquare, Level, Pyramid, Tap};
pub(crate) use fractal::{Cells, Fractal, Octave, ROW_HEIGHT, Style};
pub(crate) use island::Island;
pub(crate) use operator::{Bounds, Operator, Segment};
pub use region::Region;
pub(crate) use region::{check_coordinates, within_reach};
pub(crate) use space::{Position, Space};

/// The place that no warp has moved.
pub(crate) const UNWARPED: usize = 0;

/// A recipe's graph in the order of evaluation.
///
/// Step n gives value n, and reads earlier values by their number. Places are numbered apart: the sample's own is
/// [`UNWARPED`], and each warp makes the next.
#[derive(Clone, Debug)]
pub(crate) struct Plan {
    pub space: Space,
    pub steps: Vec<Step>,
    pub place_count: usize,
    /// Made in passes of their own, before the steps.
    pub diamond_squares: Vec<DiamondSquare>,
    pub output: usize,
    pub bounds: Bounds,
}

#[derive(Clone, Debug)]
pub(crate) enum Step {
    Fractal {
        place: usize,
        fractal: Fractal,
    },
    Island {
        place: usize,
        island: Box<Island>,
    },
    /// Reads this one of the plan's diamond-squares.
    DiamondSquare(usize),
    Operator {
        operator: Operator,
        inputs: Vec<usize>,
    },
    /// Makes place `to` by moving place `from` along each axis by a value times a share of a turn.
    Warp {
        from: usize,
        to: usize,
        offsets: Vec<(usize, f64)>,
    },
}

impl Step {
    /// The values that it reads.
    pub fn inputs(&self) -> impl Iterator<Item = usize> {
        let (inputs, offsets) = match self {
            Self::Operator { inputs, .. } => (&inputs[..], &[][..]),
            Self::Warp { offsets, .. } => (&[][..], &offsets[..]),
            _ => (&[][..], &[][..]),
        };
        inputs.iter().copied().chain(offsets.iter().map(|&(value, _)| value))
    }
}

impl Plan {
    /// Roughly the work of one sample, in octaves of 2D Perlin noise at scattered points.
    pub fn cost(&self) -> f64 {
        let cost = |step: &Step| match step {
            Step::Fractal { fractal, .. } => {
                let corners = if fractal.lattice.separable { 1.0 } else { 3.0 };
                fractal.octaves.len() as f64 * corners * f64::from(1 << fractal.style.dimensions.saturating_sub(2))
            }
            Step::Island { island, .. } => 2.0 * f64::from(island.images),
            Step::DiamondSquare(_) => 4.0,
            Step::Operator { operator: Operator::Curve(segments), .. } => 0.2 * segments.len() as f64,
            Step::Operator { .. } | Step::Warp { .. } => 0.1,
        };
        self.steps.iter().map(cost).sum()
    }

    /// The most diamond-square points that a sample takes along one axis; at least 1.
    pub fn points_per_sample(&self, region: &Region) -> f64 {
        self.diamond_squares.iter().map(|node| node.points_per_sample(region)).fold(1.0, f64::max)
    }

    /// The longest side of a tile whose diamond-square levels each stay within about `points` lattice points.
    pub fn longest_side(&self, region: &Region, points: u32) -> u32 {
        let density = self.points_per_sample(region);
        let sharers = self.diamond_squares.len().max(1) as f64;
        (f64::from(points).sqrt() / density.max(sharers.sqrt())).max(1.0) as u32
    }
}

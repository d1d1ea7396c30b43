//! From a recipe and a region to the numbers that every backend shares.

pub(crate) mod affine;
mod fractal;
mod fractal_keys;
pub(crate) mod image;
mod island;
mod operator;
pub(crate) mod passes;
pub(crate) mod patch;
mod region;
pub(crate) mod seed;
pub(crate) mod shape;
pub(crate) mod space;
pub(crate) mod stage;

pub(crate) use fractal::{Cells, Fractal, Lattice, NoiseType, Octave, ROW_HEIGHT, Style};
pub(crate) use fractal_keys::{FractalKeys, NoiseNode};
pub(crate) use island::Island;
pub(crate) use operator::{Bounds, CustomOperator, Operator, Segment, greatest_rise, hull};
pub use region::Region;
pub(crate) use region::{check_coordinates, full_point, within_reach};
pub(crate) use shape::Shape;
pub(crate) use space::{Position, Space};
use stage::{Depth, StageUse};

/// The domain that no warp has moved: each sample's own position.
pub(crate) const UNWARPED: usize = 0;

/// A recipe's graph in the order of evaluation.
///
/// Each step gives one value for each sample, and reads the values of earlier steps by their indices. A source is read in a
/// *domain*, which gives each sample a position. The first domain is [`UNWARPED`], and each warp makes the next.
#[derive(Clone, Debug)]
pub(crate) struct Plan {
    pub space: Space,
    pub steps: Vec<Step>,
    pub domain_count: usize,
    /// Made in passes of their own, before the steps.
    pub stages: Vec<StageUse>,
    /// The steps that it gives, as one plane of samples after another.
    pub outputs: Vec<usize>,
    /// Of the first output.
    pub bounds: Bounds,
}

#[derive(Clone, Debug)]
pub(crate) enum Step {
    Fractal {
        domain: usize,
        fractal: Fractal,
    },
    Island {
        domain: usize,
        island: Box<Island>,
    },
    Shape {
        domain: usize,
        shape: Box<Shape>,
    },
    /// Reads one of the fields that the plan takes from one of its stages.
    Field {
        stage: usize,
        field: usize,
        bounds: Bounds,
    },
    Operator {
        operator: Operator,
        inputs: Vec<usize>,
    },
    /// Makes domain `to` by moving domain `from`. Along each axis it moves by the value of a step, times a fraction of the period.
    Warp {
        from: usize,
        to: usize,
        offsets: Vec<(usize, f64)>,
    },
}

impl Step {
    /// The domain that it reads, if any.
    pub fn domain(&self) -> Option<usize> {
        match *self {
            Self::Fractal { domain, .. }
            | Self::Island { domain, .. }
            | Self::Shape { domain, .. }
            | Self::Warp { from: domain, .. } => Some(domain),
            Self::Field { .. } | Self::Operator { .. } => None,
        }
    }

    pub fn is_source(&self) -> bool {
        matches!(self, Self::Fractal { .. } | Self::Island { .. } | Self::Shape { .. })
    }

    pub fn image(&self) -> Option<&image::Image> {
        match self {
            Self::Shape { shape, .. } if let Shape::Image(image) = &**shape => Some(image),
            _ => None,
        }
    }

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
                let corners = if fractal.noise.lattice == Lattice::Separable { 1.0 } else { 3.0 };
                fractal.octaves.len() as f64 * corners * f64::from(1 << fractal.style.dimensions.saturating_sub(2))
            }
            Step::Island { island, .. } => 2.0 * f64::from(island.copies),
            Step::Shape { shape, .. } => match &**shape {
                Shape::Image(_) => 4.0,
                Shape::Stroke(stroke) => stroke.lines.len() as f64 * f64::from(stroke.copies) * 0.5,
                Shape::Ramp(_) | Shape::Upward(_) => 0.5,
            },
            Step::Operator { operator: Operator::Curve(segments), .. } => 0.2 * segments.len() as f64,
            Step::Field { .. } | Step::Operator { .. } | Step::Warp { .. } => 0.1,
        };
        self.steps.iter().map(cost).chain(self.stages.iter().map(|staged| staged.stage.cost())).sum()
    }

    /// Whether its values change with a region's `z` and `w`.
    pub fn depends_on_slice(&self) -> bool {
        let is_solid = |step: &Step| matches!(step, Step::Fractal { fractal, .. } if fractal.style.dimensions > 2);
        self.steps.iter().any(is_solid) || self.stages.iter().any(|staged| staged.stage.depends_on_slice())
    }

    /// The longest rows of stages within it.
    pub fn depth(&self) -> Depth {
        self.stages.iter().map(|staged| staged.stage.depth()).fold(Depth::default(), Depth::max)
    }

    /// Whether it gives one stage's one field, unchanged.
    pub fn is_bare_field(&self) -> bool {
        matches!(self.steps[..], [Step::Field { .. }])
            && self.outputs == [0]
            && self.fields_before(self.stages.len()) == 1
    }

    /// The step that makes each domain after the first.
    pub fn warp_steps(&self) -> Vec<usize> {
        (0..self.steps.len()).filter(|&index| matches!(self.steps[index], Step::Warp { .. })).collect()
    }

    /// Each field of each stage, at these points.
    pub fn fields_at(&self, points: &[[f64; 4]]) -> Vec<Vec<Vec<f64>>> {
        self.stages.iter().map(|staged| staged.stage.at_points(points, &staged.fields)).collect()
    }

    /// How many fields the stages before this one make.
    pub fn fields_before(&self, stage: usize) -> usize {
        self.stages[..stage].iter().map(|staged| staged.fields.len()).sum()
    }

    /// The greatest density among its stages; at least 1.
    pub fn density(&self, region: &Region) -> f64 {
        self.stages.iter().map(|staged| staged.stage.density(region)).fold(1.0, f64::max)
    }

    /// The longest side of a tile whose fields, and each stage's working values, stay within about `values`.
    pub fn longest_side(&self, region: &Region, values: u32) -> u32 {
        let fields = self.fields_before(self.stages.len()).max(self.outputs.len()) as f64;
        (f64::from(values).sqrt() / self.density(region).max(fields.sqrt())).max(1.0) as u32
    }
}

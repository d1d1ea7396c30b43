//! From a recipe and a region to the parameters that every backend shares.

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
pub(crate) use operator::{Bounds, CustomOperator, Operator, Segment, hull, max_rise};
pub use region::Region;
pub(crate) use region::{MAX_COORDINATE, MIN_STEP, check_coordinates, full_point, is_in_range, split_at_multiple};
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
    /// These are made in passes of their own, before the steps.
    pub stages: Vec<StageUse>,
    /// The steps whose values it gives. Each fills one plane of samples, in this order.
    pub outputs: Vec<usize>,
    /// The bounds of the first output.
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
        /// An index into [`Plan::stages`].
        stage: usize,
        /// An index into that stage's [`StageUse::fields`].
        field: usize,
        bounds: Bounds,
    },
    Operator {
        operator: Operator,
        inputs: Vec<usize>,
    },
    /// Makes domain `to` by moving the positions of domain `from`.
    Warp {
        from: usize,
        to: usize,
        /// For each axis, a step and a fraction of the axis's period. A position moves by the step's value times that.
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

    /// Whether it computes its value from a position.
    pub fn is_source(&self) -> bool {
        matches!(self, Self::Fractal { .. } | Self::Island { .. } | Self::Shape { .. })
    }

    pub fn image(&self) -> Option<&image::Image> {
        match self {
            Self::Shape { shape, .. } if let Shape::Image(image) = &**shape => Some(image),
            _ => None,
        }
    }

    /// The steps whose values it reads.
    pub fn inputs(&self) -> impl Iterator<Item = usize> {
        let operands = if let Self::Operator { inputs, .. } = self { &inputs[..] } else { &[] };
        let offsets = if let Self::Warp { offsets, .. } = self { &offsets[..] } else { &[] };
        operands.iter().copied().chain(offsets.iter().map(|&(step, _)| step))
    }

    /// A rough estimate of its work for one sample, in the units of [`Plan::cost`].
    fn cost(&self) -> f64 {
        match self {
            Self::Fractal { fractal, .. } => {
                let lattice_factor = if fractal.noise.lattice == Lattice::Separable { 1.0 } else { 3.0 };
                // Each dimension after the second doubles the work.
                let dimension_factor = f64::from(1 << fractal.style.dimensions.saturating_sub(2));
                fractal.octaves.len() as f64 * lattice_factor * dimension_factor
            }
            Self::Island { island, .. } => 2.0 * f64::from(island.copies),
            Self::Shape { shape, .. } => match &**shape {
                Shape::Image(_) => 4.0,
                Shape::Stroke(stroke) => stroke.lines.len() as f64 * f64::from(stroke.copies) * 0.5,
                Shape::Ramp(_) | Shape::Upward(_) => 0.5,
            },
            Self::Operator { operator: Operator::Curve(segments), .. } => 0.2 * segments.len() as f64,
            Self::Field { .. } | Self::Operator { .. } | Self::Warp { .. } => 0.1,
        }
    }
}

impl Plan {
    /// A rough estimate of the work for one sample, in octaves of 2D Perlin noise at scattered points.
    pub fn cost(&self) -> f64 {
        let stage_costs = self.stages.iter().map(|stage_use| stage_use.stage.cost());
        self.steps.iter().map(Step::cost).chain(stage_costs).sum()
    }

    /// Whether its values change with a region's `z` and `w`.
    pub fn depends_on_slice(&self) -> bool {
        let reads_slice = |step: &Step| matches!(step, Step::Fractal { fractal, .. } if fractal.style.dimensions > 2);
        self.steps.iter().any(reads_slice) || self.stages.iter().any(|stage_use| stage_use.stage.depends_on_slice())
    }

    /// The lengths of its longest chains of stages that feed one another.
    pub fn depth(&self) -> Depth {
        self.stages.iter().map(|stage_use| stage_use.stage.depth()).fold(Depth::default(), Depth::max)
    }

    /// Whether it gives one stage's one field, unchanged.
    pub fn is_bare_field(&self) -> bool {
        matches!(self.steps[..], [Step::Field { .. }]) && self.outputs == [0] && self.field_count() == 1
    }

    /// The step that makes each domain after the first.
    pub fn warp_steps(&self) -> Vec<usize> {
        (0..self.steps.len()).filter(|&index| matches!(self.steps[index], Step::Warp { .. })).collect()
    }

    /// Each field of each stage, at these points.
    pub fn fields_at(&self, points: &[[f64; 4]]) -> Vec<Vec<Vec<f64>>> {
        self.stages.iter().map(|stage_use| stage_use.stage.at_points(points, &stage_use.fields)).collect()
    }

    /// How many fields the stages before this one make.
    pub fn fields_before(&self, stage: usize) -> usize {
        self.stages[..stage].iter().map(|stage_use| stage_use.fields.len()).sum()
    }

    /// How many fields all of its stages make.
    pub fn field_count(&self) -> usize {
        self.fields_before(self.stages.len())
    }

    /// The greatest [density](stage::Stage::density) among its stages. It is at least 1.
    pub fn density(&self, region: &Region) -> f64 {
        self.stages.iter().map(|stage_use| stage_use.stage.density(region)).fold(1.0, f64::max)
    }

    /// The longest side of a square tile whose planes, and each stage's working values, number about `max_values` at most.
    pub fn max_tile_side(&self, region: &Region, max_values: u32) -> u32 {
        let planes = self.field_count().max(self.outputs.len()) as f64;
        // A density counts along one axis, so several planes count as their square root.
        let density = self.density(region).max(planes.sqrt());
        (f64::from(max_values).sqrt() / density).max(1.0) as u32
    }
}

//! The nodes that only change values: their numbers, and the range of what they give.

use crate::nodes::Interpolation;
use crate::shader::Shader;

/// The least and greatest value that a step can give.
pub(crate) type Bounds = [f64; 2];

#[derive(Clone, Debug)]
pub(crate) enum Operator {
    Constant(f64),
    Add,
    Multiply,
    Min,
    Max,
    Mix,
    /// `(v − from) · gain + to`
    Remap {
        from: f64,
        gain: f64,
        to: f64,
    },
    Clamp {
        min: f64,
        max: f64,
    },
    Abs,
    Power {
        exponent: f64,
    },
    Curve(Vec<Segment>),
    /// Each terrace is level for the share `level`, then rises over `1 / steepness` of its width.
    Terrace {
        steps: f64,
        level: f64,
        steepness: f64,
    },
    /// Degrees, from the rises along up to three directions, which `gain` makes slopes.
    Steepness {
        gain: f64,
    },
    /// In [-1, 1], from a sum of second differences, which `gain` makes a change of slope.
    Bend {
        gain: f64,
    },
    /// An operator that only one stage needs, and that is defined beside that stage.
    Custom {
        definition: &'static CustomOperator,
        parameters: [f64; 4],
    },
}

/// A function of four parameters and up to three inputs, in the form that each backend needs.
#[derive(Debug)]
pub(crate) struct CustomOperator {
    /// Its shader declares `op_NAME`, which takes the row of its parameters and then each input.
    pub name: &'static str,
    pub shader: Shader,
    /// The bounds of its result, from those of its inputs.
    pub bounds: fn([f64; 4], [Bounds; 3]) -> Bounds,
    pub twin: fn([f64; 4], [f64; 3]) -> f64,
    /// The twin over many samples, which `cpu::map_samples` vectorises.
    pub cpu: CpuOperator,
}

/// It takes the instruction set, the parameters, each input's samples, and room for the results.
type CpuOperator = fn(fearless_simd::Level, [f32; 4], [&[f32]; 3], &mut [f32]);

/// The most that a rise counts for, so that no square of it overflows.
pub(crate) fn greatest_rise(gain: f64) -> f64 {
    (1e9 / gain).min(1e30)
}

/// One piece of a curve: a cubic in `t = (v − start) · inverse_width`, lowest power first.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Segment {
    pub start: f64,
    pub inverse_width: f64,
    pub cubic: [f64; 4],
}

impl Operator {
    pub const NEGATE: Self = Self::Remap { from: 0.0, gain: -1.0, to: 0.0 };

    /// The curve through these `[input, output]` pairs, whose inputs rise.
    pub fn curve_through(points: &[[f64; 2]], interpolation: Interpolation) -> Self {
        Self::Curve(segments(points, interpolation == Interpolation::Smooth))
    }

    /// Whether it takes two inputs at a time, from a list of any length.
    pub fn folds(&self) -> bool {
        matches!(self, Self::Add | Self::Multiply | Self::Min | Self::Max)
    }

    /// The range of the result, in exact arithmetic.
    pub fn bounds(&self, inputs: &[Bounds]) -> Bounds {
        let [a, b, c] = [0, 1, 2].map(|index| inputs.get(index).copied().unwrap_or([0.0; 2]));
        match *self {
            Self::Constant(value) => [value; 2],
            Self::Add => [a[0] + b[0], a[1] + b[1]],
            Self::Multiply => hull([a[0] * b[0], a[0] * b[1], a[1] * b[0], a[1] * b[1]]),
            Self::Min => [a[0].min(b[0]), a[1].min(b[1])],
            Self::Max => [a[0].max(b[0]), a[1].max(b[1])],
            Self::Mix => hull([a[0], a[1], b[0], b[1]]),
            Self::Remap { from, gain, to } => hull(a.map(|value| (value - from) * gain + to)),
            Self::Clamp { min, max } => a.map(|value| value.clamp(min, max)),
            Self::Abs => [a[0].max(-a[1]).max(0.0), a[1].max(-a[0])],
            Self::Power { exponent } => a.map(|value| libm::pow(value.abs(), exponent).copysign(value)),
            Self::Curve(ref segments) => {
                hull(segments.iter().flat_map(|segment| [segment.cubic[0], segment.cubic.iter().sum()]))
            }
            Self::Terrace { steps, .. } => [(a[0] * steps).floor() / steps, (a[1] * steps).ceil() / steps],
            Self::Steepness { .. } => [0.0, 90.0],
            Self::Bend { .. } => [-1.0, 1.0],
            Self::Custom { definition, parameters } => (definition.bounds)(parameters, [a, b, c]),
        }
    }

    /// The largest number that it adds to or takes from its inputs, which sets the size of its rounding error.
    pub fn largest_term(&self) -> f64 {
        if let Self::Remap { from, gain, to } = *self { (from * gain).abs().max(to.abs()) } else { 0.0 }
    }
}

/// The least and the greatest of some values.
pub(crate) fn hull(values: impl IntoIterator<Item = f64>) -> Bounds {
    values.into_iter().fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], value| [low.min(value), high.max(value)])
}

/// Hermite pieces. Smooth ones take the harmonic mean of the neighbouring slopes, so they never overshoot.
fn segments(points: &[[f64; 2]], smooth: bool) -> Vec<Segment> {
    let slopes: Vec<f64> =
        points.windows(2).map(|pair| (pair[1][1] - pair[0][1]) / (pair[1][0] - pair[0][0])).collect();
    let tangent = |point: usize| {
        let (before, after) = (slopes[point.saturating_sub(1)], slopes[point.min(slopes.len() - 1)]);
        if before * after > 0.0 { 2.0 * before * after / (before + after) } else { 0.0 }
    };
    let segment = |(index, pair): (usize, &[[f64; 2]])| {
        let (width, rise) = (pair[1][0] - pair[0][0], pair[1][1] - pair[0][1]);
        let [first, last] = if smooth { [tangent(index) * width, tangent(index + 1) * width] } else { [rise; 2] };
        let cubic = [pair[0][1], first, 3.0 * rise - 2.0 * first - last, first + last - 2.0 * rise];
        Segment { start: pair[0][0], inverse_width: 1.0 / width, cubic }
    };
    points.windows(2).enumerate().map(segment).collect()
}

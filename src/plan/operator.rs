//! The nodes that only change values: their parameters, and the range of what they give.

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
    /// Each terrace is level for the fraction `level` of its width, and then rises over `1 / steepness` of its width.
    Terrace {
        steps: f64,
        level: f64,
        steepness: f64,
    },
    /// The angle of a slope, in degrees. Its inputs are the rises along up to three directions, and `gain` turns a rise into
    /// a slope.
    Steepness {
        gain: f64,
    },
    /// Curvature, squeezed into [-1, 1]. Its input is a sum of second differences, and `gain` turns that into a change of
    /// slope.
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

/// The limit to which `Steepness` and `Bend` clamp their inputs, so that the square of a slope cannot overflow an f32.
pub(crate) fn max_rise(gain: f64) -> f64 {
    const MAX_SLOPE: f64 = 1e9;
    const MAX_RISE: f64 = 1e30;
    (MAX_SLOPE / gain).min(MAX_RISE)
}

/// One piece of a curve: a cubic in `t = (v − start) · inverse_width`, lowest power first.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Segment {
    pub start: f64,
    pub inverse_width: f64,
    pub cubic: [f64; 4],
}

impl Segment {
    /// Its values at `t` = 0 and `t` = 1.
    fn end_values(&self) -> [f64; 2] {
        [self.cubic[0], self.cubic.iter().sum()]
    }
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
        let [a_min, a_max] = a;
        let [b_min, b_max] = b;
        match *self {
            Self::Constant(value) => [value; 2],
            Self::Add => [a_min + b_min, a_max + b_max],
            Self::Multiply => hull([a_min * b_min, a_min * b_max, a_max * b_min, a_max * b_max]),
            Self::Min => [a_min.min(b_min), a_max.min(b_max)],
            Self::Max => [a_min.max(b_min), a_max.max(b_max)],
            Self::Mix => hull([a_min, a_max, b_min, b_max]),
            Self::Remap { from, gain, to } => hull(a.map(|value| (value - from) * gain + to)),
            Self::Clamp { min, max } => a.map(|value| value.clamp(min, max)),
            Self::Abs => [a_min.max(-a_max).max(0.0), a_max.max(-a_min)],
            Self::Power { exponent } => a.map(|value| libm::pow(value.abs(), exponent).copysign(value)),
            // No segment overshoots its ends.
            Self::Curve(ref segments) => hull(segments.iter().flat_map(Segment::end_values)),
            Self::Terrace { steps, .. } => [(a_min * steps).floor() / steps, (a_max * steps).ceil() / steps],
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
    let mut min = f64::INFINITY;
    let mut max = f64::NEG_INFINITY;
    for value in values {
        min = min.min(value);
        max = max.max(value);
    }
    [min, max]
}

/// The cubic Hermite segments between `[input, output]` pairs. They are straight unless `smooth` is set.
fn segments(points: &[[f64; 2]], smooth: bool) -> Vec<Segment> {
    let width_of = |index: usize| points[index + 1][0] - points[index][0];
    let rise_of = |index: usize| points[index + 1][1] - points[index][1];
    let slopes: Vec<f64> = (0..points.len() - 1).map(|index| rise_of(index) / width_of(index)).collect();
    let segment = |index: usize| {
        let [start, value] = points[index];
        let width = width_of(index);
        let rise = rise_of(index);
        // These are the derivatives with respect to `t`, at the segment's two ends.
        let [first, last] = [index, index + 1].map(|point| if smooth { tangent(&slopes, point) * width } else { rise });
        let cubic = [value, first, 3.0 * rise - 2.0 * first - last, first + last - 2.0 * rise];
        Segment { start, inverse_width: 1.0 / width, cubic }
    };
    (0..slopes.len()).map(segment).collect()
}

/// A smooth curve's slope at one of its points, given the slope from each point to the next.
///
/// It is the harmonic mean of the slopes on either side, or 0 at a peak or a trough. So the curve never overshoots.
fn tangent(slopes: &[f64], point: usize) -> f64 {
    let before = slopes[point.saturating_sub(1)];
    let after = slopes[point.min(slopes.len() - 1)];
    if before * after > 0.0 { 2.0 * before * after / (before + after) } else { 0.0 }
}

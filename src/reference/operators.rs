//! The operators, which are the steps that only change values. This is the twin of `core/operators.wgsl`.
//!
//! An operator that is one expression is written out in [`apply`]. The others have the shader's names.

use super::gradient::dot;
use crate::plan::{Operator, Segment, max_rise};

/// An operator's result for one sample. Inputs that the operator does not take are ignored.
pub fn apply(operator: &Operator, inputs: [f64; 3]) -> f64 {
    let [a, b, c] = inputs;
    match *operator {
        Operator::Constant(value) => value,
        Operator::Add => a + b,
        Operator::Multiply => a * b,
        Operator::Min => a.min(b),
        Operator::Max => a.max(b),
        Operator::Mix => op_mix(a, b, c),
        Operator::Remap { from, gain, to } => (a - from) * gain + to,
        Operator::Clamp { min, max } => a.clamp(min, max),
        Operator::Abs => a.abs(),
        Operator::Power { exponent } => libm::pow(a.abs(), exponent).copysign(a),
        Operator::Curve(ref segments) => op_curve(segments, a),
        Operator::Terrace { steps, level, steepness } => op_terrace(steps, level, steepness, a),
        Operator::Steepness { gain } => op_steepness(gain, inputs),
        Operator::Bend { gain } => op_bend(gain, a),
        Operator::Custom { definition, parameters } => (definition.twin)(parameters, inputs),
    }
}

/// `a` where `mask` is 0 or less, `b` where it is 1 or more, and a linear blend in between.
fn op_mix(a: f64, b: f64, mask: f64) -> f64 {
    let weight = mask.clamp(0.0, 1.0);
    a * (1.0 - weight) + b * weight
}

/// A piecewise cubic curve at `value`. The curve is level before its first segment and after its last.
fn op_curve(segments: &[Segment], value: f64) -> f64 {
    let segment = segments.iter().rfind(|segment| value >= segment.start).unwrap_or(&segments[0]);
    let Segment { start, inverse_width, cubic } = segment;
    let t = ((value - start) * inverse_width).clamp(0.0, 1.0);
    cubic[0] + t * (cubic[1] + t * (cubic[2] + t * cubic[3]))
}

/// `value` shaped into terraces, `steps` of them to each unit.
///
/// Each is flat for the fraction `level` of its width, and then rises smoothly over `1 / steepness` of its width.
fn op_terrace(steps: f64, level: f64, steepness: f64, value: f64) -> f64 {
    let terraces = value * steps;
    let below = terraces.floor();
    let t = ((terraces - below - level) * steepness).clamp(0.0, 1.0);
    (below + t * t * (3.0 - 2.0 * t)) / steps
}

/// The angle of a surface to the horizontal in degrees, from its rises along up to three perpendicular directions.
/// `gain` turns a rise into a slope.
fn op_steepness(gain: f64, rises: [f64; 3]) -> f64 {
    let max_rise = max_rise(gain);
    let slopes = rises.map(|rise| rise.abs().min(max_rise) * gain);
    libm::atan(dot(slopes, slopes).sqrt()).to_degrees()
}

/// How sharply a surface bends, in [-1, 1], from a sum of second differences. `gain` turns that into a change of slope.
fn op_bend(gain: f64, laplacian: f64) -> f64 {
    let max_rise = max_rise(gain);
    // Subtracting from 0 gives +0 on level ground, where negating would give -0.
    let change = (0.0 - laplacian).clamp(-max_rise, max_rise) * gain;
    change / (1.0 + change * change).sqrt()
}

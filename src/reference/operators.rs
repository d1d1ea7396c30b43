//! Twin of `operators.wgsl`.

use crate::plan::{Operator, Segment, greatest_rise};

/// Inputs that the operator does not take are ignored.
pub fn apply(operator: &Operator, [a, b, mask]: [f64; 3]) -> f64 {
    match *operator {
        Operator::Constant(value) => value,
        Operator::Add => a + b,
        Operator::Multiply => a * b,
        Operator::Min => a.min(b),
        Operator::Max => a.max(b),
        Operator::Mix => {
            let share = mask.clamp(0.0, 1.0);
            a * (1.0 - share) + b * share
        }
        Operator::Remap { from, gain, to } => (a - from) * gain + to,
        Operator::Clamp { min, max } => a.clamp(min, max),
        Operator::Abs => a.abs(),
        Operator::Power { exponent } => libm::pow(a.abs(), exponent).copysign(a),
        Operator::Curve(ref segments) => {
            let Segment { start, inverse_width, cubic } =
                segments.iter().rfind(|segment| a >= segment.start).unwrap_or(&segments[0]);
            let t = ((a - start) * inverse_width).clamp(0.0, 1.0);
            cubic[0] + t * (cubic[1] + t * (cubic[2] + t * cubic[3]))
        }
        Operator::Terrace { steps, level, steepness } => {
            let below = (a * steps).floor();
            let t = ((a * steps - below - level) * steepness).clamp(0.0, 1.0);
            (below + t * t * (3.0 - 2.0 * t)) / steps
        }
        Operator::Steepness { gain } => {
            let slopes = [a, b, mask].map(|rise| rise.abs().min(greatest_rise(gain)) * gain);
            libm::atan(super::gradient::dot(slopes, slopes).sqrt()).to_degrees()
        }
        Operator::Bend { gain } => {
            let change = (0.0 - a).clamp(-greatest_rise(gain), greatest_rise(gain)) * gain;
            change / (1.0 + change * change).sqrt()
        }
        Operator::Custom { definition, parameters } => (definition.twin)(parameters, [a, b, mask]),
    }
}

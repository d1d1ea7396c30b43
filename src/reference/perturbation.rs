//! Perturbing the reference by about as much as `f32` arithmetic may, to learn how far rounding can move each sample.
//!
//! A terrace, a steep curve or a warp can magnify a last bit without limit, so no fixed tolerance tells a GPU that is
//! wrong from one that only rounds differently.

use super::fixed::{TICKS_PER_TURN, turns_of_ticks};
use super::map_position::TICKS_PER_RADIUS;
use crate::Wrap;
use crate::plan::{Operator, Position, Shape, Space, Step, seed};

/// How closely a source is promised to agree with the reference. It also covers `pow`, which WGSL lets be rough.
const SOURCE_ERROR: f64 = 1e-5;
/// The relative error of a few roundings of an `f32`.
const ROUNDING: f64 = 1.0 / (1 << 21) as f64;
/// A GPU may flush anything smaller than this to zero.
const SMALLEST_NORMAL: f64 = f32::MIN_POSITIVE as f64;
/// Backends may round a position to ticks that lie this far apart.
const TICKS_ROUNDED: f64 = 3.0;

/// Patterns come in this many sizes, each a quarter of the last.
///
/// Real errors are often far below their bound. A larger error may not show what they do, as when it drives a mask to
/// the end at which it already is.
const SIZE_COUNT: u64 = 6;

/// The number of pairs of opposite shifts. Every other pair has the full size, and the rest go through all the sizes.
const SHIFT_PAIRS: u64 = 4 * SIZE_COUNT;

/// Each error of a step has a slot, which seeds it. Its value has this one.
const VALUE_SLOT: usize = 0;
/// The four axes of its position have the slots from this one on.
const FIRST_POSITION_SLOT: usize = 1;

/// One pattern of errors.
#[derive(Clone, Copy)]
pub(crate) struct Perturbation {
    /// The size of each error, as a fraction of its bound.
    size: f64,
    kind: Kind,
}

#[derive(Clone, Copy)]
enum Kind {
    /// Each step is moved by an amount of its own. Of a pair with opposite signs, one crosses any edge that is near.
    Shift { seed: u64, sign: f64 },
    /// Values are rounded to a grid. Unlike a shift, that makes close values equal, and their difference exactly 0.
    Round,
}

impl Perturbation {
    /// Enough patterns to show how far rounding can move a sample. The likeliest to move it come first.
    pub fn patterns() -> impl Iterator<Item = Self> {
        let shifts = (0..SHIFT_PAIRS).flat_map(|seed| {
            let size = if seed.is_multiple_of(2) { 1.0 } else { nth_size(seed / 2) };
            [1.0, -1.0].map(|sign| Self { size, kind: Kind::Shift { seed, sign } })
        });
        let roundings = (0..SIZE_COUNT).map(|index| Self { size: nth_size(index), kind: Kind::Round });
        shifts.chain(roundings)
    }

    /// The shift of one error of one step, as a signed fraction of that error's bound.
    /// It is 0 in a pattern that rounds.
    fn shift(self, step_index: usize, slot: usize) -> f64 {
        let Kind::Shift { seed, sign } = self.kind else { return 0.0 };
        let bits = seed::derive(seed::derive(seed, step_index as u64), slot as u64);
        let half_to_one = 0.5 + (bits >> 32) as f64 / 2f64.powi(33);
        let direction = if bits & 1 == 0 { sign } else { -sign };
        self.size * half_to_one * direction
    }

    /// Perturbs the values that a step has made.
    pub fn perturb_values(self, step_index: usize, step: &Step, values: &mut [f64]) {
        let shift = self.shift(step_index, VALUE_SLOT);
        for value in values {
            let error = value_error(step, *value) + SMALLEST_NORMAL;
            match self.kind {
                Kind::Shift { .. } => *value += shift * error,
                Kind::Round => {
                    let spacing = (self.size * error).log2().floor().exp2();
                    *value = (*value / spacing).round() * spacing;
                }
            }
        }
    }

    /// A perturbed copy of the positions that a step reads.
    pub fn perturbed_positions(
        self,
        step_index: usize,
        step: &Step,
        space: &Space,
        positions: &[Position],
    ) -> Vec<Position> {
        let shifts: [f64; 4] = std::array::from_fn(|axis| self.shift(step_index, FIRST_POSITION_SLOT + axis));
        let perturbed = |position: &Position| {
            let error = position_error(step, space, position);
            std::array::from_fn(|axis| position[axis].wrapping_add_signed((shifts[axis] * error[axis]) as i64))
        };
        positions.iter().map(perturbed).collect()
    }
}

/// The sizes of patterns, which start again from 1 after [`SIZE_COUNT`] of them.
fn nth_size(index: u64) -> f64 {
    0.25f64.powi((index % SIZE_COUNT) as i32)
}

/// A bound on the error that a step itself adds to a value that it makes.
fn value_error(step: &Step, value: f64) -> f64 {
    match step {
        Step::Field { .. } | Step::Warp { .. } => 0.0,
        Step::Operator { operator: Operator::Power { .. }, .. } => SOURCE_ERROR * value.abs(),
        Step::Operator { operator, .. } => ROUNDING * (value.abs() + largest_term(operator)),
        Step::Fractal { .. } | Step::Island { .. } | Step::Shape { .. } => {
            // An image may have any range, and the other sources lie within [-1, 1].
            let magnitude = step.image().map_or(1.0, |image| image.low.abs() + image.gain.abs());
            SOURCE_ERROR * value.abs().max(magnitude)
        }
    }
}

/// The size of the numbers that an operator adds up, which may cancel and leave their rounding behind.
fn largest_term(operator: &Operator) -> f64 {
    const RIGHT_ANGLE_DEGREES: f64 = 90.0;
    match operator {
        Operator::Curve(segments) => {
            segments.iter().map(|segment| segment.cubic.iter().map(|term| term.abs()).sum()).fold(0.0, f64::max)
        }
        Operator::Terrace { steps, .. } => 1.0 / steps,
        Operator::Custom { parameters, .. } => parameters.iter().map(|term| term.abs()).fold(0.0, f64::max),
        Operator::Steepness { .. } => RIGHT_ANGLE_DEGREES,
        _ => operator.largest_term(),
    }
}

/// A bound on the error in the position that a step reads, in ticks along each axis.
///
/// Noise finds its position in integers.
/// Islands and strokes measure distances in floats, so their error grows with those.
fn position_error(step: &Step, space: &Space, position: &Position) -> [f64; 4] {
    let periods = space.noise_periods();
    // The sum of the distances along x and y is never less than the true distance.
    let distance_to = |other: &Position| -> f64 {
        let turns = |axis: usize| turns_of_ticks(position[axis].wrapping_sub(other[axis])).abs();
        turns(0) * periods[0] + turns(1) * periods[1]
    };
    let longest_distance = match step {
        Step::Island { .. } | Step::Shape { .. } if space.wrap == Wrap::Sphere => {
            return [ROUNDING * TICKS_PER_RADIUS; 4];
        }
        Step::Island { island, .. } => distance_to(&island.center),
        Step::Shape { shape, .. } if let Shape::Stroke(stroke) = &**shape => {
            let reaches = stroke.lines.iter().map(|line| distance_to(&line.middle) + line.half[0].hypot(line.half[1]));
            reaches.fold(0.0, f64::max)
        }
        _ => return [TICKS_ROUNDED; 4],
    };
    // Under a wrap, the copy that counts may be a whole world away.
    let to_other_copy = if space.wrap == Wrap::None { 0.0 } else { space.size[0].max(space.size[1]) };
    let in_world_units = ROUNDING * (longest_distance + to_other_copy);
    periods.map(|period| TICKS_ROUNDED + in_world_units / period * TICKS_PER_TURN)
}

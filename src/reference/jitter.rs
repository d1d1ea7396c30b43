//! Disturbing the reference by about as much as `f32` arithmetic may, to learn how far rounding can move each sample.
//!
//! A terrace, a steep curve or a warp can magnify a last bit without limit, so no fixed tolerance tells a GPU that is
//! wrong from one that only rounds otherwise.

use crate::Wrap;
use crate::plan::space::RADIUS_TICK_BITS;
use crate::plan::{Operator, Position, Shape, Space, Step, seed};

/// The promised agreement of a source with the reference. It also covers `pow`, which WGSL lets be rough.
const SOURCE_ERROR: f64 = 1e-5;
/// A few roundings of an `f32`, relative to its size.
const ROUNDING: f64 = 1.0 / (1 << 21) as f64;
/// A GPU may flush anything smaller to zero.
const SMALLEST_NORMAL: f64 = f32::MIN_POSITIVE as f64;
/// Backends may round a place to neighbouring ticks.
const TICKS_ROUNDED: f64 = 3.0;

/// Real errors are often far below their bound. A larger one may not show what they do, as when it drives a mask to
/// the end at which it already is. So patterns come in this many sizes, each a quarter of the last.
const SIZES: u64 = 6;

/// One pattern of errors. Patterns 2n and 2n + 1 are opposites, so one of them crosses any edge that is near.
#[derive(Clone, Copy)]
pub(crate) struct Jitter(u64);

impl Jitter {
    /// Enough to show how far rounding can move a sample. Those at the full size come most often.
    pub fn patterns() -> impl Iterator<Item = Self> {
        (0..2 * 4 * SIZES).map(Self)
    }

    /// A share of an error's bound, with either sign. `slot` tells apart the several errors of one step.
    fn share(self, step: usize, slot: usize) -> f64 {
        let pair = self.0 / 2;
        let quarterings = if pair.is_multiple_of(2) { 0 } else { pair / 2 % SIZES };
        let bits = seed::derive(seed::derive(pair, step as u64), slot as u64);
        let size = (0.5 + (bits >> 32) as f64 / 2f64.powi(33)) / f64::from(1 << (2 * quarterings));
        if (bits ^ self.0) & 1 == 0 { size } else { -size }
    }

    /// Disturbs the values that step number `index` has made.
    pub fn move_values(self, index: usize, step: &Step, values: &mut [f64]) {
        let share = self.share(index, 0);
        values.iter_mut().for_each(|value| *value += share * (value_error(step, *value) + SMALLEST_NORMAL));
    }

    /// The places that step number `index` reads, disturbed.
    pub fn moved_places(self, index: usize, step: &Step, space: &Space, places: &[Position]) -> Vec<Position> {
        let shares: [f64; 4] = std::array::from_fn(|axis| self.share(index, 1 + axis));
        let moved = |place: &Position| {
            let error = place_error(step, space, place);
            std::array::from_fn(|axis| place[axis].wrapping_add_signed((shares[axis] * error[axis]) as i64))
        };
        places.iter().map(moved).collect()
    }
}

fn value_error(step: &Step, value: f64) -> f64 {
    match step {
        Step::Field { .. } | Step::Warp { .. } => 0.0,
        Step::Operator { operator: Operator::Power { .. }, .. } => SOURCE_ERROR * value.abs(),
        Step::Operator { operator, .. } => ROUNDING * (value.abs() + largest_term(operator)),
        Step::Fractal { .. } | Step::Island { .. } | Step::Shape { .. } => {
            let terms = step.image().map_or(1.0, |image| image.low.abs() + image.gain.abs());
            SOURCE_ERROR * value.abs().max(terms)
        }
    }
}

/// The size of the numbers that an operator adds up, which may cancel and leave their rounding behind.
fn largest_term(operator: &Operator) -> f64 {
    match operator {
        Operator::Curve(segments) => {
            segments.iter().map(|segment| segment.cubic.iter().map(|term| term.abs()).sum()).fold(0.0, f64::max)
        }
        Operator::Terrace { steps, .. } => 1.0 / steps,
        Operator::Ashore { sea, .. } => sea.abs(),
        Operator::Steepness { .. } => 90.0,
        _ => operator.largest_term(),
    }
}

/// In ticks along each axis. Noise is placed in integers, but islands and strokes measure their distances in floats.
fn place_error(step: &Step, space: &Space, place: &Position) -> [f64; 4] {
    let circles = space.noise_circles();
    let distance_to = |other: &Position| -> f64 {
        let turns = |axis: usize| (place[axis].wrapping_sub(other[axis]) as i64 as f64).abs() / 2f64.powi(64);
        turns(0) * circles[0] + turns(1) * circles[1]
    };
    let world_units = match step {
        Step::Island { .. } | Step::Shape { .. } if space.wrap == Wrap::Sphere => {
            return [ROUNDING * 2f64.powi(RADIUS_TICK_BITS as i32); 4];
        }
        Step::Island { island, .. } => distance_to(&island.center),
        Step::Shape { shape, .. } if let Shape::Stroke(stroke) = &**shape => {
            let reaches = stroke.lines.iter().map(|line| distance_to(&line.middle) + line.half[0].hypot(line.half[1]));
            reaches.fold(0.0, f64::max)
        }
        _ => return [TICKS_ROUNDED; 4],
    };
    // Under a wrap, the copy that counts may be a whole world away.
    let wrapped = if space.wrap == Wrap::None { 0.0 } else { space.size[0].max(space.size[1]) };
    circles.map(|circle| TICKS_ROUNDED + ROUNDING * (world_units + wrapped) / circle * 2f64.powi(64))
}

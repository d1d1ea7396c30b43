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

/// Pairs of shifts. Half of them have the full size.
const SHIFT_PAIRS: u64 = 4 * SIZES;

/// One pattern of errors.
#[derive(Clone, Copy)]
pub(crate) struct Jitter {
    /// Relative to the bound on each error.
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

impl Jitter {
    /// Enough to show how far rounding can move a sample, the likeliest first.
    pub fn patterns() -> impl Iterator<Item = Self> {
        let size = |number: u64| 0.25f64.powi((number % SIZES) as i32);
        let pair = move |seed: u64| {
            let size = if seed.is_multiple_of(2) { 1.0 } else { size(seed / 2) };
            [1.0, -1.0].map(|sign| Self { size, kind: Kind::Shift { seed, sign } })
        };
        (0..SHIFT_PAIRS)
            .flat_map(pair)
            .chain((0..SIZES).map(move |number| Self { size: size(number), kind: Kind::Round }))
    }

    /// A shift, as a share of an error's bound. `slot` tells apart the several errors of one step.
    fn share(self, step: usize, slot: usize) -> f64 {
        let Kind::Shift { seed, sign } = self.kind else { return 0.0 };
        let bits = seed::derive(seed::derive(seed, step as u64), slot as u64);
        let half_to_one = 0.5 + (bits >> 32) as f64 / 2f64.powi(33);
        self.size * half_to_one * if bits & 1 == 0 { sign } else { -sign }
    }

    /// Disturbs the values that step number `index` has made.
    pub fn move_values(self, index: usize, step: &Step, values: &mut [f64]) {
        let share = self.share(index, 0);
        for value in values {
            let error = value_error(step, *value) + SMALLEST_NORMAL;
            match self.kind {
                Kind::Shift { .. } => *value += share * error,
                Kind::Round => {
                    let spacing = (self.size * error).log2().floor().exp2();
                    *value = (*value / spacing).round() * spacing;
                }
            }
        }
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
        Operator::Custom { parameters, .. } => parameters.iter().fold(0.0, |largest, term| term.abs().max(largest)),
        Operator::Steepness { .. } => 90.0,
        _ => operator.largest_term(),
    }
}

/// In ticks along each axis. Noise is placed in integers, but islands and strokes measure their distances in floats.
fn place_error(step: &Step, space: &Space, place: &Position) -> [f64; 4] {
    let circles = space.noise_periods();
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

//! The kinds of value that keys take, and the check of a value against its kind.

use std::fmt;

use super::value::Value;
use crate::spelling::{self, number};

pub(crate) const MAX_CURVE_POINTS: usize = 32;
/// The most points that a stroke may have.
pub(crate) const MAX_STROKE_POINTS: usize = 64;
const MAX_INPUTS: usize = 256;
/// The largest number that a recipe may hold.
pub(super) const MAX_NUMBER: f64 = 1e12;
/// A float holds every whole number up to this, so a seed that is written as one may be this large.
const MAX_FLOAT_SEED: f64 = (1u64 << 53) as f64;
/// Each input of a curve must exceed the one before it by at least this.
const MIN_CURVE_STEP: f64 = 1e-9;

/// What values a key takes.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum ParameterKind {
    /// A number.
    Number(Limits),
    /// A whole number.
    Whole(Limits),
    /// A whole power of two.
    PowerOfTwo(Limits),
    /// A list of this many numbers.
    Numbers(usize, Limits),
    /// Any `u64`.
    Seed,
    /// One of these words.
    Choice(&'static [&'static str]),
    /// A node's name or a number.
    Input,
    /// A list of node names and numbers.
    Inputs,
    /// A list of `[input, output]` pairs, with rising inputs.
    Points,
    /// A list of `[x, y]` places.
    Places,
    /// A file's path.
    File,
}

/// The range of a numeric key.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Limits {
    /// The least and greatest valid values.
    pub valid: [f64; 2],
    /// The part of that range that a slider should span.
    pub usual: [f64; 2],
}

impl ParameterKind {
    /// The value in its one canonical form, or the reason why it will not do.
    pub(super) fn check(&self, value: &Value) -> Result<Value, String> {
        let mismatch = || {
            let hint = value.as_text().map_or("", spelling::decimal_comma_hint);
            format!("expected {self}, found {}{hint}", value.printable())
        };
        // Three kinds have advice of their own.
        match (*self, value) {
            (Self::PowerOfTwo(limits), _) => {
                check_power_of_two(number_within(value, limits.valid).ok_or_else(mismatch)?)
            }
            (Self::Numbers(count, _), Value::List(items)) if items.len() > count => {
                Err(mismatch() + "; if a comma is meant as a decimal comma, write a point")
            }
            (Self::Choice(words), Value::Text(typed)) => match words.iter().find(|word| spelling::same(typed, word)) {
                Some(&word) => Ok(word.into()),
                None => Err(spelling::unknown("value", typed, words.iter().copied())),
            },
            _ => self.canonical(value).ok_or_else(mismatch),
        }
    }

    /// The canonical form of a value, if it suits this kind. [`Self::check`] deals with powers of two and choices itself.
    fn canonical(&self, value: &Value) -> Option<Value> {
        match (*self, value) {
            (Self::Number(limits), _) => number_within(value, limits.valid).map(Value::Number),
            (Self::Whole(limits), _) => whole_within(value, limits.valid),
            (Self::Numbers(count, limits), Value::List(items)) if items.len() == count => {
                items.iter().map(|item| number_within(item, limits.valid)).collect()
            }
            (Self::Seed, Value::Whole(_)) => Some(value.clone()),
            (Self::Seed, Value::Text(digits)) => digits.parse().ok().map(Value::Whole),
            (Self::Seed, Value::Number(_)) => whole_within(value, [0.0, MAX_FLOAT_SEED]),
            (Self::Input, _) => input(value),
            (Self::Inputs, Value::List(items)) if (1..=MAX_INPUTS).contains(&items.len()) => {
                items.iter().map(input).collect()
            }
            (Self::Points, Value::List(items)) if (2..=MAX_CURVE_POINTS).contains(&items.len()) => curve_points(items),
            // A single point needs no list round it.
            (Self::Places, Value::List(items)) if items.iter().all(|item| item.as_number().is_some()) => {
                Some([pair(value)?].into())
            }
            (Self::Places, Value::List(items)) if items.len() <= MAX_STROKE_POINTS => items.iter().map(pair).collect(),
            (Self::File, Value::Text(path)) if !path.is_empty() => Some(value.clone()),
            _ => None,
        }
    }
}

fn number_within(value: &Value, [min, max]: [f64; 2]) -> Option<f64> {
    value.as_number().filter(|number| (min..=max).contains(number))
}

fn whole_within(value: &Value, range: [f64; 2]) -> Option<Value> {
    let number = number_within(value, range)?;
    (number.fract() == 0.0).then_some(Value::Whole(number as u64))
}

fn any_number(value: &Value) -> Option<f64> {
    number_within(value, [-MAX_NUMBER, MAX_NUMBER])
}

/// A node's name, or a number.
fn input(value: &Value) -> Option<Value> {
    match value {
        Value::Text(_) => Some(value.clone()),
        _ => any_number(value).map(Value::Number),
    }
}

fn pair(value: &Value) -> Option<[f64; 2]> {
    let [x, y] = value.items() else { return None };
    Some([any_number(x)?, any_number(y)?])
}

fn curve_points(items: &[Value]) -> Option<Value> {
    let points: Vec<[f64; 2]> = items.iter().map(pair).collect::<Option<_>>()?;
    let inputs_rise = points.is_sorted_by(|[input, _], [next_input, _]| next_input - input >= MIN_CURVE_STEP);
    inputs_rise.then(|| points.into_iter().collect())
}

fn check_power_of_two(size: f64) -> Result<Value, String> {
    let below = size.log2().floor().exp2();
    if below == size {
        return Ok(Value::Whole(size as u64));
    }
    let nearest = if size < 1.5 * below { below } else { 2.0 * below };
    Err(format!("{size} is not a power of two; the nearest is {nearest}"))
}

impl fmt::Display for ParameterKind {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let range = |limits: &Limits| format!("from {} to {}", number(limits.valid[0]), number(limits.valid[1]));
        match self {
            Self::Number(limits) => write!(formatter, "a number {}", range(limits)),
            Self::Whole(limits) => write!(formatter, "a whole number {}", range(limits)),
            Self::PowerOfTwo(Limits { valid: [min, max], .. }) => {
                write!(formatter, "a power of two from {min} to {max}")
            }
            Self::Numbers(count, limits) => write!(formatter, "a list of {count} numbers {}", range(limits)),
            Self::Seed => write!(formatter, "a whole number from 0 to 2^64 - 1"),
            Self::Choice(words) => write!(formatter, "one of {}", words.join(", ")),
            Self::Input => write!(formatter, "a node's name or a number within ±{MAX_NUMBER:e}"),
            Self::Inputs => {
                write!(formatter, "a list of 1 to {MAX_INPUTS} node names, or numbers within ±{MAX_NUMBER:e}")
            }
            Self::Points => write!(formatter, "2 to {MAX_CURVE_POINTS} [input, output] pairs with rising inputs"),
            Self::Places => write!(formatter, "1 to {MAX_STROKE_POINTS} [x, y] places"),
            Self::File => write!(formatter, "a file's path"),
        }
    }
}

//! The declaration of one key, and the check of a value against it.

use super::{Recipe, Value};
use crate::spelling::{self, number, printable};

pub(crate) const MOST_CURVE_POINTS: usize = 32;
pub(crate) const MOST_PLACES: usize = 64;
const MOST_INPUTS: usize = 256;
/// The largest number that a recipe may hold.
pub(super) const LARGEST: f64 = 1e12;

/// One key of a node or of the world: its name, help, default and range.
///
/// Validation, `--set`, the preview's sliders and the node reference all come from these.
#[derive(Clone, Copy, Debug)]
pub struct Parameter {
    pub(super) name: &'static str,
    pub(super) help: &'static str,
    pub(super) kind: ParameterKind,
    pub(super) fallback: Fallback,
}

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

/// What a key is when the recipe leaves it out.
#[derive(Clone, Copy, Debug)]
pub(super) enum Fallback {
    Required,
    Number(f64),
    Numbers(&'static [f64]),
    Word(&'static str),
    /// Worked out from the world and the node's other keys; described in words for the docs.
    Derived(&'static str, fn(&Recipe, &super::Keys) -> Option<Value>),
}

impl Parameter {
    /// The key, as a recipe spells it.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// What the key does to the picture.
    pub fn help(&self) -> &'static str {
        self.help
    }

    /// What values it takes.
    pub fn kind(&self) -> ParameterKind {
        self.kind
    }

    /// The default, for people to read; `None` when the key must be given.
    pub fn default_text(&self) -> Option<String> {
        match self.fallback {
            Fallback::Derived(words, _) => Some(words.to_owned()),
            _ => self.fixed_default().map(|value| value.to_string()),
        }
    }

    pub(super) fn fixed_default(&self) -> Option<Value> {
        let value = match self.fallback {
            Fallback::Number(number) => number.into(),
            Fallback::Numbers(numbers) => numbers.iter().copied().collect(),
            Fallback::Word(word) => word.into(),
            Fallback::Required | Fallback::Derived(..) => return None,
        };
        self.kind.check(&value).ok()
    }
}

impl ParameterKind {
    /// The value in its one canonical form, or the reason why it will not do.
    pub(super) fn check(&self, value: &Value) -> Result<Value, String> {
        let wrong = || {
            let hint = value.as_text().map_or("", spelling::decimal_comma_hint);
            format!("expected {self}, found {}{hint}", printable(&value.to_string()))
        };
        let within = |value: &Value, [least, most]: [f64; 2]| {
            value.as_number().filter(|number| (least..=most).contains(number)).ok_or_else(wrong)
        };
        let any_number = |value: &Value| within(value, [-LARGEST, LARGEST]);
        let input = |value: &Value| match value {
            Value::Text(_) => Ok(value.clone()),
            _ => any_number(value).map(Value::Number),
        };
        let pair = |item: &Value| match item.items() {
            [x, y] => Ok([any_number(x)?, any_number(y)?]),
            _ => Err(wrong()),
        };
        match (*self, value) {
            (Self::Number(limits), _) => within(value, limits.valid).map(Value::Number),
            (Self::Whole(limits), _) => {
                let number = within(value, limits.valid)?;
                if number.fract() == 0.0 { Ok(Value::Whole(number as u64)) } else { Err(wrong()) }
            }
            (Self::PowerOfTwo(limits), _) => power_of_two(within(value, limits.valid)?),
            (Self::Numbers(count, limits), Value::List(items)) if items.len() == count => {
                items.iter().map(|item| within(item, limits.valid)).collect()
            }
            (Self::Numbers(count, _), Value::List(items)) if items.len() > count => {
                Err(wrong() + "; if a comma is meant as a decimal comma, write a point")
            }
            (Self::Seed, Value::Whole(_)) => Ok(value.clone()),
            (Self::Seed, Value::Text(digits)) => digits.parse().map(Value::Whole).map_err(|_| wrong()),
            (Self::Seed, Value::Number(seed)) if seed.fract() == 0.0 => {
                within(value, [0.0, 2f64.powi(53)]).map(|seed| Value::Whole(seed as u64))
            }
            (Self::Choice(words), Value::Text(typed)) => match words.iter().find(|word| spelling::same(typed, word)) {
                Some(&word) => Ok(word.into()),
                None => Err(spelling::unknown("value", typed, words.iter().copied())),
            },
            (Self::Input, _) => input(value),
            (Self::Inputs, Value::List(items)) if (1..=MOST_INPUTS).contains(&items.len()) => {
                items.iter().map(input).collect()
            }
            (Self::Points, Value::List(items)) if (2..=MOST_CURVE_POINTS).contains(&items.len()) => {
                let points = items.iter().map(pair).collect::<Result<Vec<_>, _>>()?;
                let rising = points.windows(2).all(|pair| pair[1][0] - pair[0][0] >= 1e-9);
                if rising { Ok(points.into_iter().collect()) } else { Err(wrong()) }
            }
            // One place needs no list round it.
            (Self::Places, Value::List(items)) if items.iter().all(|item| item.as_number().is_some()) => {
                Ok([pair(value)?].into())
            }
            (Self::Places, Value::List(items)) if items.len() <= MOST_PLACES => items.iter().map(pair).collect(),
            (Self::File, Value::Text(path)) if !path.is_empty() => Ok(value.clone()),
            _ => Err(wrong()),
        }
    }
}

fn power_of_two(size: f64) -> Result<Value, String> {
    let below = size.log2().floor().exp2();
    if below == size {
        return Ok(Value::Whole(size as u64));
    }
    let nearest = if size < 1.5 * below { below } else { 2.0 * below };
    Err(format!("{size} is not a power of two; the nearest is {nearest}"))
}

impl std::fmt::Display for ParameterKind {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let range = |limits: &Limits| format!("from {} to {}", number(limits.valid[0]), number(limits.valid[1]));
        match self {
            Self::Number(limits) => write!(formatter, "a number {}", range(limits)),
            Self::Whole(limits) => write!(formatter, "a whole number {}", range(limits)),
            Self::PowerOfTwo(Limits { valid: [least, most], .. }) => {
                write!(formatter, "a power of two from {least} to {most}")
            }
            Self::Numbers(count, limits) => write!(formatter, "a list of {count} numbers {}", range(limits)),
            Self::Seed => write!(formatter, "a whole number from 0 to 2^64 - 1"),
            Self::Choice(words) => write!(formatter, "one of {}", words.join(", ")),
            Self::Input => write!(formatter, "a node's name or a number within ±{LARGEST:e}"),
            Self::Inputs => {
                write!(formatter, "a list of 1 to {MOST_INPUTS} node names, or numbers within ±{LARGEST:e}")
            }
            Self::Points => write!(formatter, "2 to {MOST_CURVE_POINTS} [input, output] pairs with rising inputs"),
            Self::Places => write!(formatter, "1 to {MOST_PLACES} [x, y] places"),
            Self::File => write!(formatter, "a file's path"),
        }
    }
}

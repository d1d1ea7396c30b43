//! The declaration of one key, and the check of a value against it.

use std::collections::BTreeMap;

use super::Recipe;
use super::kind::NodeKind;
use super::value::Value;
use crate::spelling::{self, number, printable};

pub(crate) const MAX_CURVE_POINTS: usize = 32;
pub(crate) const MAX_PLACES: usize = 64;
const MAX_INPUTS: usize = 256;
/// The largest number that a recipe may hold.
pub(super) const LARGEST: f64 = 1e12;

/// The keys that were given to a node or to the world, by name.
pub(super) type Keys = BTreeMap<&'static str, Value>;

/// One key of a node or of the world: its name, help, default and range.
///
/// Validation, `--set`, the preview's sliders and the node reference all come from these.
#[derive(Clone, Copy, Debug)]
pub struct Parameter {
    pub(super) name: &'static str,
    pub(super) help: &'static str,
    pub(super) kind: ParameterKind,
    pub(super) fallback: Fallback,
    /// For a port, see [`Port::accepts`].
    pub(super) accepts: Option<NodeKind>,
    /// For a port, see [`Port::neutral`].
    pub(super) neutral: f64,
}

/// A key that other nodes can feed.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct Port {
    pub key: &'static str,
    /// Whether it takes any number of inputs.
    pub is_list: bool,
    /// The one type of node that may feed it, if no other will do.
    pub accepts: Option<NodeKind>,
    /// The number that an editor adds to a new list, since it changes the result least.
    pub neutral: f64,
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
    Derived(&'static str, fn(&Recipe, &Keys) -> Option<Value>),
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

    pub(super) fn port(&self) -> Option<Port> {
        let is_list = match self.kind {
            ParameterKind::Input => false,
            ParameterKind::Inputs => true,
            _ => return None,
        };
        Some(Port { key: self.name, is_list, accepts: self.accepts, neutral: self.neutral })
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

/// The parameter that a user has typed, or a message that suggests one.
pub(super) fn find<'a>(parameters: &'a [Parameter], typed: &str) -> Result<&'a Parameter, String> {
    let found = parameters.iter().find(|parameter| spelling::same(typed, parameter.name));
    found.ok_or_else(|| spelling::unknown("key", typed, parameters.iter().map(Parameter::name)))
}

/// Stores a value in its canonical form. One that does not pass its check is kept as it is, for validation to report.
pub(super) fn store(keys: &mut Keys, parameters: &[Parameter], key: &'static str, value: Value) {
    let checked = find(parameters, key).and_then(|parameter| parameter.kind.check(&value));
    keys.insert(key, checked.unwrap_or(value));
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
            (Self::Inputs, Value::List(items)) if (1..=MAX_INPUTS).contains(&items.len()) => {
                items.iter().map(input).collect()
            }
            (Self::Points, Value::List(items)) if (2..=MAX_CURVE_POINTS).contains(&items.len()) => {
                let points = items.iter().map(pair).collect::<Result<Vec<_>, _>>()?;
                let rising = points.windows(2).all(|pair| pair[1][0] - pair[0][0] >= 1e-9);
                if rising { Ok(points.into_iter().collect()) } else { Err(wrong()) }
            }
            // One place needs no list round it.
            (Self::Places, Value::List(items)) if items.iter().all(|item| item.as_number().is_some()) => {
                Ok([pair(value)?].into())
            }
            (Self::Places, Value::List(items)) if items.len() <= MAX_PLACES => items.iter().map(pair).collect(),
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
                write!(formatter, "a list of 1 to {MAX_INPUTS} node names, or numbers within ±{LARGEST:e}")
            }
            Self::Points => write!(formatter, "2 to {MAX_CURVE_POINTS} [input, output] pairs with rising inputs"),
            Self::Places => write!(formatter, "1 to {MAX_PLACES} [x, y] places"),
            Self::File => write!(formatter, "a file's path"),
        }
    }
}

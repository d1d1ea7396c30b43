//! The value of one recipe key.

use std::fmt;

use crate::spelling;

/// A float with no fraction is written as an integer if it is smaller than this.
const MAX_WRITTEN_INTEGER: f64 = 1e15;

/// What a recipe key holds. [`Display`](fmt::Display) writes it as TOML.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// A count or a seed.
    Whole(u64),
    /// Any other number.
    Number(f64),
    /// A choice, a name, a file's path or a colour.
    Text(String),
    /// Several values.
    List(Vec<Value>),
}

impl Value {
    /// The number, if this is one.
    pub fn as_number(&self) -> Option<f64> {
        match *self {
            Self::Whole(whole) => Some(whole as f64),
            Self::Number(number) => Some(number),
            _ => None,
        }
    }

    /// The text, if this is some.
    pub fn as_text(&self) -> Option<&str> {
        if let Self::Text(text) = self { Some(text) } else { None }
    }

    /// The items of a list. Any other value counts as a list of itself.
    pub fn items(&self) -> &[Self] {
        if let Self::List(items) = self { items } else { std::slice::from_ref(self) }
    }

    pub(super) fn items_mut(&mut self) -> &mut [Self] {
        if let Self::List(items) = self { items } else { std::slice::from_mut(self) }
    }

    /// Its TOML, made fit to quote in a message.
    pub(super) fn printable(&self) -> String {
        spelling::printable(&self.to_string())
    }

    /// Converts a TOML value. It gives `None` for a date, a table or a boolean, which no key takes.
    pub(super) fn from_toml(value: &toml_edit::Value) -> Option<Self> {
        Some(match value {
            toml_edit::Value::Integer(whole) => {
                let whole = *whole.value();
                u64::try_from(whole).map_or(Self::Number(whole as f64), Self::Whole)
            }
            toml_edit::Value::Float(number) => Self::Number(*number.value()),
            toml_edit::Value::String(text) => Self::Text(text.value().clone()),
            toml_edit::Value::Array(items) => Self::List(items.iter().map(Self::from_toml).collect::<Option<_>>()?),
            _ => return None,
        })
    }

    pub(super) fn to_toml(&self) -> toml_edit::Value {
        match self {
            // TOML's integers are signed, so the upper half of the seeds travels as text.
            Self::Whole(whole) => i64::try_from(*whole).map_or_else(|_| whole.to_string().into(), Into::into),
            Self::Number(number) if number.fract() == 0.0 && number.abs() < MAX_WRITTEN_INTEGER => {
                (*number as i64).into()
            }
            Self::Number(number) => spelling::number(*number).parse().unwrap_or_else(|_| (*number).into()),
            Self::Text(text) => text.into(),
            Self::List(items) => items.iter().map(Self::to_toml).collect(),
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_toml().fmt(formatter)
    }
}

impl From<f64> for Value {
    fn from(number: f64) -> Self {
        Self::Number(number)
    }
}

impl From<u64> for Value {
    fn from(whole: u64) -> Self {
        Self::Whole(whole)
    }
}

impl From<u32> for Value {
    fn from(whole: u32) -> Self {
        Self::Whole(whole.into())
    }
}

impl From<i32> for Value {
    fn from(number: i32) -> Self {
        Self::Number(number.into())
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

impl From<String> for Value {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

impl<T: Into<Value>> FromIterator<T> for Value {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        Self::List(items.into_iter().map(Into::into).collect())
    }
}

impl<T: Into<Value>, const N: usize> From<[T; N]> for Value {
    fn from(items: [T; N]) -> Self {
        items.into_iter().collect()
    }
}

/// What feeds a node: another node, by name, or a plain number.
#[derive(Clone, Debug, PartialEq)]
pub struct Input(Value);

impl Input {
    /// The node that it names, unless it is a number.
    pub(crate) fn node(&self) -> Option<&str> {
        self.0.as_text()
    }

    pub(crate) fn value(&self) -> &Value {
        &self.0
    }
}

impl From<&str> for Input {
    fn from(node: &str) -> Self {
        Self(node.into())
    }
}

impl From<String> for Input {
    fn from(node: String) -> Self {
        Self(node.into())
    }
}

impl From<f64> for Input {
    fn from(number: f64) -> Self {
        Self(number.into())
    }
}

impl From<Input> for Value {
    fn from(input: Input) -> Self {
        input.0
    }
}

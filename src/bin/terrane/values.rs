//! Parsing the values of flags as people type them, and printing them back.

use std::ffi::OsStr;
use std::fmt::{self, Display};
use std::str::FromStr;

use clap::builder::{PossibleValue, TypedValueParser};

const DECIMAL_COMMA: &str = "a decimal comma or thousands separator is ambiguous, so write 0.5 or 1000";

/// The limit on every count that a flag takes. It is the library's limit on the side of a region.
pub const MAX_COUNT: u32 = 1 << 24;

/// The value of `--range`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Range {
    Auto,
    Fixed([f64; 2]),
}

/// The value of `--size`. A height that is not given is left to the command.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Size {
    pub width: u32,
    pub height: Option<u32>,
}

/// The value of `--shard`: one of `count` shards, whose `number` counts from 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shard {
    pub number: u32,
    pub count: u32,
}

impl Display for Range {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Auto => write!(formatter, "auto"),
            Self::Fixed([min, max]) => write!(formatter, "{min},{max}"),
        }
    }
}

impl Display for Size {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.height {
            Some(height) => write!(formatter, "{}x{height}", self.width),
            None => write!(formatter, "{}", self.width),
        }
    }
}

impl Display for Shard {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}/{}", self.number, self.count)
    }
}

pub fn number(text: &str) -> Result<f64, String> {
    match text.trim().parse::<f64>() {
        Ok(number) if number.is_finite() => Ok(number),
        _ if text.contains(',') => Err(DECIMAL_COMMA.into()),
        _ => Err(format!("`{}` is not a finite number", text.escape_debug())),
    }
}

/// Parses a count from `MIN` to [`MAX_COUNT`]. It accepts `512.0` for `512`.
pub fn whole<const MIN: u32>(text: &str) -> Result<u32, String> {
    let number = number(text)?;
    if number.fract() == 0.0 && (MIN.into()..=f64::from(MAX_COUNT)).contains(&number) {
        Ok(number as u32)
    } else {
        Err(format!("expected a whole number from {MIN} to the limit of 16777216 (2^24)"))
    }
}

pub fn bits(text: &str) -> Result<u8, String> {
    match text.trim().parse() {
        Ok(bits @ (8 | 16)) => Ok(bits),
        _ => Err("expected 8 or 16".into()),
    }
}

pub fn seed(text: &str) -> Result<u64, String> {
    let digits = text.trim().strip_suffix(".0").unwrap_or(text.trim());
    digits.parse().map_err(|_| "expected a whole number from 0 to 2^64 - 1".into())
}

pub fn pair(text: &str) -> Result<[f64; 2], String> {
    match text.split(',').collect::<Vec<_>>()[..] {
        [first, second] => Ok([number(first)?, number(second)?]),
        [_] => Err("expected two numbers with a comma between them, such as -5,9.5".into()),
        _ => Err(format!("expected two numbers with one comma between them; {DECIMAL_COMMA}")),
    }
}

pub fn range(text: &str) -> Result<Range, String> {
    if text.trim().eq_ignore_ascii_case("auto") {
        Ok(Range::Auto)
    } else {
        pair(text).map(Range::Fixed).map_err(|problem| problem + ", or `auto`")
    }
}

pub fn size(text: &str) -> Result<Size, String> {
    if text.contains(',') {
        return Err("expected W or WxH with no comma, such as 4096x2048".into());
    }
    match text.split_once(['x', 'X', '×']) {
        Some((width, height)) => Ok(Size { width: whole::<1>(width)?, height: Some(whole::<1>(height)?) }),
        None => Ok(Size { width: whole::<1>(text)?, height: None }),
    }
}

pub fn shard(text: &str) -> Result<Shard, String> {
    if let Some((number, count)) = text.split_once('/')
        && let Ok(number) = whole::<1>(number)
        && let Ok(count) = whole::<1>(count)
        && number <= count
    {
        return Ok(Shard { number, count });
    }
    Err("expected K/N with K from 1 to N, such as 1/4".into())
}

/// Parses one of the library's choices, and lists them for help and completions.
#[derive(Clone)]
pub struct Choice<T: 'static> {
    all: &'static [T],
    parse: fn(&str) -> terrane::Result<T>,
}

impl<T: FromStr<Err = terrane::Error>> Choice<T> {
    pub fn of(all: &'static [T]) -> Self {
        Self { all, parse: T::from_str }
    }

    pub fn parsed_by(self, parse: fn(&str) -> terrane::Result<T>) -> Self {
        Self { parse, ..self }
    }
}

impl<T: Clone + Display + Send + Sync> TypedValueParser for Choice<T> {
    type Value = T;

    fn parse_ref(&self, command: &clap::Command, arg: Option<&clap::Arg>, value: &OsStr) -> Result<T, clap::Error> {
        let parse = self.parse;
        // clap names the flag itself, so the library's name for the argument is dropped.
        let with_plain_error = move |text: &str| match parse(text) {
            Ok(choice) => Ok(choice),
            Err(terrane::Error::Argument { problem, .. }) => Err(problem),
            Err(other) => Err(other.to_string()),
        };
        with_plain_error.parse_ref(command, arg, value)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        Some(Box::new(self.all.iter().map(|choice| PossibleValue::new(choice.to_string()))))
    }
}

//! Parsing the values of flags, as people type them.

use std::ffi::OsStr;
use std::fmt::Display;
use std::str::FromStr;

use clap::builder::{PossibleValue, TypedValueParser};

const DECIMAL_COMMA: &str = "a decimal comma or thousands separator is ambiguous, so write 0.5 or 1000";

/// `--range`: two values, or none for `auto`.
#[derive(Clone, Copy, Debug)]
pub struct Range(pub Option<[f64; 2]>);

pub fn number(text: &str) -> Result<f64, String> {
    match text.trim().parse::<f64>() {
        Ok(number) if number.is_finite() => Ok(number),
        _ if text.contains(',') => Err(DECIMAL_COMMA.into()),
        _ => Err(format!("`{}` is not a finite number", text.escape_debug())),
    }
}

/// A count from `LEAST` up; `512.0` will do for `512`.
pub fn whole<const LEAST: u32>(text: &str) -> Result<u32, String> {
    let number = number(text)?;
    if number.fract() == 0.0 && (LEAST.into()..=f64::from(1 << 24)).contains(&number) {
        Ok(number as u32)
    } else {
        Err(format!("expected a whole number from {LEAST} to the limit of 16777216 (2^24)"))
    }
}

pub fn bits(text: &str) -> Result<u8, String> {
    text.trim().parse().ok().filter(|bits| matches!(bits, 8 | 16)).ok_or_else(|| "expected 8 or 16".into())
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
        Ok(Range(None))
    } else {
        pair(text).map(|pair| Range(Some(pair))).map_err(|problem| problem + ", or `auto`")
    }
}

/// A width, and perhaps a height.
pub fn size(text: &str) -> Result<(u32, Option<u32>), String> {
    if text.contains(',') {
        return Err("expected W or WxH with no comma, such as 4096x2048".into());
    }
    match text.split_once(['x', 'X', '×']) {
        Some((width, height)) => Ok((whole::<1>(width)?, Some(whole::<1>(height)?))),
        None => Ok((whole::<1>(text)?, None)),
    }
}

pub fn shard(text: &str) -> Result<[u32; 2], String> {
    let parts =
        text.split_once('/').and_then(|(number, count)| Some([whole::<1>(number).ok()?, whole::<1>(count).ok()?]));
    parts.filter(|[number, count]| number <= count).ok_or_else(|| "expected K/N with K from 1 to N, such as 1/4".into())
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
        let with_plain_error = move |text: &str| {
            parse(text).map_err(|error| {
                if let terrane::Error::Argument { problem, .. } = error { problem } else { error.to_string() }
            })
        };
        with_plain_error.parse_ref(command, arg, value)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        Some(Box::new(self.all.iter().map(|choice| PossibleValue::new(choice.to_string()))))
    }
}

//! Layers: the materials that cover a terrain.

use std::fmt;
use std::ops::RangeInclusive;

use super::nodes::Input;
use super::{ParameterKind, Recipe, Value};
use crate::{Result, spelling};

#[doc(hidden)]
pub const MAX_LAYERS: usize = 16;
const MAX_NAME_BYTES: usize = 64;
/// These count as letters in a name, since macOS writes an accent apart from its letter.
const COMBINING_ACCENTS: RangeInclusive<char> = '\u{300}'..='\u{36f}';

/// A material, painted over the layers before it. Its weight is its mask times one minus each later mask.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Layer {
    /// It becomes part of a file's name, so it takes only letters, digits, spaces, `_` and `-`.
    pub name: String,
    /// Its colour, in sRGB.
    pub color: [u8; 3],
    /// A node's name or a number, clamped to [0, 1]. The first layer covers everything, whatever this is.
    pub mask: Value,
}

/// A key of a `[[layers]]` table.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum LayerKey {
    Name,
    Color,
    Mask,
}

impl LayerKey {
    pub const ALL: [Self; 3] = [Self::Name, Self::Color, Self::Mask];

    pub fn name(self) -> &'static str {
        match self {
            Self::Name => "name",
            Self::Color => "color",
            Self::Mask => "mask",
        }
    }

    /// The key that a user has typed, or a message that suggests one.
    pub fn named(typed: &str) -> std::result::Result<Self, String> {
        let found = Self::ALL.into_iter().find(|key| spelling::same(typed, key.name()));
        found.ok_or_else(|| spelling::unknown("key", typed, Self::ALL.map(Self::name)))
    }
}

impl fmt::Display for LayerKey {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.name())
    }
}

impl Layer {
    /// A layer of this colour, which shows where `mask` is above 0.
    pub fn new(name: &str, color: [u8; 3], mask: impl Into<Input>) -> Self {
        Self { name: name.to_owned(), color, mask: Value::from(mask.into()) }
    }

    pub(super) fn get(&self, key: LayerKey) -> Value {
        let [red, green, blue] = self.color;
        match key {
            LayerKey::Name => self.name.as_str().into(),
            LayerKey::Color => format!("#{red:02x}{green:02x}{blue:02x}").into(),
            LayerKey::Mask => self.mask.clone(),
        }
    }

    pub(super) fn set(&mut self, key: LayerKey, value: &Value) -> std::result::Result<(), String> {
        match key {
            LayerKey::Name => self.name = check_name(value)?.to_owned(),
            LayerKey::Color => self.color = parse_color(value)?,
            LayerKey::Mask => self.mask = ParameterKind::Input.check(value)?,
        }
        Ok(())
    }
}

fn check_name(value: &Value) -> std::result::Result<&str, String> {
    match value.as_text() {
        Some(name) if suits_a_file_name(name) => Ok(name),
        _ => Err(format!(
            "{} will not do: a layer's name goes into the names of files, so it takes 1 to {MAX_NAME_BYTES} letters, digits, \
             spaces, `_` and `-`",
            value.printable()
        )),
    }
}

fn suits_a_file_name(name: &str) -> bool {
    let is_allowed = |c: char| c.is_alphanumeric() || " _-".contains(c) || COMBINING_ACCENTS.contains(&c);
    (1..=MAX_NAME_BYTES).contains(&name.len()) && name.trim() == name && name.chars().all(is_allowed)
}

/// Parses `#rrggbb` or `#rgb`. The `#` may be left out.
fn parse_color(value: &Value) -> std::result::Result<[u8; 3], String> {
    let hex = value.as_text().unwrap_or_default().trim().trim_start_matches('#');
    let digits: Option<Vec<u8>> = hex.chars().map(|digit| Some(digit.to_digit(16)? as u8)).collect();
    let byte = |high: u8, low: u8| 16 * high + low;
    match digits.as_deref() {
        Some(&[r, g, b]) => Ok([byte(r, r), byte(g, g), byte(b, b)]),
        Some(&[r1, r0, g1, g0, b1, b0]) => Ok([byte(r1, r0), byte(g1, g0), byte(b1, b0)]),
        _ => Err(format!("expected a colour such as \"#80786e\", found {}", value.printable())),
    }
}

pub(super) fn check_layer_count(count: usize) -> std::result::Result<(), String> {
    if count > MAX_LAYERS { Err(format!("there are {count} layers, and the limit is {MAX_LAYERS}")) } else { Ok(()) }
}

impl Recipe {
    /// Checks every layer afresh, since a caller can change their fields directly.
    pub(super) fn check_layers(&self) -> Result<()> {
        check_layer_count(self.layers.len()).map_err(|problem| self.error_at("layers", problem))?;
        for (index, Layer { name, mask, .. }) in self.layers.iter().enumerate() {
            let error = |key: LayerKey, problem: String| self.error_at(&format!("layers.{name}.{key}"), problem);
            check_name(&name.as_str().into()).map_err(|problem| error(LayerKey::Name, problem))?;
            // Some file systems ignore case.
            if self.layers[..index].iter().any(|other| other.name.to_lowercase() == name.to_lowercase()) {
                return Err(error(LayerKey::Name, "an earlier layer has this name".into()));
            }
            ParameterKind::Input.check(mask).map_err(|problem| error(LayerKey::Mask, problem))?;
            if let Some(node) = mask.as_text()
                && self.node(node).is_none()
            {
                return Err(error(LayerKey::Mask, self.unknown_node(node)));
            }
        }
        Ok(())
    }
}

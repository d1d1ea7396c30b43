//! Layers: the materials that cover a terrain.

use super::nodes::Input;
use super::{ParameterKind, Recipe, Value};
use crate::Result;
use crate::spelling::{self, printable};

pub(crate) const MAX_LAYERS: usize = 16;
const LONGEST_NAME: usize = 64;
/// As macOS writes them: apart from their letters.
const ACCENTS: std::ops::RangeInclusive<char> = '\u{300}'..='\u{36f}';
pub(super) const KEYS: [&str; 3] = ["name", "color", "mask"];

/// A material, painted over the layers before it. Its weight is its mask times one minus each later mask.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Layer {
    /// It becomes part of a file's name, so it takes only letters, digits, spaces, `_` and `-`.
    pub name: String,
    /// sRGB.
    pub color: [u8; 3],
    /// A node's name or a number, clamped to [0, 1]. The first layer covers everything, whatever this is.
    pub mask: Value,
}

impl Layer {
    /// A layer of this colour, where `mask` says.
    pub fn new(name: &str, color: [u8; 3], mask: impl Into<Input>) -> Self {
        Self { name: name.to_owned(), color, mask: mask.into().into() }
    }

    pub(super) fn get(&self, key: &str) -> Option<Value> {
        let [red, green, blue] = self.color;
        match key_named(key).ok()? {
            "name" => Some(self.name.as_str().into()),
            "color" => Some(format!("#{red:02x}{green:02x}{blue:02x}").into()),
            _ => Some(self.mask.clone()),
        }
    }

    pub(super) fn set(&mut self, key: &str, value: &Value) -> std::result::Result<(), String> {
        match key_named(key)? {
            "name" => self.name = check_name(value)?.to_owned(),
            "color" => self.color = color_of(value)?,
            _ => self.mask = ParameterKind::Input.check(value)?,
        }
        Ok(())
    }
}

pub(super) fn key_named(typed: &str) -> std::result::Result<&'static str, String> {
    KEYS.into_iter().find(|key| spelling::same(typed, key)).ok_or_else(|| spelling::unknown("key", typed, KEYS))
}

fn check_name(value: &Value) -> std::result::Result<&str, String> {
    let is_plain = |name: &&str| {
        (1..=LONGEST_NAME).contains(&name.len())
            && name.trim() == *name
            && name
                .chars()
                .all(|letter| letter.is_alphanumeric() || " _-".contains(letter) || ACCENTS.contains(&letter))
    };
    value.as_text().filter(is_plain).ok_or_else(|| {
        format!(
            "{} will not do: a layer's name goes into the names of files, so it takes 1 to {LONGEST_NAME} letters, digits, spaces, `_` and `-`",
            printable(&value.to_string())
        )
    })
}

fn color_of(value: &Value) -> std::result::Result<[u8; 3], String> {
    let text = value.as_text().unwrap_or_default().trim();
    let digits: Option<Vec<u8>> =
        text.trim_start_matches('#').chars().map(|digit| Some(digit.to_digit(16)? as u8)).collect();
    match digits.as_deref() {
        Some(&[red, green, blue]) => Ok([red, green, blue].map(|digit| 17 * digit)),
        Some(&[a, b, c, d, e, f]) => Ok([16 * a + b, 16 * c + d, 16 * e + f]),
        _ => Err(format!("expected a colour such as \"#80786e\", found {}", printable(&value.to_string()))),
    }
}

pub(super) fn check_layer_count(count: usize) -> std::result::Result<(), String> {
    if count > MAX_LAYERS { Err(format!("there are {count} layers, and the limit is {MAX_LAYERS}")) } else { Ok(()) }
}

impl Recipe {
    pub(super) fn check_layers(&self) -> Result<()> {
        check_layer_count(self.layers.len()).map_err(|problem| self.error_at("layers", problem))?;
        for (index, Layer { name, mask, .. }) in self.layers.iter().enumerate() {
            let fault = |key: &str, problem: String| self.error_at(&format!("layers.{name}.{key}"), problem);
            check_name(&name.as_str().into()).map_err(|problem| fault("name", problem))?;
            // Some file systems ignore case.
            if self.layers[..index].iter().any(|other| other.name.to_lowercase() == name.to_lowercase()) {
                return Err(fault("name", "an earlier layer has this name".into()));
            }
            ParameterKind::Input.check(mask).map_err(|problem| fault("mask", problem))?;
            if let Some(missing) = mask.as_text().filter(|node| self.node(node).is_none()) {
                return Err(fault("mask", spelling::unknown("node", missing, self.nodes().map(|(name, _)| name))));
            }
        }
        Ok(())
    }
}

//! Parsing `PATH=VALUE` as people type it on a command line, which is looser than TOML.

use super::key_path::KeyPath;
use super::layer::LayerKey;
use super::parameter_kind::ParameterKind;
use super::{Recipe, Value, parameter, parameters};
use crate::{Error, Result};

impl Recipe {
    /// Applies `PATH=VALUE` as typed on a command line: quotes and a list's brackets may be left out.
    pub fn assign(&mut self, assignment: &str) -> Result<()> {
        let Some((path, text)) = assignment.split_once('=') else {
            return Err(Error::recipe(None, assignment, "expected NODE.KEY=VALUE, such as hills.octaves=8"));
        };
        let path = path.trim();
        let key_path = KeyPath::parse(path, self).map_err(|problem| Error::recipe(None, path, problem))?;
        let value = self.parse_value_for(key_path, text.trim());
        self.set(path, value)
    }

    /// Parses text in the way that suits a key. It never fails: setting the key reports what is wrong.
    fn parse_value_for(&self, path: KeyPath<'_>, text: &str) -> Value {
        let kind = match path {
            // A name or a colour is text, even if it looks like a number.
            KeyPath::Output => return unquoted(text),
            KeyPath::Layer { key, .. } if LayerKey::named(key) != Ok(LayerKey::Mask) => return unquoted(text),
            _ => self.parameter_kind_at(path),
        };
        match kind {
            Some(ParameterKind::Numbers(..)) => parse_numbers(text),
            Some(ParameterKind::Inputs) => parse_inputs(text),
            Some(ParameterKind::Places) => parse_points(text),
            Some(ParameterKind::File) => unquoted(text),
            _ => parse_single(text),
        }
    }

    /// The kind of a key of the world or of a node, if there is such a key.
    fn parameter_kind_at(&self, path: KeyPath<'_>) -> Option<ParameterKind> {
        let parameter = match path {
            KeyPath::World { key } => parameter::find(parameters::WORLD, key),
            KeyPath::Node { name, key } => parameter::find(self.node(name)?.node_type().parameters(), key),
            _ => return None,
        };
        Some(parameter.ok()?.kind)
    }
}

fn unquoted(text: &str) -> Value {
    text.trim_matches(['"', '\'']).into()
}

fn unbracketed(text: &str) -> &str {
    text.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')).unwrap_or(text)
}

fn parse_toml(text: &str) -> Option<Value> {
    Value::from_toml(&text.parse().ok()?)
}

/// Parses TOML, or else a number that TOML refuses, such as `.5`. Anything else is bare text.
fn parse_single(text: &str) -> Value {
    let text = text.trim();
    if let Some(value) = parse_toml(text) {
        value
    } else if let Ok(whole) = text.parse() {
        Value::Whole(whole)
    } else if let Ok(number) = text.parse() {
        Value::Number(number)
    } else {
        text.into()
    }
}

/// Parses `[640, 480]`, `640,480` or `640x480`.
fn parse_numbers(text: &str) -> Value {
    unbracketed(text).split([',', 'x', 'X']).map(parse_single).collect()
}

/// Parses `["hills", 0.5]` or `hills,0.5`.
fn parse_inputs(text: &str) -> Value {
    let items = unbracketed(text);
    parse_toml(&format!("[{items}]")).unwrap_or_else(|| items.split(',').map(parse_single).collect())
}

/// Parses `[[0, 0], [5, 5]]`, `0,0 5,5`, `0 0, 5 5` or `0,0,5,5`.
///
/// Points of three numbers stay as they are, so that they are refused. Cutting them into pairs would hide the mistake.
fn parse_points(text: &str) -> Value {
    let as_lists = |groups: Vec<Vec<Value>>| groups.into_iter().map(Value::List).collect();
    let has_inner_brackets = text.matches('[').count() > 1;
    if has_inner_brackets {
        return as_lists(groups_in(text, ']'));
    }
    // A space beside a comma separates nothing.
    let without_padding = text.split(',').map(str::trim).collect::<Vec<_>>().join(",");
    let between_spaces = groups_in(&without_padding, ' ');
    let between_commas = groups_in(text, ',');
    let holds_pairs = |groups: &[Vec<Value>]| groups.iter().all(|group| group.len().is_multiple_of(2));
    if holds_pairs(&between_spaces) || holds_pairs(&between_commas) {
        return numbers_in(text).chunks(2).map(|pair| Value::List(pair.into())).collect();
    }
    // The error will quote the value, and the reading with fewer groups is the likelier one.
    as_lists(if between_spaces.len() <= between_commas.len() { between_spaces } else { between_commas })
}

/// The numbers of each part of `text` that has any.
fn groups_in(text: &str, separator: char) -> Vec<Vec<Value>> {
    text.split(separator).map(numbers_in).filter(|group| !group.is_empty()).collect()
}

fn numbers_in(text: &str) -> Vec<Value> {
    text.split([',', '[', ']', ' ']).filter(|part| !part.is_empty()).map(parse_single).collect()
}

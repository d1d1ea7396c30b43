//! The declaration of one key: its name, help, kind and default.

use std::collections::BTreeMap;

use super::Recipe;
use super::kind::NodeKind;
use super::parameter_kind::ParameterKind;
use super::value::Value;
use crate::spelling;

/// The key at fault, and why.
pub(crate) type KeyError = (&'static str, String);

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

/// What a key is when the recipe leaves it out.
#[derive(Clone, Copy, Debug)]
pub(super) enum Fallback {
    Required,
    Number(f64),
    Numbers(&'static [f64]),
    Word(&'static str),
    /// The function works it out from the world and the node's other keys. The text describes it for the docs.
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

    /// The default, for people to read. It is `None` when the key must be given.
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

    /// The default, if there is one that does not depend on the recipe.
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

/// Checks each key that was given, and that none which is required is missing.
pub(super) fn check_keys(parameters: &[Parameter], keys: &Keys) -> Result<(), KeyError> {
    for parameter in parameters {
        if let Some(value) = keys.get(parameter.name) {
            parameter.kind.check(value).map_err(|problem| (parameter.name, problem))?;
        } else if matches!(parameter.fallback, Fallback::Required) {
            return Err((parameter.name, format!("it is missing; give {}", parameter.kind)));
        }
    }
    Ok(())
}

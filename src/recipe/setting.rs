//! Reading one key as a Rust type.

use super::Recipe;
use super::parameter::{Fallback, Keys, Parameter};
use super::parameter_kind::ParameterKind;
use super::value::{Input, Value};

/// The keys of a node or of the world, with the recipe from which some defaults are derived.
#[derive(Clone, Copy)]
pub(super) struct KeyReader<'a> {
    pub recipe: &'a Recipe,
    pub keys: &'a Keys,
}

impl KeyReader<'_> {
    /// The value that was given, or else the default. A required key has none.
    pub fn value(&self, parameter: &Parameter) -> Option<Value> {
        self.keys.get(parameter.name).cloned().or_else(|| match parameter.fallback {
            Fallback::Derived(_, derive) => derive(self.recipe, self.keys),
            _ => parameter.fixed_default(),
        })
    }

    /// The value of the key with exactly this name.
    pub fn value_named(&self, parameters: &[Parameter], key: &str) -> Option<Value> {
        self.value(parameters.iter().find(|parameter| parameter.name == key)?)
    }

    pub fn read<T: Setting>(&self, parameter: &Parameter) -> T {
        T::read(self.value(parameter).as_ref())
    }
}

/// A type that a key of the node table can have.
pub(crate) trait Setting: Sized {
    /// The parameters that it suits.
    const FORM: Form;

    /// Reads a value that has passed its parameter's check. For any other, or for none, it gives a harmless zero,
    /// because a recipe's getters may be called before the recipe is validated.
    fn read(value: Option<&Value>) -> Self;
}

/// The shape of a key's values, without their range.
#[derive(Clone, Copy)]
pub(crate) enum Form {
    Number,
    Whole,
    Numbers(usize),
    Pairs,
    Choice(&'static [&'static str]),
    Input,
    Inputs,
    Text,
}

/// Fails to compile if an entry of the node table gives a key the wrong parameter, or the wrong type.
pub(super) const fn check_key(key: &str, form: Form, parameter: &Parameter) {
    assert!(is_same_text(key, parameter.name), "a key of the node table is not named as its parameter is");
    let is_suited = match (form, parameter.kind) {
        (Form::Numbers(count), ParameterKind::Numbers(expected, _)) => count == expected,
        (Form::Choice(words), ParameterKind::Choice(expected)) => is_same_text(words[0], expected[0]),
        (Form::Number, ParameterKind::Number(_))
        | (Form::Whole, ParameterKind::Whole(_) | ParameterKind::PowerOfTwo(_) | ParameterKind::Seed)
        | (Form::Pairs, ParameterKind::Points | ParameterKind::Places)
        | (Form::Input, ParameterKind::Input)
        | (Form::Inputs, ParameterKind::Inputs)
        | (Form::Text, ParameterKind::File) => true,
        _ => false,
    };
    assert!(is_suited, "a key of the node table has a type that does not suit its parameter");
}

/// Compares two names. A constant cannot use `==` on them.
const fn is_same_text(first: &str, second: &str) -> bool {
    first.as_bytes().eq_ignore_ascii_case(second.as_bytes())
}

fn items(value: Option<&Value>) -> &[Value] {
    value.map_or(&[], Value::items)
}

impl Setting for f64 {
    const FORM: Form = Form::Number;

    fn read(value: Option<&Value>) -> Self {
        items(value).first().and_then(Value::as_number).unwrap_or(0.0)
    }
}

impl Setting for u64 {
    const FORM: Form = Form::Whole;

    fn read(value: Option<&Value>) -> Self {
        if let Some(&Value::Whole(whole)) = value { whole } else { 0 }
    }
}

impl Setting for u32 {
    const FORM: Form = Form::Whole;

    fn read(value: Option<&Value>) -> Self {
        u64::read(value).try_into().unwrap_or(0)
    }
}

impl<const N: usize> Setting for [f64; N] {
    const FORM: Form = Form::Numbers(N);

    fn read(value: Option<&Value>) -> Self {
        std::array::from_fn(|index| items(value).get(index).and_then(Value::as_number).unwrap_or(0.0))
    }
}

impl Setting for Vec<[f64; 2]> {
    const FORM: Form = Form::Pairs;

    fn read(value: Option<&Value>) -> Self {
        items(value).iter().map(|pair| Setting::read(Some(pair))).collect()
    }
}

impl Setting for String {
    const FORM: Form = Form::Text;

    fn read(value: Option<&Value>) -> Self {
        value.and_then(Value::as_text).unwrap_or_default().to_owned()
    }
}

impl Setting for Input {
    const FORM: Form = Form::Input;

    fn read(value: Option<&Value>) -> Self {
        value.and_then(Value::as_text).map_or_else(|| f64::read(value).into(), Self::from)
    }
}

impl Setting for Vec<Input> {
    const FORM: Form = Form::Inputs;

    fn read(value: Option<&Value>) -> Self {
        items(value).iter().map(|input| Setting::read(Some(input))).collect()
    }
}

impl<T: Setting> Setting for Option<T> {
    const FORM: Form = T::FORM;

    fn read(value: Option<&Value>) -> Self {
        value.is_some().then(|| T::read(value))
    }
}

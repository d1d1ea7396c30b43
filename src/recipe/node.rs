//! One node of a recipe, and its type.

use std::str::FromStr;

use super::parameter::{Fallback, Parameter, ParameterKind};
use super::{Keys, Recipe, Value, choices::Gradients};
use crate::spelling;

/// An entry of the node table: a type's name, help and keys.
#[derive(Debug)]
pub struct NodeType {
    pub(super) name: &'static str,
    pub(super) help: &'static str,
    pub(super) parameters: &'static [Parameter],
    pub(crate) role: Role,
}

/// How a type of node becomes part of a plan.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Role {
    /// It is summed in octaves.
    Noise(Lattice),
    /// It only changes values.
    Operator(Arithmetic),
    DiamondSquare,
    Erode,
    ErosionMap,
    Slope,
    Curvature,
    Warp,
    Image,
    Island,
    Stroke,
    Ramp,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Arithmetic {
    Constant,
    Add,
    Multiply,
    Min,
    Max,
    Mix,
    Remap,
    Clamp,
    Abs,
    Power,
    Curve,
    Terrace,
}

/// Each has a shader and a twin that give one octave.
#[derive(Clone, Copy, Debug)]
pub(crate) enum NoiseKind {
    Perlin,
    Simplex,
    Value,
    Cellular,
}

/// What the plan must know of a noise.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Lattice {
    pub kind: NoiseKind,
    /// It blends corners axis by axis, so grids can reuse each lattice row.
    pub separable: bool,
    /// In 2D, its rows are √3/2 apart and every other one is shifted by half a cell.
    pub triangular: bool,
    /// The largest size that one octave reaches, by dimensions and gradient set.
    pub peak: fn(u32, Gradients) -> f64,
}

impl NodeType {
    /// The name that a recipe's `type` key uses.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// What the node makes or does.
    pub fn help(&self) -> &'static str {
        self.help
    }

    /// Its keys.
    pub fn parameters(&self) -> &'static [Parameter] {
        self.parameters
    }
}

/// A source or an operator with its keys. The builders in [`nodes`](crate::nodes) convert into it.
#[derive(Clone, Debug)]
pub struct Node {
    node_type: &'static NodeType,
    pub(super) keys: Keys,
}

impl Node {
    /// A node with every key at its default.
    pub fn new(node_type: &'static NodeType) -> Self {
        Self { node_type, keys: Keys::new() }
    }

    /// Its entry in the node table.
    pub fn node_type(&self) -> &'static NodeType {
        self.node_type
    }

    pub(crate) fn role(&self) -> Role {
        self.node_type.role
    }

    /// The names of the nodes that feed it.
    pub fn inputs(&self) -> impl Iterator<Item = &str> {
        self.links().map(|(_, node)| node)
    }

    /// Each key that names a node, with that name.
    pub(super) fn links(&self) -> impl Iterator<Item = (&'static str, &str)> {
        let is_link = |key: &&Parameter| matches!(key.kind, ParameterKind::Input | ParameterKind::Inputs);
        self.node_type.parameters.iter().filter(is_link).flat_map(|key| {
            let items = self.keys.get(key.name).map_or(&[][..], Value::items);
            items.iter().filter_map(|item| Some((key.name, item.as_text()?)))
        })
    }

    /// Stores a value. One that does not pass its check is kept as it is, for validation to report.
    pub(super) fn with(mut self, key: &'static str, value: Value) -> Self {
        store(&mut self.keys, self.node_type.parameters, key, value);
        self
    }

    /// The same node as another type, with the keys that still apply.
    pub(super) fn retyped(&self, node_type: &'static NodeType) -> Self {
        let kept = |key: &Parameter| Some((key.name, key.kind.check(self.keys.get(key.name)?).ok()?));
        Self { node_type, keys: node_type.parameters.iter().filter_map(kept).collect() }
    }
}

impl PartialEq for Node {
    fn eq(&self, other: &Self) -> bool {
        self.node_type.name == other.node_type.name && self.keys == other.keys
    }
}

pub(super) fn store(keys: &mut Keys, parameters: &[Parameter], key: &'static str, value: Value) {
    let checked = find(parameters, key).and_then(|parameter| parameter.kind.check(&value));
    keys.insert(key, checked.unwrap_or(value));
}

pub(super) fn find<'a>(parameters: &'a [Parameter], typed: &str) -> Result<&'a Parameter, String> {
    let found = parameters.iter().find(|parameter| spelling::same(typed, parameter.name));
    found.ok_or_else(|| spelling::unknown("key", typed, parameters.iter().map(Parameter::name)))
}

/// The keys of a node or of the world, with defaults filled in.
///
/// The typed getters are for validated recipes, and give zeros for a value that is absent or of another kind.
#[derive(Clone, Copy)]
pub(crate) struct Settings<'a> {
    pub(super) recipe: &'a Recipe,
    pub(super) parameters: &'static [Parameter],
    pub(super) keys: &'a Keys,
}

impl Settings<'_> {
    pub fn recipe(&self) -> &Recipe {
        self.recipe
    }

    pub fn get(&self, key: &str) -> Option<Value> {
        let parameter = self.parameters.iter().find(|parameter| parameter.name == key)?;
        self.keys.get(key).cloned().or_else(|| match parameter.fallback {
            Fallback::Derived(_, derive) => derive(self.recipe, self.keys),
            _ => parameter.fixed_default(),
        })
    }

    pub fn number(&self, key: &str) -> f64 {
        self.numbers::<1>(key)[0]
    }

    pub fn whole(&self, key: &str) -> u64 {
        if let Some(Value::Whole(whole)) = self.get(key) { whole } else { 0 }
    }

    pub fn numbers<const N: usize>(&self, key: &str) -> [f64; N] {
        self.get(key).map_or([0.0; N], |value| numbers_of(&value))
    }

    pub fn points(&self, key: &str) -> Vec<[f64; 2]> {
        self.get(key).map_or(Vec::new(), |value| value.items().iter().map(numbers_of).collect())
    }

    /// `None` when the type has no such key.
    pub fn choice<T: FromStr>(&self, key: &str) -> Option<T> {
        self.get(key)?.as_text()?.parse().ok()
    }
}

fn numbers_of<const N: usize>(value: &Value) -> [f64; N] {
    std::array::from_fn(|index| value.items().get(index).and_then(Value::as_number).unwrap_or(0.0))
}

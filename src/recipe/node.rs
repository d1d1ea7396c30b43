//! One node of a recipe: a type, and the keys that were given.

use super::kind::NodeKind;
use super::node_type::NodeType;
use super::parameter::{self, Keys};
use super::value::Value;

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

    /// Its type, to match on.
    #[doc(hidden)]
    pub fn kind(&self) -> NodeKind {
        self.node_type.kind()
    }

    /// The names of the nodes that feed it.
    pub fn inputs(&self) -> impl Iterator<Item = &str> {
        self.links().map(|(_, node)| node)
    }

    /// Each key that names a node, with that name.
    pub(super) fn links(&self) -> impl Iterator<Item = (&'static str, &str)> {
        self.port_values().filter_map(|(key, value)| Some((key, value.as_text()?)))
    }

    /// What feeds each of its ports, a node's name or a number, with the port's key. A list gives each of its items.
    pub(crate) fn port_values(&self) -> impl Iterator<Item = (&'static str, &Value)> {
        self.node_type.ports().flat_map(|port| {
            let items = self.keys.get(port.key).map_or(&[][..], Value::items);
            items.iter().map(move |item| (port.key, item))
        })
    }

    /// Stores a value. One that does not pass its check is kept as it is, for validation to report.
    pub(super) fn with(mut self, key: &'static str, value: Value) -> Self {
        parameter::store(&mut self.keys, self.node_type.parameters(), key, value);
        self
    }

    /// The same node as another type, with the keys that still apply.
    pub(super) fn retyped(&self, node_type: &'static NodeType) -> Self {
        let mut keys = Keys::new();
        for parameter in node_type.parameters() {
            if let Some(Ok(value)) = self.keys.get(parameter.name).map(|value| parameter.kind.check(value)) {
                keys.insert(parameter.name, value);
            }
        }
        Self { node_type, keys }
    }
}

impl PartialEq for Node {
    fn eq(&self, other: &Self) -> bool {
        self.kind() == other.kind() && self.keys == other.keys
    }
}

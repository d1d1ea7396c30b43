//! The entries of the node table, as values that editors and docs can read.

use super::kind::{Category, NodeKind, Role};
use super::parameter::{Parameter, Port};
use super::parameters;
use super::table::node_table;
use crate::spelling;

/// An entry of the node table: a type's name, help and keys.
#[derive(Debug)]
pub struct NodeType {
    kind: NodeKind,
    help: &'static str,
    category: Category,
    role: Role,
    parameters: &'static [Parameter],
}

macro_rules! declare_types {
    ($($kind:ident = $name:literal {
        help: $help:literal,
        category: $category:ident,
        role: $role:ident,
        keys: { $($key:ident: $type:ty $(as $form:ident)? = $parameter:ident,)* }
    })+) => {
        /// These are in the order of `NodeKind`.
        static TYPES: &[NodeType] = &[$(
            NodeType {
                kind: NodeKind::$kind,
                help: $help,
                category: Category::$category,
                role: Role::$role,
                parameters: &[$(parameters::$parameter),*],
            },
        )+];
    };
}
node_table!(declare_types);

impl NodeType {
    /// Every type of node.
    pub fn all() -> &'static [Self] {
        TYPES
    }

    /// The type that a user has typed, or a message that suggests one.
    pub(crate) fn named(typed: &str) -> Result<&'static Self, String> {
        let found = TYPES.iter().find(|node_type| spelling::same(typed, node_type.name()));
        found.ok_or_else(|| spelling::unknown("type", typed, TYPES.iter().map(Self::name)))
    }

    /// The name that a recipe's `type` key uses.
    pub fn name(&self) -> &'static str {
        self.kind.name()
    }

    /// What the node makes or does.
    pub fn help(&self) -> &'static str {
        self.help
    }

    /// Its keys.
    pub fn parameters(&self) -> &'static [Parameter] {
        self.parameters
    }

    /// Which type this is.
    #[doc(hidden)]
    pub fn kind(&self) -> NodeKind {
        self.kind
    }

    /// What it is for.
    #[doc(hidden)]
    pub fn category(&self) -> Category {
        self.category
    }

    /// The keys that other nodes can feed, in their order.
    #[doc(hidden)]
    pub fn ports(&self) -> impl Iterator<Item = Port> + use<> {
        self.parameters.iter().filter_map(Parameter::port)
    }

    /// Whether it is made over a whole window, so that it cannot be warped or exported as WGSL.
    #[doc(hidden)]
    pub fn is_stage(&self) -> bool {
        self.role == Role::Stage
    }
}

impl NodeKind {
    /// Its entry in the node table.
    pub fn node_type(self) -> &'static NodeType {
        &TYPES[self as usize]
    }
}

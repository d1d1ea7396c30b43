//! The enums that classify nodes, so that no code needs to compare their types' names.

use super::table::node_table;

macro_rules! declare_kinds {
    ($($kind:ident = $name:literal $details:tt)+) => {
        /// A type of node, to match on.
        #[doc(hidden)]
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum NodeKind {
            $($kind,)+
        }

        impl NodeKind {
            /// The name that a recipe's `type` key uses.
            pub const fn name(self) -> &'static str {
                match self {
                    $(Self::$kind => $name,)+
                }
            }
        }
    };
}
node_table!(declare_kinds);

/// What a type of node is for, as an editor sees it.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Category {
    /// It has no input, and covers the whole world.
    Source,
    /// It has no input, and lies where the user puts it on the map.
    Shape,
    /// It joins several inputs.
    Combiner,
    /// It changes one input, and usually takes its place.
    Filter,
    /// It describes its input, which goes on to be the land. Its own values serve as a mask.
    Measure,
}

/// How a type of node becomes part of a plan. Each role names the trait that the node's settings implement.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// `NoiseNode`: it is summed in octaves.
    Noise,
    /// `OperatorNode`: it is a function of its inputs' values at the same position.
    Operator,
    /// `StageNode`, or `Stencil`: it is made over a whole window, before the fused kernel.
    Stage,
    /// `CustomNode`: it adds its own steps to the plan.
    Custom,
}

//! The one place that knows every type of node. It is generated from the node table.

use super::{CustomNode, Lowering, Visit};
use crate::Result;
use crate::plan::stage::MAIN_OUTPUT;
use crate::recipe::Settings;
use crate::recipe::table::node_table;

/// The call that lowers a node of each role.
macro_rules! lower_as {
    (Noise, $lowering:ident, $visit:ident, $settings:ident) => {
        $lowering.noise($visit, $settings)
    };
    (Operator, $lowering:ident, $visit:ident, $settings:ident) => {
        $lowering.operator($visit, $settings)
    };
    (Stage, $lowering:ident, $visit:ident, $settings:ident) => {
        $lowering.own_stage($visit, $settings, MAIN_OUTPUT)
    };
    (Custom, $lowering:ident, $visit:ident, $settings:ident) => {
        CustomNode::lower($settings, $lowering, $visit)
    };
}

macro_rules! declare_dispatch {
    ($($kind:ident = $name:literal {
        help: $help:literal,
        category: $category:ident,
        role: $role:ident,
        keys: $keys:tt
    })+) => {
        /// Adds a node's steps to the plan, and gives the step that has its value.
        pub(super) fn lower(lowering: &mut Lowering<'_>, visit: Visit<'_>, settings: &Settings) -> Result<usize> {
            match settings {
                $(Settings::$kind(settings) => lower_as!($role, lowering, visit, settings),)+
            }
        }
    };
}
node_table!(declare_dispatch);

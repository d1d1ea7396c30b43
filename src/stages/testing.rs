//! Finding every node and every stage from the node table, so that tests need no list of their own.

use crate::plan::Plan;
use crate::plan::stage::{StageNode, StageType};
use crate::recipe::{Node, NodeType, ParameterKind, Pixels, Value};
use crate::{Recipe, stages};

/// A valid recipe whose output is a node of this type, with its keys at their defaults.
pub(crate) fn recipe_of(node_type: &'static NodeType) -> Recipe {
    let pixels = Pixels::from_floats([1, 1], vec![0.0]).unwrap();
    let mut recipe = Recipe::new().with_pixels("pixels", pixels).with_output("node");
    add_node(&mut recipe, "node", node_type);
    recipe
}

fn add_node(recipe: &mut Recipe, name: &str, node_type: &'static NodeType) {
    recipe.insert_node(name, Node::new(node_type));
    for port in node_type.ports() {
        let value: Value = match port.accepts {
            Some(kind) => {
                add_node(recipe, kind.name(), kind.node_type());
                kind.name().into()
            }
            None if port.is_list => [1.0, 2.0].into(),
            None => 0.5.into(),
        };
        recipe.set(&format!("{name}.{}", port.key), value).unwrap();
    }
    for parameter in node_type.parameters().iter().filter(|parameter| parameter.kind() == ParameterKind::File) {
        recipe.set(&format!("{name}.{}", parameter.name()), "pixels").unwrap();
    }
}

/// The stage of each node whose role is `Stage`, and the one that `slope` and `curvature` fall back on.
pub(crate) fn all_types() -> Vec<&'static StageType> {
    let stage_nodes = NodeType::all().iter().filter(|node_type| node_type.is_stage());
    let own_types = stage_nodes.map(|node_type| Plan::new(&recipe_of(node_type)).unwrap().stages[0].stage_type);
    own_types.chain([<stages::relief::Relief as StageNode>::TYPE]).collect()
}

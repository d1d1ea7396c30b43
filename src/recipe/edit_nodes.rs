//! Adding, removing and renaming nodes, while keeping the graph connected.

use super::node::Node;
use super::validate::check_node_name;
use super::{Recipe, Value};
use crate::{Error, Result, spelling};

impl Recipe {
    /// Adds a node, or replaces the one of that name.
    pub fn insert_node(&mut self, name: &str, node: impl Into<Node>) {
        match self.node_index(name) {
            Some(index) => self.nodes[index].1 = node.into(),
            None => self.nodes.push((name.to_owned(), node.into())),
        }
    }

    /// Removes a node. Whatever it fed takes its first input instead, or 0 when it had none.
    pub fn remove_node(&mut self, name: &str) -> Option<Node> {
        let index = self.node_index(name)?;
        let was_output = self.output().is_ok_and(|output| output == name);
        let (_, removed) = self.nodes.remove(index);
        let first_input = removed.inputs().next();
        self.relink(name, &first_input.map_or(Value::Number(0.0), Value::from));
        self.layout.remove(name);
        if was_output {
            self.output = first_input.or(self.node_names().last()).map(str::to_owned);
        }
        Some(removed)
    }

    /// Gives a node another name, wherever it is used. Saving keeps its comments.
    pub fn rename_node(&mut self, name: &str, new_name: &str) -> Result<()> {
        let refusal = |problem: String| Error::recipe(None, &format!("nodes.{name}"), problem);
        let index = self.existing_node_index(name).map_err(refusal)?;
        check_node_name(new_name).map_err(refusal)?;
        if name != new_name && self.node(new_name).is_some() {
            return Err(refusal(format!("there is a node `{}` already", spelling::printable(new_name))));
        }
        self.nodes[index].0 = new_name.to_owned();
        if self.output.as_deref() == Some(name) {
            self.output = Some(new_name.to_owned());
        }
        self.relink(name, &new_name.into());
        if let Some(position) = self.layout.remove(name) {
            self.layout.insert(new_name.to_owned(), position);
        }
        let mut former_names = self.source.former_names.remove(name).unwrap_or_default();
        former_names.push(name.to_owned());
        self.source.former_names.insert(new_name.to_owned(), former_names);
        Ok(())
    }

    /// Puts `replacement` wherever a port or a layer's mask names this node.
    fn relink(&mut self, name: &str, replacement: &Value) {
        let relink_input = |input: &mut Value| {
            if input.as_text() == Some(name) {
                *input = replacement.clone();
            }
        };
        for (_, node) in &mut self.nodes {
            for port in node.node_type().ports() {
                for input in node.keys.get_mut(port.key).map(Value::items_mut).unwrap_or_default() {
                    relink_input(input);
                }
            }
        }
        for layer in &mut self.layers {
            relink_input(&mut layer.mask);
        }
    }

    /// The node of that name, or a message that suggests one.
    pub(super) fn existing_node(&mut self, name: &str) -> std::result::Result<&mut Node, String> {
        let index = self.existing_node_index(name)?;
        Ok(&mut self.nodes[index].1)
    }

    fn existing_node_index(&self, name: &str) -> std::result::Result<usize, String> {
        // The name comes from a path, where it may be a misspelling of `world`.
        self.node_index(name).ok_or_else(|| spelling::unknown("node", name, self.node_names().chain(["world"])))
    }

    fn node_index(&self, name: &str) -> Option<usize> {
        self.node_names().position(|other| other == name)
    }
}

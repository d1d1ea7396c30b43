//! Checking a recipe as a whole.
//!
//! Each key's own kind and range are checked as it is set, and again here for values that came from a builder. The checks
//! that compare the keys of one node are in `validate/node.rs`.

mod diamond_square;
mod node;

use std::collections::HashSet;

use super::{Recipe, parameter, parameters};
use crate::Result;
use crate::spelling::printable;

const MAX_NODES: usize = 256;
const MAX_NAME_BYTES: usize = 128;

impl Recipe {
    pub(crate) fn validate(&self) -> Result<()> {
        check_node_count(self.nodes.len()).map_err(|problem| self.error_at("nodes", problem))?;
        self.check_world()?;
        for (name, node) in self.nodes() {
            check_node_name(name).map_err(|problem| self.error_at(&format!("nodes.{name}"), problem))?;
            node::check(self, node).map_err(|error| self.node_error(name, error))?;
        }
        self.check_layers()?;
        let mut visited = HashSet::new();
        for name in self.node_names() {
            self.check_cycles(name, &mut Vec::new(), &mut visited)?;
        }
        Ok(())
    }

    fn check_world(&self) -> Result<()> {
        parameter::check_keys(parameters::WORLD, &self.world)
            .map_err(|(key, problem)| self.error_at(&format!("world.{key}"), problem))?;
        let [_, elevation] = self.sun();
        if !(0.0..=90.0).contains(&elevation) {
            return Err(self.error_at("world.sun", "its second number, the elevation, must be from 0 to 90"));
        }
        Ok(())
    }

    /// Searches depth first from a node through its inputs. `path` has the nodes that led to it.
    fn check_cycles<'a>(
        &'a self,
        name: &'a str,
        path: &mut Vec<&'a str>,
        visited: &mut HashSet<&'a str>,
    ) -> Result<()> {
        if let Some(start) = path.iter().position(|&other| other == name) {
            let cycle = printable(&format!("{} -> {name}", path[start..].join(" -> ")));
            return Err(self.error_at(&format!("nodes.{name}"), format!("it feeds itself, in the cycle {cycle}")));
        }
        if visited.insert(name)
            && let Some(node) = self.node(name)
        {
            path.push(name);
            for input in node.inputs() {
                self.check_cycles(input, path, visited)?;
            }
            path.pop();
        }
        Ok(())
    }
}

pub(super) fn check_node_name(name: &str) -> std::result::Result<(), String> {
    if name.is_empty() || name.len() > MAX_NAME_BYTES || name.contains(char::is_control) {
        return Err(format!("a node's name needs 1 to {MAX_NAME_BYTES} bytes, and no control characters"));
    }
    Ok(())
}

pub(super) fn check_node_count(count: usize) -> std::result::Result<(), String> {
    if count > MAX_NODES { Err(format!("there are {count} nodes, and the limit is {MAX_NODES}")) } else { Ok(()) }
}

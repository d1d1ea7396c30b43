//! Reading and changing one key of a recipe by its path, as `--set` and editors do.

use super::key_path::KeyPath;
use super::layer::LayerKey;
use super::node::Node;
use super::node_type::NodeType;
use super::parameter_kind::ParameterKind;
use super::{Recipe, Value, parameter, parameters};
use crate::{Error, Result, spelling};

impl Recipe {
    /// The value of `seed`, `output`, `world.KEY`, `NODE.KEY` or `layers.NAME.KEY`, or its default when the recipe leaves it out.
    pub fn get(&self, path: &str) -> Option<Value> {
        match KeyPath::parse(path, self).ok()? {
            KeyPath::Seed => Some(self.seed.into()),
            KeyPath::Output => self.output().ok().map(Value::from),
            KeyPath::World { key } => self.world_keys().value_named(parameters::WORLD, key),
            KeyPath::NodeType { name } => Some(self.node(name)?.node_type().name().into()),
            KeyPath::Node { name, key } => {
                let node = self.node(name)?;
                self.node_keys(node).value_named(node.node_type().parameters(), key)
            }
            KeyPath::Layer { name, key } => {
                let layer = self.layers.iter().find(|layer| layer.name == name)?;
                Some(layer.get(LayerKey::named(key).ok()?))
            }
        }
    }

    /// Sets `seed`, `output`, `world.KEY`, `NODE.KEY` or `layers.NAME.KEY`, after checking the value's kind and range.
    ///
    /// Setting `NODE.type` makes that node, or changes its type and keeps the keys that still apply.
    pub fn set(&mut self, path: &str, value: impl Into<Value>) -> Result<()> {
        self.store(path, &value.into()).map_err(|problem| Error::recipe(None, path, problem))
    }

    /// Returns `world.KEY` or `NODE.KEY` to its default.
    pub fn reset(&mut self, path: &str) -> Result<()> {
        self.remove_key(path).map_err(|problem| Error::recipe(None, path, problem))
    }

    /// As [`Self::set`], but the error is only the problem, so that the caller can say where it lies.
    pub(super) fn store(&mut self, path: &str, value: &Value) -> std::result::Result<(), String> {
        let full_path = match KeyPath::parse(path, self)? {
            KeyPath::Seed => {
                if let Value::Whole(seed) = ParameterKind::Seed.check(value)? {
                    self.seed = seed;
                }
                "seed".into()
            }
            KeyPath::Output => {
                self.output = Some(as_name(value)?.to_owned());
                "output".into()
            }
            KeyPath::World { key } => {
                let parameter = parameter::find(parameters::WORLD, key)?;
                self.world.insert(parameter.name, parameter.kind.check(value)?);
                format!("world.{}", parameter.name)
            }
            KeyPath::NodeType { name } => {
                let node_type = NodeType::named(as_name(value)?)?;
                let node = match self.node(name) {
                    Some(old) => old.retyped(node_type),
                    None => Node::new(node_type),
                };
                self.insert_node(name, node);
                format!("nodes.{name}.type")
            }
            KeyPath::Node { name, key } => {
                let node = self.existing_node(name)?;
                let parameter = parameter::find(node.node_type().parameters(), key)?;
                node.keys.insert(parameter.name, parameter.kind.check(value)?);
                format!("nodes.{name}.{}", parameter.name)
            }
            KeyPath::Layer { name, key } => {
                let Some(layer) = self.layers.iter_mut().find(|layer| layer.name == name) else {
                    return Err(spelling::unknown("layer", name, self.layers.iter().map(|layer| layer.name.as_str())));
                };
                layer.set(LayerKey::named(key)?, value)?;
                format!("layers.{name}.{key}")
            }
        };
        // The value no longer comes from the file, so later errors must not point at its line.
        self.source.lines.remove(&full_path);
        Ok(())
    }

    fn remove_key(&mut self, path: &str) -> std::result::Result<(), String> {
        match KeyPath::parse(path, self)? {
            KeyPath::World { key } => {
                let parameter = parameter::find(parameters::WORLD, key)?;
                self.world.remove(parameter.name);
            }
            KeyPath::Node { name, key } => {
                let node = self.existing_node(name)?;
                let parameter = parameter::find(node.node_type().parameters(), key)?;
                node.keys.remove(parameter.name);
            }
            _ => return Err("only the keys of the world and of nodes have defaults".into()),
        }
        Ok(())
    }
}

fn as_name(value: &Value) -> std::result::Result<&str, String> {
    value.as_text().ok_or_else(|| format!("expected a name, found {}", value.printable()))
}

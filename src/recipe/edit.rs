//! Reading and changing a recipe by key path, as `--set` and editors do.

use super::node::Node;
use super::node_type::NodeType;
use super::parameter::{self, ParameterKind};
use super::validate::check_node_name;
use super::{Recipe, Value, layer, parameters};
use crate::{Error, Result, spelling};

/// What a key path points at.
enum Place<'a> {
    Seed,
    Output,
    World(&'a str),
    Type { node: &'a str },
    Key { node: &'a str, key: &'a str },
    Layer { name: &'a str, key: &'a str },
}

impl Recipe {
    /// The value of `seed`, `output`, `world.KEY`, `NODE.KEY` or `layers.NAME.KEY`, or its default when the recipe leaves it out.
    pub fn get(&self, path: &str) -> Option<Value> {
        match self.place(path).ok()? {
            Place::Seed => Some(self.seed.into()),
            Place::Output => self.output().ok().map(Value::from),
            Place::World(key) => self.world_keys().value_named(parameters::WORLD, key),
            Place::Type { node } => Some(self.node(node)?.node_type().name().into()),
            Place::Key { node, key } => {
                let node = self.node(node)?;
                self.node_keys(node).value_named(node.node_type().parameters(), key)
            }
            Place::Layer { name, key } => self.layers.iter().find(|layer| layer.name == name)?.get(key),
        }
    }

    /// Sets `seed`, `output`, `world.KEY`, `NODE.KEY` or `layers.NAME.KEY`, after checking the value's kind and range.
    ///
    /// Setting `NODE.type` makes that node, or changes its type and keeps the keys that still apply.
    pub fn set(&mut self, path: &str, value: impl Into<Value>) -> Result<()> {
        let value = value.into();
        let stored = self.place(path).and_then(|place| self.store(&place, &value));
        self.source.lines.remove(&stored.map_err(|problem| fault(path, problem))?);
        Ok(())
    }

    /// Applies `PATH=VALUE` as typed on a command line: quotes and a list's brackets may be left out.
    pub fn assign(&mut self, assignment: &str) -> Result<()> {
        let Some((path, text)) = assignment.split_once('=') else {
            return Err(fault(assignment, "expected NODE.KEY=VALUE, such as hills.octaves=8".into()));
        };
        let (path, text) = (path.trim(), text.trim());
        let place = self.place(path).map_err(|problem| fault(path, problem))?;
        let unbracketed = text.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')).unwrap_or(text);
        let value = match self.kind_at(&place) {
            Some(ParameterKind::Numbers(..)) => unbracketed.split([',', 'x', 'X']).map(loose_value).collect(),
            Some(ParameterKind::Inputs) => toml_value(&format!("[{unbracketed}]"))
                .unwrap_or_else(|| unbracketed.split(',').map(loose_value).collect()),
            Some(ParameterKind::Places) => loose_places(text),
            Some(ParameterKind::File) => text.trim_matches(['"', '\'']).into(),
            None if matches!(place, Place::Layer { key, .. } if !spelling::same(key, "mask")) => {
                text.trim_matches(['"', '\'']).into()
            }
            None if matches!(place, Place::Output) => text.trim_matches(['"', '\'']).into(),
            _ => loose_value(text),
        };
        self.set(path, value)
    }

    /// Returns `world.KEY` or `NODE.KEY` to its default.
    pub fn reset(&mut self, path: &str) -> Result<()> {
        let removed = self.place(path).and_then(|place| match place {
            Place::World(key) => parameter::find(parameters::WORLD, key).map(|key| self.world.remove(key.name)),
            Place::Key { node, key } => {
                let node = self.existing_node(node)?;
                parameter::find(node.node_type().parameters(), key).map(|key| node.keys.remove(key.name))
            }
            _ => Err("only the keys of the world and of nodes have defaults".into()),
        });
        removed.map(drop).map_err(|problem| fault(path, problem))
    }

    /// Adds a node, or replaces the one of that name.
    pub fn insert_node(&mut self, name: &str, node: impl Into<Node>) {
        match self.node_mut(name) {
            Some(old) => *old = node.into(),
            None => self.nodes.push((name.to_owned(), node.into())),
        }
    }

    /// Removes a node. Whatever it fed takes its first input instead, or 0 when it had none.
    pub fn remove_node(&mut self, name: &str) -> Option<Node> {
        let index = self.nodes.iter().position(|(other, _)| other == name)?;
        let was_output = self.output().is_ok_and(|output| output == name);
        let (_, removed) = self.nodes.remove(index);
        let heir = removed.inputs().next();
        self.relink(name, &heir.map_or(Value::Number(0.0), Value::from));
        self.layout.remove(name);
        if was_output {
            self.output = heir.or(self.nodes.last().map(|(name, _)| name.as_str())).map(str::to_owned);
        }
        Some(removed)
    }

    /// Gives a node another name, wherever it is used. Saving keeps its comments.
    pub fn rename_node(&mut self, name: &str, new_name: &str) -> Result<()> {
        let refused = |problem: String| fault(&format!("nodes.{name}"), problem);
        self.existing_node(name).map(drop).and_then(|()| check_node_name(new_name)).map_err(refused)?;
        if name != new_name && self.node(new_name).is_some() {
            return Err(refused(format!("there is a node `{}` already", spelling::printable(new_name))));
        }
        let names = self.nodes.iter_mut().map(|(name, _)| name).chain(&mut self.output);
        names.filter(|other| *other == name).for_each(|other| new_name.clone_into(other));
        self.relink(name, &new_name.into());
        let place = self.layout.remove(name);
        self.layout.extend(place.map(|place| (new_name.to_owned(), place)));
        let former = self.source.former_names.remove(name).into_iter().flatten().chain([name.to_owned()]).collect();
        self.source.former_names.insert(new_name.to_owned(), former);
        Ok(())
    }

    /// Gives whatever this node feeds another input.
    fn relink(&mut self, name: &str, input: &Value) {
        let replace = |item: &Value| if item.as_text() == Some(name) { input } else { item }.clone();
        for (_, node) in &mut self.nodes {
            let keys: Vec<&str> = node.links().map(|(key, _)| key).collect();
            for (_, value) in node.keys.iter_mut().filter(|(key, _)| keys.contains(key)) {
                *value =
                    if let Value::List(items) = value { items.iter().map(replace).collect() } else { replace(value) };
            }
        }
        self.layers.iter_mut().for_each(|layer| layer.mask = replace(&layer.mask));
    }

    fn node_mut(&mut self, name: &str) -> Option<&mut Node> {
        self.nodes.iter_mut().find(|(other, _)| other == name).map(|(_, node)| node)
    }

    fn existing_node(&mut self, name: &str) -> std::result::Result<&mut Node, String> {
        match self.nodes.iter().position(|(other, _)| other == name) {
            Some(index) => Ok(&mut self.nodes[index].1),
            None => Err(spelling::unknown("node", name, self.nodes().map(|(name, _)| name).chain(["world"]))),
        }
    }

    fn place<'a>(&self, path: &'a str) -> std::result::Result<Place<'a>, String> {
        let Some((table, key)) = path.rsplit_once('.') else {
            return match path {
                _ if spelling::same(path, "seed") => Ok(Place::Seed),
                _ if spelling::same(path, "output") => Ok(Place::Output),
                _ => Err(spelling::unknown("key", path, ["seed", "output", "world.KEY", "NODE.KEY"])),
            };
        };
        // A node may be called `world` too: `nodes.world.KEY` always means the node.
        if spelling::same(table, "world")
            && (self.node(table).is_none() || parameter::find(parameters::WORLD, key).is_ok())
        {
            return Ok(Place::World(key));
        }
        if let Some(name) =
            table.strip_prefix("layers.").filter(|_| self.node(table).is_none() && layer::key_named(key).is_ok())
        {
            return Ok(Place::Layer { name, key });
        }
        let node = table.strip_prefix("nodes.").unwrap_or(table);
        Ok(if spelling::same(key, "type") { Place::Type { node } } else { Place::Key { node, key } })
    }

    fn kind_at(&self, place: &Place<'_>) -> Option<ParameterKind> {
        let (parameters, key) = match *place {
            Place::World(key) => (parameters::WORLD, key),
            Place::Key { node, key } => (self.node(node)?.node_type().parameters(), key),
            _ => return None,
        };
        Some(parameter::find(parameters, key).ok()?.kind)
    }

    /// Checks and stores a value, and returns its key's full path.
    fn store(&mut self, place: &Place<'_>, value: &Value) -> std::result::Result<String, String> {
        let name = || {
            value.as_text().ok_or_else(|| format!("expected a name, found {}", spelling::printable(&value.to_string())))
        };
        match *place {
            Place::Seed => {
                if let Value::Whole(seed) = ParameterKind::Seed.check(value)? {
                    self.seed = seed;
                }
                Ok("seed".into())
            }
            Place::Output => {
                self.output = Some(name()?.to_owned());
                Ok("output".into())
            }
            Place::World(key) => {
                let parameter = parameter::find(parameters::WORLD, key)?;
                self.world.insert(parameter.name, parameter.kind.check(value)?);
                Ok(format!("world.{}", parameter.name))
            }
            Place::Type { node } => {
                let node_type = NodeType::named(name()?)?;
                let retyped = self.node(node).map_or(Node::new(node_type), |old| old.retyped(node_type));
                self.insert_node(node, retyped);
                Ok(format!("nodes.{node}.type"))
            }
            Place::Key { node: name, key } => {
                let node = self.existing_node(name)?;
                let parameter = parameter::find(node.node_type().parameters(), key)?;
                node.keys.insert(parameter.name, parameter.kind.check(value)?);
                Ok(format!("nodes.{name}.{}", parameter.name))
            }
            Place::Layer { name, key } => {
                let unknown = || spelling::unknown("layer", name, self.layers.iter().map(|layer| layer.name.as_str()));
                let index = self.layers.iter().position(|layer| layer.name == name).ok_or_else(unknown)?;
                self.layers[index].set(key, value)?;
                Ok(format!("layers.{name}.{key}"))
            }
        }
    }
}

fn fault(path: &str, problem: String) -> Error {
    Error::Recipe { file: None, line: None, key: path.to_owned(), problem }
}

fn toml_value(text: &str) -> Option<Value> {
    Value::from_toml(&text.parse().ok()?)
}

/// Places as `[[0, 0], [5, 5]]`, `0,0 5,5`, `0 0, 5 5` or `0,0,5,5`. Places of three numbers are kept as they are, and
/// not made into pairs, so that they are refused.
fn loose_places(text: &str) -> Value {
    let numbers = |group: &str| {
        Vec::from_iter(group.split([',', '[', ']', ' ']).filter(|part| !part.is_empty()).map(loose_value))
    };
    let grouped_by = |text: &str, separator: char| {
        Vec::from_iter(text.split(separator).map(numbers).filter(|group| !group.is_empty()))
    };
    if text.matches('[').count() > 1 {
        return grouped_by(text, ']').into_iter().map(Value::List).collect();
    }
    let packed = Vec::from_iter(text.split(',').map(str::trim)).join(",");
    let groupings = [grouped_by(&packed, ' '), grouped_by(text, ',')];
    if groupings.iter().any(|groups| groups.iter().all(|group| group.len().is_multiple_of(2))) {
        return numbers(text).chunks(2).map(|place| Value::List(place.into())).collect();
    }
    groupings.into_iter().min_by_key(Vec::len).into_iter().flatten().map(Value::List).collect()
}

/// TOML if it is TOML, else a number such as `.5`, else bare text.
fn loose_value(text: &str) -> Value {
    let text = text.trim();
    let whole = || text.parse().ok().map(Value::Whole);
    let number = || text.parse().ok().map(Value::Number);
    toml_value(text).or_else(whole).or_else(number).unwrap_or_else(|| text.into())
}

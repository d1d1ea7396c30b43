//! Questions about a recipe's graph: its sockets, and which nodes feed which. Nothing here changes a recipe.

use std::collections::BTreeSet;

use terrane::Recipe;
use terrane::recipe::{Category, Node, NodeKind, NodeType, ParameterKind, Value};

/// Where a wire can end: an input of a node, or a layer's mask.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Socket {
    /// The node that it belongs to, or `None` for a layer's mask.
    pub node: Option<String>,
    /// The input's key, or the layer's name.
    pub label: String,
    /// The path of the key that holds its value, as [`Recipe::get`] takes it.
    pub(super) path: String,
    /// Its index, if the key is a list of inputs. The socket one past the end of the list is the free one.
    pub(super) index: Option<usize>,
    /// The one kind of node that may feed it, if no other will do.
    pub(super) accepts: Option<NodeKind>,
}

impl Socket {
    /// A node's name or a number. A free socket has neither.
    pub fn value(&self, recipe: &Recipe) -> Option<Value> {
        recipe.get(&self.path)?.items().get(self.index.unwrap_or(0)).cloned()
    }

    /// The node that is wired to it.
    pub fn source(&self, recipe: &Recipe) -> Option<String> {
        Some(self.value(recipe)?.as_text()?.to_owned())
    }

    pub fn is_in_a_list(&self) -> bool {
        self.index.is_some()
    }
}

pub fn kind_of(recipe: &Recipe, name: &str) -> Option<NodeKind> {
    recipe.node(name).map(Node::kind)
}

pub fn category_of(recipe: &Recipe, name: &str) -> Option<Category> {
    recipe.node(name).map(|node| node.node_type().category())
}

pub fn is_output(recipe: &Recipe, name: &str) -> bool {
    recipe.output().is_ok_and(|output| output == name)
}

/// The keys of this type of node that name a file.
pub fn file_keys(node_type: &NodeType) -> impl Iterator<Item = &'static str> + use<> {
    node_type.parameters().iter().filter(|key| key.kind() == ParameterKind::File).map(|key| key.name())
}

/// Whether any node is of a type that reads a file.
pub fn reads_files(recipe: &Recipe) -> bool {
    recipe.nodes().any(|(_, node)| file_keys(node.node_type()).next().is_some())
}

/// A node's sockets, in the order of its ports. Each list of inputs ends with a free socket.
pub fn sockets(recipe: &Recipe, name: &str) -> Vec<Socket> {
    let Some(node) = recipe.node(name) else { return Vec::new() };
    let mut sockets = Vec::new();
    for port in node.node_type().ports() {
        let path = format!("nodes.{name}.{}", port.key);
        let socket = |index: Option<usize>| Socket {
            node: Some(name.to_owned()),
            label: port.key.into(),
            path: path.clone(),
            index,
            accepts: port.accepts,
        };
        if port.is_list {
            let length = recipe.get(&path).map_or(0, |list| list.items().len());
            sockets.extend((0..=length).map(|index| socket(Some(index))));
        } else {
            sockets.push(socket(None));
        }
    }
    sockets
}

/// A socket for the mask of each layer but the first, which has none.
pub fn layer_sockets(recipe: &Recipe) -> Vec<Socket> {
    let socket = |name: &str| Socket {
        node: None,
        label: name.to_owned(),
        path: format!("layers.{name}.mask"),
        index: None,
        accepts: None,
    };
    recipe.layers().iter().skip(1).map(|layer| socket(&layer.name)).collect()
}

pub fn all_sockets(recipe: &Recipe) -> Vec<Socket> {
    recipe.nodes().flat_map(|(name, _)| sockets(recipe, name)).chain(layer_sockets(recipe)).collect()
}

/// These nodes, and all that feed them.
pub fn upstream<'a>(recipe: &'a Recipe, names: impl IntoIterator<Item = &'a str>) -> BTreeSet<&'a str> {
    let mut unvisited = Vec::from_iter(names);
    let mut found = BTreeSet::new();
    while let Some(name) = unvisited.pop() {
        if let Some(node) = recipe.node(name)
            && found.insert(name)
        {
            unvisited.extend(node.inputs());
        }
    }
    found
}

/// The nodes that the terrain's heights come from.
pub fn land(recipe: &Recipe) -> BTreeSet<&str> {
    upstream(recipe, recipe.output())
}

/// The nodes that the layers' masks come from.
pub fn masks(recipe: &Recipe) -> BTreeSet<&str> {
    upstream(recipe, recipe.layers().iter().skip(1).filter_map(|layer| layer.mask.as_text()))
}

/// Whether a node feeds neither the heights nor any layer's mask.
pub fn is_loose(recipe: &Recipe, name: &str) -> bool {
    !land(recipe).contains(name) && !masks(recipe).contains(name)
}

/// Whether a node is best seen painted on the land, and not as land itself.
pub fn is_a_mask(recipe: &Recipe, name: &str) -> bool {
    if recipe.output().is_err() || land(recipe).contains(name) {
        return false;
    }
    let is_a_measure = |name: &str| category_of(recipe, name) == Some(Category::Measure);
    masks(recipe).contains(name) || upstream(recipe, [name]).into_iter().any(is_a_measure)
}

/// Of the nodes of this kind that shape the land, the one that is furthest downstream.
pub fn last_in_land(recipe: &Recipe, kind: NodeKind) -> Option<&str> {
    let candidates = land(recipe).into_iter().filter(|name| kind_of(recipe, name) == Some(kind));
    candidates.max_by_key(|&name| upstream(recipe, [name]).len())
}

/// The last `erode` node that shapes the land.
pub fn erosion(recipe: &Recipe) -> Option<&str> {
    last_in_land(recipe, NodeKind::Erode)
}

/// A name that no node has: `stem`, or else `stem_2`, `stem_3` and so on. A number that ends `stem` is dropped first.
pub fn free_name(recipe: &Recipe, stem: &str) -> String {
    let stem = match stem.rsplit_once('_') {
        Some((start, number)) if number.parse::<u32>().is_ok() => start,
        _ => stem,
    };
    let mut name = stem.to_owned();
    let mut number = 1;
    while recipe.node(&name).is_some() {
        number += 1;
        name = format!("{stem}_{number}");
    }
    name
}

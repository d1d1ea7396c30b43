//! Changing a recipe's graph: wires, and adding, copying and removing nodes.

use std::collections::BTreeSet;

use terrane::Recipe;
use terrane::nodes::{Add, Constant, Input, Max, Min, Mix, Multiply, Remap};
use terrane::recipe::{Node, NodeType, ParameterKind, Value};

use super::layout;

/// Where a wire can end: an input of a node, or a layer's mask.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Socket {
    /// None for a layer.
    pub node: Option<String>,
    pub label: String,
    path: String,
    /// In a list of inputs. One past its end is free.
    index: Option<usize>,
}

impl Socket {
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

pub fn type_of<'a>(recipe: &'a Recipe, name: &str) -> &'a str {
    recipe.node(name).map_or("", |node| node.node_type().name())
}

pub fn sockets(recipe: &Recipe, name: &str) -> Vec<Socket> {
    let keys = recipe.node(name).into_iter().flat_map(|node| node.node_type().parameters());
    keys.flat_map(|key| {
        let path = format!("nodes.{name}.{}", key.name());
        let indices = match key.kind() {
            ParameterKind::Input => vec![None],
            ParameterKind::Inputs => (0..=recipe.get(&path).map_or(0, |list| list.items().len())).map(Some).collect(),
            _ => vec![],
        };
        indices.into_iter().map(move |index| Socket {
            node: Some(name.to_owned()),
            label: key.name().into(),
            path: path.clone(),
            index,
        })
    })
    .collect()
}

/// The first layer has no mask.
pub fn layer_sockets(recipe: &Recipe) -> Vec<Socket> {
    let socket =
        |name: &String| Socket { node: None, label: name.clone(), path: format!("layers.{name}.mask"), index: None };
    recipe.layers().iter().skip(1).map(|layer| socket(&layer.name)).collect()
}

pub fn all_sockets(recipe: &Recipe) -> Vec<Socket> {
    recipe.nodes().flat_map(|(name, _)| sockets(recipe, name)).chain(layer_sockets(recipe)).collect()
}

/// These nodes, and all that feed them.
pub fn upstream<'a>(recipe: &'a Recipe, names: impl IntoIterator<Item = &'a str>) -> BTreeSet<&'a str> {
    let (mut unseen, mut found) = (Vec::from_iter(names), BTreeSet::new());
    while let Some(name) = unseen.pop() {
        unseen.extend(recipe.node(name).filter(|_| found.insert(name)).into_iter().flat_map(Node::inputs));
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

fn is_a_measure(type_name: &str) -> bool {
    matches!(type_name, "slope" | "curvature" | "erosion_map")
}

/// Whether it is best seen painted on the land, and not as land itself.
pub fn is_a_mask(recipe: &Recipe, name: &str) -> bool {
    let measures = || upstream(recipe, [name]).iter().any(|name| is_a_measure(type_of(recipe, name)));
    recipe.output().is_ok() && !land(recipe).contains(name) && (masks(recipe).contains(name) || measures())
}

/// The last `erode` node that shapes the land.
pub fn erosion(recipe: &Recipe) -> Option<&str> {
    let eroded = land(recipe).into_iter().filter(|name| type_of(recipe, name) == "erode");
    eroded.max_by_key(|&name| upstream(recipe, [name]).len())
}

pub fn check_wire(recipe: &Recipe, from: &str, to: &Socket) -> Result<(), String> {
    match to.node.as_deref() {
        Some(node) if upstream(recipe, [from]).contains(node) => Err(format!("`{node}` would feed itself, in a cycle")),
        Some(node) if type_of(recipe, node) == "erosion_map" && type_of(recipe, from) != "erode" => {
            Err("An erosion_map reads only an erode node".into())
        }
        _ => Ok(()),
    }
}

/// With no value, a list loses that input, and any other takes 0.
pub fn connect(recipe: &mut Recipe, to: &Socket, value: Option<Value>) -> Result<(), String> {
    value.as_ref().and_then(Value::as_text).map_or(Ok(()), |from| check_wire(recipe, from, to))?;
    pin_output(recipe, &recipe.clone());
    let mut items = recipe.get(&to.path).map_or(vec![], |list| list.items().to_vec());
    let value = match to.index {
        None => value.unwrap_or(0.0.into()),
        Some(index) => {
            items.splice(index.min(items.len())..(index + 1).min(items.len()), value);
            if items.is_empty() { [0.0].into() } else { Value::List(items) }
        }
    };
    recipe.set(&to.path, value).map_err(|error| error.to_string())
}

/// Names the output of `before`, which loose nodes would otherwise leave in doubt.
pub fn pin_output(recipe: &mut Recipe, before: &Recipe) {
    before.output().and_then(|output| recipe.set("output", output)).ok();
}

pub fn free_name(recipe: &Recipe, stem: &str) -> String {
    let stem = stem.rsplit_once('_').filter(|(_, number)| number.parse::<u32>().is_ok()).map_or(stem, |(stem, _)| stem);
    let mut names = [stem.to_owned()].into_iter().chain((2..).map(|number| format!("{stem}_{number}")));
    names.find(|name| recipe.node(name).is_none()).unwrap_or_default()
}

/// Adds a node that is wired to nothing yet, under a free name.
fn insert(recipe: &mut Recipe, stem: &str, node: impl Into<Node>, beside: Option<&str>) -> String {
    pin_output(recipe, &recipe.clone());
    let name = free_name(recipe, stem);
    recipe.insert_node(&name, node);
    layout::place_new(recipe, &name, beside);
    name
}

/// Whatever took `old` takes `new`, where it can.
fn take_over(recipe: &mut Recipe, old: &str, new: &str) {
    for socket in all_sockets(recipe) {
        if socket.source(recipe).as_deref() == Some(old) {
            connect(recipe, &socket, Some(new.into())).ok();
        }
    }
    if recipe.output().is_ok_and(|output| output == old) {
        recipe.set("output", new).ok();
    }
}

/// An operator goes between `after`, or else the output, and whatever that fed. A measure only reads it, and a source
/// is left loose.
pub fn add(recipe: &mut Recipe, node_type: &'static NodeType, after: Option<&str>) -> Result<String, String> {
    let mut after = after.or(recipe.output().ok()).map(str::to_owned);
    if node_type.name() == "erosion_map" && after.as_ref().is_none_or(|after| type_of(recipe, after) != "erode") {
        after =
            Some(erosion(recipe).ok_or("An erosion_map reads an erode node, so add one of those first")?.to_owned());
    }
    let name = insert(recipe, node_type.name(), Node::new(node_type), after.as_deref());
    let (seed, mut input) = (recipe.nodes().count() as u64, Some(after.as_deref().map_or(0.0.into(), Value::from)));
    for key in node_type.parameters() {
        let value = match key.kind() {
            ParameterKind::Seed => seed.into(),
            ParameterKind::Input => input.take().unwrap_or(0.5.into()),
            ParameterKind::Inputs => input
                .take()
                .into_iter()
                .chain([u32::from(matches!(node_type.name(), "multiply" | "min")).into()])
                .collect(),
            _ => continue,
        };
        recipe.set(&format!("nodes.{name}.{}", key.name()), value).map_err(|error| error.to_string())?;
    }
    match after {
        Some(after) if input.is_none() && !is_a_measure(node_type.name()) => take_over(recipe, &after, &name),
        Some(_) => {}
        None => recipe.set("output", name.as_str()).unwrap_or(()),
    }
    Ok(name)
}

/// The copy has the same inputs, and feeds nothing.
pub fn duplicate(recipe: &mut Recipe, name: &str) -> Option<String> {
    let node = recipe.node(name)?.clone();
    Some(insert(recipe, name, node, Some(name)))
}

pub fn remove(recipe: &mut Recipe, name: &str) {
    pin_output(recipe, &recipe.clone());
    let is_its_map = |(_, node): &(&str, &Node)| {
        node.node_type().name() == "erosion_map" && node.inputs().any(|input| input == name)
    };
    for map in Vec::from_iter(recipe.nodes().filter(is_its_map).map(|(map, _)| map.to_owned())) {
        recipe.insert_node(&map, Constant::new());
    }
    recipe.remove_node(name);
}

/// A way to make a loose node part of the land.
#[derive(Clone, Copy, PartialEq)]
pub enum Joint {
    Raise,
    Lower,
    Multiply,
    Highest,
    Lowest,
    Replace,
    /// Land where it is high, and sea where it is 0.
    Island,
}

/// Where a loose node would join: before the erosion, so that it is eroded too, unless it comes from there.
pub fn joining_place(recipe: &Recipe, loose: &str) -> Option<String> {
    let eroded = erosion(recipe).filter(|eroded| !upstream(recipe, [loose]).contains(eroded));
    eroded.and_then(|eroded| recipe.node(eroded)?.inputs().next()).or(recipe.output().ok()).map(str::to_owned)
}

/// Gives the node in which they meet.
pub fn join(recipe: &mut Recipe, loose: &str, joint: Joint) -> Option<String> {
    let land = joining_place(recipe, loose)?;
    let with = |other: &str| [land.as_str(), other].map(Input::from);
    let (stem, node): (&str, Node) = match joint {
        Joint::Raise | Joint::Lower => {
            let to = [0.0, if joint == Joint::Raise { 0.5 } else { -0.5 }];
            let amount = insert(
                recipe,
                &format!("{loose}_height"),
                Remap::new().input(loose).from([0.0, 1.0]).to(to),
                Some(loose),
            );
            ("sum", Add::new().inputs(with(&amount)).into())
        }
        Joint::Multiply => ("product", Multiply::new().inputs(with(loose)).into()),
        Joint::Highest => ("highest", Max::new().inputs(with(loose)).into()),
        Joint::Lowest => ("lowest", Min::new().inputs(with(loose)).into()),
        Joint::Replace => {
            take_over(recipe, &land, loose);
            return Some(loose.to_owned());
        }
        Joint::Island => {
            let lifted =
                insert(recipe, "lifted", Add::new().inputs([Input::from(land.as_str()), 0.9.into()]), Some(&land));
            ("coast", Mix::new().a(-0.3).b(lifted.as_str()).mask(loose).into())
        }
    };
    let joined = insert(recipe, stem, node, Some(&land));
    take_over(recipe, &land, &joined);
    Some(joined)
}

#[cfg(test)]
mod tests {
    use terrane::Terrain;

    use super::*;

    fn named(type_name: &str) -> &'static NodeType {
        NodeType::all().iter().find(|node_type| node_type.name() == type_name).unwrap()
    }

    #[test]
    fn adding_joining_copying_and_removing_any_node_leaves_a_working_recipe() {
        let pixels = terrane::recipe::Pixels::from_floats([1, 1], vec![0.5]).unwrap();
        for node_type in NodeType::all() {
            let mut recipe = Recipe::preset("highlands").unwrap().with_pixels("a", pixels.clone());
            let name = add(&mut recipe, node_type, Some("dome")).unwrap();
            recipe.set(&format!("{name}.file"), "a").ok();
            if !land(&recipe).contains(name.as_str()) {
                join(&mut recipe, &name, Joint::Raise).unwrap();
            }
            assert!(land(&recipe).contains(name.as_str()) && duplicate(&mut recipe, &name).is_some());
            for removed in ["", &name, "eroded", "highlands", "mask"] {
                remove(&mut recipe, removed);
                Terrain::new(&recipe).unwrap_or_else(|error| panic!("{name}, without {removed}: {error}"));
            }
        }
    }

    #[test]
    fn an_operator_goes_after_the_chosen_node_and_a_mountain_before_the_erosion() {
        let mut recipe = Recipe::preset("highlands").unwrap();
        add(&mut recipe, named("terrace"), Some("eroded")).unwrap();
        add(&mut recipe, named("stroke"), None).unwrap();
        join(&mut recipe, "stroke", Joint::Raise).unwrap();
        let inputs = ["terrace", "highlands", "flow", "eroded", "sum"]
            .map(|name| recipe.node(name).unwrap().inputs().collect::<Vec<_>>().join(" "));
        assert_eq!(inputs, ["eroded", "terrace", "eroded", "sum", "uplift stroke_height"]);
    }

    #[test]
    fn endless_hills_become_an_island() {
        let mut recipe = Recipe::preset("hills").unwrap();
        add(&mut recipe, named("island"), None).unwrap();
        assert_eq!(join(&mut recipe, "island", Joint::Island).unwrap(), "coast");
        let terrain = Terrain::new(&recipe).unwrap();
        assert!(terrain.height(512.0, 512.0).unwrap() > 0.3 && terrain.height(0.0, 0.0).unwrap() < 0.0);
    }

    #[test]
    fn no_wire_makes_a_cycle() {
        let recipe = Recipe::preset("volcano").unwrap();
        for (socket, (from, _)) in
            all_sockets(&recipe).iter().flat_map(|socket| recipe.nodes().map(move |node| (socket, node)))
        {
            let mut wired = recipe.clone();
            let outcome = connect(&mut wired, socket, Some(from.into()));
            assert!(
                Terrain::new(&wired).is_ok() && outcome.is_ok() == (socket.source(&wired).as_deref() == Some(from))
            );
        }
    }
}

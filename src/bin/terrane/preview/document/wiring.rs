//! Changing a recipe's graph: wires, and adding, copying and removing nodes.

use terrane::Recipe;
use terrane::nodes::{Add, Constant, Input, Max, Min, Mix, Multiply, Remap};
use terrane::recipe::{Category, Node, NodeKind, NodeType, ParameterKind, Value};

use super::layout;
use super::topology::{self, Socket, kind_of, upstream};

/// The number that an input starts with when it is given no node.
pub const DEFAULT_INPUT: f64 = 0.5;
/// How far a joined node raises or lowers the land at first.
const JOINED_HEIGHT: f64 = 0.5;
/// When the land becomes an island it is lifted by this much, so that its middle is dry.
const ISLAND_LIFT: f64 = 0.9;
/// The height of the sea floor round such an island.
const ISLAND_SEA_FLOOR: f64 = -0.3;

/// Says why the node `from` may not feed the socket `to`, if it may not.
pub fn check_wire(recipe: &Recipe, from: &str, to: &Socket) -> Result<(), String> {
    let Some(node) = to.node.as_deref() else { return Ok(()) };
    if upstream(recipe, [from]).contains(node) {
        return Err(format!("`{node}` would feed itself, in a cycle"));
    }
    if let Some(needed) = to.accepts
        && let Some(reader) = kind_of(recipe, node)
        && kind_of(recipe, from) != Some(needed)
    {
        return Err(format!("{} reads only {} node", with_article("A", reader), with_article("a", needed)));
    }
    Ok(())
}

/// A type's name after `article`, which is "a" or "A", and which gains an "n" before a vowel.
fn with_article(article: &str, kind: NodeKind) -> String {
    let name = kind.name();
    if name.starts_with(['a', 'e', 'i', 'o', 'u']) { format!("{article}n {name}") } else { format!("{article} {name}") }
}

/// Gives a socket a node's name or a number. Given `None`, a list loses that input, and any other socket takes 0.
pub fn connect(recipe: &mut Recipe, to: &Socket, value: Option<Value>) -> Result<(), String> {
    if let Some(from) = value.as_ref().and_then(Value::as_text) {
        check_wire(recipe, from, to)?;
    }
    pin_output(recipe);
    let value = match to.index {
        None => value.unwrap_or(0.0.into()),
        Some(index) => {
            let mut items = recipe.get(&to.path).map_or(vec![], |list| list.items().to_vec());
            // This range is empty for the free socket, whose value is appended.
            let replaced = index.min(items.len())..(index + 1).min(items.len());
            items.splice(replaced, value);
            if items.is_empty() { [0.0].into() } else { Value::List(items) }
        }
    };
    recipe.set(&to.path, value).map_err(|error| error.to_string())
}

/// Names the output explicitly. A recipe may leave it to be inferred, which a loose node would make ambiguous.
pub fn pin_output(recipe: &mut Recipe) {
    if let Ok(output) = recipe.output().map(str::to_owned) {
        recipe.set("output", output.as_str()).ok();
    }
}

/// Adds a node that feeds nothing yet, and returns the free name that it was given.
fn insert(recipe: &mut Recipe, stem: &str, node: impl Into<Node>, beside: Option<&str>) -> String {
    pin_output(recipe);
    let name = topology::free_name(recipe, stem);
    recipe.insert_node(&name, node);
    layout::position_new_node(recipe, &name, beside);
    name
}

/// Moves every wire that comes from `old` to `new`, where that is allowed. The output moves too.
fn redirect(recipe: &mut Recipe, old: &str, new: &str) {
    for socket in topology::all_sockets(recipe) {
        if socket.source(recipe).as_deref() == Some(old) {
            connect(recipe, &socket, Some(new.into())).ok();
        }
    }
    if topology::is_output(recipe, old) {
        recipe.set("output", new).ok();
    }
}

/// Adds a node after the node `after`, or else after the output, and returns its name.
///
/// A filter or a combiner goes between that node and whatever it fed. A measure only reads it. A node with no inputs is
/// left loose.
pub fn add(recipe: &mut Recipe, node_type: &'static NodeType, after: Option<&str>) -> Result<String, String> {
    let after = predecessor(recipe, node_type, after)?;
    let name = insert(recipe, node_type.name(), Node::new(node_type), after.as_deref());
    set_first_values(recipe, &name, node_type, after.as_deref()).map_err(|error| error.to_string())?;
    match after {
        Some(after) => match node_type.category() {
            Category::Filter | Category::Combiner => redirect(recipe, &after, &name),
            Category::Source | Category::Shape | Category::Measure => {}
        },
        None => recipe.set("output", name.as_str()).unwrap_or(()),
    }
    Ok(name)
}

/// The node that a new one will follow. If its first port takes only one kind of node, this looks for one of that kind.
fn predecessor(recipe: &Recipe, node_type: &NodeType, chosen: Option<&str>) -> Result<Option<String>, String> {
    let chosen = chosen.or(recipe.output().ok());
    let Some(needed) = node_type.ports().next().and_then(|port| port.accepts) else {
        return Ok(chosen.map(str::to_owned));
    };
    let suitable = chosen.filter(|name| kind_of(recipe, name) == Some(needed));
    match suitable.or_else(|| topology::last_in_land(recipe, needed)) {
        Some(name) => Ok(Some(name.to_owned())),
        None => Err(format!(
            "{} reads {} node, so add one of those first",
            with_article("A", node_type.kind()),
            with_article("a", needed)
        )),
    }
}

/// Wires a new node's first port to `input`, fills its other ports with numbers, and gives it a seed of its own.
fn set_first_values(recipe: &mut Recipe, name: &str, node_type: &NodeType, input: Option<&str>) -> terrane::Result<()> {
    let path = |key: &str| format!("nodes.{name}.{key}");
    let mut unused_input = Some(input.map_or(0.0.into(), Value::from));
    for port in node_type.ports() {
        let input = unused_input.take();
        let value = if port.is_list {
            input.into_iter().chain([port.neutral.into()]).collect()
        } else {
            input.unwrap_or(DEFAULT_INPUT.into())
        };
        recipe.set(&path(port.key), value)?;
    }
    let seed = recipe.nodes().count() as u64;
    for key in node_type.parameters().iter().filter(|key| key.kind() == ParameterKind::Seed) {
        recipe.set(&path(key.name()), seed)?;
    }
    Ok(())
}

/// Copies a node, and returns the copy's name. The copy has the same inputs, and feeds nothing.
pub fn duplicate(recipe: &mut Recipe, name: &str) -> Option<String> {
    let node = recipe.node(name)?.clone();
    Some(insert(recipe, name, node, Some(name)))
}

/// Removes a node. Any node that could read only that kind of node, as an erosion map does, becomes a constant.
pub fn remove(recipe: &mut Recipe, name: &str) {
    pin_output(recipe);
    for socket in topology::all_sockets(recipe) {
        if let Some(reader) = &socket.node
            && socket.accepts.is_some()
            && socket.source(recipe).as_deref() == Some(name)
        {
            recipe.insert_node(reader, Constant::new());
        }
    }
    recipe.remove_node(name);
}

/// A way to make a loose node part of the land.
#[derive(Clone, Copy, PartialEq)]
pub enum JoinMode {
    Raise,
    Lower,
    Multiply,
    Highest,
    Lowest,
    Replace,
    /// The land stays where the loose node is high, and becomes sea where it is 0.
    Island,
}

/// The node of the land that a loose node would be joined to.
///
/// That is the erosion's input, so that the loose node is eroded too. If there is no erosion, or the loose node depends
/// on it, it is the output.
pub fn join_target(recipe: &Recipe, loose: &str) -> Option<String> {
    let erosion = topology::erosion(recipe).filter(|erosion| !upstream(recipe, [loose]).contains(erosion));
    let uneroded = erosion.and_then(|erosion| recipe.node(erosion)?.inputs().next());
    uneroded.or(recipe.output().ok()).map(str::to_owned)
}

/// The name of the `remap` node that sets how far this node raises or lowers the land, once it is joined so.
pub fn height_node(loose: &str) -> String {
    format!("{loose}_height")
}

/// Joins a loose node to the land, and returns the node in which they meet.
pub fn join(recipe: &mut Recipe, loose: &str, mode: JoinMode) -> Option<String> {
    let land = join_target(recipe, loose)?;
    let land_and = |other: &str| [land.as_str(), other].map(Input::from);
    let (stem, node): (&str, Node) = match mode {
        JoinMode::Raise | JoinMode::Lower => {
            let height = if mode == JoinMode::Raise { JOINED_HEIGHT } else { -JOINED_HEIGHT };
            let remap = Remap::new().input(loose).from([0.0, 1.0]).to([0.0, height]);
            let scaled = insert(recipe, &height_node(loose), remap, Some(loose));
            ("sum", Add::new().inputs(land_and(&scaled)).into())
        }
        JoinMode::Multiply => ("product", Multiply::new().inputs(land_and(loose)).into()),
        JoinMode::Highest => ("highest", Max::new().inputs(land_and(loose)).into()),
        JoinMode::Lowest => ("lowest", Min::new().inputs(land_and(loose)).into()),
        JoinMode::Replace => {
            redirect(recipe, &land, loose);
            return Some(loose.to_owned());
        }
        JoinMode::Island => {
            let lift = Add::new().inputs([Input::from(land.as_str()), ISLAND_LIFT.into()]);
            let lifted = insert(recipe, "lifted", lift, Some(&land));
            ("coast", Mix::new().a(ISLAND_SEA_FLOOR).b(lifted.as_str()).mask(loose).into())
        }
    };
    let joined = insert(recipe, stem, node, Some(&land));
    redirect(recipe, &land, &joined);
    Some(joined)
}

#[cfg(test)]
mod tests {
    use terrane::Terrain;
    use terrane::recipe::Preset;

    use super::topology::{all_sockets, land, sockets};
    use super::*;

    #[test]
    fn adding_joining_copying_and_removing_any_node_leaves_a_working_recipe() {
        let pixels = terrane::recipe::Pixels::from_floats([1, 1], vec![0.5]).unwrap();
        for node_type in NodeType::all() {
            let mut recipe = Recipe::preset("highlands").unwrap().with_pixels("a", pixels.clone());
            let name = add(&mut recipe, node_type, Some("dome")).unwrap();
            recipe.set(&format!("{name}.file"), "a").ok();
            if !land(&recipe).contains(name.as_str()) {
                join(&mut recipe, &name, JoinMode::Raise).unwrap();
            }
            assert!(land(&recipe).contains(name.as_str()));
            assert!(duplicate(&mut recipe, &name).is_some());
            for removed in ["", &name, "eroded", "highlands", "mask"] {
                remove(&mut recipe, removed);
                Terrain::new(&recipe).unwrap_or_else(|error| panic!("{name}, without {removed}: {error}"));
            }
        }
    }

    #[test]
    fn an_operator_goes_after_the_chosen_node_and_a_mountain_before_the_erosion() {
        let mut recipe = Recipe::preset("highlands").unwrap();
        add(&mut recipe, NodeKind::Terrace.node_type(), Some("eroded")).unwrap();
        add(&mut recipe, NodeKind::Stroke.node_type(), None).unwrap();
        join(&mut recipe, "stroke", JoinMode::Raise).unwrap();
        let inputs = ["terrace", "highlands", "flow", "eroded", "sum"]
            .map(|name| recipe.node(name).unwrap().inputs().collect::<Vec<_>>().join(" "));
        assert_eq!(inputs, ["eroded", "terrace", "eroded", "sum", "uplift stroke_height"]);
    }

    #[test]
    fn a_port_that_takes_one_kind_of_node_says_which() {
        let mut hills = Recipe::preset("hills").unwrap();
        let refusal = add(&mut hills, NodeKind::ErosionMap.node_type(), None).unwrap_err();
        assert_eq!(refusal, "An erosion_map reads an erode node, so add one of those first");

        let highlands = Recipe::preset("highlands").unwrap();
        let refusal = check_wire(&highlands, "dome", &sockets(&highlands, "flow")[0]).unwrap_err();
        assert_eq!(refusal, "An erosion_map reads only an erode node");
    }

    #[test]
    fn the_cards_of_new_nodes_overlap_no_others() {
        for preset in Preset::all() {
            let mut recipe = Recipe::preset(preset.name()).unwrap();
            let first = layout::positions(&recipe).into_keys().next().unwrap();
            layout::move_node(&mut recipe, &first, [-300, 7]);
            for node_type in NodeType::all() {
                add(&mut recipe, node_type, None).ok();
            }
            layout::tests::assert_no_cards_overlap(&recipe);
        }
    }

    #[test]
    fn endless_hills_become_an_island() {
        let mut recipe = Recipe::preset("hills").unwrap();
        add(&mut recipe, NodeKind::Island.node_type(), None).unwrap();
        assert_eq!(join(&mut recipe, "island", JoinMode::Island).unwrap(), "coast");
        let terrain = Terrain::new(&recipe).unwrap();
        assert!(terrain.height(512.0, 512.0).unwrap() > 0.3);
        assert!(terrain.height(0.0, 0.0).unwrap() < 0.0);
    }

    #[test]
    fn no_wire_makes_a_cycle() {
        let recipe = Recipe::preset("volcano").unwrap();
        for socket in all_sockets(&recipe) {
            for (from, _) in recipe.nodes() {
                let mut wired = recipe.clone();
                let outcome = connect(&mut wired, &socket, Some(from.into()));
                assert!(Terrain::new(&wired).is_ok());
                assert_eq!(outcome.is_ok(), socket.source(&wired).as_deref() == Some(from));
            }
        }
    }
}

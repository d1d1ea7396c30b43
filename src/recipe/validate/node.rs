//! The checks of one node: its keys, what feeds it, and whether its keys agree with each other and with the world.

use super::diamond_square;
use crate::recipe::parameter::{self, KeyError, Port};
use crate::recipe::{Node, NodeKind, Recipe, Settings, Wrap, parameters, settings};
use crate::spelling::{self, number, printable};

/// The greatest ratio of an erosion's `scale` to its `detail`.
const MAX_SCALE_PER_DETAIL: f64 = 4096.0;
/// `remap` divides by the difference of its `from` values, which must be at least this.
const MIN_REMAP_SPAN: f64 = 1e-12;

pub(super) fn check(recipe: &Recipe, node: &Node) -> Result<(), KeyError> {
    // This comes first for a node with no inputs, since its advice is better than "it is missing".
    if node.inputs().next().is_none() {
        check_input_types(recipe, node)?;
    }
    parameter::check_keys(node.node_type().parameters(), &node.keys)?;
    check_inputs_exist(recipe, node)?;
    check_input_types(recipe, node)?;
    check_dimensions(recipe, node)?;
    match recipe.settings(node) {
        Settings::DiamondSquare(settings) => diamond_square::check(recipe, &settings),
        Settings::Erode(settings) => check_erode(&settings),
        Settings::Island(island) => check_order(("min_radius", island.min_radius), ("max_radius", island.max_radius)),
        Settings::Clamp(clamp) => check_order(("min", clamp.min), ("max", clamp.max)),
        Settings::Remap(settings) => check_remap(&settings),
        _ => Ok(()),
    }
}

fn check_inputs_exist(recipe: &Recipe, node: &Node) -> Result<(), KeyError> {
    for (key, name) in node.links() {
        if recipe.node(name).is_none() {
            // A number with a decimal comma has been taken for a name.
            return Err((key, recipe.unknown_node(name) + spelling::decimal_comma_hint(name)));
        }
    }
    Ok(())
}

/// Checks each port that takes only one type of node.
fn check_input_types(recipe: &Recipe, node: &Node) -> Result<(), KeyError> {
    for port in node.node_type().ports() {
        if let Some(accepted) = port.accepts {
            check_input_type(recipe, node, port, accepted)?;
        }
    }
    Ok(())
}

fn check_input_type(recipe: &Recipe, node: &Node, port: Port, accepted: NodeKind) -> Result<(), KeyError> {
    let link = node.links().find(|&(key, _)| key == port.key);
    let found = if let Some((_, name)) = link
        && let Some(input) = recipe.node(name)
    {
        if input.kind() == accepted {
            return Ok(());
        }
        format!("`{}` is of type {}", printable(name), input.kind().name())
    } else {
        "none is named".into()
    };
    let advice = match recipe.nodes().find(|(_, other)| other.kind() == accepted) {
        Some((name, _)) => format!("name one, such as `{}`", printable(name)),
        None => "add one, and name it here".into(),
    };
    let article = if accepted.name().starts_with(['a', 'e', 'i', 'o', 'u']) { "an" } else { "a" };
    let problem = format!("{} reads {article} {} node, and {found}; {advice}", node.kind().name(), accepted.name());
    Err((port.key, problem))
}

/// A sphere's surface takes one dimension more than the node asks for, which its type must have to spare.
fn check_dimensions(recipe: &Recipe, node: &Node) -> Result<(), KeyError> {
    let Ok(parameter) = parameter::find(node.node_type().parameters(), parameters::DIMENSIONS.name) else {
        return Ok(());
    };
    let dimensions: u64 = recipe.node_keys(node).read(parameter);
    let is_allowed = |count: u64| parameter.kind.check(&count.into()).is_ok();
    if recipe.wrap() == Wrap::Sphere && (dimensions == 1 || !is_allowed(dimensions + 1)) {
        let choices = if is_allowed(4) { "2, or 3 to animate with z" } else { "2" };
        let problem = format!("{dimensions} has no meaning on a sphere, whose surface takes up three; use {choices}");
        return Err((parameter.name, problem));
    }
    Ok(())
}

fn check_erode(&settings::Erode { scale, detail, .. }: &settings::Erode) -> Result<(), KeyError> {
    if let Err((key, problem)) = check_order(("detail", detail), ("scale", scale)) {
        let default = number(scale / parameters::DEFAULT_SCALE_PER_DETAIL);
        return Err((key, format!("{problem}; make it smaller than that, or leave it out for {default}")));
    }
    if scale > MAX_SCALE_PER_DETAIL * detail {
        let ratio = number((scale / detail).ceil());
        let min_detail = number(scale / MAX_SCALE_PER_DETAIL);
        let problem = format!(
            "scale is {ratio} times {}, and the limit is {MAX_SCALE_PER_DETAIL} times; use {min_detail} or more",
            number(detail)
        );
        return Err(("detail", problem));
    }
    Ok(())
}

fn check_remap(settings: &settings::Remap) -> Result<(), KeyError> {
    let [first, second] = settings.from;
    if (first - second).abs() < MIN_REMAP_SPAN {
        return Err(("from", "its two values must differ".into()));
    }
    Ok(())
}

/// Refuses a key whose value is above another's.
fn check_order((low_key, low): (&'static str, f64), (high_key, high): (&str, f64)) -> Result<(), KeyError> {
    if low > high {
        return Err((low_key, format!("{} is above {high_key}, which is {}", number(low), number(high))));
    }
    Ok(())
}

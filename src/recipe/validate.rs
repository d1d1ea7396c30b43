//! The checks that look at a whole node or the whole graph.

use std::collections::HashSet;

use super::choices::{Edges, Wrap};
use super::parameter::{self, Fallback, Keys, Parameter, Port};
use super::root_squares::{largest_root_size, wrapped_lengths};
use super::{Node, NodeKind, Recipe, Settings, parameters, settings};
use crate::Result;
use crate::spelling::{self, number, printable};

const MAX_NODES: usize = 256;
const LONGEST_NAME: usize = 128;
/// Of an erosion's `scale` to its `detail`.
const GREATEST_RATIO: f64 = 4096.0;

/// The key at fault, and why.
pub(crate) type KeyError = (&'static str, String);

impl Recipe {
    /// The node whose values are the terrain: the `output` key, or else the only node that feeds no other and no layer.
    /// If masks take up every node, it is the land that their slopes, curvatures and erosion maps measure.
    pub fn output(&self) -> Result<&str> {
        let names = || self.nodes().map(|(name, _)| name);
        if let Some(output) = &self.output {
            let problem = || self.error_at("output", spelling::unknown("node", output, names()));
            return names().find(|name| name == output).ok_or_else(problem);
        }
        match self.loose_ends()[..] {
            [only] => Ok(only),
            [] if !self.layers.is_empty() && !self.nodes.is_empty() => {
                Err(self.error_at("output", "every node feeds a layer's mask; name the land with output = \"NAME\""))
            }
            [] => Err(self.error_at("", "the recipe has no node to output; add [nodes.hills] with type = \"perlin\"")),
            ref several => {
                let names = printable(&several.join(", "));
                Err(self.error_at(
                    "output",
                    format!("several nodes feed nothing ({names}); choose one with output = \"NAME\""),
                ))
            }
        }
    }

    pub(crate) fn validate(&self) -> Result<()> {
        check_node_count(self.nodes.len()).map_err(|problem| self.error_at("nodes", problem))?;
        check_keys(parameters::WORLD, &self.world)
            .map_err(|(key, problem)| self.error_at(&format!("world.{key}"), problem))?;
        if !(0.0..=90.0).contains(&self.sun()[1]) {
            return Err(self.error_at("world.sun", "its second number, the elevation, must be from 0 to 90"));
        }
        for (name, node) in self.nodes() {
            check_node_name(name).map_err(|problem| self.error_at(&format!("nodes.{name}"), problem))?;
            self.check_node(node).map_err(|error| self.node_error(name, error))?;
        }
        self.check_layers()?;
        let mut cleared = HashSet::new();
        self.nodes().try_for_each(|(name, _)| self.check_cycles(name, &mut Vec::new(), &mut cleared))
    }

    fn check_node(&self, node: &Node) -> std::result::Result<(), KeyError> {
        let node_type = node.node_type();
        // A port that takes one type of node has better advice than "it is missing".
        if node.inputs().next().is_none() {
            self.check_ports(node)?;
        }
        check_keys(node_type.parameters(), &node.keys)?;
        if let Some((key, missing)) = node.links().find(|(_, name)| self.node(name).is_none()) {
            let hint = spelling::decimal_comma_hint(missing);
            return Err((key, spelling::unknown("node", missing, self.nodes().map(|(name, _)| name)) + hint));
        }
        self.check_ports(node)?;
        self.check_dimensions(node)?;
        match self.settings(node) {
            Settings::DiamondSquare(settings) => self.check_diamond_square(&settings),
            Settings::Erode(settings) => check_detail(&settings),
            Settings::Island(island) => {
                check_order(("min_radius", island.min_radius), ("max_radius", island.max_radius))
            }
            Settings::Clamp(clamp) => check_order(("min", clamp.min), ("max", clamp.max)),
            Settings::Remap(settings::Remap { from: [first, second], .. }) if (first - second).abs() < 1e-12 => {
                Err(("from", "its two values must differ".into()))
            }
            _ => Ok(()),
        }
    }

    /// A sphere's surface takes one dimension more than the node asks for, which its type must have to spare.
    fn check_dimensions(&self, node: &Node) -> std::result::Result<(), KeyError> {
        let Ok(parameter) = parameter::find(node.node_type().parameters(), parameters::DIMENSIONS.name) else {
            return Ok(());
        };
        let dimensions: u64 = self.node_keys(node).read(parameter);
        let is_allowed = |count: u64| parameter.kind.check(&count.into()).is_ok();
        if self.wrap() == Wrap::Sphere && (dimensions == 1 || !is_allowed(dimensions + 1)) {
            let choices = if is_allowed(4) { "2, or 3 to animate with z" } else { "2" };
            let problem =
                format!("{dimensions} has no meaning on a sphere, whose surface takes up three; use {choices}");
            return Err((parameter.name, problem));
        }
        Ok(())
    }

    fn check_diamond_square(&self, settings: &settings::DiamondSquare) -> std::result::Result<(), KeyError> {
        let settings::DiamondSquare { size, edges, corners, .. } = *settings;
        let wrap = self.wrap();
        if let (Wrap::X | Wrap::Torus | Wrap::Poles, Edges::Average) | (Wrap::Poles, Edges::Wrap) = (wrap, edges) {
            return Err(("edges", format!("\"{edges}\" cannot follow the world's wrap \"{wrap}\"; use \"endless\"")));
        }
        match (edges, corners) {
            (Edges::Endless, Some(_)) => {
                return Err((
                    "corners",
                    "endless squares hash their corners; add edges = \"average\" to give them".into(),
                ));
            }
            (Edges::Wrap, Some(corners)) if corners != [corners[0]; 4] => {
                return Err((
                    "corners",
                    "with edges = \"wrap\" the four corners are one point, so they must be equal".into(),
                ));
            }
            _ => {}
        }
        let lengths = wrapped_lengths(self).iter().copied().map(number).collect::<Vec<_>>().join(" and ");
        let advice = match largest_root_size(self, size) {
            Some(fitting) if fitting == size => return Ok(()),
            Some(fitting) => format!("the largest size that does is {fitting}"),
            None => "give the world a size in whole units".into(),
        };
        Err((
            "size",
            format!("wrap \"{wrap}\" needs root squares that divide {lengths}, and {size} does not; {advice}"),
        ))
    }

    /// Checks each port that takes only one type of node.
    fn check_ports(&self, node: &Node) -> std::result::Result<(), KeyError> {
        for port in node.node_type().ports() {
            if let Some(accepted) = port.accepts {
                self.check_port(node, port, accepted)?;
            }
        }
        Ok(())
    }

    fn check_port(&self, node: &Node, port: Port, accepted: NodeKind) -> std::result::Result<(), KeyError> {
        let name = node.links().find(|&(key, _)| key == port.key).map(|(_, name)| name);
        let found = match name.and_then(|name| Some((name, self.node(name)?))) {
            Some((_, input)) if input.kind() == accepted => return Ok(()),
            Some((name, input)) => format!("`{}` is of type {}", printable(name), input.kind().name()),
            None => "none is named".into(),
        };
        let advice = match self.nodes().find(|(_, node)| node.kind() == accepted) {
            Some((name, _)) => format!("name one, such as `{}`", printable(name)),
            None => "add one, and name it here".into(),
        };
        let article = if accepted.name().starts_with(['a', 'e', 'i', 'o', 'u']) { "an" } else { "a" };
        Err((
            port.key,
            format!("{} reads {article} {} node, and {found}; {advice}", node.kind().name(), accepted.name()),
        ))
    }

    fn check_cycles<'a>(
        &'a self,
        name: &'a str,
        path: &mut Vec<&'a str>,
        cleared: &mut HashSet<&'a str>,
    ) -> Result<()> {
        if let Some(start) = path.iter().position(|&other| other == name) {
            let cycle = printable(&[&path[start..], &[name]].concat().join(" -> "));
            return Err(self.error_at(&format!("nodes.{name}"), format!("it feeds itself, in the cycle {cycle}")));
        }
        if cleared.insert(name) {
            path.push(name);
            for input in self.node(name).into_iter().flat_map(Node::inputs) {
                self.check_cycles(input, path, cleared)?;
            }
            path.pop();
        }
        Ok(())
    }
}

pub(super) fn check_node_name(name: &str) -> std::result::Result<(), String> {
    if name.is_empty() || name.len() > LONGEST_NAME || name.contains(char::is_control) {
        return Err(format!("a node's name needs 1 to {LONGEST_NAME} bytes, and no control characters"));
    }
    Ok(())
}

pub(super) fn check_node_count(count: usize) -> std::result::Result<(), String> {
    if count > MAX_NODES { Err(format!("there are {count} nodes, and the limit is {MAX_NODES}")) } else { Ok(()) }
}

fn check_keys(parameters: &[Parameter], keys: &Keys) -> std::result::Result<(), KeyError> {
    for parameter in parameters {
        match (keys.get(parameter.name), parameter.fallback) {
            (Some(value), _) => drop(parameter.kind.check(value).map_err(|problem| (parameter.name, problem))?),
            (None, Fallback::Required) => {
                return Err((parameter.name, format!("it is missing; give {}", parameter.kind)));
            }
            (None, _) => {}
        }
    }
    Ok(())
}

fn check_detail(&settings::Erode { scale, detail, .. }: &settings::Erode) -> std::result::Result<(), KeyError> {
    check_order(("detail", detail), ("scale", scale)).map_err(|(key, problem)| {
        (key, format!("{problem}; make it smaller than that, or leave it out for {}", number(scale / 16.0)))
    })?;
    if scale > GREATEST_RATIO * detail {
        let (ratio, least) = (number((scale / detail).ceil()), number(scale / GREATEST_RATIO));
        return Err((
            "detail",
            format!(
                "scale is {ratio} times {}, and the limit is {GREATEST_RATIO} times; use {least} or more",
                number(detail)
            ),
        ));
    }
    Ok(())
}

/// Each argument is a key with its value.
fn check_order((lower, low): (&'static str, f64), (upper, high): (&str, f64)) -> std::result::Result<(), KeyError> {
    if low > high {
        Err((lower, format!("{} is above {upper}, which is {}", number(low), number(high))))
    } else {
        Ok(())
    }
}

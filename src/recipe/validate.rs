//! The checks that look at a whole node or the whole graph.

use std::collections::HashSet;

use super::choices::{Edges, Wrap};
use super::parameter::Fallback;
use super::root_squares::{largest_root_size, wrapped_lengths};
use super::{Arithmetic, Node, Recipe, Role, Settings};
use crate::Result;
use crate::spelling::{self, number, printable};

const MOST_NODES: usize = 256;
const LONGEST_NAME: usize = 128;
/// Of an erosion's `scale` to its `detail`.
const GREATEST_RATIO: f64 = 4096.0;

/// The key at fault, and why.
type Fault = (&'static str, String);

impl Recipe {
    /// The node whose values are the terrain: the `output` key, or else the only node that feeds no other and no layer.
    /// If masks take up every node, it is the land that their slopes, curvatures and erosion maps measure.
    pub fn output(&self) -> Result<&str> {
        let names = || self.nodes().map(|(name, _)| name);
        if let Some(output) = &self.output {
            let problem = || self.fault("output", spelling::unknown("node", output, names()));
            return names().find(|name| name == output).ok_or_else(problem);
        }
        match self.loose_ends()[..] {
            [only] => Ok(only),
            [] if !self.layers.is_empty() && !self.nodes.is_empty() => {
                Err(self.fault("output", "every node feeds a layer's mask; name the land with output = \"NAME\""))
            }
            [] => Err(self.fault("", "the recipe has no node to output; add [nodes.hills] with type = \"perlin\"")),
            ref several => {
                let names = printable(&several.join(", "));
                Err(self.fault(
                    "output",
                    format!("several nodes feed nothing ({names}); choose one with output = \"NAME\""),
                ))
            }
        }
    }

    pub(crate) fn validate(&self) -> Result<()> {
        check_node_count(self.nodes.len()).map_err(|problem| self.fault("nodes", problem))?;
        check_keys(self.world_settings()).map_err(|(key, problem)| self.fault(&format!("world.{key}"), problem))?;
        if !(0.0..=90.0).contains(&self.sun()[1]) {
            return Err(self.fault("world.sun", "its second number, the elevation, must be from 0 to 90"));
        }
        for (name, node) in self.nodes() {
            check_node_name(name).map_err(|problem| self.fault(&format!("nodes.{name}"), problem))?;
            self.check_node(node).map_err(|(key, problem)| self.fault(&format!("nodes.{name}.{key}"), problem))?;
        }
        self.check_layers()?;
        let mut cleared = HashSet::new();
        self.nodes().try_for_each(|(name, _)| self.check_cycles(name, &mut Vec::new(), &mut cleared))
    }

    fn check_node(&self, node: &Node) -> std::result::Result<(), Fault> {
        let settings = self.settings(node);
        if matches!(node.role(), Role::ErosionMap) && node.inputs().next().is_none() {
            self.check_eroded(node)?;
        }
        check_keys(settings)?;
        if let Some((key, missing)) = node.links().find(|(_, name)| self.node(name).is_none()) {
            let hint = spelling::decimal_comma_hint(missing);
            return Err((key, spelling::unknown("node", missing, self.nodes().map(|(name, _)| name)) + hint));
        }
        match node.role() {
            Role::DiamondSquare => self.check_diamond_square(settings),
            Role::Erode => check_detail(settings),
            Role::ErosionMap => self.check_eroded(node),
            Role::Island => check_order(settings, "min_radius", "max_radius"),
            Role::Operator(Arithmetic::Clamp) => check_order(settings, "min", "max"),
            Role::Operator(Arithmetic::Remap) => match settings.numbers("from") {
                [first, second] if (first - second).abs() < 1e-12 => Err(("from", "its two values must differ".into())),
                _ => Ok(()),
            },
            Role::Noise(_) => self.check_dimensions(settings),
            _ => Ok(()),
        }
    }

    fn check_dimensions(&self, settings: Settings<'_>) -> std::result::Result<(), Fault> {
        let dimensions = settings.whole("dimensions");
        let allowed = |count: u64| {
            let parameter = super::node::find(settings.parameters, "dimensions");
            parameter.is_ok_and(|parameter| parameter.kind.check(&count.into()).is_ok())
        };
        if self.wrap() == Wrap::Sphere && (dimensions == 1 || !allowed(dimensions + 1)) {
            let choices = if allowed(4) { "2, or 3 to animate with z" } else { "2" };
            let problem =
                format!("{dimensions} has no meaning on a sphere, whose surface takes up three; use {choices}");
            return Err(("dimensions", problem));
        }
        Ok(())
    }

    fn check_diamond_square(&self, settings: Settings<'_>) -> std::result::Result<(), Fault> {
        let (wrap, size) = (self.wrap(), settings.whole("size"));
        let edges = settings.choice("edges").unwrap_or(Edges::Endless);
        let corners = settings.get("corners").map(|_| settings.numbers::<4>("corners"));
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

    fn check_eroded(&self, map: &Node) -> std::result::Result<(), Fault> {
        let found = match map.inputs().next().and_then(|name| Some((name, self.node(name)?))) {
            Some((_, node)) if matches!(node.role(), Role::Erode) => return Ok(()),
            Some((name, other)) => format!("`{}` is of type {}", printable(name), other.node_type().name),
            None => "none is named".into(),
        };
        let advice = match self.nodes().find(|(_, node)| matches!(node.role(), Role::Erode)) {
            Some((name, _)) => format!("name one, such as `{}`", printable(name)),
            None => "add one, and name it here".into(),
        };
        Err(("input", format!("erosion_map reads an erode node, and {found}; {advice}")))
    }

    fn check_cycles<'a>(
        &'a self,
        name: &'a str,
        path: &mut Vec<&'a str>,
        cleared: &mut HashSet<&'a str>,
    ) -> Result<()> {
        if let Some(start) = path.iter().position(|&other| other == name) {
            let cycle = printable(&[&path[start..], &[name]].concat().join(" -> "));
            return Err(self.fault(&format!("nodes.{name}"), format!("it feeds itself, in the cycle {cycle}")));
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
    if count > MOST_NODES { Err(format!("there are {count} nodes, and the limit is {MOST_NODES}")) } else { Ok(()) }
}

fn check_keys(settings: Settings<'_>) -> std::result::Result<(), Fault> {
    for parameter in settings.parameters {
        match (settings.keys.get(parameter.name), parameter.fallback) {
            (Some(value), _) => drop(parameter.kind.check(value).map_err(|problem| (parameter.name, problem))?),
            (None, Fallback::Required) => {
                return Err((parameter.name, format!("it is missing; give {}", parameter.kind)));
            }
            (None, _) => {}
        }
    }
    Ok(())
}

fn check_detail(settings: Settings<'_>) -> std::result::Result<(), Fault> {
    let (scale, detail) = (settings.number("scale"), settings.number("detail"));
    check_order(settings, "detail", "scale").map_err(|(key, problem)| {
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

fn check_order(settings: Settings<'_>, lower: &'static str, upper: &str) -> std::result::Result<(), Fault> {
    let (low, high) = (settings.number(lower), settings.number(upper));
    if low > high {
        Err((lower, format!("{} is above {upper}, which is {}", number(low), number(high))))
    } else {
        Ok(())
    }
}

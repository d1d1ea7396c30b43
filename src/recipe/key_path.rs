//! Parsing the paths, such as `hills.octaves`, by which `--set` and editors name a key.

use super::layer::LayerKey;
use super::{Recipe, parameter, parameters};
use crate::spelling;

/// A parsed path. Each name and key is spelt as the user typed it, and may not exist.
#[derive(Clone, Copy)]
pub(super) enum KeyPath<'a> {
    Seed,
    Output,
    /// `world.KEY`
    World {
        key: &'a str,
    },
    /// `NODE.type`, or `nodes.NODE.type`
    NodeType {
        name: &'a str,
    },
    /// `NODE.KEY`, or `nodes.NODE.KEY`
    Node {
        name: &'a str,
        key: &'a str,
    },
    /// `layers.NAME.KEY`
    Layer {
        name: &'a str,
        key: &'a str,
    },
}

impl<'a> KeyPath<'a> {
    /// A node may have any name, even `world` or `layers.rock`, so the meaning of a path depends on the recipe.
    /// `nodes.NAME.KEY` always means a node.
    pub fn parse(path: &'a str, recipe: &Recipe) -> Result<Self, String> {
        let Some((table, key)) = path.rsplit_once('.') else {
            return Self::parse_top_level(path);
        };
        let is_a_node = recipe.node(table).is_some();
        if spelling::same(table, "world") && (!is_a_node || parameter::find(parameters::WORLD, key).is_ok()) {
            return Ok(Self::World { key });
        }
        if let Some(name) = table.strip_prefix("layers.")
            && !is_a_node
            && LayerKey::named(key).is_ok()
        {
            return Ok(Self::Layer { name, key });
        }
        let name = table.strip_prefix("nodes.").unwrap_or(table);
        Ok(if spelling::same(key, "type") { Self::NodeType { name } } else { Self::Node { name, key } })
    }

    fn parse_top_level(key: &str) -> Result<Self, String> {
        if spelling::same(key, "seed") {
            Ok(Self::Seed)
        } else if spelling::same(key, "output") {
            Ok(Self::Output)
        } else {
            Err(spelling::unknown("key", key, ["seed", "output", "world.KEY", "NODE.KEY"]))
        }
    }
}

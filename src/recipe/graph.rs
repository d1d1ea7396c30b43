//! Walking from a node to those that feed it.

use std::collections::BTreeSet;

use super::{Node, Recipe};

impl Recipe {
    /// This node and all that feed it, directly or not.
    pub(crate) fn upstream<'a>(&'a self, name: &'a str) -> Vec<(&'a str, &'a Node)> {
        self.upstream_until(name, |_| false)
    }

    /// As [`Self::upstream`], but the walk does not follow the inputs of a node for which `stops_at` is true.
    pub(super) fn upstream_until<'a>(
        &'a self,
        name: &'a str,
        stops_at: impl Fn(&Node) -> bool,
    ) -> Vec<(&'a str, &'a Node)> {
        let mut to_visit = vec![name];
        let mut visited = BTreeSet::new();
        let mut found = Vec::new();
        while let Some(name) = to_visit.pop() {
            let Some(node) = self.node(name) else { continue };
            if !visited.insert(name) {
                continue;
            }
            found.push((name, node));
            if !stops_at(node) {
                to_visit.extend(node.inputs());
            }
        }
        found
    }

    /// Whether `source` feeds `target`, directly or not. No node feeds itself.
    pub(super) fn feeds(&self, source: &str, target: &str) -> bool {
        source != target && self.upstream(target).iter().any(|&(name, _)| name == source)
    }

    /// Whether the node of this name gives the same values in both recipes, as far as their keys say. Files are not read.
    pub(crate) fn agrees_on(&self, other: &Self, name: &str) -> bool {
        self.seed == other.seed
            && self.size() == other.size()
            && self.wrap() == other.wrap()
            && self.height_scale() == other.height_scale()
            && self.sea_level() == other.sea_level()
            && self.upstream(name) == other.upstream(name)
    }
}

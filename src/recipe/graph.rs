//! Questions about how a recipe's nodes feed one another.

use std::collections::BTreeSet;

use super::nodes::{ErosionMap, ErosionMapKind, Max, Rivers};
use super::{Category, Node, NodeKind, Recipe, Settings};

impl Recipe {
    /// This node and all that feed it, leaving out the inputs of those that `goes_on` refuses.
    fn upstream_while<'a>(&'a self, name: &'a str, goes_on: impl Fn(&Node) -> bool) -> Vec<(&'a str, &'a Node)> {
        let (mut unseen, mut seen, mut found) = (vec![name], BTreeSet::new(), Vec::new());
        while let Some(name) = unseen.pop() {
            if let Some(node) = self.node(name).filter(|_| seen.insert(name)) {
                found.push((name, node));
                unseen.extend(node.inputs().filter(|_| goes_on(node)));
            }
        }
        found
    }

    /// This node and all that feed it.
    pub(crate) fn upstream<'a>(&'a self, name: &'a str) -> Vec<(&'a str, &'a Node)> {
        self.upstream_while(name, |_| true)
    }

    /// Whether the node of this name has the same keys and inputs in both, and the same world. Files are not read.
    pub(crate) fn agrees_on(&self, other: &Self, name: &str) -> bool {
        let world =
            |recipe: &Self| (recipe.seed, recipe.size(), recipe.wrap(), recipe.height_scale(), recipe.sea_level());
        world(self) == world(other) && self.upstream(name) == other.upstream(name)
    }

    /// The nodes that could be the output: those that feed no node and no layer, or else the land that masks measure.
    pub(super) fn loose_ends(&self) -> Vec<&str> {
        let used: BTreeSet<&str> = self.nodes().flat_map(|(_, node)| node.inputs()).collect();
        let is_a_mask = |name: &str| self.layers.iter().any(|layer| layer.mask.as_text() == Some(name));
        let loose = Vec::from_iter(self.nodes().map(|(name, _)| name).filter(|name| !used.contains(name)));
        let others = Vec::from_iter(loose.iter().copied().filter(|name| !is_a_mask(name)));
        match (&others[..], self.nodes.len()) {
            ([], 1) => loose,
            ([], _) => Vec::from_iter(self.measured_land()),
            _ => others,
        }
    }

    /// The last node that is measured, unless that leaves a doubt.
    fn measured_land(&self) -> Option<&str> {
        let measures = self.nodes().filter(|(_, node)| node.node_type().category() == Category::Measure);
        let measured: BTreeSet<&str> = measures.flat_map(|(_, node)| node.inputs()).collect();
        let feeds =
            |name: &str, other: &str| other != name && self.upstream(other).iter().any(|&(fed_by, _)| fed_by == name);
        let land = measured.iter().find(|&&land| measured.iter().all(|&name| name == land || feeds(name, land)))?;
        let mut reshapers = self.nodes().filter(|(_, node)| matches!(node.kind(), NodeKind::Erode | NodeKind::Warp));
        (!reshapers.any(|(name, _)| feeds(land, name))).then_some(land)
    }

    /// The `erode` nodes whose rivers a picture should show: the last on each way to the output.
    pub(crate) fn river_sources(&self) -> Vec<&str> {
        let is_eroded = |node: &Node| node.kind() == NodeKind::Erode;
        let is_a_mask = |node: &Node| match self.settings(node) {
            Settings::ErosionMap(settings) => settings.map != ErosionMapKind::Water,
            _ => node.node_type().category() == Category::Measure,
        };
        let found = self.upstream_while(self.output().unwrap_or(""), |node| !is_eroded(node) && !is_a_mask(node));
        let is_wet =
            |node: &Node| matches!(self.settings(node), Settings::Erode(erode) if erode.rivers == Rivers::Flowing);
        found.into_iter().filter(|(_, node)| is_wet(node)).map(|(name, _)| name).collect()
    }

    /// The same recipe with those rivers as its output.
    pub(crate) fn with_rivers_as_output(&self) -> Option<Self> {
        let eroded = self.river_sources();
        let mut names = (1..).map(|number| format!("rivers_{number}")).filter(|name| self.node(name).is_none());
        let (mut recipe, masks) = (self.clone(), Vec::from_iter(names.by_ref().take(eroded.len())));
        for (mask, land) in masks.iter().zip(eroded) {
            recipe.insert_node(mask, ErosionMap::new().input(land).map(ErosionMapKind::River));
        }
        let all = names.next().filter(|_| !masks.is_empty())?;
        Some(recipe.with_node(&all, Max::new().inputs(masks)).with_output(&all))
    }
}

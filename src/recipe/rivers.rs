//! Choosing the rivers that pictures of a recipe show.

use super::nodes::{ErosionMap, ErosionMapKind, Max, Rivers};
use super::{Category, Node, NodeKind, Recipe, Settings};

impl Recipe {
    /// The `erode` nodes whose rivers a picture should show. They are the last on each path to the output, unless their
    /// rivers are dry. An erosion that reaches the output only through a mask does not count.
    pub(crate) fn river_sources(&self) -> Vec<&str> {
        let output = self.output().unwrap_or("");
        let visible = self.upstream_until(output, |node| node.kind() == NodeKind::Erode || self.gives_a_mask(node));
        visible.into_iter().filter(|(_, node)| self.has_flowing_rivers(node)).map(|(name, _)| name).collect()
    }

    /// The same recipe, with the mask of those rivers as its output. It is `None` if there are none.
    pub(crate) fn with_rivers_as_output(&self) -> Option<Self> {
        let sources = self.river_sources();
        if sources.is_empty() {
            return None;
        }
        let mut free_names = (1..).map(|number| format!("rivers_{number}")).filter(|name| self.node(name).is_none());
        let mut recipe = self.clone();
        let mut masks = Vec::new();
        for source in sources {
            let mask = free_names.next()?;
            recipe.insert_node(&mask, ErosionMap::new().input(source).map(ErosionMapKind::River));
            masks.push(mask);
        }
        let union = free_names.next()?;
        Some(recipe.with_node(&union, Max::new().inputs(masks)).with_output(&union))
    }

    /// Whether a node's values describe its input, and are not heights. The water's surface is a height.
    fn gives_a_mask(&self, node: &Node) -> bool {
        match self.settings(node) {
            Settings::ErosionMap(settings) => settings.map != ErosionMapKind::Water,
            _ => node.node_type().category() == Category::Measure,
        }
    }

    fn has_flowing_rivers(&self, node: &Node) -> bool {
        matches!(self.settings(node), Settings::Erode(erode) if erode.rivers == Rivers::Flowing)
    }
}

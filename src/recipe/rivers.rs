//! Finding the rivers that a picture of a recipe should show.

use std::collections::BTreeSet;

use super::Recipe;
use super::nodes::{ErosionMap, ErosionMask, Max};

impl Recipe {
    /// The same recipe with those rivers as its output: the ones of the last `erode` node on each way to the output.
    pub(crate) fn with_rivers_as_output(&self) -> Option<Self> {
        let (mut unseen, mut seen, mut eroded) = (vec![self.output().ok()?], BTreeSet::new(), Vec::new());
        while let Some(name) = unseen.pop() {
            let node = self.node(name).filter(|_| seen.insert(name));
            match node.map(|node| (node.node_type().name, node)) {
                Some(("erode", _)) => eroded.push(name),
                Some(("erosion_map", node)) if self.settings(node).choice("map") != Some(ErosionMask::Water) => {}
                _ => unseen.extend(node.into_iter().flat_map(|node| node.inputs())),
            }
        }
        let mut names = (1..).map(|number| format!("rivers_{number}")).filter(|name| self.node(name).is_none());
        let (mut recipe, masks) = (self.clone(), Vec::from_iter(names.by_ref().take(eroded.len())));
        for (mask, land) in masks.iter().zip(eroded) {
            recipe.insert_node(mask, ErosionMap::new().input(land).map(ErosionMask::River));
        }
        let all = names.next().filter(|_| !masks.is_empty())?;
        Some(recipe.with_node(&all, Max::new().inputs(masks)).with_output(&all))
    }
}

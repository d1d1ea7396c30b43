//! Finding a recipe's output node, when it does not name one.

use std::collections::BTreeSet;

use super::{Category, NodeKind, Recipe};
use crate::Result;
use crate::spelling::printable;

impl Recipe {
    /// The node whose values are the terrain: the `output` key, or else the only node that feeds no other and no layer.
    /// If masks take up every node, it is the land that their slopes, curvatures and erosion maps measure.
    pub fn output(&self) -> Result<&str> {
        if let Some(output) = &self.output {
            let found = self.node_names().find(|name| name == output);
            return found.ok_or_else(|| self.error_at("output", self.unknown_node(output)));
        }
        match self.output_candidates()[..] {
            [only] => Ok(only),
            [] if !self.layers.is_empty() && !self.nodes.is_empty() => {
                Err(self.error_at("output", "every node feeds a layer's mask; name the land with output = \"NAME\""))
            }
            [] => Err(self.error_at("", "the recipe has no node to output; add [nodes.hills] with type = \"perlin\"")),
            ref several => {
                let names = printable(&several.join(", "));
                let problem = format!("several nodes feed nothing ({names}); choose one with output = \"NAME\"");
                Err(self.error_at("output", problem))
            }
        }
    }

    /// The nodes that feed no node and no layer, or else the land that masks measure.
    fn output_candidates(&self) -> Vec<&str> {
        let inputs: BTreeSet<&str> = self.nodes().flat_map(|(_, node)| node.inputs()).collect();
        let mut candidates: Vec<&str> = self.node_names().filter(|name| !inputs.contains(name)).collect();
        // A recipe's only node is its output, even if it is a mask too.
        if self.nodes.len() == 1 {
            return candidates;
        }
        let is_a_mask = |name: &str| self.layers.iter().any(|layer| layer.mask.as_text() == Some(name));
        candidates.retain(|name| !is_a_mask(name));
        if candidates.is_empty() {
            candidates.extend(self.measured_land());
        }
        candidates
    }

    /// Of the nodes that a slope, a curvature or an erosion map measures, the one that all the others feed.
    ///
    /// There is none if that node is later eroded or warped, since the result might be meant as the land instead.
    fn measured_land(&self) -> Option<&str> {
        let measures = self.nodes().filter(|(_, node)| node.node_type().category() == Category::Measure);
        let measured: BTreeSet<&str> = measures.flat_map(|(_, node)| node.inputs()).collect();
        let is_last = |land: &str| measured.iter().all(|&other| other == land || self.feeds(other, land));
        let land = measured.iter().copied().find(|land| is_last(land))?;

        let mut reshapers = self.nodes().filter(|(_, node)| matches!(node.kind(), NodeKind::Erode | NodeKind::Warp));
        let is_reshaped = reshapers.any(|(reshaper, _)| self.feeds(land, reshaper));
        if is_reshaped { None } else { Some(land) }
    }
}

//! What is costly to make, and so is shared by all the plans of one recipe.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use super::image_files;
use crate::Recipe;
use crate::plan::stage::Stage;
use crate::recipe::Pixels;

#[derive(Clone, Debug, Default)]
pub(crate) struct Shared {
    /// Each stage keeps its own caches.
    pub stages: HashMap<StageKey, Arc<dyn Stage>>,
    /// The pixels of each `image` node, by the node's name.
    pub images: BTreeMap<String, Pixels>,
    /// Whether the stages are drafts.
    pub is_draft: bool,
}

/// Nodes that have the same key share one stage.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum StageKey {
    /// The stage of the node with this name.
    Node(String),
    /// The slope and curvature of the node with this name, over one radius.
    Relief { input: String, radius_bits: u64 },
}

impl StageKey {
    /// The stage stays valid for as long as this node, and all that feed it, are unchanged.
    fn node(&self) -> &str {
        match self {
            Self::Node(name) | Self::Relief { input: name, .. } => name,
        }
    }
}

impl Shared {
    /// The part that is still valid once the recipe `old` has been edited into `new`.
    pub fn still_valid(&self, old: &Recipe, new: &Recipe) -> Self {
        let is_as_read =
            |name: &str| self.images.get(name).is_none_or(|pixels| image_files::is_current(new, name, pixels));
        let mut stages = self.stages.clone();
        stages.retain(|key, _| {
            old.agrees_on(new, key.node()) && new.upstream(key.node()).iter().all(|(name, _)| is_as_read(name))
        });
        let feeds_a_stage =
            |image: &str| stages.keys().any(|key| new.upstream(key.node()).iter().any(|&(name, _)| name == image));
        let mut images = self.images.clone();
        images.retain(|name, _| feeds_a_stage(name));
        Self { stages, images, is_draft: self.is_draft }
    }
}

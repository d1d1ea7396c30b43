//! What the finished trunk holds for each cell.

use super::rivers::River;
use crate::stages::erosion::stream_power::plan::{NO_LAKE, Node};

#[derive(Clone, Copy, Default, PartialEq)]
pub struct TrunkCell {
    /// Under a river, this node's height is that of the rock beneath the sediment.
    pub node: Node,
    pub guide: i32,
    /// The node's height with its sediment. On a river, it is the level of the water.
    pub top: i32,
    /// The height of a nearby lake's surface, or [`NO_LAKE`].
    pub lake_level: i32,
    pub river: River,
}

impl TrunkCell {
    /// A cell with no sediment, river or lake.
    pub fn dry(node: Node, guide: i32) -> Self {
        Self { node, guide, top: node.height, lake_level: NO_LAKE, river: River::default() }
    }
}

//! The twin of `apron.wgsl`, which finds the top of the sediment.

use super::node::{AT_SEA, PINNED};
use crate::plan::patch::{Cell, Patch, Rect};
use crate::stages::erosion::stream_power::plan::{Land, Node};
use crate::stages::erosion::stream_power::tuning::{APRON_SQUARE_RADIUS, RIVER_WEIGHT};

#[derive(Clone, Copy, Default)]
pub struct ApronCell {
    /// The height of the sediment's top.
    pub top: i32,
    /// The weighted fraction of the nodes nearby that are at sea.
    pub sea_fraction: f32,
}

/// The apron of a window. `node_at` gives the settled nodes of the level that it is made from.
///
/// The SIMD path calls this too, so it sums a whole row at a time, which vectorises.
pub fn apron(land: &Land, node_at: impl Fn(Cell) -> Node) -> Patch<ApronCell> {
    let nodes = Patch::new(land.sediment.rect, node_at);
    let tops = Patch::new(nodes.rect, |cell| sediment_top(land.sediment[cell], nodes[cell]));
    let areas = nodes.map(|node| node.area() as f32 + if node.has(PINNED) { RIVER_WEIGHT } else { 0.0 });
    let seas = nodes.map(|node| f32::from(node.has(AT_SEA)));
    let radius = land.apron_radius();
    let left = land.apron.first[0];
    let width = land.apron.size[0];

    let mut values = Vec::with_capacity(land.apron.area());
    for y in land.apron.along(1) {
        // Heights are summed as differences from each cell's own, which keeps them accurate as floats.
        let datums = tops.run([left, y], width);
        let mut top_sums = vec![0.0; width];
        let mut area_sums = vec![0.0; width];
        let mut sea_sums = vec![0.0; width];
        let mut weight_sum = 0.0;
        for [dx, dy] in Rect::spanning([-radius; 2], [radius; 2]).cells() {
            let weight = (i64::from(APRON_SQUARE_RADIUS) - dx * dx - dy * dy).pow(3) as f32;
            let first = [left + dx, y + dy];
            let tops = tops.run(first, width);
            let areas = areas.run(first, width);
            let seas = seas.run(first, width);
            for x in 0..width {
                top_sums[x] += weight * areas[x] * (tops[x] - datums[x]) as f32;
                area_sums[x] += weight * areas[x];
                sea_sums[x] += weight * seas[x];
            }
            weight_sum += weight;
        }
        values.extend((0..width).map(|x| ApronCell {
            top: datums[x] + (top_sums[x] / area_sums[x]) as i32,
            sea_fraction: sea_sums[x] / weight_sum,
        }));
    }
    Patch { rect: land.apron, values }
}

/// The top of the sediment at a node, from its entry in [`Land::sediment`].
fn sediment_top(sediment: i32, node: Node) -> i32 {
    sediment + if node.has(PINNED) { 0 } else { node.height }
}

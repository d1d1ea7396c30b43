//! Twin of `erosion/apron.wgsl`.

use super::node::{AT_SEA, PINNED};
use crate::plan::patch::{Cell, Patch, Rect};
use crate::stages::erosion::plan::{Land, Node};

const RIVER_WEIGHT: f32 = 500.0;

#[derive(Clone, Copy, Default)]
pub struct Apron {
    pub top: i32,
    pub sea: f32,
}

pub fn apron(land: &Land, node: impl Fn(Cell) -> Node) -> Patch<Apron> {
    let (floors, radius, width) = (&land.floors, land.apron_radius(), land.apron.size[0]);
    let nodes = Patch::new(floors.rect, node);
    let tops =
        Patch::new(floors.rect, |cell| floors[cell] + if nodes[cell].is(PINNED) { 0 } else { nodes[cell].height });
    let (areas, seas) = (
        nodes.map(|node| node.area() as f32 + if node.is(PINNED) { RIVER_WEIGHT } else { 0.0 }),
        nodes.map(|node| f32::from(node.is(AT_SEA))),
    );
    let mut apron = Patch { rect: land.apron, values: Vec::with_capacity(land.apron.area()) };
    for [x, y] in land.apron.along(1).map(|y| [land.apron.first[0], y]) {
        // A row at a time, so that the sums vectorise.
        let ([mut tops_sum, mut areas_sum, mut seas_sum], mut weights) = ([0; 3].map(|_| vec![0.0; width]), 0.0);
        let datums = tops.run([x, y], width);
        for [a, b] in Rect::spanning([-radius; 2], [radius; 2]).cells() {
            let (weight, near) = ((9 - a * a - b * b).pow(3) as f32, [x + a, y + b]);
            let (tops, areas, seas) = (tops.run(near, width), areas.run(near, width), seas.run(near, width));
            for column in 0..width {
                tops_sum[column] += weight * areas[column] * (tops[column] - datums[column]) as f32;
                areas_sum[column] += weight * areas[column];
                seas_sum[column] += weight * seas[column];
            }
            weights += weight;
        }
        let cell = |column: usize| Apron {
            top: datums[column] + (tops_sum[column] / areas_sum[column]) as i32,
            sea: seas_sum[column] / weights,
        };
        apron.values.extend((0..width).map(cell));
    }
    apron
}

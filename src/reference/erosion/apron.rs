//! Twin of `erosion/apron.wgsl`.

use super::node::{AT_SEA, PINNED};
use crate::plan::erosion::{Land, Node};
use crate::plan::patch::{Cell, Patch};

#[derive(Clone, Copy, Default)]
pub struct Apron {
    pub top: i32,
    pub sea: f32,
}

pub fn apron(land: &Land, node: impl Fn(Cell) -> Node) -> Patch<Apron> {
    let tops = Patch::new(land.floors.rect, |cell| {
        let node = node(cell);
        (land.floors[cell] + if node.is(PINNED) { 0 } else { node.height }, node.area() as f32, node.is(AT_SEA))
    });
    let radius = land.apron_radius();
    Patch::new(land.apron, |[x, y]| {
        let datum = tops[[x, y]].0;
        let (mut tops_sum, mut areas_sum, mut sea, mut weights) = (0.0, 0.0, 0.0, 0.0);
        for b in -radius..=radius {
            for a in -radius..=radius {
                let ((top, area, at_sea), near) = (tops[[x + a, y + b]], (9 - a * a - b * b) as f32);
                let weight = near * near * near;
                tops_sum += weight * area * (top - datum) as f32;
                areas_sum += weight * area;
                sea += if at_sea { weight } else { 0.0 };
                weights += weight;
            }
        }
        Apron { top: datum + (tops_sum / areas_sum) as i32, sea: sea / weights }
    })
}

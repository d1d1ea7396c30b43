//! The twin of `shaders/stages/erosion/stream_power/`, file for file. This file runs it over a window, node by node and
//! sample by sample, as `passes.rs` runs the shaders.
//!
//! Refining and settling are integer arithmetic, so they give exactly the shaders' bits. The apron and the surface use
//! floats, but no choice follows from them.

pub mod apron;
pub mod channel;
mod float;
pub mod law;
pub mod node;
pub mod refine;
pub mod settle;
pub mod surface;
pub mod unrolled;

use self::apron::{ApronCell, apron};
use self::channel::Channel;
use self::node::neighbour_cell;
use self::refine::{NewCell, Reach, pin, refine};
use self::settle::settle;
use self::surface::{FlowLine, Ground};
use crate::plan::patch::{Cell, Patch};
use crate::stages::erosion::outputs::field;
use crate::stages::erosion::stream_power::plan::{Land, Level, Node, SETTLE_ITERATIONS, Tap, Window};

/// All that the surface reads of a window's levels.
pub struct SettledLand {
    /// The nodes of the finest level.
    pub nodes: Patch<Node>,
    pub apron: Patch<ApronCell>,
}

/// Some fields of a window's samples, row by row.
pub fn fill(window: &Window, fields: &[usize]) -> Vec<Vec<f64>> {
    let land = window.land.as_ref().map(settle_land);
    let with_flow = fields.contains(&field::FLOW);
    let mut output = vec![Vec::new(); fields.len()];
    for row in &window.rows {
        for column in &window.columns {
            let sample = sample(window, land.as_ref(), column, row, with_flow);
            for (values, &field) in output.iter_mut().zip(fields) {
                values.push(sample[field].into());
            }
        }
    }
    output
}

pub fn settle_land(land: &Land) -> SettledLand {
    let mut levels = land.levels.iter();
    let mut nodes = match levels.next() {
        Some(first_level) => next_level(&land.trunk, first_level),
        None => land.trunk.clone(),
    };
    let apron = apron(land, |cell| nodes[cell]);
    for level in levels {
        nodes = next_level(&nodes, level);
    }
    SettledLand { nodes, apron }
}

fn receiver_node(nodes: &Patch<Node>, cell: Cell) -> Node {
    nodes[neighbour_cell(cell, nodes[cell].receiver())]
}

/// Refines, pins and settles one level.
fn next_level(parents: &Patch<Node>, level: &Level) -> Patch<Node> {
    let [left, top] = level.rect.first;
    let row_hash = |y: i64| level.hashes.rows[(y - top) as usize];
    let mut nodes = Patch::new(level.rect, |[x, y]| {
        let row = row_hash(y);
        let cell = NewCell {
            parity: [x as i32 & 1, y as i32 & 1],
            y_sign: row.y_sign(),
            axis_hashes: row.hash ^ level.hashes.columns_of(row)[(x - left) as usize],
            ceiling: level.ceilings.as_ref().map(|ceilings| ceilings[[x, y]]),
        };
        refine(&level.law, cell, |neighbour| {
            let parent = neighbour_cell([x >> 1, y >> 1], neighbour);
            Reach::new(parents[parent], receiver_node(parents, parent))
        })
    });
    for river_pin in &level.pins {
        let node = &mut nodes.values[river_pin.index as usize];
        *node = pin(*node, river_pin);
    }
    for _ in 0..SETTLE_ITERATIONS {
        nodes = Patch::new(nodes.rect.grown(-1), |cell| {
            settle(&level.law, row_hash(cell[1]).y_sign(), |neighbour| nodes[neighbour_cell(cell, neighbour)])
        });
    }
    nodes
}

/// Every field at one sample. Without `with_flow`, the flow is only that of open water.
pub fn sample(window: &Window, land: Option<&SettledLand>, x: &Tap, y: &Tap, with_flow: bool) -> [f32; field::COUNT] {
    let mut ground = Ground::default();
    let mut flow = 0.0;
    if let Some(SettledLand { nodes, apron }) = land {
        let cell = |first: Cell, taps: [u32; 2], column: usize, row: usize| {
            [first[0] + i64::from(taps[0]) + column as i64, first[1] + i64::from(taps[1]) + row as i64]
        };
        let node_cell = |column, row| cell(nodes.rect.first, [x.node, y.node], column, row);
        let node_at = |column, row| {
            let node = nodes[node_cell(column, row)];
            (node.traits, node.height)
        };
        let apron_at = |column, row| apron[cell(apron.rect.first, [x.apron, y.apron], column, row)];
        let node_fraction = [x.node_fraction, y.node_fraction];
        let apron_fraction = [x.apron_fraction, y.apron_fraction];
        ground = surface::ground_at(&window.surface, node_fraction, node_at, apron_fraction, apron_at);
        if with_flow {
            flow = surface::flow_at(&window.surface, node_fraction, |column, row| {
                let cell = node_cell(column, row);
                FlowLine::new(nodes[cell], receiver_node(nodes, cell))
            });
        }
    }
    let bin = window.water.bin(x, y);
    let mut channel = Channel::DRY;
    for segment in window.water.segments_in(bin, bin) {
        channel = channel.with(segment, &window.surface, [x.position, y.position], ground.datum);
    }
    surface::fields(&window.surface, ground, flow, channel, bin.lake_level)
}

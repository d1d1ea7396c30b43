//! Twin of `shaders/stages/erosion/`: one window, node by node and sample by sample.
//!
//! Every choice is made in integers, so these functions give exactly what the shaders do up to the surface.

pub mod apron;
pub mod channel;
pub mod law;
pub mod node;
pub mod refine;
pub mod settle;
pub mod surface;

use self::apron::{Apron, apron};
use self::channel::Channel;
use self::refine::{Reach, Site, pin, refine};
use self::surface::{Ground, Stream};
use crate::plan::patch::{Cell, Patch};
use crate::stages::erosion::plan::{Land, Level, Node, SETTLES, Tap, Window, field};

/// What the levels come to.
#[derive(Default)]
pub struct Settled {
    pub nodes: Patch<Node>,
    pub apron: Patch<Apron>,
}

#[inline(always)]
fn beside([x, y]: Cell, neighbour: u32) -> Cell {
    let [across, down] = node::step(neighbour);
    [x + i64::from(across), y + i64::from(down)]
}

/// A cell's node, and its receiver's.
fn ends_of_reach(nodes: &Patch<Node>, cell: Cell) -> (Node, Node) {
    (nodes[cell], nodes[beside(cell, nodes[cell].receiver())])
}

#[inline(always)]
pub fn stream_of(from: Node, to: Node) -> Stream {
    let span = from.span_to(from.receiver(), &to);
    let log_area = law::logarithm(from.area()) as f32 / law::ONE as f32;
    Stream { traits: from.traits, span: [span[0] as f32 / 256.0, span[1] as f32 / 256.0], log_area }
}

fn next_level(above: &Patch<Node>, level: &Level) -> Patch<Node> {
    let row = |y: i64| level.hashes.rows[(y - level.rect.first[1]) as usize];
    let south = |y: i64| 1 - 2 * row(y)[1] as i32;
    let mut nodes = Patch::new(level.rect, |[x, y]| {
        let site = Site {
            odd: [x as i32 & 1, y as i32 & 1],
            south: south(y),
            axes: row(y)[0] ^ level.hashes.columns[row(y)[1] as usize][(x - level.rect.first[0]) as usize],
            ceiling: level.ceilings.as_ref().map(|ceilings| ceilings[[x, y]]),
        };
        refine(&level.law, site, |parent| {
            let (from, to) = ends_of_reach(above, beside([x >> 1, y >> 1], parent));
            Reach::new(from, to)
        })
    });
    for each in &level.pins {
        nodes.values[each.index as usize] = pin(nodes.values[each.index as usize], each);
    }
    (0..SETTLES).fold(nodes, |nodes, _| {
        Patch::new(nodes.rect.grown(-1), |cell| {
            settle::settle(&level.law, south(cell[1]), |neighbour| nodes[beside(cell, neighbour)])
        })
    })
}

pub fn settled(land: &Land) -> Settled {
    let first = land.levels.first().map_or_else(|| land.trunk.clone(), |level| next_level(&land.trunk, level));
    let apron = apron(land, |cell| first[cell]);
    Settled { nodes: land.levels.iter().skip(1).fold(first, |above, level| next_level(&above, level)), apron }
}

/// Every field at one sample. Without `with_flow`, the flow is only that of open water.
pub fn sample(window: &Window, settled: Option<&Settled>, [x, y]: [&Tap; 2], with_flow: bool) -> [f32; field::COUNT] {
    let (mut ground, mut flow) = (Ground::default(), 0.0);
    if let Some(Settled { nodes, apron }) = settled {
        let cell = |first: Cell, taps: [u32; 2], column: usize, row: usize| {
            [first[0] + i64::from(taps[0]) + column as i64, first[1] + i64::from(taps[1]) + row as i64]
        };
        let node_cell = |column, row| cell(nodes.rect.first, [x.node, y.node], column, row);
        let node = |column, row| (nodes[node_cell(column, row)].traits, nodes[node_cell(column, row)].height);
        let apron = |column, row| apron[cell(apron.rect.first, [x.apron, y.apron], column, row)];
        let past = [x.past_node, y.past_node];
        ground = surface::ground(&window.look, (past, node), ([x.into_apron, y.into_apron], apron));
        if with_flow {
            flow = surface::flow(&window.look, past, |column, row| {
                let (from, to) = ends_of_reach(nodes, node_cell(column, row));
                stream_of(from, to)
            });
        }
    }
    let bin = window.bin(x, y);
    let add = |channel: Channel, segment| channel.with(segment, &window.look, [x.place, y.place], ground.datum);
    surface::fields(&window.look, ground, flow, window.segments_in([bin; 2]).fold(Channel::DRY, add), bin.lake)
}

/// Some fields of a window's samples, row by row.
pub fn erosion(window: &Window, fields: &[usize]) -> Vec<Vec<f64>> {
    let (settled, [columns, rows]) = (window.land.as_ref().map(settled), &window.taps);
    let mut made = vec![Vec::new(); fields.len()];
    for taps in rows.iter().flat_map(|row| columns.iter().map(move |column| [column, row])) {
        let all = sample(window, settled.as_ref(), taps, fields.contains(&field::FLOW));
        made.iter_mut().zip(fields).for_each(|(values, &field)| values.push(all[field].into()));
    }
    made
}

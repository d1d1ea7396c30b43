//! Refining and settling each level, a chunk of cells at a time.

use fearless_simd::Level as SimdLevel;

use super::planes::{CHUNK, Lanes, NODE_WORDS, NodePlanes, Planes, SPAN, padded};
use crate::cpu::dispatch;
use crate::plan::patch::{Patch, Rect};
use crate::stages::erosion::stream_power::plan::{Land, Level, Node, SETTLE_ITERATIONS};
use crate::stages::erosion::stream_power::reference::SettledLand;
use crate::stages::erosion::stream_power::reference::apron::{ApronCell, apron};
use crate::stages::erosion::stream_power::reference::refine::{NewCell, Reach, pin, refine};
use crate::stages::erosion::stream_power::reference::settle::settle;
use crate::stages::erosion::stream_power::reference::unrolled::unrolled;

/// A reach has the words of its node, and then these three. Its span's x and y take half a word each.
const SPAN_WORD: usize = NODE_WORDS;
const FALL_WORD: usize = NODE_WORDS + 1;
const INVERSE_SQUARE_WORD: usize = NODE_WORDS + 2;
const REACH_WORDS: usize = NODE_WORDS + 3;

/// Gives exactly what the reference's `settle_land` does.
pub fn settle_land(simd: SimdLevel, land: &Land) -> SettledLand {
    let (nodes, apron) = finest_level_and_apron(simd, land);
    SettledLand { nodes: Patch::new(nodes.rect, |cell| nodes.node(nodes.rect.index(cell))), apron }
}

pub fn finest_level_and_apron(simd: SimdLevel, land: &Land) -> (NodePlanes, Patch<ApronCell>) {
    let mut nodes = Planes::from_patch(&land.trunk, bytemuck::cast);
    let mut levels = land.levels.iter();
    if let Some(first_level) = levels.next() {
        nodes = next_level(simd, &nodes, first_level);
    }
    let apron = apron(land, |cell| nodes.node(nodes.rect.index(cell)));
    for level in levels {
        nodes = next_level(simd, &nodes, level);
    }
    (nodes, apron)
}

/// Refines, pins and settles one level.
fn next_level(simd: SimdLevel, parents: &NodePlanes, level: &Level) -> NodePlanes {
    let reaches = dispatch!(simd, _simd => doubled_reaches(parents, level.rect));
    let mut nodes = dispatch!(simd, _simd => refine_level(&reaches, level));
    for river_pin in &level.pins {
        let index = river_pin.index as usize;
        nodes.set(index, bytemuck::cast(pin(nodes.node(index), river_pin)));
    }
    let mut next = Planes::new(level.rect);
    for _ in 0..SETTLE_ITERATIONS {
        dispatch!(simd, _simd => settle_level(&nodes, level, &mut next));
        std::mem::swap(&mut nodes, &mut next);
    }
    nodes
}

#[inline(always)]
fn node_in<const N: usize>(spans: &[&[u32; SPAN]; N], at: usize) -> Node {
    Node { traits: spans[0][at], height: spans[1][at] as i32, drainage: spans[2][at], ceiling: spans[3][at] as i32 }
}

#[inline(always)]
fn put_node<const N: usize>(chunk: &mut [Lanes; N], lane: usize, node: Node) {
    chunk[0][lane] = node.traits;
    chunk[1][lane] = node.height as u32;
    chunk[2][lane] = node.drainage;
    chunk[3][lane] = node.ceiling as u32;
}

#[inline(always)]
fn reach_in(spans: &[&[u32; SPAN]; REACH_WORDS], at: usize) -> Reach {
    let span = spans[SPAN_WORD][at];
    Reach {
        from: node_in(spans, at),
        span: [(span << 16) as i32 >> 16, span as i32 >> 16],
        fall: spans[FALL_WORD][at] as i32,
        inverse_square: spans[INVERSE_SQUARE_WORD][at] as i32,
    }
}

/// The reaches of the parents that `children` need. Each is stored twice along x, once for each of its columns of
/// children, so that neighbouring lanes find their parents side by side.
#[inline(always)]
fn doubled_reaches(parents: &NodePlanes, children: Rect) -> Planes<REACH_WORDS> {
    let rect = children.coarser(1).grown(1);
    let mut reaches =
        Planes::new(Rect { first: [2 * rect.first[0], rect.first[1]], size: [2 * rect.size[0], rect.size[1]] });
    for y in rect.along(1) {
        for x in rect.along(0).step_by(CHUNK) {
            let rows = parents.three_rows([x - 1, y]);
            let mut chunk = [[0; CHUNK]; REACH_WORDS];
            for lane in 0..CHUNK {
                let from = node_in(&rows[1], lane + 1);
                // Masks pick the receiver out of all nine neighbours, since indexing by it would not vectorise.
                let mut to = Node::default();
                unrolled!(for neighbour in [0, 1, 2, 3, 4, 5, 6, 7, 8] {
                    let other = node_in(&rows[neighbour / 3], lane + neighbour % 3);
                    let is_receiver = from.receiver() == neighbour as u32;
                    to.traits |= u32::from(is_receiver).wrapping_neg() & other.traits;
                    to.height |= -i32::from(is_receiver) & other.height;
                });
                let Reach { span, fall, inverse_square, .. } = Reach::new(from, to);
                put_node(&mut chunk, lane, from);
                chunk[SPAN_WORD][lane] = (span[0] & 0xffff | span[1] << 16) as u32;
                chunk[FALL_WORD][lane] = fall as u32;
                chunk[INVERSE_SQUARE_WORD][lane] = inverse_square as u32;
            }
            let first = reaches.rect.index([2 * x, y]);
            for (plane, lanes) in reaches.words.iter_mut().zip(&chunk) {
                let (pairs, _) = plane[first..][..2 * CHUNK].as_chunks_mut();
                for (pair, &word) in pairs.iter_mut().zip(lanes) {
                    *pair = [word; 2];
                }
            }
        }
    }
    reaches
}

#[inline(always)]
fn refine_level(reaches: &Planes<REACH_WORDS>, level: &Level) -> NodePlanes {
    let mut nodes = Planes::new(level.rect);
    let law = level.law;
    let has_ceilings = level.ceilings.is_some();
    for (y, &row) in level.rect.along(1).zip(&level.hashes.rows) {
        for (x, hashes) in level.rect.along(0).step_by(CHUNK).zip(level.hashes.columns_of(row).chunks(CHUNK)) {
            let ceilings = level.ceilings.as_ref().map_or([0; CHUNK], |given| padded(given.run([x, y], hashes.len())));
            let parents = reaches.three_rows([x - 2, y >> 1]);
            let hashes = padded(hashes);
            let mut chunk = [[0; CHUNK]; NODE_WORDS];
            for lane in 0..CHUNK {
                let cell = NewCell {
                    parity: [(x as i32 ^ lane as i32) & 1, y as i32 & 1],
                    y_sign: row.y_sign(),
                    axis_hashes: row.hash ^ hashes[lane],
                    ceiling: has_ceilings.then_some(ceilings[lane]),
                };
                let node = refine(
                    &law,
                    cell,
                    #[inline(always)]
                    |parent| reach_in(&parents[parent as usize / 3], lane + 2 * (parent as usize % 3)),
                );
                put_node(&mut chunk, lane, node);
            }
            nodes.store([x, y], &chunk);
        }
    }
    nodes
}

/// One iteration of settling. `next` must have room for as many cells as `nodes`.
#[inline(always)]
fn settle_level(nodes: &NodePlanes, level: &Level, next: &mut NodePlanes) {
    next.rect = nodes.rect.grown(-1);
    let law = level.law;
    for y in next.rect.along(1) {
        let y_sign = level.hashes.rows[(y - level.rect.first[1]) as usize].y_sign();
        for x in next.rect.along(0).step_by(CHUNK) {
            let rows = nodes.three_rows([x - 1, y]);
            let mut chunk = [[0; CHUNK]; NODE_WORDS];
            for lane in 0..CHUNK {
                let node = settle(
                    &law,
                    y_sign,
                    #[inline(always)]
                    |neighbour| node_in(&rows[neighbour as usize / 3], lane + neighbour as usize % 3),
                );
                put_node(&mut chunk, lane, node);
            }
            next.store([x, y], &chunk);
        }
    }
}

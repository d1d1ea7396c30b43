//! Refining and settling each level, a chunk of cells at a time.

use fearless_simd::Level as Instructions;

use super::planes::{CHUNK, Lanes, Planes, SPAN, padded};
use crate::cpu::dispatch;
use crate::plan::patch::{Patch, Rect};
use crate::stages::erosion::plan::{Land, Level, Node, SETTLES};
use crate::stages::erosion::reference::Settled;
use crate::stages::erosion::reference::apron::{Apron, apron};
use crate::stages::erosion::reference::node::unrolled;
use crate::stages::erosion::reference::refine::{Reach, Site, pin, refine};
use crate::stages::erosion::reference::settle::settle;

#[inline(always)]
fn node_in<const N: usize>(spans: &[&[u32; SPAN]; N], at: usize) -> Node {
    Node { traits: spans[0][at], height: spans[1][at] as i32, drain: spans[2][at], ceiling: spans[3][at] as i32 }
}

#[inline(always)]
fn put_node<const N: usize>(chunk: &mut [Lanes; N], lane: usize, node: Node) {
    (chunk[0][lane], chunk[1][lane]) = (node.traits, node.height as u32);
    (chunk[2][lane], chunk[3][lane]) = (node.drain, node.ceiling as u32);
}

/// The reaches of the level above, each twice along x, so that neighbouring cells find their parents side by side.
#[inline(always)]
fn doubled_reaches(above: &Planes<4>, below: Rect) -> Planes<7> {
    let parents = below.coarser(1).grown(1);
    let mut reaches = Planes::new(Rect {
        first: [2 * parents.first[0], parents.first[1]],
        size: [2 * parents.size[0], parents.size[1]],
    });
    for y in parents.along(1) {
        for x in parents.along(0).step_by(CHUNK) {
            let (rows, mut chunk) = (above.rows_round([x - 1, y]), [[0; CHUNK]; 7]);
            for lane in 0..CHUNK {
                let (from, mut to) = (node_in(&rows[1], lane + 1), Node::default());
                unrolled!(for neighbour in [0, 1, 2, 3, 4, 5, 6, 7, 8] {
                    let (other, chosen) =
                        (node_in(&rows[neighbour / 3], lane + neighbour % 3), from.receiver() == neighbour as u32);
                    to.traits |= u32::from(chosen).wrapping_neg() & other.traits;
                    to.height |= -i32::from(chosen) & other.height;
                });
                let Reach { span, fall, inverse_square, .. } = Reach::new(from, to);
                put_node(&mut chunk, lane, from);
                chunk[4][lane] = (span[0] & 0xffff | span[1] << 16) as u32;
                (chunk[5][lane], chunk[6][lane]) = (fall as u32, inverse_square as u32);
            }
            let first = reaches.rect.index([2 * x, y]);
            for (plane, lanes) in reaches.words.iter_mut().zip(&chunk) {
                let pairs = plane[first..][..2 * CHUNK].as_chunks_mut().0;
                pairs.iter_mut().zip(lanes).for_each(|(pair, &word)| *pair = [word; 2]);
            }
        }
    }
    reaches
}

#[inline(always)]
fn refine_level(reaches: &Planes<7>, level: &Level) -> Planes<4> {
    let (mut nodes, law, guided) = (Planes::new(level.rect), level.law, level.ceilings.is_some());
    for (y, &[row_hash, mirrored]) in level.rect.along(1).zip(&level.hashes.rows) {
        for (x, hashes) in level.rect.along(0).step_by(CHUNK).zip(level.hashes.columns[mirrored as usize].chunks(CHUNK))
        {
            let ceilings = level.ceilings.as_ref().map_or([0; CHUNK], |given| padded(given.run([x, y], hashes.len())));
            let (parents, hashes, mut chunk) = (reaches.rows_round([x - 2, y >> 1]), padded(hashes), [[0; CHUNK]; 4]);
            for lane in 0..CHUNK {
                let site = Site {
                    odd: [(x as i32 ^ lane as i32) & 1, y as i32 & 1],
                    south: 1 - 2 * mirrored as i32,
                    axes: row_hash ^ hashes[lane],
                    ceiling: guided.then_some(ceilings[lane]),
                };
                let node = refine(
                    &law,
                    site,
                    #[inline(always)]
                    |parent| {
                        let (row, at) = (&parents[parent as usize / 3], lane + 2 * (parent as usize % 3));
                        let span = [(row[4][at] << 16) as i32 >> 16, row[4][at] as i32 >> 16];
                        Reach {
                            from: node_in(row, at),
                            span,
                            fall: row[5][at] as i32,
                            inverse_square: row[6][at] as i32,
                        }
                    },
                );
                put_node(&mut chunk, lane, node);
            }
            nodes.store([x, y], &chunk);
        }
    }
    nodes
}

/// `next` must have room for as many cells as `nodes`.
#[inline(always)]
fn settle_level(nodes: &Planes<4>, level: &Level, next: &mut Planes<4>) {
    next.rect = nodes.rect.grown(-1);
    let law = level.law;
    for y in next.rect.along(1) {
        let south = 1 - 2 * level.hashes.rows[(y - level.rect.first[1]) as usize][1] as i32;
        for x in next.rect.along(0).step_by(CHUNK) {
            let (rows, mut chunk) = (nodes.rows_round([x - 1, y]), [[0; CHUNK]; 4]);
            for lane in 0..CHUNK {
                let node = settle(
                    &law,
                    south,
                    #[inline(always)]
                    |neighbour| node_in(&rows[neighbour as usize / 3], lane + neighbour as usize % 3),
                );
                put_node(&mut chunk, lane, node);
            }
            next.store([x, y], &chunk);
        }
    }
}

fn next_level(instructions: Instructions, above: &Planes<4>, level: &Level) -> Planes<4> {
    let reaches = dispatch!(instructions, _simd => doubled_reaches(above, level.rect));
    let mut nodes = dispatch!(instructions, _simd => refine_level(&reaches, level));
    for each in &level.pins {
        nodes.set(each.index as usize, bytemuck::cast(pin(nodes.node(each.index as usize), each)));
    }
    let mut next = Planes::new(level.rect);
    for _ in 0..SETTLES {
        dispatch!(instructions, _simd => settle_level(&nodes, level, &mut next));
        std::mem::swap(&mut nodes, &mut next);
    }
    nodes
}

pub fn finest_and_apron(instructions: Instructions, land: &Land) -> (Planes<4>, Patch<Apron>) {
    let nodes = Planes::of(&land.trunk, bytemuck::cast);
    let descend = |above: Planes<4>, level: &Level| next_level(instructions, &above, level);
    let first = land.levels.iter().take(1).fold(nodes, descend);
    let apron = apron(land, |cell| first.node(first.rect.index(cell)));
    (land.levels.iter().skip(1).fold(first, descend), apron)
}

/// Exactly what the reference's `settled` gives.
pub fn settled(instructions: Instructions, land: &Land) -> Settled {
    let (nodes, apron) = finest_and_apron(instructions, land);
    Settled { nodes: Patch::new(nodes.rect, |cell| nodes.node(nodes.rect.index(cell))), apron }
}

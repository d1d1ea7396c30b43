//! Erosion's twins, run over sixteen cells or samples abreast.
//!
//! The twins have no branches, so a loop over a chunk vectorises once each word of a node lies in a plane of its own.

use fearless_simd::{Level as Instructions, dispatch};

use crate::plan::erosion::{Land, Level, NO_LAKE, Node, SETTLES, Tap, Window, field};
use crate::plan::patch::{Cell, Patch, Rect};
use crate::reference::erosion::apron::{Apron, apron};
use crate::reference::erosion::channel::Channel;
use crate::reference::erosion::node::unrolled;
use crate::reference::erosion::refine::{Reach, Site, pin, refine};
use crate::reference::erosion::settle::settle;
use crate::reference::erosion::surface::{self, Ground, Stream};
use crate::reference::erosion::{Settled, node, stream_of};

const CHUNK: usize = 16;
/// A chunk, and what it reads to either side. A row's last chunk runs on into the next row, or into padding.
const SPAN: usize = CHUNK + 4;

type Lanes = [u32; CHUNK];

/// `N` words for each cell of a rectangle.
struct Planes<const N: usize> {
    rect: Rect,
    words: [Vec<u32>; N],
}

impl<const N: usize> Planes<N> {
    fn new(rect: Rect) -> Self {
        Self { rect, words: std::array::from_fn(|_| vec![0; rect.area() + 2 * CHUNK]) }
    }

    fn of<T: Copy>(patch: &Patch<T>, words: impl Fn(T) -> [u32; N]) -> Self {
        let mut planes = Self::new(patch.rect);
        patch.values.iter().enumerate().for_each(|(index, &value)| planes.set(index, words(value)));
        planes
    }

    #[inline(always)]
    fn get(&self, index: usize) -> [u32; N] {
        let mut words = [0; N];
        words.iter_mut().zip(&self.words).for_each(|(word, plane)| *word = plane[index]);
        words
    }

    #[inline(always)]
    fn set(&mut self, index: usize, words: [u32; N]) {
        self.words.iter_mut().zip(words).for_each(|(plane, word)| plane[index] = word);
    }

    /// The span from this cell on, in its row and in the rows above and below.
    #[inline(always)]
    fn rows_round(&self, [x, y]: Cell) -> [[&[u32; SPAN]; N]; 3] {
        let (mut rows, first) = ([[&[0; SPAN]; N]; 3], self.rect.index([x, y - 1]));
        for (down, row) in rows.iter_mut().enumerate() {
            for (span, plane) in row.iter_mut().zip(&self.words) {
                *span = plane[first + down * self.rect.size[0]..].first_chunk().expect("planes are padded");
            }
        }
        rows
    }

    #[inline(always)]
    fn store(&mut self, first: Cell, chunk: &[Lanes; N]) {
        let first = self.rect.index(first);
        self.words.iter_mut().zip(chunk).for_each(|(plane, lanes)| plane[first..][..CHUNK].copy_from_slice(lanes));
    }
}

impl Planes<4> {
    #[inline(always)]
    fn node(&self, index: usize) -> Node {
        bytemuck::cast(self.get(index))
    }
}

#[inline(always)]
fn node_in<const N: usize>(spans: &[&[u32; SPAN]; N], at: usize) -> Node {
    Node { traits: spans[0][at], height: spans[1][at] as i32, drain: spans[2][at], ceiling: spans[3][at] as i32 }
}

#[inline(always)]
fn put_node<const N: usize>(chunk: &mut [Lanes; N], lane: usize, node: Node) {
    (chunk[0][lane], chunk[1][lane]) = (node.traits, node.height as u32);
    (chunk[2][lane], chunk[3][lane]) = (node.drain, node.ceiling as u32);
}

/// Up to a chunk of `values`, and zeros after them.
#[inline(always)]
fn padded<T: Copy + Default>(values: &[T]) -> [T; CHUNK] {
    values
        .first_chunk()
        .copied()
        .unwrap_or_else(|| std::array::from_fn(|lane| values.get(lane).copied().unwrap_or_default()))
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

fn finest_and_apron(instructions: Instructions, land: &Land) -> (Planes<4>, Patch<Apron>) {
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

/// The last few rows of some cells, gathered so that each sample's lane holds the `CELLS` cells round its column.
struct Gathered<const CELLS: usize, const WORDS: usize> {
    rows: [(u32, Vec<[[Lanes; WORDS]; CELLS]>); CELLS],
}

impl<const CELLS: usize, const WORDS: usize> Gathered<CELLS, WORDS> {
    fn new() -> Self {
        Self { rows: std::array::from_fn(|_| (u32::MAX, Vec::new())) }
    }

    /// The rows of `planes` from `first` on. `columns` has each sample's first cell.
    #[inline(always)]
    fn rows<const N: usize>(
        &mut self,
        planes: &Planes<N>,
        first: u32,
        columns: &[Lanes],
    ) -> [&[[[Lanes; WORDS]; CELLS]]; CELLS] {
        for row in first..first + CELLS as u32 {
            let (held, chunks) = &mut self.rows[row as usize % CELLS];
            if std::mem::replace(held, row) == row {
                continue;
            }
            chunks.resize(columns.len(), [[[0; CHUNK]; WORDS]; CELLS]);
            for (word, plane) in planes.words.iter().enumerate().take(WORDS) {
                let plane = &plane[row as usize * planes.rect.size[0]..];
                for (chunk, columns) in chunks.iter_mut().zip(columns) {
                    for (lane, &column) in columns.iter().enumerate() {
                        let near: [u32; CELLS] = *plane[column as usize..].first_chunk().expect("planes are padded");
                        chunk.iter_mut().zip(near).for_each(|(cell, value)| cell[word][lane] = value);
                    }
                }
            }
        }
        std::array::from_fn(|down| &self.rows[(first as usize + down) % CELLS].1[..])
    }
}

/// Some fields of a window's samples, in rows of `stride`, which is a whole number of chunks.
pub fn fill(instructions: Instructions, window: &Window, fields: &[usize], stride: usize) -> Vec<Vec<f32>> {
    let land = window.land.as_ref().map(|land| {
        let (nodes, apron) = finest_and_apron(instructions, land);
        (nodes, Planes::of(&apron, |Apron { top, sea }| [top as u32, sea.to_bits()]))
    });
    let mut made = vec![vec![0.0; stride * window.taps[1].len()]; fields.len()];
    dispatch!(instructions, _simd => fill_rows(window, land.as_ref(), fields, stride, &mut made));
    made
}

/// The ground under a chunk of samples.
#[derive(Clone, Copy, Default)]
struct Grounds {
    datum: [i32; CHUNK],
    height: [f32; CHUNK],
    sediment: [f32; CHUNK],
    offshore: [f32; CHUNK],
    flow: [f32; CHUNK],
}

#[inline(always)]
fn fill_rows(
    window: &Window,
    land: Option<&(Planes<4>, Planes<2>)>,
    fields: &[usize],
    stride: usize,
    made: &mut [Vec<f32>],
) {
    let ([columns, rows], look) = (&window.taps, window.look);
    let in_lanes = |word: fn(&Tap) -> u32| -> Vec<Lanes> {
        columns.chunks(CHUNK).map(|taps| padded(taps).map(|tap| word(&tap))).collect()
    };
    let (node_columns, past) = (in_lanes(|tap| tap.node), in_lanes(|tap| tap.past_node.to_bits()));
    let (apron_columns, into) = (in_lanes(|tap| tap.apron), in_lanes(|tap| tap.into_apron.to_bits()));
    let (mut near_nodes, mut near_aprons, mut near_streams) =
        (Gathered::<4, 2>::new(), Gathered::<3, 2>::new(), Gathered::<4, 4>::new());
    let streams = land.filter(|_| fields.contains(&field::FLOW)).map(|(nodes, _)| streams_of(nodes));
    let (places, has_lakes) = (in_lanes(|tap| tap.place), window.bins.values.iter().any(|bin| bin.lake != NO_LAKE));
    let mut grounds = vec![Grounds::default(); past.len()];

    for (y, row) in rows.iter().enumerate() {
        if let Some((nodes, aprons)) = land {
            let (nodes, aprons) =
                (near_nodes.rows(nodes, row.node, &node_columns), near_aprons.rows(aprons, row.apron, &apron_columns));
            for (chunk, grounds) in grounds.iter_mut().enumerate() {
                let nodes = [&nodes[0][chunk], &nodes[1][chunk], &nodes[2][chunk], &nodes[3][chunk]];
                let aprons = [&aprons[0][chunk], &aprons[1][chunk], &aprons[2][chunk]];
                let (past, into, mut found) = (past[chunk], into[chunk], Grounds::default());
                for lane in 0..CHUNK {
                    let ground = surface::ground(
                        &look,
                        (
                            [f32::from_bits(past[lane]), row.past_node],
                            #[inline(always)]
                            |x: usize, y: usize| (nodes[y][x][0][lane], nodes[y][x][1][lane] as i32),
                        ),
                        (
                            [f32::from_bits(into[lane]), row.into_apron],
                            #[inline(always)]
                            |x: usize, y: usize| Apron {
                                top: aprons[y][x][0][lane] as i32,
                                sea: f32::from_bits(aprons[y][x][1][lane]),
                            },
                        ),
                    );
                    (found.datum[lane], found.height[lane]) = (ground.datum, ground.height);
                    (found.sediment[lane], found.offshore[lane]) = (ground.sediment, ground.offshore);
                }
                *grounds = found;
            }
        }
        if let Some(streams) = &streams {
            let streams = near_streams.rows(streams, row.node, &node_columns);
            for (chunk, grounds) in grounds.iter_mut().enumerate() {
                let streams = [&streams[0][chunk], &streams[1][chunk], &streams[2][chunk], &streams[3][chunk]];
                let (past, mut flow) = (past[chunk], [0.0; CHUNK]);
                for lane in 0..CHUNK {
                    flow[lane] = surface::flow(
                        &look,
                        [f32::from_bits(past[lane]), row.past_node],
                        #[inline(always)]
                        |x, y| {
                            let [traits, across, down, log_area] = &streams[y][x];
                            let span = [f32::from_bits(across[lane]), f32::from_bits(down[lane])];
                            Stream { traits: traits[lane], span, log_area: f32::from_bits(log_area[lane]) }
                        },
                    );
                }
                grounds.flow = flow;
            }
        }
        for ((chunk, grounds), taps) in grounds.iter().enumerate().zip(columns.chunks(CHUNK)) {
            let all = with_water(window, grounds, (taps, places[chunk]), row, has_lakes);
            for (values, &field) in made.iter_mut().zip(fields) {
                values[y * stride + chunk * CHUNK..][..CHUNK].copy_from_slice(&all[field]);
            }
        }
    }
}

/// The words of each node's stream. The outermost nodes lack receivers, and are never read.
fn streams_of(nodes: &Planes<4>) -> Planes<4> {
    let mut streams = Planes::new(nodes.rect);
    for index in nodes.rect.grown(-1).cells().map(|cell| nodes.rect.index(cell)) {
        let (from, width) = (nodes.node(index), nodes.rect.size[0] as isize);
        let [across, down] = node::step(from.receiver());
        let Stream { traits, span, log_area } =
            stream_of(from, nodes.node(index.wrapping_add_signed(down as isize * width + across as isize)));
        streams.set(index, [traits, span[0].to_bits(), span[1].to_bits(), log_area.to_bits()]);
    }
    streams
}

/// Every field of a chunk, whose samples have these taps and places.
#[inline(always)]
fn with_water(
    window: &Window,
    grounds: &Grounds,
    (columns, places): (&[Tap], Lanes),
    row: &Tap,
    has_lakes: bool,
) -> [[f32; CHUNK]; field::COUNT] {
    let (look, dry) = (window.look, Channel::DRY);
    let [mut hold, mut level, mut depth, mut cover] =
        [[dry.hold; CHUNK], [dry.level; CHUNK], [dry.depth; CHUNK], [dry.cover; CHUNK]];
    for &segment in window.segments_in([window.bin(&columns[0], row), window.bin(&columns[columns.len() - 1], row)]) {
        for lane in 0..CHUNK {
            let channel = Channel { hold: hold[lane], level: level[lane], depth: depth[lane], cover: cover[lane] };
            let channel = channel.with(&segment, &look, [places[lane], row.place], grounds.datum[lane]);
            (hold[lane], level[lane], depth[lane], cover[lane]) =
                (channel.hold, channel.level, channel.depth, channel.cover);
        }
    }
    let (mut all, mut lakes) = ([[0.0; CHUNK]; field::COUNT], [NO_LAKE; CHUNK]);
    if has_lakes {
        lakes.iter_mut().zip(columns).for_each(|(lake, column)| *lake = window.bin(column, row).lake);
    }
    for lane in 0..CHUNK {
        let Grounds { datum, height, sediment, offshore, flow } = grounds;
        let ground =
            Ground { datum: datum[lane], height: height[lane], sediment: sediment[lane], offshore: offshore[lane] };
        let channel = Channel { hold: hold[lane], level: level[lane], depth: depth[lane], cover: cover[lane] };
        let values = surface::fields(&look, ground, flow[lane], channel, lakes[lane]);
        all.iter_mut().zip(values).for_each(|(lanes, value)| lanes[lane] = value);
    }
    all
}

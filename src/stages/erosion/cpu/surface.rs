//! From the finest level to samples, a chunk of a row at a time.

use fearless_simd::Level as Instructions;

use super::levels::finest_and_apron;
use super::planes::{CHUNK, Lanes, Planes, padded};
use crate::cpu::dispatch;
use crate::stages::erosion::plan::{NO_LAKE, Tap, Window, field};
use crate::stages::erosion::reference::apron::Apron;
use crate::stages::erosion::reference::channel::Channel;
use crate::stages::erosion::reference::surface::{self, Ground, Stream};
use crate::stages::erosion::reference::{node, stream_of};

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

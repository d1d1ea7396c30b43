//! From the finest level to samples, a chunk of a row at a time.

use fearless_simd::Level as SimdLevel;

use super::gather::{GatheredChunk, RowCache};
use super::levels::finest_level_and_apron;
use super::planes::{CHUNK, Lanes, NodePlanes, Planes, padded};
use crate::cpu::dispatch;
use crate::stages::erosion::outputs::field;
use crate::stages::erosion::stream_power::plan::{NO_LAKE, SurfaceParameters, Tap, Window};
use crate::stages::erosion::stream_power::reference::apron::ApronCell;
use crate::stages::erosion::stream_power::reference::channel::Channel;
use crate::stages::erosion::stream_power::reference::node::step_to;
use crate::stages::erosion::stream_power::reference::surface::{self, FlowLine, Ground};

/// What the surface reads of a window's levels.
struct LandPlanes {
    nodes: NodePlanes,
    /// The words of each [`ApronCell`].
    apron: Planes<2>,
}

/// The ground under a chunk of samples.
#[derive(Clone, Copy, Default)]
struct GroundLanes {
    datum: [i32; CHUNK],
    height: [f32; CHUNK],
    sediment: [f32; CHUNK],
    offshore: [f32; CHUNK],
    flow: [f32; CHUNK],
}

/// Some fields of a window's samples, in rows of `stride`, which is a whole number of chunks.
pub fn fill(simd: SimdLevel, window: &Window, fields: &[usize], stride: usize) -> Vec<Vec<f32>> {
    let land = window.land.as_ref().map(|land| {
        let (nodes, apron) = finest_level_and_apron(simd, land);
        LandPlanes { nodes, apron: Planes::from_patch(&apron, |cell| [cell.top as u32, cell.sea_fraction.to_bits()]) }
    });
    let mut output = vec![vec![0.0; stride * window.rows.len()]; fields.len()];
    dispatch!(simd, _simd => fill_rows(window, land.as_ref(), fields, stride, &mut output));
    output
}

#[inline(always)]
fn fill_rows(window: &Window, land: Option<&LandPlanes>, fields: &[usize], stride: usize, output: &mut [Vec<f32>]) {
    let surface = window.surface;
    let in_lanes = |word: fn(&Tap) -> u32| -> Vec<Lanes> {
        window.columns.chunks(CHUNK).map(|taps| padded(taps).map(|tap| word(&tap))).collect()
    };
    let node_columns = in_lanes(|tap| tap.node);
    let node_fractions = in_lanes(|tap| tap.node_fraction.to_bits());
    let apron_columns = in_lanes(|tap| tap.apron);
    let apron_fractions = in_lanes(|tap| tap.apron_fraction.to_bits());
    let positions = in_lanes(|tap| tap.position);

    let flow_lines = match land {
        Some(land) if fields.contains(&field::FLOW) => Some(flow_lines(&land.nodes)),
        _ => None,
    };
    let has_lakes = window.water.bins.values.iter().any(|bin| bin.lake_level != NO_LAKE);
    let mut node_cache = RowCache::new();
    let mut apron_cache = RowCache::new();
    let mut flow_cache = RowCache::new();
    let mut grounds = vec![GroundLanes::default(); positions.len()];

    for (y, row) in window.rows.iter().enumerate() {
        if let Some(land) = land {
            let [node_0, node_1, node_2, node_3] = node_cache.rows(&land.nodes, row.node, &node_columns);
            let [apron_0, apron_1, apron_2] = apron_cache.rows(&land.apron, row.apron, &apron_columns);
            for (chunk, ground) in grounds.iter_mut().enumerate() {
                let nodes = [&node_0[chunk], &node_1[chunk], &node_2[chunk], &node_3[chunk]];
                let apron = [&apron_0[chunk], &apron_1[chunk], &apron_2[chunk]];
                *ground = ground_of_chunk(&surface, row, nodes, node_fractions[chunk], apron, apron_fractions[chunk]);
            }
        }
        if let Some(flow_lines) = &flow_lines {
            let [line_0, line_1, line_2, line_3] = flow_cache.rows(flow_lines, row.node, &node_columns);
            for (chunk, ground) in grounds.iter_mut().enumerate() {
                let lines = [&line_0[chunk], &line_1[chunk], &line_2[chunk], &line_3[chunk]];
                ground.flow = flow_of_chunk(&surface, row, lines, node_fractions[chunk]);
            }
        }
        for ((chunk, ground), columns) in grounds.iter().enumerate().zip(window.columns.chunks(CHUNK)) {
            let all_fields = fields_of_chunk(window, ground, columns, positions[chunk], row, has_lakes);
            for (values, &field) in output.iter_mut().zip(fields) {
                values[y * stride + chunk * CHUNK..][..CHUNK].copy_from_slice(&all_fields[field]);
            }
        }
    }
}

/// The ground under a chunk, with no flow. The nodes' two words are their traits and their heights.
#[inline(always)]
fn ground_of_chunk(
    surface: &SurfaceParameters,
    row: &Tap,
    nodes: [&GatheredChunk<4, 2>; 4],
    node_fractions: Lanes,
    apron: [&GatheredChunk<3, 2>; 3],
    apron_fractions: Lanes,
) -> GroundLanes {
    let mut lanes = GroundLanes::default();
    for lane in 0..CHUNK {
        let ground = surface::ground_at(
            surface,
            [f32::from_bits(node_fractions[lane]), row.node_fraction],
            #[inline(always)]
            |x: usize, y: usize| {
                let [traits, heights] = &nodes[y][x];
                (traits[lane], heights[lane] as i32)
            },
            [f32::from_bits(apron_fractions[lane]), row.apron_fraction],
            #[inline(always)]
            |x: usize, y: usize| {
                let [tops, sea_fractions] = &apron[y][x];
                ApronCell { top: tops[lane] as i32, sea_fraction: f32::from_bits(sea_fractions[lane]) }
            },
        );
        lanes.datum[lane] = ground.datum;
        lanes.height[lane] = ground.height;
        lanes.sediment[lane] = ground.sediment;
        lanes.offshore[lane] = ground.offshore;
    }
    lanes
}

/// The words of each node's [`FlowLine`]. The outermost nodes lack receivers, and are never read.
fn flow_lines(nodes: &NodePlanes) -> Planes<4> {
    let mut lines = Planes::new(nodes.rect);
    let width = nodes.rect.size[0] as isize;
    for index in nodes.rect.grown(-1).cells().map(|cell| nodes.rect.index(cell)) {
        let from = nodes.node(index);
        let [dx, dy] = step_to(from.receiver());
        let to = nodes.node(index.wrapping_add_signed(dy as isize * width + dx as isize));
        let FlowLine { traits, span, log_area } = FlowLine::new(from, to);
        lines.set(index, [traits, span[0].to_bits(), span[1].to_bits(), log_area.to_bits()]);
    }
    lines
}

#[inline(always)]
fn flow_of_chunk(
    surface: &SurfaceParameters,
    row: &Tap,
    lines: [&GatheredChunk<4, 4>; 4],
    node_fractions: Lanes,
) -> [f32; CHUNK] {
    let mut flow = [0.0; CHUNK];
    for lane in 0..CHUNK {
        flow[lane] = surface::flow_at(
            surface,
            [f32::from_bits(node_fractions[lane]), row.node_fraction],
            #[inline(always)]
            |x, y| {
                let [traits, span_x, span_y, log_area] = &lines[y][x];
                let span = [f32::from_bits(span_x[lane]), f32::from_bits(span_y[lane])];
                FlowLine { traits: traits[lane], span, log_area: f32::from_bits(log_area[lane]) }
            },
        );
    }
    flow
}

/// Adds rivers and lakes to a chunk's ground, and gives every field. `positions` are those of its `columns`.
#[inline(always)]
fn fields_of_chunk(
    window: &Window,
    ground: &GroundLanes,
    columns: &[Tap],
    positions: Lanes,
    row: &Tap,
    has_lakes: bool,
) -> [[f32; CHUNK]; field::COUNT] {
    let surface = window.surface;
    let water = &window.water;
    let mut weight = [Channel::DRY.weight; CHUNK];
    let mut level = [Channel::DRY.level; CHUNK];
    let mut depth = [Channel::DRY.depth; CHUNK];
    let mut cover = [Channel::DRY.cover; CHUNK];
    let first_bin = water.bin(&columns[0], row);
    let last_bin = water.bin(&columns[columns.len() - 1], row);
    for &segment in water.segments_in(first_bin, last_bin) {
        for lane in 0..CHUNK {
            let channel = Channel { weight: weight[lane], level: level[lane], depth: depth[lane], cover: cover[lane] };
            let channel = channel.with(&segment, &surface, [positions[lane], row.position], ground.datum[lane]);
            weight[lane] = channel.weight;
            level[lane] = channel.level;
            depth[lane] = channel.depth;
            cover[lane] = channel.cover;
        }
    }

    let mut lake_levels = [NO_LAKE; CHUNK];
    if has_lakes {
        for (lake_level, column) in lake_levels.iter_mut().zip(columns) {
            *lake_level = water.bin(column, row).lake_level;
        }
    }

    let mut all_fields = [[0.0; CHUNK]; field::COUNT];
    for lane in 0..CHUNK {
        let GroundLanes { datum, height, sediment, offshore, flow } = ground;
        let ground =
            Ground { datum: datum[lane], height: height[lane], sediment: sediment[lane], offshore: offshore[lane] };
        let channel = Channel { weight: weight[lane], level: level[lane], depth: depth[lane], cover: cover[lane] };
        let values = surface::fields(&surface, ground, flow[lane], channel, lake_levels[lane]);
        for (lanes, value) in all_fields.iter_mut().zip(values) {
            lanes[lane] = value;
        }
    }
    all_fields
}

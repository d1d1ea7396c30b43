//! Which part of each level of diamond-square a window needs, and the hashes of its columns and rows.
//!
//! All wide arithmetic and all wrapping happen here, once for each column and once for each row.
//! Backends only combine the two.
//! Positions here are signed ticks of an open axis, even in a world that wraps, and a level's *depth* is 0 at the root.

use std::ops::Range;

use crate::Wrap;
use crate::nodes::Edges;
use crate::plan::space::{GridAxis, OPEN_PERIOD, OPEN_TICK_BITS, Space, ticks};
use crate::plan::{Bounds, Region, seed};
use crate::recipe::settings;

/// Up to this many levels are added beyond what the step asks for, if that puts every sample on a lattice point.
const MAX_EXTRA_LEVELS: u32 = 2;

// These are the kinds of row. Each is the index of the hash that such a row takes from a column's three.
const ORDINARY: u32 = 0;
const BEYOND_POLE: u32 = 1;
const ON_POLE: u32 = 2;

/// One diamond-square node, as every backend needs it.
#[derive(Clone, Debug)]
pub(crate) struct DiamondSquare {
    /// log₂ of a root square's side, in ticks.
    root_bits: u32,
    hurst: f64,
    amplitude: f64,
    /// The values at the root square's top-left, top-right, bottom-left and bottom-right, if the recipe gives them.
    pub corners: Option<[f64; 4]>,
    /// Whether there is only one root square.
    /// A position outside it then takes the value at the nearest point of its edge.
    bounded: bool,
    /// The number of root squares after which x wraps, and after which y does.
    periods: [Option<i128>; 2],
    has_poles: bool,
    seed: u64,
}

/// The work for one window: its levels from the root down, and where each sample lies on the last.
#[derive(Debug)]
pub(crate) struct Pyramid {
    pub levels: Vec<Level>,
    /// A tap for each column of samples, and a tap for each row.
    pub taps: [Vec<Tap>; 2],
}

/// A rectangle of one level's lattice.
///
/// Below the root, its sides are odd, and the points whose column and row are both even are those of its parent.
#[derive(Debug)]
pub(crate) struct Level {
    /// The column and row, in the parent's rectangle, of this rectangle's first point.
    pub parent_first: [usize; 2],
    /// The largest displacement of a new point.
    pub amplitude: f64,
    /// The hashes of each column, one for each kind of row.
    pub columns: Vec<[u32; 3]>,
    pub rows: Vec<RowHash>,
}

/// One row of a level. The shader reads this as two words.
#[repr(C)]
#[derive(Clone, Copy, Debug, bytemuck::Pod, bytemuck::Zeroable)]
pub(crate) struct RowHash {
    pub hash: u32,
    /// This is [`ORDINARY`], [`BEYOND_POLE`] or [`ON_POLE`].
    pub kind: u32,
}

/// Where a column or a row of samples lies on the last level. The shader reads this as three words.
#[repr(C)]
#[derive(Clone, Copy, Debug, bytemuck::Pod, bytemuck::Zeroable)]
pub(crate) struct Tap {
    /// The lattice points before and after the sample. If the sample lies on a point, both stand for that point.
    pub points: [u32; 2],
    /// The weight of the second point, which is how far the sample lies toward it.
    pub weight: f32,
}

/// A run of a level's lattice indices along one axis, with both of its ends.
#[derive(Clone, Copy)]
struct Span {
    first: i128,
    last: i128,
}

impl Pyramid {
    /// The first sample's lattice point along this axis, if the samples lie on one point after another.
    pub fn first_of_consecutive(&self, axis: usize) -> Option<u32> {
        let first = self.taps[axis][0].points[0];
        self.taps[axis].iter().zip(first..).all(|(tap, point)| tap.points == [point; 2]).then_some(first)
    }
}

impl Level {
    pub fn width(&self) -> usize {
        self.columns.len()
    }

    pub fn size(&self) -> [usize; 2] {
        [self.columns.len(), self.rows.len()]
    }
}

impl Span {
    fn indices(self) -> Range<i128> {
        self.first..self.last + 1
    }
}

impl DiamondSquare {
    pub fn new(settings: &settings::DiamondSquare, seed: u64, space: &Space) -> Self {
        let settings::DiamondSquare { size, hurst, amplitude, edges, corners, .. } = *settings;
        let root_squares = |period: f64| (period < OPEN_PERIOD).then_some((period / size as f64) as i128);
        let [x_period, y_period, ..] = space.map_periods();
        Self {
            root_bits: size.ilog2() + OPEN_TICK_BITS,
            hurst,
            amplitude,
            corners,
            bounded: edges == Edges::Average,
            periods: if edges == Edges::Wrap { [Some(1); 2] } else { [root_squares(x_period), root_squares(y_period)] },
            has_poles: space.wrap == Wrap::Poles,
            seed,
        }
    }

    /// The value of a point of the root level's rectangle, if the recipe gives the corners.
    #[inline(always)]
    pub fn given_corner(&self, x: usize, y: usize) -> Option<f64> {
        self.corners.map(|corners| corners[x % 2 + y % 2 * 2])
    }

    /// The lowest and the highest value that any sample can have.
    pub fn bounds(&self) -> Bounds {
        // A midpoint has its own displacement, and a quarter of that of each of the two centres beside it.
        const AMPLITUDES_PER_LEVEL: f64 = 1.5;
        let growth: f64 = (1..=self.root_bits).map(|depth| AMPLITUDES_PER_LEVEL * self.level_amplitude(depth)).sum();
        let corners = self.corners.unwrap_or([-self.amplitude, self.amplitude, 0.0, 0.0]);
        let lowest_corner = corners.into_iter().fold(f64::MAX, f64::min);
        let highest_corner = corners.into_iter().fold(f64::MIN, f64::max);
        [lowest_corner - growth, highest_corner + growth]
    }

    /// The most lattice points that `region` needs for each sample, along one axis.
    pub fn points_per_sample(&self, region: &Region) -> f64 {
        let spacing = 2f64.powi(self.spacing_bits(region) as i32 - OPEN_TICK_BITS as i32);
        if self.is_sparse(region) { 2.0 } else { region.step() / spacing }
    }

    /// The nearest step that would put every sample on a lattice point, if some samples of `region` lie between points.
    pub fn exact_step(&self, region: &Region) -> Option<f64> {
        let is_interpolated = alignment_bits(region) < self.spacing_bits(region);
        is_interpolated.then(|| region.step().log2().round().exp2())
    }

    /// The pyramid for the samples of a region.
    pub fn pyramid(&self, region: &Region) -> Pyramid {
        let positions = self.clamped([0, 1].map(|axis| sample_positions(region, axis)));
        if self.is_sparse(region) {
            self.sparse_pyramid(&positions)
        } else {
            self.dense_pyramid(&positions, self.spacing_bits(region))
        }
    }

    /// The pyramid for one point, in world units. It goes down to the first level that has a lattice point there.
    pub fn point_pyramid(&self, point: [f64; 2]) -> Pyramid {
        let [x, y] = point.map(|along| ticks(along, OPEN_PERIOD));
        let positions = self.clamped([x, y].map(|along| vec![i128::from(along as i64)]));
        self.dense_pyramid(&positions, (x | y).trailing_zeros().min(self.root_bits))
    }

    /// log₂ of the last level's spacing, in ticks. It depends on the grid, and never on the window.
    fn spacing_bits(&self, region: &Region) -> u32 {
        let within_step = step_bits(region);
        let under_every_sample = alignment_bits(region);
        let bits = if under_every_sample + MAX_EXTRA_LEVELS >= within_step { under_every_sample } else { within_step };
        bits.min(self.root_bits)
    }

    /// Whether samples skip so many root squares that each had better get corners of its own.
    fn is_sparse(&self, region: &Region) -> bool {
        !self.bounded && self.spacing_bits(region) == self.root_bits && step_bits(region) > self.root_bits
    }

    /// Brings the positions of columns and of rows into the root square, if there is only one.
    fn clamped(&self, mut positions: [Vec<i128>; 2]) -> [Vec<i128>; 2] {
        if self.bounded {
            for position in positions.iter_mut().flatten() {
                *position = (*position).clamp(0, 1 << self.root_bits);
            }
        }
        positions
    }

    /// A pyramid of only a root level, which has two columns for each column of samples, and two rows for each row.
    fn sparse_pyramid(&self, positions: &[Vec<i128>; 2]) -> Pyramid {
        let spacing = Spacing { bits: self.root_bits };
        let [columns, rows] =
            positions.each_ref().map(|positions| positions.iter().flat_map(|&position| spacing.points_round(position)));
        let tap = |(sample, &position): (usize, &i128)| {
            let before = 2 * sample as u32;
            Tap { points: [before, before + 1], weight: spacing.weight(position) }
        };
        let taps = positions.each_ref().map(|positions| positions.iter().enumerate().map(tap).collect());
        Pyramid { levels: vec![self.level(0, columns, rows)], taps }
    }

    /// A pyramid whose last level has this spacing, and has every point from the first sample to the last.
    fn dense_pyramid(&self, positions: &[Vec<i128>; 2], spacing_bits: u32) -> Pyramid {
        let spacing = Spacing { bits: spacing_bits };
        let needed = positions.each_ref().map(|positions| {
            let [first, _] = spacing.points_round(positions[0]);
            let [_, last] = spacing.points_round(positions[positions.len() - 1]);
            Span { first, last }
        });
        let mut levels = Vec::new();
        let covered = self.push_levels(&mut levels, needed, self.root_bits - spacing_bits);
        let taps = [0, 1].map(|axis| {
            let tap = |&position: &i128| Tap {
                points: spacing.points_round(position).map(|point| (point - covered[axis].first) as u32),
                weight: spacing.weight(position),
            };
            positions[axis].iter().map(tap).collect()
        });
        Pyramid { levels, taps }
    }

    /// Pushes the levels from the root down to `depth`, so that the last has the `needed` columns and rows.
    /// Gives the columns and rows that the last covers, which may be more.
    fn push_levels(&self, levels: &mut Vec<Level>, needed: [Span; 2], depth: u32) -> [Span; 2] {
        if depth == 0 {
            let covered = if self.bounded { [Span { first: 0, last: 1 }; 2] } else { needed };
            levels.push(self.level(depth, covered[0].indices(), covered[1].indices()));
            return covered;
        }
        let of_parent = needed.map(|span| self.parent_span(span, depth));
        let parent_covers = self.push_levels(levels, of_parent, depth - 1);
        let parent_first = [0, 1].map(|axis| (of_parent[axis].first - parent_covers[axis].first) as usize);
        let covered = of_parent.map(|span| Span { first: 2 * span.first, last: 2 * span.last });
        levels.push(Level { parent_first, ..self.level(depth, covered[0].indices(), covered[1].indices()) });
        covered
    }

    /// The span of its parent that a span of the level at `depth` is made from.
    fn parent_span(&self, span: Span, depth: u32) -> Span {
        // A midpoint needs the centres on both sides of it, so the parent is needed with a halo.
        let first = (span.first - 1) >> 1;
        let last = (span.last + 2) >> 1;
        if self.bounded {
            let far_edge = 1 << (depth - 1);
            Span { first: first.clamp(0, far_edge), last: last.clamp(0, far_edge) }
        } else {
            Span { first, last }
        }
    }

    /// The rectangle of the level at `depth` that has these lattice indices. Its `parent_first` is left at zero.
    pub fn level(&self, depth: u32, columns: impl Iterator<Item = i128>, rows: impl Iterator<Item = i128>) -> Level {
        let level_seed = seed::derive(self.seed, depth.into());
        let [x_hasher, y_hasher] = [0, 1].map(|axis: usize| AxisHasher {
            seed: seed::derive(level_seed, axis as u64),
            period: self.periods[axis].map(|root_squares| root_squares << depth),
            has_poles: self.has_poles,
        });
        Level {
            parent_first: [0; 2],
            amplitude: self.level_amplitude(depth),
            columns: columns.map(|index| x_hasher.column(index)).collect(),
            rows: rows.map(|index| y_hasher.row(index)).collect(),
        }
    }

    /// The largest displacement at `depth`. The root and the level below it both have the full amplitude.
    fn level_amplitude(&self, depth: u32) -> f64 {
        self.amplitude * libm::exp2(-self.hurst * f64::from(depth.saturating_sub(1)))
    }
}

/// log₂ of a region's step in ticks, rounded down.
fn step_bits(region: &Region) -> u32 {
    ticks(region.step(), OPEN_PERIOD).ilog2()
}

/// log₂ of the widest spacing, in ticks, of a lattice that has a point under every sample of a region's grid.
fn alignment_bits(region: &Region) -> u32 {
    let [step, x, y] = [region.step(), region.anchor[0], region.anchor[1]].map(|length| ticks(length, OPEN_PERIOD));
    (step | x | y).trailing_zeros()
}

/// The positions of a region's columns, or of its rows.
fn sample_positions(region: &Region, axis: usize) -> Vec<i128> {
    let grid_axis = GridAxis::new(region, axis, OPEN_PERIOD);
    let count = region.size()[axis] as usize;
    let mut positions = Vec::with_capacity(count);
    // The steps are summed in a wider type, so that a halo past the last tick does not overflow.
    let mut position = i128::from(grid_axis.at(0) as i64);
    for index in 0..count {
        positions.push(position);
        position += i128::from(grid_axis.at(index + 1).wrapping_sub(grid_axis.at(index)));
    }
    positions
}

/// The distance between a level's points, which is 2^`bits` ticks.
#[derive(Clone, Copy)]
struct Spacing {
    bits: u32,
}

impl Spacing {
    /// The bits of a position that lie below the spacing.
    fn mask(self) -> i128 {
        (1 << self.bits) - 1
    }

    /// The indices of the lattice points before and after a position. They are equal if it lies on a point.
    fn points_round(self, position: i128) -> [i128; 2] {
        [position >> self.bits, (position + self.mask()) >> self.bits]
    }

    /// How far a position lies from the point before it toward the point after it, from 0 to 1.
    fn weight(self, position: i128) -> f32 {
        ((position & self.mask()) as i64 as f64 / (1u64 << self.bits) as f64) as f32
    }
}

/// Hashes the columns or the rows of one level, so that points which the wrap makes one and the same get the same hash.
struct AxisHasher {
    seed: u64,
    /// The number of points after which the axis wraps, if it does.
    period: Option<i128>,
    has_poles: bool,
}

impl AxisHasher {
    fn hash(&self, index: i128) -> u32 {
        seed::derive(self.seed, index as u64) as u32
    }

    fn wrapped(&self, index: i128) -> i128 {
        match self.period {
            // The test spares most indices a slow division.
            Some(period) if !(0..period).contains(&index) => index.rem_euclid(period),
            _ => index,
        }
    }

    /// A column's hash for each kind of row.
    fn column(&self, index: i128) -> [u32; 3] {
        let index = self.wrapped(index);
        match self.period {
            // A path over a pole arrives in the opposite column. On the pole itself, the two columns meet.
            Some(period) if self.has_poles => {
                let opposite = self.wrapped(index + period / 2);
                [self.hash(index), self.hash(opposite), self.hash(index.min(opposite))]
            }
            _ => [self.hash(index); 3],
        }
    }

    /// A row's hash and kind. With poles, a period is two maps tall, and the second map is the first one mirrored.
    fn row(&self, index: i128) -> RowHash {
        let index = self.wrapped(index);
        match self.period {
            Some(period) if self.has_poles && 2 * index > period => {
                RowHash { hash: self.hash(period - index), kind: BEYOND_POLE }
            }
            Some(period) if self.has_poles && (index == 0 || 2 * index == period) => {
                RowHash { hash: self.hash(index), kind: ON_POLE }
            }
            _ => RowHash { hash: self.hash(index), kind: ORDINARY },
        }
    }
}

//! Which part of each level of diamond-square a window needs, and the hashes of its columns and rows.
//!
//! All wide arithmetic and all wrapping happen here, once a column and once a row. Backends only combine the two.

use crate::Wrap;
use crate::nodes::Edges;
use crate::plan::space::{GridAxis, OPEN_PERIOD, OPEN_TICK_BITS, Space, ticks};
use crate::plan::{Bounds, Region, seed};
use crate::recipe::settings;

/// Levels that are added beyond what the step asks for, when that puts every sample on a lattice point.
const MAX_EXTRA_LEVELS: u32 = 2;

#[derive(Clone, Debug)]
pub(crate) struct DiamondSquare {
    /// log₂ of a root square's side, in ticks.
    root_bits: u32,
    hurst: f64,
    amplitude: f64,
    pub corners: Option<[f64; 4]>,
    /// One square, and nothing outside it.
    bounded: bool,
    /// Root squares to a period along x and y.
    periods: [Option<i128>; 2],
    over_poles: bool,
    seed: u64,
}

/// The work for one window: its levels from the root down, and where each sample lies on the last.
#[derive(Debug)]
pub(crate) struct Pyramid {
    pub levels: Vec<Level>,
    /// For each column, then for each row.
    pub taps: [Vec<Tap>; 2],
}

/// A rectangle of one level's lattice. Below the root, its even points are the level above, from `parent_first` on.
#[derive(Debug)]
pub(crate) struct Level {
    pub parent_first: [usize; 2],
    /// New points are offset by at most this.
    pub amplitude: f64,
    /// Each column's hash as seen from an ordinary row, from a row beyond a pole, and from a row on a pole.
    pub columns: Vec<[u32; 3]>,
    /// Each row's hash, and which of a column's three it takes.
    pub rows: Vec<[u32; 2]>,
}

/// A sample lies `share` of the way from one lattice point to the next.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tap {
    pub points: [u32; 2],
    pub share: f32,
}

/// The first and last lattice index along one axis.
type Span = [i128; 2];

impl Pyramid {
    /// If the samples along this axis lie on one lattice point after another, the first of those.
    pub fn first_of_consecutive(&self, axis: usize) -> Option<u32> {
        let first = self.taps[axis][0].points[0];
        self.taps[axis].iter().zip(first..).all(|(tap, point)| tap.points == [point; 2]).then_some(first)
    }
}

impl Level {
    pub fn size(&self) -> [usize; 2] {
        [self.columns.len(), self.rows.len()]
    }
}

impl DiamondSquare {
    pub fn new(settings: &settings::DiamondSquare, seed: u64, space: &Space) -> Self {
        let settings::DiamondSquare { size, hurst, amplitude, edges, corners, .. } = *settings;
        let period = |circle: f64| (circle < OPEN_PERIOD).then_some((circle / size as f64) as i128);
        let [across, down, ..] = space.map_periods();
        Self {
            root_bits: size.ilog2() + OPEN_TICK_BITS,
            hurst,
            amplitude,
            corners,
            bounded: edges == Edges::Average,
            periods: if edges == Edges::Wrap { [Some(1); 2] } else { [period(across), period(down)] },
            over_poles: space.wrap == Wrap::Poles,
            seed,
        }
    }

    /// A level adds its offset once at a centre, and half of that again to the midpoints beside it.
    pub fn bounds(&self) -> Bounds {
        let growth: f64 = (1..=self.root_bits).map(|level| 1.5 * self.level_amplitude(level)).sum();
        let corners = self.corners.unwrap_or([-self.amplitude, self.amplitude, 0.0, 0.0]);
        [corners.into_iter().fold(f64::MAX, f64::min) - growth, corners.into_iter().fold(f64::MIN, f64::max) + growth]
    }

    /// The most lattice points that `region` needs for each sample, along one axis.
    pub fn points_per_sample(&self, region: &Region) -> f64 {
        let spacing = 2f64.powi(self.spacing_bits(region) as i32 - OPEN_TICK_BITS as i32);
        if self.is_sparse(region) { 2.0 } else { region.step() / spacing }
    }

    /// If some samples of `region` lie between lattice points, the nearest step that would put them all on one.
    pub fn exact_step(&self, region: &Region) -> Option<f64> {
        let [step, x, y] = [region.step(), region.anchor[0], region.anchor[1]].map(|length| ticks(length, OPEN_PERIOD));
        ((step | x | y).trailing_zeros() < self.spacing_bits(region)).then(|| region.step().log2().round().exp2())
    }

    pub fn pyramid(&self, region: &Region) -> Pyramid {
        let places = [0, 1].map(|axis| {
            let ruler = GridAxis::new(region, axis, OPEN_PERIOD);
            // Sums of steps rather than single positions, so that a halo past the last tick does not overflow.
            let mut place = i128::from(ruler.at(0) as i64);
            let advance = |index: usize| {
                let here = place;
                place += i128::from(ruler.at(index + 1).wrapping_sub(ruler.at(index)));
                here
            };
            (0..region.size()[axis] as usize).map(advance).collect()
        });
        self.pyramid_over(places, self.spacing_bits(region), self.is_sparse(region))
    }

    /// Goes down until the point is a lattice point.
    pub fn point_pyramid(&self, point: [f64; 2]) -> Pyramid {
        let [x, y] = point.map(|along| ticks(along, OPEN_PERIOD));
        let places = [x, y].map(|along| vec![i128::from(along as i64)]);
        self.pyramid_over(places, (x | y).trailing_zeros().min(self.root_bits), false)
    }

    /// log₂ of the last level's spacing, in ticks. It depends on the grid, never on the window.
    fn spacing_bits(&self, region: &Region) -> u32 {
        let [step, x, y] = [region.step(), region.anchor[0], region.anchor[1]].map(|length| ticks(length, OPEN_PERIOD));
        let (within_step, under_every_sample) = (step.ilog2(), (step | x | y).trailing_zeros());
        let bits = if under_every_sample + MAX_EXTRA_LEVELS >= within_step { under_every_sample } else { within_step };
        bits.min(self.root_bits)
    }

    /// Whether samples skip so many root squares that each had better get corners of its own.
    fn is_sparse(&self, region: &Region) -> bool {
        let step_bits = ticks(region.step(), OPEN_PERIOD).ilog2();
        !self.bounded && self.spacing_bits(region) == self.root_bits && step_bits > self.root_bits
    }

    fn pyramid_over(&self, mut places: [Vec<i128>; 2], spacing_bits: u32, sparse: bool) -> Pyramid {
        if self.bounded {
            places.iter_mut().flatten().for_each(|place| *place = (*place).clamp(0, 1 << self.root_bits));
        }
        let rest = (1 << spacing_bits) - 1;
        let around = |place: i128| [place >> spacing_bits, (place + rest) >> spacing_bits];
        let share = |place: i128| ((place & rest) as i64 as f64 / (1u64 << spacing_bits) as f64) as f32;
        if sparse {
            let [columns, rows] = places.each_ref().map(|places| places.iter().flat_map(|&place| around(place)));
            let tap = |(index, &place): (usize, &i128)| Tap {
                points: [0, 1].map(|side| 2 * index as u32 + side),
                share: share(place),
            };
            let taps = places.each_ref().map(|places| places.iter().enumerate().map(tap).collect());
            return Pyramid { levels: vec![self.level(0, columns, rows)], taps };
        }
        let needed = places.each_ref().map(|places| [around(places[0])[0], around(places[places.len() - 1])[1]]);
        let (levels, first) = self.levels_for(needed, self.root_bits - spacing_bits);
        let tap = |axis: usize, place: i128| Tap {
            points: around(place).map(|point| (point - first[axis]) as u32),
            share: share(place),
        };
        Pyramid { levels, taps: [0, 1].map(|axis| places[axis].iter().map(|&place| tap(axis, place)).collect()) }
    }

    /// The levels that yield `needed` at `depth`, and the lattice index at which the last one starts.
    fn levels_for(&self, needed: [Span; 2], depth: u32) -> (Vec<Level>, [i128; 2]) {
        let (mut levels, mut parent_first) = (Vec::new(), [0; 2]);
        let spans = if depth == 0 {
            if self.bounded { [[0, 1]; 2] } else { needed }
        } else {
            // A midpoint needs the centres on both sides of it, so the level above is needed with a halo.
            let above = needed.map(|[first, last]| [(first - 1) >> 1, (last + 2) >> 1]);
            let above =
                if self.bounded { above.map(|span| span.map(|at| at.clamp(0, 1 << (depth - 1)))) } else { above };
            let first_above;
            (levels, first_above) = self.levels_for(above, depth - 1);
            parent_first = [0, 1].map(|axis| (above[axis][0] - first_above[axis]) as usize);
            above.map(|span| span.map(|at| 2 * at))
        };
        let [columns, rows] = spans.map(|[first, last]| first..last + 1);
        levels.push(Level { parent_first, ..self.level(depth, columns, rows) });
        (levels, spans.map(|[first, _]| first))
    }

    /// Hashes each column and row of a level by its canonical index under the wrap.
    pub fn level(&self, depth: u32, columns: impl Iterator<Item = i128>, rows: impl Iterator<Item = i128>) -> Level {
        let seeds = [0, 1].map(|axis| seed::derive(seed::derive(self.seed, depth.into()), axis));
        let hash = |axis: usize, index: i128| seed::derive(seeds[axis], index as u64) as u32;
        let [across, down] = self.periods.map(|period| period.map(|roots| roots << depth));
        let wrapped = |index: i128, period: Option<i128>| match period {
            Some(period) if !(0..period).contains(&index) => index.rem_euclid(period),
            _ => index,
        };
        let column = |index: i128| {
            let index = wrapped(index, across);
            match across.filter(|_| self.over_poles) {
                Some(period) => {
                    let opposite = wrapped(index + period / 2, across);
                    [index, opposite, index.min(opposite)].map(|index| hash(0, index))
                }
                None => [hash(0, index); 3],
            }
        };
        let row = |index: i128| match (wrapped(index, down), down.filter(|_| self.over_poles)) {
            (index, Some(period)) if 2 * index > period => [hash(1, period - index), 1],
            (index, Some(period)) if index == 0 || 2 * index == period => [hash(1, index), 2],
            (index, _) => [hash(1, index), 0],
        };
        let amplitude = self.level_amplitude(depth);
        Level { parent_first: [0; 2], amplitude, columns: columns.map(column).collect(), rows: rows.map(row).collect() }
    }

    /// The root's corners and the first subdivision share the full amplitude.
    fn level_amplitude(&self, depth: u32) -> f64 {
        self.amplitude * libm::exp2(-self.hurst * f64::from(depth.saturating_sub(1)))
    }
}

//! Measures of how much a square heightmap drains like real land. docs/erosion.md defines them.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};
use std::f64::consts::TAU;

use crate::common::mean;

/// A sample lies in a hollow if rain would flood it by more than this fraction of the relief.
const HOLLOW_DEPTH: f64 = 1e-3;
/// A sample is part of a channel if this many samples drain through it.
const MIN_CHANNEL_AREA: f64 = 50.0;
/// A bin of drainage areas counts in a fit only if it has this many samples.
const MIN_BIN_SIZE: usize = 30;

/// Grain is measured in rings of frequency, whose inner edges run between these wavelengths, in samples.
const LONGEST_WAVELENGTH: f64 = 64.0;
const SHORTEST_INNER_WAVELENGTH: f64 = 7.5;
const RINGS: usize = 10;
/// The ratio of a ring's outer frequency to its inner one.
const RING_WIDTH: f64 = 1.25;
/// This is the wavelength at the outer edge of the last ring.
const SHORTEST_WAVELENGTH: i64 = 6;
/// A wave counts as along an axis or a diagonal if the cosine of four times its angle is this far from 0.
const MIN_ALIGNMENT: f64 = 0.7;

pub struct Drainage {
    /// The fraction of the land that lies in hollows.
    pub hollows: f64,
    /// θ in slope ∝ area^−θ.
    pub concavity: f64,
    /// Hack's exponent: h in length ∝ area^h.
    pub hack: f64,
}

#[derive(Clone, Copy)]
struct Neighbour {
    index: usize,
    distance: f64,
}

fn neighbours(index: usize, side: usize) -> impl Iterator<Item = Neighbour> {
    let x = (index % side) as i64;
    let y = (index / side) as i64;
    let steps = (0..9).filter(|&number| number != 4).map(|number| (number % 3 - 1, number / 3 - 1));
    let inside = steps.filter(move |(dx, dy)| [x + dx, y + dy].iter().all(|at| (0..side as i64).contains(at)));
    inside.map(move |(dx, dy)| Neighbour {
        index: (y + dy) as usize * side + (x + dx) as usize,
        distance: ((dx * dx + dy * dy) as f64).sqrt(),
    })
}

pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    (values[values.len() / 2] + values[(values.len() - 1) / 2]) / 2.0
}

/// The lowest and the highest of some values.
pub fn extremes(values: &[f32]) -> [f32; 2] {
    values.iter().fold([f32::MAX, f32::MIN], |[low, high], &value| [low.min(value), high.max(value)])
}

/// A heightmap whose hollows are filled to their pour points.
struct Flood {
    levels: Vec<f64>,
    /// The samples in the order in which the flood reached them, so each comes after the one that it drains to.
    order: Vec<usize>,
    /// The sample from which the flood reached each one. Outlets have none.
    reached_from: Vec<Option<usize>>,
}

/// The priority-flood algorithm. No height may be negative, since the queue orders heights by their bits.
fn flood(heights: &[f64], is_outlet: &[bool]) -> Flood {
    let count = heights.len();
    let side = count.isqrt();
    let mut flood = Flood { levels: heights.to_vec(), order: Vec::new(), reached_from: vec![None; count] };
    let mut is_reached: Vec<bool> =
        (0..count).map(|index| is_outlet[index] || neighbours(index, side).count() < 8).collect();
    // Samples at one level leave the queue in the order in which they arrived.
    let mut arrivals = 0;
    let outlets = (0..count).filter(|&index| is_reached[index]);
    let mut queue: BinaryHeap<_> = outlets.map(|index| Reverse((heights[index].to_bits(), 0, index))).collect();
    while let Some(Reverse((_, _, here))) = queue.pop() {
        flood.order.push(here);
        for Neighbour { index: next, .. } in neighbours(here, side) {
            if is_reached[next] {
                continue;
            }
            is_reached[next] = true;
            flood.levels[next] = flood.levels[next].max(flood.levels[here]);
            flood.reached_from[next] = Some(here);
            arrivals += 1;
            queue.push(Reverse((flood.levels[next].to_bits(), arrivals, next)));
        }
    }
    flood
}

/// Measures a heightmap from which water leaves by the border, and wherever `is_outlet`.
pub fn drainage(heights: &[f32], is_outlet: &[bool]) -> Drainage {
    let count = heights.len();
    let side = count.isqrt();
    let [lowest, _] = extremes(heights);
    let ground: Vec<f64> = heights.iter().map(|&height| f64::from(height) - f64::from(lowest)).collect();
    let flood = flood(&ground, is_outlet);

    let mut slopes = vec![0.0; count];
    let mut areas = vec![1.0f64; count];
    let mut lengths = vec![0.0f64; count];
    for &here in flood.order.iter().rev() {
        let Some(index) = flood.reached_from[here] else { continue };
        // Water takes the steepest descent. Across a filled hollow, it goes back the way that the flood came.
        let mut receiver = Neighbour { index, distance: 1.0 };
        for neighbour in neighbours(here, side) {
            let slope = (flood.levels[here] - flood.levels[neighbour.index]) / neighbour.distance;
            if slope > slopes[here] {
                slopes[here] = slope;
                receiver = neighbour;
            }
        }
        areas[receiver.index] += areas[here];
        lengths[receiver.index] = lengths[receiver.index].max(lengths[here] + receiver.distance);
    }

    let land: Vec<usize> = (0..count).filter(|&index| !is_outlet[index]).collect();
    let [low, high] = extremes(&Vec::from_iter(land.iter().map(|&index| heights[index])));
    let is_hollow = |&&index: &&usize| flood.levels[index] - ground[index] > HOLLOW_DEPTH * f64::from(high - low);
    Drainage {
        hollows: land.iter().filter(is_hollow).count() as f64 / land.len() as f64,
        concavity: -exponent_of_area(&land, &areas, &slopes),
        hack: exponent_of_area(&land, &areas, &lengths),
    }
}

/// The exponent e in value ∝ area^e, over the channels among the samples of `land`.
///
/// It is the slope of a least-squares line through the logarithms of the medians of bins half an octave wide.
fn exponent_of_area(land: &[usize], areas: &[f64], values: &[f64]) -> f64 {
    let mut bins: BTreeMap<i32, Vec<usize>> = BTreeMap::new();
    for &index in land {
        if areas[index] >= MIN_CHANNEL_AREA && values[index] > 0.0 {
            bins.entry((2.0 * areas[index].log2()) as i32).or_default().push(index);
        }
    }
    let log_median = |bin: &[usize], map: &[f64]| median(bin.iter().map(|&index| map[index]).collect()).ln();
    let full_bins = bins.values().filter(|bin| bin.len() >= MIN_BIN_SIZE);
    let points: Vec<[f64; 2]> = full_bins.map(|bin| [log_median(bin, areas), log_median(bin, values)]).collect();

    let mean = |term: fn(f64, f64) -> f64| points.iter().map(|&[x, y]| term(x, y)).sum::<f64>() / points.len() as f64;
    let covariance = mean(|x, y| x * y) - mean(|x, _| x) * mean(|_, y| y);
    let variance = mean(|x, _| x * x) - mean(|x, _| x).powi(2);
    covariance / variance
}

#[derive(Clone, Copy, Default)]
struct Complex {
    re: f64,
    im: f64,
}

/// The sum of the products of two series.
fn dot(a: impl Iterator<Item = Complex>, b: &[Complex]) -> Complex {
    let mut sum = Complex::default();
    for (a, b) in a.zip(b) {
        sum.re += a.re * b.re - a.im * b.im;
        sum.im += a.re * b.im + a.im * b.re;
    }
    sum
}

/// A wave of this many cycles over `side` samples, under a Hann window.
fn windowed_wave(cycles: i64, side: usize) -> Vec<Complex> {
    let sample = |at: usize| {
        let window = 0.5 - 0.5 * (TAU * at as f64 / (side - 1) as f64).cos();
        let (sine, cosine) = (TAU * (cycles * at as i64) as f64 / side as f64).sin_cos();
        Complex { re: window * cosine, im: window * sine }
    };
    (0..side).map(sample).collect()
}

/// The power of each wave in one ring of frequencies that runs along an axis, and of each that runs along a diagonal.
#[derive(Clone, Default)]
struct Ring {
    axes: Vec<f64>,
    diagonals: Vec<f64>,
}

/// Power along the axes over power along the diagonals, at wavelengths of 6 to 64 samples.
///
/// It is the geometric mean over rings of frequency, so that long waves do not outweigh short ones.
pub fn grain(heights: &[f32]) -> f64 {
    let side = heights.len().isqrt();
    let mean_height = mean(heights);
    let max_cycles = side as i64 / SHORTEST_WAVELENGTH + 1;
    let waves: Vec<_> = (-max_cycles..=max_cycles).map(|cycles| windowed_wave(cycles, side)).collect();
    let wave = |cycles: i64| &waves[(cycles + max_cycles) as usize];
    let inner_frequency = |ring: usize| {
        (LONGEST_WAVELENGTH / SHORTEST_INNER_WAVELENGTH).powf(ring as f64 / (RINGS - 1) as f64) / LONGEST_WAVELENGTH
    };

    let mut rings = vec![Ring::default(); RINGS];
    // The transform of real heights is symmetric, so half of it will do.
    for x_cycles in 0..=max_cycles {
        let centred = |&height: &f32| Complex { re: f64::from(height) - mean_height, im: 0.0 };
        let rows: Vec<Complex> = heights.chunks(side).map(|row| dot(row.iter().map(centred), wave(x_cycles))).collect();
        for y_cycles in (-max_cycles..=max_cycles).filter(|&y_cycles| x_cycles > 0 || y_cycles > 0) {
            // This is 1 along an axis, and -1 along a diagonal.
            let alignment = (4.0 * (y_cycles as f64).atan2(x_cycles as f64)).cos();
            if alignment.abs() <= MIN_ALIGNMENT {
                continue;
            }
            let Complex { re, im } = dot(rows.iter().copied(), wave(y_cycles));
            let frequency = (x_cycles as f64).hypot(y_cycles as f64) / side as f64;
            for (index, ring) in rings.iter_mut().enumerate() {
                let inner = inner_frequency(index);
                if (inner..RING_WIDTH * inner).contains(&frequency) {
                    let powers = if alignment > 0.0 { &mut ring.axes } else { &mut ring.diagonals };
                    powers.push(re * re + im * im);
                }
            }
        }
    }
    let mean_power = |powers: &[f64]| powers.iter().sum::<f64>() / powers.len() as f64;
    let log_ratios = rings.iter().map(|ring| (mean_power(&ring.axes) / mean_power(&ring.diagonals)).ln());
    (log_ratios.sum::<f64>() / RINGS as f64).exp()
}

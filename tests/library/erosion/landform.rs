//! How much a square heightmap drains like real land. docs/erosion.md defines the measures.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};
use std::f64::consts::TAU;

pub struct Drainage {
    pub hollows: f64,
    pub concavity: f64,
    pub hack: f64,
}

fn neighbours(index: usize, side: usize) -> impl Iterator<Item = (usize, f64)> {
    let (x, y) = ((index % side) as i64, (index / side) as i64);
    let steps = (0..9).filter(|&number| number != 4).map(|number| (number % 3 - 1, number / 3 - 1));
    let inside = steps.filter(move |(dx, dy)| [x + dx, y + dy].iter().all(|at| (0..side as i64).contains(at)));
    inside.map(move |(dx, dy)| ((y + dy) as usize * side + (x + dx) as usize, ((dx * dx + dy * dy) as f64).sqrt()))
}

pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    (values[values.len() / 2] + values[(values.len() - 1) / 2]) / 2.0
}

/// Water leaves by the border, and wherever `is_outlet`.
pub fn drainage(heights: &[f32], is_outlet: &[bool]) -> Drainage {
    let (count, side) = (heights.len(), heights.len().isqrt());
    let lowest = super::extremes(heights)[0];
    let mut flooded: Vec<f64> = heights.iter().map(|&height| f64::from(height) - f64::from(lowest)).collect();
    let dry = flooded.clone();
    let mut reached: Vec<bool> =
        (0..count).map(|index| is_outlet[index] || neighbours(index, side).count() < 8).collect();
    let mut shore: BinaryHeap<_> =
        (0..count).filter(|&index| reached[index]).map(|index| Reverse((flooded[index].to_bits(), 0, index))).collect();
    let (mut order, mut receivers, mut arrivals) = (Vec::new(), vec![None; count], 0);
    while let Some(Reverse((_, _, here))) = shore.pop() {
        order.push(here);
        for (next, _) in neighbours(here, side) {
            if !std::mem::replace(&mut reached[next], true) {
                (flooded[next], receivers[next], arrivals) =
                    (flooded[next].max(flooded[here]), Some((here, 1.0)), arrivals + 1);
                shore.push(Reverse((flooded[next].to_bits(), arrivals, next)));
            }
        }
    }

    let (mut slopes, mut areas, mut lengths) = (vec![0.0; count], vec![1.0f64; count], vec![0.0f64; count]);
    for &here in order.iter().rev() {
        let Some(mut way) = receivers[here] else { continue };
        for (next, run) in neighbours(here, side) {
            if (flooded[here] - flooded[next]) / run > slopes[here] {
                (slopes[here], way) = ((flooded[here] - flooded[next]) / run, (next, run));
            }
        }
        areas[way.0] += areas[here];
        lengths[way.0] = lengths[way.0].max(lengths[here] + way.1);
    }
    let land = || (0..count).filter(|&index| !is_outlet[index]);
    let exponent = |values: &[f64]| {
        let mut bins: BTreeMap<i32, Vec<usize>> = BTreeMap::new();
        for index in land().filter(|&index| areas[index] >= 50.0 && values[index] > 0.0) {
            bins.entry((2.0 * areas[index].log2()) as i32).or_default().push(index);
        }
        let point =
            |bin: &Vec<usize>| [&areas[..], values].map(|of| median(bin.iter().map(|&index| of[index]).collect()).ln());
        let points: Vec<[f64; 2]> = bins.values().filter(|bin| bin.len() >= 30).map(point).collect();
        let mean =
            |term: fn(f64, f64) -> f64| points.iter().map(|&[x, y]| term(x, y)).sum::<f64>() / points.len() as f64;
        (mean(|x, y| x * y) - mean(|x, _| x) * mean(|_, y| y)) / (mean(|x, _| x * x) - mean(|x, _| x).powi(2))
    };
    let [low, high] = super::extremes(&land().map(|index| heights[index]).collect::<Vec<_>>());
    let hollows = land().filter(|&index| flooded[index] - dry[index] > 1e-3 * f64::from(high - low)).count();
    Drainage {
        hollows: hollows as f64 / land().count() as f64,
        concavity: -exponent(&slopes),
        hack: exponent(&lengths),
    }
}

/// Power along the axes over power along the diagonals, at wavelengths of 6 to 64 samples.
pub fn grain(heights: &[f32]) -> f64 {
    let (side, mean) = (heights.len().isqrt(), crate::common::mean(heights));
    let most = side as i64 / 6 + 1;
    let taper = |at: usize| 0.5 - 0.5 * (TAU * at as f64 / (side - 1) as f64).cos();
    let wave = |cycles: i64| -> Vec<[f64; 2]> {
        let turned = |at: usize| (TAU * (cycles * at as i64) as f64 / side as f64).sin_cos();
        (0..side).map(|at| [taper(at) * turned(at).1, taper(at) * turned(at).0]).collect()
    };
    let waves: Vec<_> = (-most..=most).map(wave).collect();
    let mut rings = [[[0.0; 2]; 2]; 10];
    for across in 0..=most {
        let along_row = |row: &[f32]| {
            let terms = row.iter().zip(&waves[(across + most) as usize]);
            terms.fold([0.0; 2], |[re, im], (&height, [cosine, sine])| {
                [re + (f64::from(height) - mean) * cosine, im + (f64::from(height) - mean) * sine]
            })
        };
        let rows: Vec<[f64; 2]> = heights.chunks(side).map(along_row).collect();
        for (down, wave) in (-most..=most).zip(&waves).filter(|&(down, _)| across > 0 || down > 0) {
            let [re, im] = rows
                .iter()
                .zip(wave)
                .fold([0.0; 2], |[re, im], ([a, b], [c, d])| [re + a * c - b * d, im + a * d + b * c]);
            let (pitch, turn) =
                ((across as f64).hypot(down as f64) / side as f64, (4.0 * (down as f64).atan2(across as f64)).cos());
            for (ring, sums) in rings.iter_mut().enumerate() {
                let low = (64.0f64 / 7.5).powf(ring as f64 / 9.0) / 64.0;
                if (low..1.25 * low).contains(&pitch) && turn.abs() > 0.7 {
                    let [power, count] = &mut sums[usize::from(turn < 0.0)];
                    (*power, *count) = (*power + re * re + im * im, *count + 1.0);
                }
            }
        }
    }
    (rings.iter().map(|[axes, diagonals]| (axes[0] / axes[1] / (diagonals[0] / diagonals[1])).ln()).sum::<f64>() / 10.0)
        .exp()
}

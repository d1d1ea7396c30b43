//! The hash and the gradient sets, judged by what they make.

use terrane::nodes::{Perlin, ValueNoise};
use terrane::{Recipe, Region, Terrain};

use crate::common::*;

/// One sample a cell, so that two maps are alike only if their hashes are.
fn cells(seed: u64, origin: [f64; 2]) -> Vec<f32> {
    let terrain = Terrain::new(&Recipe::new().with_seed(seed).with_node("n", ValueNoise::new().scale(1.0))).unwrap();
    CPU.generate(&terrain, &Region::new([256, 256]).with_step(2.0).with_origin(origin)).unwrap()
}

/// Five standard errors of 65,536 independent samples.
const NOISE_FLOOR: f64 = 5.0 / 256.0;

#[test]
fn no_lag_correlates_short_of_two_to_the_thirty_two_cells() {
    let here = cells(0, [0.0; 2]);
    let powers = (1..32).flat_map(|power| [1.0, 3.0].map(|odd| odd * 2f64.powi(power)));
    for lag in (2..40).map(f64::from).chain(powers).chain([289.0, 65_535.0, 65_537.0]) {
        for direction in [[1.0, 0.0], [0.0, 1.0], [1.0, 1.0], [1.0, -1.0]] {
            let likeness = correlation(&here, &cells(0, direction.map(|along| along * lag)));
            assert!(likeness.abs() < NOISE_FLOOR, "{likeness} at lag {lag} along {direction:?}");
        }
    }
}

#[test]
fn every_bit_of_the_seed_makes_an_unrelated_world() {
    let first = cells(0, [0.0; 2]);
    for seed in (0..64).map(|bit| 1 << bit).chain(3..20) {
        let likeness = correlation(&first, &cells(seed, [0.0; 2]));
        assert!(likeness.abs() < NOISE_FLOOR, "{likeness} for seed {seed}");
    }
}

#[test]
fn slopes_favour_no_direction() {
    for keys in ["type = 'perlin'", "type = 'simplex'", "type = 'perlin', dimensions = 3"] {
        let terrain = terrain(&format!("nodes.n = {{ {keys}, scale = 4 }}"));
        let region = Region::new([512, 512]).with_step(3.1);
        let here = CPU.generate(&terrain, &region).unwrap();
        let steepness = |turn: i32| {
            let (sine, cosine) = (f64::from(turn) * std::f64::consts::PI / 12.0).sin_cos();
            let beside = CPU.generate(&terrain, &region.with_origin([0.05 * cosine, 0.05 * sine])).unwrap();
            deviation(&here.iter().zip(beside).map(|(a, b)| a - b).collect::<Vec<_>>())
        };
        let all: Vec<f64> = (0..12).map(steepness).collect();
        assert!(all.iter().all(|one| (one / all[0] - 1.0).abs() < 0.02), "{keys}: {all:?}");
    }
}

#[test]
fn one_octave_uses_most_of_its_range_and_is_not_clipped() {
    for noise in ["type = 'perlin'", "type = 'perlin', gradients = 'axes'", "type = 'simplex'", "type = 'value'"] {
        for (dimensions, reach) in [(1, 0.9), (2, 0.9), (3, 0.7), (4, 0.6)] {
            let terrain = terrain(&format!("nodes.n = {{ {noise}, dimensions = {dimensions}, scale = 1 }}"));
            let slice = |index: i32| {
                Region::new([512, 128]).with_step(0.37).with_slice(0.31 * f64::from(index), 0.47 * f64::from(index))
            };
            let values: Vec<f32> = (0..16).flat_map(|index| CPU.generate(&terrain, &slice(index)).unwrap()).collect();
            let [low, high] = values.iter().fold([0f32; 2], |[low, high], &value| [low.min(value), high.max(value)]);
            assert!(
                low < -reach && high > reach && low > -1.0 && high < 1.0,
                "{noise} in {dimensions}D: {low} to {high}"
            );
        }
    }
}

#[test]
fn zeros_line_up_neither_with_whole_coordinates_nor_across_seeds() {
    let noise = |seed: u64, scale: f64| {
        Terrain::new(&Recipe::new().with_seed(seed).with_node("n", Perlin::new().scale(scale))).unwrap()
    };
    for seed in 0..200 {
        assert!(
            deviation(&CPU.generate(&noise(seed, 1.0), &Region::new([32, 32])).unwrap()) > 0.1,
            "scale 1 is flat for seed {seed}"
        );
    }
    let across_seeds =
        |x: f64| deviation(&(0..1000).map(|seed| noise(seed, 64.0).height(x, x).unwrap()).collect::<Vec<_>>());
    assert!((across_seeds(0.0) / across_seeds(32.0) - 1.0).abs() < 0.15);
}

#[test]
fn one_octave_of_simplex_has_the_contrast_that_the_docs_give() {
    for (wrap, documented) in [("none", 0.54), ("sphere", 0.35)] {
        let terrain =
            terrain(&format!("world.wrap = '{wrap}'\nnodes.n = {{ type = 'simplex', scale = 4, octaves = 1 }}"));
        let found = deviation(&CPU.generate(&terrain, &Region::whole_world(terrain.recipe(), 500)).unwrap());
        assert!((found - documented).abs() < 0.01, "{found} under {wrap}");
    }
}

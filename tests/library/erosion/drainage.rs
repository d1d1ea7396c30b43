//! At default keys, eroded land drains like real land, and is still the user's.

use terrane::nodes::ErosionMapKind;
use terrane::{Region, Terrain};

use super::landform::{drainage, grain, median};
use super::*;
use crate::common::*;

const SIDE: u32 = 1024;

/// The middle 512 × 512 samples of a map.
fn middle<T: Copy>(map: &[T]) -> Vec<T> {
    crop(map, SIDE, [256; 2], [512; 2])
}

fn is_at_sea(heights: &[f32]) -> Vec<bool> {
    heights.iter().map(|&height| height <= 0.0).collect()
}

/// Checks that erosion has kept the input's coast, the height of its peak, and its shape.
fn assert_keeps_the_input(seed: u64, before: &[f32], after: &[f32]) {
    let keeps_the_coast = |(&before, &after): (&f32, &f32)| if before > 0.0 { after > 0.0 } else { after == before };
    assert!(before.iter().zip(after).all(keeps_the_coast));

    let on_land = |map: &[f32]| -> Vec<f32> { map.iter().copied().filter(|&height| height > 0.0).collect() };
    let [low, high] = extremes(&on_land(before));
    let [_, peak] = extremes(after);
    let peak_ratio = (peak - low) / (high - low);
    let likeness = correlation(&on_land(before), &on_land(after));
    assert!(
        (0.8..=1.2).contains(&peak_ratio) && likeness >= 0.85,
        "seed {seed}: the peak is {peak_ratio}, the correlation {likeness}"
    );
}

/// One window's exponents and grain stray as those of real land do, so they are judged by the median of five seeds.
fn drains_like_land(input: &str) {
    let whole = Region::new([SIDE; 2]);
    let mut concavities = Vec::new();
    let mut hacks = Vec::new();
    let mut grains = Vec::new();
    for seed in 0..5 {
        let input = recipe(input).with_seed(seed);
        let terrain = Terrain::new(&eroded(&input, "")).unwrap();
        let after = CPU.generate(&terrain, &whole).unwrap();
        assert_keeps_the_input(seed, &generate(&CPU, &input, &whole), &after);

        // A lake is where water is meant to end. Its deepest point is its outlet.
        let heights = middle(&after);
        let mut is_outlet = is_at_sea(&heights);
        let rivers = CPU.generate(terrain.rivers().unwrap(), &whole.window([256; 2], [512; 2])).unwrap();
        let (deepest, _) = heights.iter().enumerate().min_by(|(_, a), (_, b)| a.total_cmp(b)).unwrap();
        is_outlet[deepest] |= rivers[deepest] == 1.0;
        let found = drainage(&heights, &is_outlet);
        assert!(found.hollows <= 0.01, "seed {seed}: {} of the land lies in hollows", found.hollows);
        concavities.push(found.concavity);
        hacks.push(found.hack);
        let corners = [[0, 0], [512, 0], [0, 512], [512, 512], [256, 256]];
        grains.push(median(corners.map(|corner| grain(&crop(&after, SIDE, corner, [512; 2]))).to_vec()));
    }
    for (name, values, wanted) in
        [("concavity", concavities, 0.25..=0.55), ("Hack", hacks, 0.47..=0.62), ("grain", grains, 0.85..=1.15)]
    {
        assert!(wanted.contains(&median(values.clone())), "{name}: {values:?}");
    }
}

#[test]
fn uplands_drain_like_land() {
    drains_like_land(UPLANDS);
}

#[test]
fn a_steep_island_drains_like_land() {
    drains_like_land("island");
}

#[test]
fn ridged_mountains_drain_like_land() {
    drains_like_land("mountains");
}

#[test]
fn a_dry_plateau_in_metres_drains_like_land() {
    drains_like_land(PLATEAU);
}

#[test]
fn a_plain_ramp_drains_like_land() {
    drains_like_land(RAMP);
}

#[test]
fn the_measures_tell_noise_from_land() {
    let noise = CPU.generate(&Terrain::preset("mountains").unwrap(), &window([512; 2], [256.0; 2], 1.0)).unwrap();
    let found = drainage(&noise, &is_at_sea(&noise));
    assert!(found.hollows > 0.05 && found.concavity < 0.2, "{} {}", found.hollows, found.concavity);
    let plain = CPU
        .generate(&terrain("nodes.n = { type = 'simplex', scale = 64, octaves = 4 }"), &Region::new([512; 2]))
        .unwrap();
    let striped: Vec<f32> = (0..plain.len()).map(|at| plain[at] + plain[at % 512]).collect();
    assert!(grain(&striped) > 2.0 * grain(&plain), "{} {}", grain(&plain), grain(&striped));
}

#[test]
fn land_far_from_the_origin_drains_as_well() {
    let far = window([512; 2], [1e12 - 512.0, -1e12], 1.0);
    let heights = generate(&CPU, &eroded(&recipe(UPLANDS), ""), &far);
    let found = drainage(&heights, &is_at_sea(&heights));
    assert!(found.hollows <= 0.01 && (0.25..=0.55).contains(&found.concavity) && (0.47..=0.62).contains(&found.hack));
}

#[test]
fn the_keys_do_what_they_say() {
    let input = recipe(UPLANDS);
    let region = window([256; 2], [150.0, 200.0], 1.0);
    let heights = |changes: &str| generate(&CPU, &eroded(&input, changes), &region);
    let mean_of = |changes: &str, kind| mean(&CPU.generate(&map_of(&eroded(&input, changes), kind), &region).unwrap());
    let wear = ["0", "0.05", "0.2", "0.5", "1"]
        .map(|strength| mean_of(&format!("eroded.strength={strength}"), ErosionMapKind::Wear));
    assert!(wear[0] == 0.0 && wear.is_sorted_by(|a, b| a < b), "{wear:?}");
    let sediment =
        ["0", "0.5", "1"].map(|amount| mean_of(&format!("eroded.sediment={amount}"), ErosionMapKind::Sediment));
    assert!(sediment[0] == 0.0 && sediment.is_sorted_by(|a, b| a < b), "{sediment:?}");

    // This is the slope that one sample in a hundred passes, in degrees.
    let steepest = |changes: &str| {
        let map = heights(changes);
        let slope = |at: usize| (130.0 * (map[at + 1] - map[at]).hypot(map[at + 256] - map[at])).atan().to_degrees();
        let mut slopes: Vec<f32> = (0..255 * 256).filter(|at| at % 256 < 255).map(slope).collect();
        slopes.sort_by(f32::total_cmp);
        slopes[slopes.len() * 99 / 100]
    };
    for talus in [30.0, 45.0] {
        let found = steepest(&format!("eroded.talus={talus}"));
        assert!((0.7 * talus..=talus).contains(&found), "{found}° under a talus of {talus}°");
    }
    let plain = heights("");
    let roughness =
        |map: &[f32]| map.windows(3).map(|row| (row[0] - 2.0 * row[1] + row[2]).abs().min(0.01)).sum::<f32>();
    assert!(roughness(&heights("eroded.detail=8")) < 0.5 * roughness(&plain));
    assert!(correlation(&heights("eroded.detail=0.5"), &plain) > 0.999, "more detail keeps the valleys");
    assert!(largest_difference(&heights("eroded.seed=1"), &plain) > 0.05);
}

#[test]
fn a_summit_at_the_top_of_its_input_s_range_is_not_sliced_off() {
    let inputs = ["nodes.n.type = 'island'", "nodes.n = { type = 'island', min_radius = 300, max_radius = 350 }"];
    let summit = window([128; 2], [448.0; 2], 1.0);
    for seed in 0..4 {
        for input in inputs {
            let [_, peak] = extremes(&generate(&CPU, &eroded(&recipe(input).with_seed(seed), ""), &summit));
            assert!((0.8..1.0).contains(&peak), "{peak} from {input}");
        }
    }
}

//! At default keys, eroded land drains like real land, and is still the user's.

use terrane::nodes::ErosionMapKind;
use terrane::{Region, Terrain};

use super::landform::{drainage, grain, median};
use super::*;
use crate::common::*;

const SIDE: u32 = 1024;

fn middle<T: Copy>(map: &[T]) -> Vec<T> {
    crop(map, SIDE, [256; 2], [512; 2])
}

/// One window's exponents and grain stray as those of real land do, so they are judged by the median of five seeds.
fn drains_like_land(input: &str) {
    let (mut concavities, mut hacks, mut grains) = (vec![], vec![], vec![]);
    for seed in 0..5 {
        let (input, whole) = (recipe(input).with_seed(seed), Region::new([SIDE; 2]));
        let terrain = Terrain::new(&eroded(&input, "")).unwrap();
        let [before, after] =
            [&Terrain::new(&input).unwrap(), &terrain].map(|terrain| CPU.generate(terrain, &whole).unwrap());
        assert!(before.iter().zip(&after).all(|(&before, &after)| if before > 0.0 {
            after > 0.0
        } else {
            after == before
        }));

        let on_land = |map: &[f32]| -> Vec<f32> { map.iter().copied().filter(|&height| height > 0.0).collect() };
        let ([low, high], [_, peak]) = (extremes(&on_land(&before)), extremes(&after));
        let (kept, likeness) = ((peak - low) / (high - low), correlation(&on_land(&before), &on_land(&after)));
        assert!(
            (0.8..=1.2).contains(&kept) && likeness >= 0.85,
            "seed {seed}: the peak is {kept}, the correlation {likeness}"
        );

        // A lake is where water is meant to end. Its deepest point is its outlet.
        let mut is_outlet: Vec<bool> = middle(&after).iter().map(|&height| height <= 0.0).collect();
        let rivers = CPU.generate(terrain.rivers().unwrap(), &whole.window([256; 2], [512; 2])).unwrap();
        let deepest = middle(&after).iter().enumerate().min_by(|a, b| a.1.total_cmp(b.1)).unwrap().0;
        is_outlet[deepest] |= rivers[deepest] == 1.0;
        let found = drainage(&middle(&after), &is_outlet);
        assert!(found.hollows <= 0.01, "seed {seed}: {} of the land lies in hollows", found.hollows);
        concavities.push(found.concavity);
        hacks.push(found.hack);
        let quarters =
            [[0, 0], [512, 0], [0, 512], [512, 512]].map(|first| grain(&crop(&after, SIDE, first, [512; 2])));
        grains.push(median([&quarters[..], &[grain(&middle(&after))]].concat()));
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
    let found = drainage(&noise, &noise.iter().map(|&height| height <= 0.0).collect::<Vec<_>>());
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
    let heights = CPU.generate(&Terrain::new(&eroded(&recipe(UPLANDS), "")).unwrap(), &far).unwrap();
    let found = drainage(&heights, &heights.iter().map(|&height| height <= 0.0).collect::<Vec<_>>());
    assert!(found.hollows <= 0.01 && (0.25..=0.55).contains(&found.concavity) && (0.47..=0.62).contains(&found.hack));
}

#[test]
fn the_keys_do_what_they_say() {
    let (input, region) = (recipe(UPLANDS), window([256; 2], [150.0, 200.0], 1.0));
    let heights = |changes: &str| CPU.generate(&Terrain::new(&eroded(&input, changes)).unwrap(), &region).unwrap();
    let mean_of = |changes: &str, mask| mean(&CPU.generate(&map_of(&eroded(&input, changes), mask), &region).unwrap());
    let wear = ["0", "0.05", "0.2", "0.5", "1"]
        .map(|strength| mean_of(&format!("eroded.strength={strength}"), ErosionMapKind::Wear));
    assert!(wear[0] == 0.0 && wear.is_sorted_by(|a, b| a < b), "{wear:?}");
    let sediment =
        ["0", "0.5", "1"].map(|amount| mean_of(&format!("eroded.sediment={amount}"), ErosionMapKind::Sediment));
    assert!(sediment[0] == 0.0 && sediment.is_sorted_by(|a, b| a < b), "{sediment:?}");

    // The slope that one sample in a hundred passes, in degrees.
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
    let (plain, bend) = (heights(""), |map: &[f32]| {
        map.windows(3).map(|row| (row[0] - 2.0 * row[1] + row[2]).abs().min(0.01)).sum::<f32>()
    });
    assert!(bend(&heights("eroded.detail=8")) < 0.5 * bend(&plain));
    assert!(correlation(&heights("eroded.detail=0.5"), &plain) > 0.999, "more detail keeps the valleys");
    assert!(largest_difference(&heights("eroded.seed=1"), &plain) > 0.05);
}

#[test]
fn a_summit_at_the_top_of_its_input_s_range_is_not_sliced_off() {
    for (seed, input) in (0..4).flat_map(|seed| {
        ["nodes.n.type = 'island'", "nodes.n = { type = 'island', min_radius = 300, max_radius = 350 }"]
            .map(|input| (seed, input))
    }) {
        let terrain = Terrain::new(&eroded(&recipe(input).with_seed(seed), "")).unwrap();
        let [_, peak] = extremes(&CPU.generate(&terrain, &window([128; 2], [448.0; 2], 1.0)).unwrap());
        assert!((0.8..1.0).contains(&peak), "{peak} from {input}");
    }
}

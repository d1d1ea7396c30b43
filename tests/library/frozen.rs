//! Promise 6: worlds last. The files in tests/frozen may be added to, and never changed.

use terrane::recipe::{NodeType, Pixels, Preset};
use terrane::{Recipe, Region, Terrain, Wrap};

use crate::common::*;

const VALUES: &str = include_str!("../frozen/values.txt");

fn levels() -> Pixels {
    Pixels::from_bytes(
        [40, 30],
        &Vec::from_iter((0..1200u32).map(|index| ((index % 40).pow(2) / 50 + index / 40 / 4) as u8)),
    )
    .unwrap()
}

/// Each line's recipe and its values.
fn frozen() -> impl Iterator<Item = (&'static str, Recipe, Vec<f32>)> {
    VALUES.lines().filter(|line| !line.starts_with('#')).map(|line| {
        let (what, values) = line.split_once(" | ").unwrap();
        let mut words = what.split(' ');
        let mut recipe = match words.next().unwrap() {
            "-" => Recipe::new().with_pixels("speckles", crate::shapes::speckles()).with_pixels("levels", levels()),
            file if file.ends_with(".toml") => Recipe::load(project().join("tests/frozen").join(file)).unwrap(),
            preset => Recipe::preset(preset).unwrap(),
        };
        words.for_each(|assignment| recipe.assign(assignment).unwrap());
        (what, recipe, values.split(' ').map(|value| value.parse().unwrap()).collect())
    })
}

/// Two windows. Erosion shows all its levels only at a fine step, so it has twelve single samples.
fn regions(recipe: &Recipe) -> Vec<Region> {
    let origins = [[301.0, 402.0], [-1e12, 1e12 - 1000.0]];
    if recipe.nodes().any(|(_, node)| node.node_type().name() == "erode") {
        let place = |index: u32| {
            if index < 9 {
                [index % 3, index / 3].map(|at| 301.0 + 190.5 * f64::from(at))
            } else {
                origins[1].map(|at| at + 60.0 * f64::from(index))
            }
        };
        return (0..12).map(|index| Region::new([1, 1]).with_step(0.01).with_origin(place(index))).collect();
    }
    origins.map(|origin| Region::new([3, 2]).with_step(101.0).with_origin(origin)).into()
}

#[test]
fn every_backend_gives_the_frozen_values() {
    for (what, recipe, expected) in frozen() {
        let regions = regions(&recipe);
        let terrain = Terrain::new(&recipe).unwrap();
        for backend in backends() {
            let found: Vec<f32> =
                regions.iter().flat_map(|region| backend.generate(&terrain, region).unwrap()).collect();
            assert_close(&format!("{what} on {}", backend.kind()), &found, &expected, 3, TOLERANCE);
        }
    }
}

#[test]
fn every_node_wrap_and_preset_is_frozen() {
    let lines: Vec<_> = frozen().collect();
    let has = |check: &dyn Fn(&str, &Recipe) -> bool| lines.iter().any(|(what, recipe, _)| check(what, recipe));
    for node_type in NodeType::all() {
        assert!(
            has(&|what, _| what.contains(&format!("n.type={}", node_type.name()))),
            "{} has no frozen values",
            node_type.name()
        );
    }
    assert!(Wrap::ALL.iter().all(|&wrap| has(&|_, recipe| recipe.wrap() == wrap)));
    assert!(Preset::all().iter().all(|preset| has(&|what, _| what == preset.name())));
}

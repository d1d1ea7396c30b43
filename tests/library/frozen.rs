//! Promise 6: worlds last. The files in tests/frozen may be added to, and never changed.

use terrane::recipe::{NodeType, Preset};
use terrane::{Backend, Recipe, Terrain, Wrap};

use crate::common::*;

fn check_on(backends: &[&Backend]) {
    for (what, recipe, expected) in frozen::lines() {
        let terrain = Terrain::new(&recipe).unwrap();
        let regions = frozen::regions(&recipe);
        for backend in backends {
            let found: Vec<f32> =
                regions.iter().flat_map(|region| backend.generate(&terrain, region).unwrap()).collect();
            assert_close(&format!("{what} on {}", backend.kind()), &found, &expected, 3, TOLERANCE);
        }
    }
}

#[test]
fn the_gpu_gives_the_frozen_values() {
    check_on(&[&GPU]);
}

#[test]
fn the_cpu_and_the_reference_give_the_frozen_values() {
    check_on(&[&CPU, &REFERENCE]);
}

#[test]
fn every_node_wrap_and_preset_is_frozen() {
    let lines: Vec<_> = frozen::lines().collect();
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

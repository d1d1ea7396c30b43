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

/// A line of frozen values for a node at its default keys.
fn line_for(node_type: &NodeType) -> String {
    let has_input = node_type.parameters().iter().any(|key| key.name() == "input");
    let name = node_type.name();
    let keys = if has_input { format!("a.type=perlin n.type={name} n.input=a") } else { format!("n.type={name}") };
    let mut recipe = Recipe::new();
    keys.split(' ').for_each(|key| recipe.assign(key).unwrap());
    let terrain = Terrain::new(&recipe).unwrap();
    let values = frozen::regions(&recipe).into_iter().flat_map(|region| REFERENCE.generate(&terrain, &region).unwrap());
    format!("- {keys} | {}", Vec::from_iter(values.map(|value| format!("{value:.7}"))).join(" "))
}

#[test]
fn a_suggested_line_is_in_the_table_s_format() {
    let abs = NodeType::all().iter().find(|node_type| node_type.name() == "abs").unwrap();
    let line = line_for(abs);
    assert!(include_str!("../frozen/values.txt").lines().any(|frozen| frozen == line), "{line}");
}

#[test]
fn every_node_wrap_and_preset_is_frozen() {
    let lines: Vec<_> = frozen::lines().collect();
    let has = |check: &dyn Fn(&str, &Recipe) -> bool| lines.iter().any(|(what, recipe, _)| check(what, recipe));
    for node_type in NodeType::all() {
        let is_frozen = has(&|what, _| what.contains(&format!("n.type={}", node_type.name())));
        assert!(is_frozen, "tests/frozen/values.txt needs a line such as\n{}", line_for(node_type));
    }
    assert!(Wrap::ALL.iter().all(|&wrap| has(&|_, recipe| recipe.wrap() == wrap)));
    assert!(Preset::all().iter().all(|preset| has(&|what, _| what == preset.name())));
}

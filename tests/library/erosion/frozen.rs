//! Whole maps of erosion, which must keep their bits in every release.
//!
//! All backends share erosion's host code, so their agreement cannot show a change in it. These maps can.

use terrane::{Channel, Recipe, Region, Terrain};

use super::window;
use crate::common::*;

const RECIPE: &str = include_str!("../../frozen/erosion.toml");
const CASES: &str = include_str!("../../frozen/erosion.txt");
/// The nodes that a line has a hash for, in its order.
const NODES: [&str; 7] = ["eroded", "flow", "river", "sediment", "wear", "water", "slope"];
const SIDE: u32 = 64;

struct Case {
    name: String,
    terrain: Terrain,
    region: Region,
    hashes: Vec<u64>,
}

fn parse_case(line: &str) -> Case {
    let [changes, grid, hashes] = Vec::from_iter(line.split(" | "))[..] else { panic!("{line}") };
    let mut recipe = Recipe::from_toml(RECIPE).unwrap();
    for change in changes.split(' ') {
        recipe.assign(change).unwrap();
    }
    let [x, y, step] = Vec::from_iter(grid.split([',', ' ']).map(|number| number.parse().unwrap()))[..] else {
        panic!("{line}")
    };
    Case {
        name: format!("{changes} at {grid}"),
        terrain: Terrain::new(&recipe).unwrap(),
        region: window([SIDE; 2], [x, y], step),
        hashes: hashes.split(' ').map(|hash| u64::from_str_radix(hash, 16).unwrap()).collect(),
    }
}

/// FNV-1a, taken a word at a time.
fn hash_of(values: &[f32]) -> u64 {
    values.iter().fold(0xcbf2_9ce4_8422_2325, |hash, value| {
        (hash ^ u64::from(value.to_bits())).wrapping_mul(0x0000_0100_0000_01b3)
    })
}

#[test]
fn the_reference_keeps_every_bit_of_the_frozen_maps_and_the_cpu_keeps_their_heights() {
    let cases = Vec::from_iter(CASES.lines().filter(|line| !line.starts_with('#')));
    assert!(cases.len() > 50);
    for case in cases.into_iter().map(parse_case) {
        let maps = REFERENCE.generate_channels(&case.terrain, &case.region, &NODES.map(Channel::Node)).unwrap();
        assert_eq!(case.hashes.len(), NODES.len());
        for ((node, map), &hash) in NODES.iter().zip(&maps).zip(&case.hashes) {
            assert!(hash_of(map) == hash, "`{node}` has changed with {}", case.name);
        }
        let heights = CPU.generate(&case.terrain, &case.region).unwrap();
        assert_close(&case.name, &heights, &maps[0], SIDE, TOLERANCE);
    }
}

//! `erosion_map`, lakes, and the rivers of pictures.

use terrane::nodes::ErosionMapKind;
use terrane::{Terrain, Wrap};

use super::*;
use crate::common::*;

#[test]
fn the_maps_agree_with_the_ground_and_with_each_other() {
    let input = recipe(UPLANDS);
    let region = window([500, 400], [150.0, 200.0], 1.0);
    let recipe = eroded(&input, "");
    let before = generate(&CPU, &input, &region);
    let ground = generate(&CPU, &recipe, &region);
    let kinds = [
        ErosionMapKind::Flow,
        ErosionMapKind::River,
        ErosionMapKind::Sediment,
        ErosionMapKind::Wear,
        ErosionMapKind::Water,
    ];
    let [flow, river, sediment, wear, water] = kinds.map(|kind| CPU.generate(&map_of(&recipe, kind), &region).unwrap());
    for (map, name) in [&flow, &river, &sediment, &wear].into_iter().zip(kinds) {
        let [low, high] = extremes(map);
        assert!(low == 0.0 && (0.5..=1.0).contains(&high), "{name} spans {low} to {high}");
        assert!(map.iter().zip(&before).all(|(&value, &input)| input > 0.0 || value == 0.0), "{name} at sea");
    }
    for at in 0..ground.len() {
        assert!(water[at] >= ground[at] && flow[at] >= river[at]);
        assert!(river[at] > 0.0 || water[at] == ground[at].max(0.0), "dry ground is its own surface");
        assert!(river[at] < 1.0 || ground[at] < 0.002 || water[at] > ground[at], "a river has a bed");
        // The height scale is 130, and the map reaches 1 at twice the default scale of 32.
        assert!((wear[at] - ((before[at] - ground[at]) * 130.0 / 64.0).clamp(0.0, 1.0)).abs() < 1e-5);
    }
    let mean_slope_where = |chosen: fn(f32) -> bool| {
        let on_land = (0..ground.len() - 1).filter(|&at| before[at] > 0.0 && chosen(sediment[at]));
        mean(&on_land.map(|at| (ground[at + 1] - ground[at]).abs().min(0.02)).collect::<Vec<_>>())
    };
    assert!(
        mean_slope_where(|sediment| sediment > 0.6) < 0.4 * mean_slope_where(|sediment| sediment == 0.0),
        "sediment lies flat"
    );
}

#[test]
fn a_basin_with_no_way_out_holds_a_level_lake() {
    for seed in 0..3 {
        let recipe = eroded(&recipe(PLATEAU).with_wrap(Wrap::Torus).with_seed(seed), "");
        let terrain = Terrain::new(&recipe).unwrap();
        let whole = CPU.generate(&terrain, &window([128; 2], [0.0; 2], 8.0)).unwrap();
        let [lowest, _] = extremes(&whole);
        let deepest = whole.iter().position(|&height| height == lowest).unwrap();
        let region = window([256; 2], [deepest % 128, deepest / 128].map(|at| 8.0 * at as f64 - 256.0), 2.0);
        let maps = [terrain, map_of(&recipe, ErosionMapKind::Water), map_of(&recipe, ErosionMapKind::River)];
        let [ground, water, river] = maps.each_ref().map(|terrain| CPU.generate(terrain, &region).unwrap());
        let middle = 128 * 256 + 128;
        let level = water[middle];
        assert!(river[middle] == 1.0 && level - ground[middle] > 0.5);
        assert!(water.iter().filter(|&&height| height == level).count() > 300, "seed {seed}: the lake is small");
        assert_eq!(extremes(&water)[0], level, "seed {seed}: water would run out of the lake");
        for backend in [&*GPU, &*REFERENCE] {
            let found = backend.generate(&maps[2], &region.window([90; 2], [80; 2])).unwrap();
            assert_close("lake", &found, &crop(&river, 256, [90; 2], [80; 2]), 80, TOLERANCE);
        }
    }
}

#[test]
fn pictures_show_the_rivers_of_the_erosion_that_shapes_the_output() {
    let once = eroded(&recipe(UPLANDS), "");
    let region = window([200, 120], [400.0, 220.0], 1.0);
    let rivers = |changes: &str| {
        let recipe = changed(once.clone(), changes);
        Terrain::new(&recipe).unwrap().rivers().map(|rivers| CPU.generate(rivers, &region).unwrap())
    };
    let expected = CPU.generate(&map_of(&once, ErosionMapKind::River), &region).unwrap();
    assert_eq!(extremes(&expected), [0.0, 1.0]);
    assert_eq!(rivers("rivers_1.type=abs rivers_1.input=eroded output=rivers_1").as_ref(), Some(&expected));
    assert_eq!(rivers("m.type=erosion_map m.input=eroded m.map=water output=m").as_ref(), Some(&expected));
    assert_eq!(rivers("m.type=erosion_map m.input=eroded output=m"), None);
    assert_eq!(rivers("output=land"), None);
    assert_eq!(extremes(&rivers("eroded.strength=0.09").unwrap()), [0.0; 2], "they would run uphill");
    assert_eq!(
        extremes(&rivers("again.type=erode again.input=eroded again.strength=0 output=again").unwrap()),
        [0.0; 2]
    );
}

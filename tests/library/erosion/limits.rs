//! What erosion refuses, and the inputs that might have broken it.

use terrane::{Backend, Terrain};

use super::*;
use crate::common::*;

#[test]
fn what_cannot_work_names_the_node_and_what_to_do() {
    let chain = "b.type=erode b.input=eroded c.type=erode c.input=b d.type=erode d.input=c output=d";
    let cases = [
        (
            "eroded.detail=40",
            "nodes.eroded.detail: 40 is above scale, which is 32; make it smaller than that, or leave it out for 2",
        ),
        (
            "eroded.scale=8192 eroded.detail=1",
            "nodes.eroded.detail: scale is 8192 times 1, and the limit is 4096 times; use 2 or more",
        ),
        (
            "m.type=erosion_map m.input=land output=m",
            "nodes.m.input: erosion_map reads an erode node, and `land` is of type add; name one, such as `eroded`",
        ),
        (
            "eroded.type=erosion_map eroded.input=3",
            "nodes.eroded.input: erosion_map reads an erode node, and none is named; add one",
        ),
        (
            "w.type=warp w.input=eroded output=w",
            "nodes.eroded.type: erode is made on a grid, so the warp `w` cannot push it; warp its input",
        ),
        (
            "m.type=erosion_map m.input=eroded w.type=warp w.input=m output=w",
            "nodes.eroded.type: erode is made on a grid, so the warp `w`",
        ),
        ("world.wrap=sphere", "nodes.eroded.type: erode has no meaning on a sphere; use wrap = \"poles\""),
        (
            "world.wrap=torus eroded.scale=600",
            "nodes.eroded.scale: 600 is too large for a world that wraps; use 512 or less",
        ),
        (chain, "nodes.d.input: it makes 4 erode nodes in a row, and the limit is 3"),
    ];
    for (changes, expected) in cases {
        let error = Terrain::new(&eroded(&recipe(UPLANDS), changes)).unwrap_err();
        assert!(error.is_bad_input() && error.to_string().contains(expected), "{error}");
    }
    let terrain_with = |changes| Terrain::new(&eroded(&recipe(UPLANDS), changes)).unwrap();
    let from_2d_noise = terrain_with("");
    let from_3d_noise = terrain_with("hills.dimensions=3");
    let at_points =
        |backend: &Backend, terrain| backend.fill_points(terrain, &[[1.0, 2.0, 3.0], [1.0, 2.0, 4.0]], &mut [0.0; 2]);
    at_points(&CPU, &from_2d_noise).unwrap();
    for (error, advice) in [
        (from_2d_noise.wgsl("land").unwrap_err(), "export its input"),
        (at_points(&GPU, &from_2d_noise).unwrap_err(), "use a region, or the CPU backend"),
        (at_points(&CPU, &from_3d_noise).unwrap_err(), "set dimensions = 2"),
    ] {
        assert!(error.to_string().contains("nodes.eroded: erode ") && error.to_string().contains(advice), "{error}");
    }
}

/// Tests are built with overflow checks, so this also shows that no integer overflows.
#[test]
fn flat_drowned_and_sheer_inputs_stay_finite_and_in_range() {
    let sheer = "hills.type=cellular hills.feature=cell hills.scale=50 hills.octaves=1";
    let cases = [
        "eroded.input=0.5".to_owned(),
        "eroded.input=0".into(),
        "eroded.input=-1e12".into(),
        "land.inputs=hills,-2".into(),
        "land.type=clamp land.input=hills land.min=0.9".into(),
        "land.type=clamp land.input=hills land.max=1e-9".into(),
        "land.type=terrace land.input=hills land.sharpness=1".into(),
        "land.type=multiply land.inputs=hills,1e12,1e12".into(),
        "land.type=multiply land.inputs=hills,1e-12,1e-12".into(),
        "world.sea_level=-1e12 world.height_scale=1e-6 eroded.talus=1".into(),
        "hills.scale=0.01 eroded.detail=32".into(),
        "world.wrap=poles eroded.scale=512 eroded.detail=0.125".into(),
        "eroded.scale=1e10".into(),
        sheer.into(),
        format!("{sheer} world.height_scale=1e12 eroded.strength=1 eroded.talus=89 eroded.sediment=1"),
        format!("{sheer} world.sea_level=-5 eroded.strength=0.001 eroded.talus=89 eroded.detail=0.25"),
    ];
    for changes in cases {
        let recipe = eroded(&recipe(UPLANDS), &changes);
        let terrain = Terrain::new(&recipe).unwrap();
        let [low, high] = terrain.bounds();
        let slack = 1e-6 * low.abs().max(high.abs());
        for region in
            [window([48; 2], [20.0, -9.0], 0.125), window([64; 2], [-99.0; 2], 7.0), window([40; 2], [0.0; 2], 50.0)]
        {
            for backend in [&*CPU, &*GPU] {
                let in_range = |&value: &f32| (low - slack..=high + slack).contains(&value.into());
                assert!(
                    backend.generate(&terrain, &region).unwrap().iter().all(in_range),
                    "{changes} on {}",
                    backend.kind()
                );
            }
            let rivers = CPU.generate(terrain.rivers().unwrap(), &region).unwrap();
            assert!(rivers.iter().all(|wet| (0.0..=1.0).contains(wet)), "{changes}");
        }
    }
}

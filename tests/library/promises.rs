//! Promises 1 to 5, for every source under every wrap on every backend.

use terrane::nodes::Perlin;
use terrane::{Backend, BackendKind, Recipe, Region, Terrain, Wrap};

use crate::common::*;
use crate::sources::{Case, WORLD, cases, stage_cases};

fn window(size: [u32; 2], origin: [f64; 2], step: f64) -> Region {
    Region::new(size).with_step(step).with_origin(origin)
}

#[test]
fn every_source_keeps_every_promise_under_every_wrap() {
    let cases = cases();
    assert!(cases.len() > 140, "only {} cases", cases.len());
    for case in &cases {
        backends_agree_near_and_far(case);
        for backend in backends() {
            let what = format!("{} on {}", case.name, backend.kind());
            let generate = |region: Region| backend.generate(&case.terrain, &region).unwrap();
            pieces_have_no_seams(&what, case, backend);
            wraps_hold(&what, case, &generate);
            let values = generate(window([61, 53], [-400.0, -300.0], 13.0));
            let low = if case.type_name == "island" { 0.0 } else { -1.0 };
            assert!(values.iter().all(|value| (low..=1.0).contains(value)), "{what}: out of range");
        }
    }
}

#[test]
fn every_stage_with_an_input_agrees_and_has_no_seams_under_every_flat_wrap() {
    let cases = stage_cases();
    assert!(cases.len() >= 4, "only {} cases", cases.len());
    for case in &cases {
        for region in [window([45, 39], [-7.3, 55.1], 0.37), window([21, 23], [-1e12, 1e12 - 900.0], 16.0)] {
            let expected = REFERENCE.generate(&case.terrain, &region).unwrap();
            for backend in backends() {
                let what = format!("{} on {}", case.name, backend.kind());
                let whole = backend.generate(&case.terrain, &region).unwrap();
                assert_close(&what, &whole, &expected, region.size()[0], TOLERANCE);
                assert_same_bits(
                    &what,
                    &backend.clone().with_tile(19).generate(&case.terrain, &region).unwrap(),
                    &whole,
                );
            }
        }
        wraps_hold(&case.name, case, &|region| CPU.generate(&case.terrain, &region).unwrap());
    }
}

pub fn backends_agree_near_and_far(case: &Case) {
    let regions = [
        window([67, 41], [-33.0, -20.0], 1.0),
        window([33, 37], [-40.1, 7.7], 2.9),
        window([19, 35], [70.3, -9.9], 0.013),
        window([21, 23], [5e3, 5e3], 777.7),
        window([31, 35], [1e12 - 16.0, -1e12], 0.5).with_slice(1e12, -7.25),
        window([17, 33], [-1e12, 1e12 - 40.0], 1.1),
    ];
    for region in regions {
        let expected = REFERENCE.generate(&case.terrain, &region).unwrap();
        for backend in [&*GPU, &*CPU] {
            let what = format!("{} on {} at {:?}", case.name, backend.kind(), region.origin());
            assert_close(
                &what,
                &backend.generate(&case.terrain, &region).unwrap(),
                &expected,
                region.size()[0],
                TOLERANCE,
            );
        }
    }
    let corner = REFERENCE.generate(&case.terrain, &regions[4]).unwrap()[31 + 3];
    let queried = case.terrain.sample([1e12 - 14.5, -1e12 + 0.5, 1e12, -7.25]).unwrap();
    assert!((corner - queried).abs() <= TOLERANCE, "{}: the point query is off", case.name);
}

pub fn pieces_have_no_seams(what: &str, case: &Case, backend: &Backend) {
    let generate = |region: Region| backend.generate(&case.terrain, &region).unwrap();
    let awkward = window([45, 39], [-7.3, 55.1], 0.37);
    assert_same_bits(
        what,
        &backend.clone().with_tile(19).generate(&case.terrain, &awkward).unwrap(),
        &generate(awkward),
    );
    for start in [-8.0, 1e12 - 64.0] {
        let fine = generate(window([49, 49], [start; 2], 0.5));
        assert_same_bits(
            what,
            &generate(window([23, 29], [start + 5.5, start + 9.5], 0.5)),
            &crop(&fine, 49, [11, 19], [23, 29]),
        );
        let every_eighth: Vec<f32> =
            fine.chunks(49).step_by(8).flat_map(|row| row.iter().step_by(8)).copied().collect();
        assert_close(
            &format!("{what} coarse"),
            &generate(window([7, 7], [start; 2], 4.0)),
            &every_eighth,
            7,
            TOLERANCE,
        );
    }
}

pub fn wraps_hold(what: &str, case: &Case, generate: &dyn Fn(Region) -> Vec<f32>) {
    let [width, height] = WORLD;
    let patch = |x: f64, y: f64| generate(window([24, 17], [x, y], 1.0));
    let upside_down = |map: Vec<f32>| -> Vec<f32> { map.chunks(24).rev().flatten().copied().collect() };
    let close =
        |relation: &str, a: Vec<f32>, b: Vec<f32>| assert_close(&format!("{what} {relation}"), &a, &b, 24, TOLERANCE);
    if case.wrap == Wrap::None {
        return;
    }
    close("across", patch(-12.0, 12.0), patch(-12.0 + 1e9 * width, 12.0));
    if case.wrap == Wrap::Torus {
        close("down", patch(70.0, -8.0), patch(70.0, -8.0 + height));
    } else if case.wrap != Wrap::X {
        close("north", upside_down(patch(70.0, -8.0)), patch(70.0 + width / 2.0, -8.0));
        close("south", upside_down(patch(70.0, height - 8.0)), patch(70.0 + width / 2.0, height - 8.0));
    }

    // Periodic values could still jump or crease at the join: bending there must be no sharper than elsewhere.
    let columns = 2 * width as usize + 3;
    let rows = 2 * height as usize + 3;
    let map = generate(window([columns as u32, rows as u32], [-0.5; 2], 0.5));
    let bend = |index: usize, stride: usize| (map[index - stride] - 2.0 * map[index] + map[index + stride]).abs();
    let mut on_join = 0f32;
    let mut elsewhere = 0f32;
    for (x, y) in (1..rows - 1).flat_map(|y| (1..columns - 1).map(move |x| (x, y))) {
        for (stride, is_join) in [(1, x == 1), (columns, y == 1 || y == rows - 2)] {
            let most = if is_join { &mut on_join } else { &mut elsewhere };
            *most = most.max(bend(y * columns + x, stride));
        }
    }
    assert!(on_join <= 1.5 * elsewhere, "{what}: bends by {on_join} on a join, and by {elsewhere} elsewhere");
    if case.wrap == Wrap::Sphere {
        for pole in [1, rows - 2] {
            let row = &map[pole * columns..][..columns];
            assert_same_bits(&format!("{what} pole"), row, &vec![row[0]; columns]);
        }
    }
}

/// An invocation makes two columns that lie 64 apart, and a compiler may round the two differently.
#[test]
fn no_bit_depends_on_where_a_window_s_columns_begin() {
    for noise in ["perlin", "simplex", "value"] {
        let terrain = terrain(&format!("nodes.n = {{ type = '{noise}', scale = 200, octaves = 8 }}"));
        let whole = window([400, 20], [-100.0, 3.0], 1.0);
        let expected = GPU.generate(&terrain, &whole).unwrap();
        for first in [1, 37, 64, 128] {
            let found = GPU.generate(&terrain, &whole.window([first as i32, 0], [200, 20])).unwrap();
            assert_same_bits(&format!("{noise} from {first}"), &found, &crop(&expected, 400, [first, 0], [200, 20]));
        }
    }
}

#[test]
fn wraps_keep_their_contrast_and_far_is_as_lively_as_near() {
    for noise in ["perlin", "simplex", "value", "cellular"] {
        let contrast = |wrap: &str, origin: [f64; 2], size: [u32; 2]| {
            let terrain = terrain(&format!(
                "world = {{ size = [4001, 777], wrap = '{wrap}' }}\nnodes.n = {{ type = '{noise}', scale = 3.3 }}"
            ));
            deviation(&CPU.generate(&terrain, &window(size, origin, 1.0)).unwrap())
        };
        let plain = contrast("none", [0.0; 2], [512, 256]);
        let others = [
            contrast("none", [1e12, -1e12], [512, 256]),
            contrast("x", [-4.0, 0.0], [8, 4001]),
            contrast("torus", [0.0, -4.0], [4001, 8]),
            contrast("poles", [0.0, -4.0], [4001, 8]),
        ];
        assert!(others.iter().all(|other| (other / plain - 1.0).abs() < 0.08), "{noise}: {plain} against {others:?}");
    }
}

#[test]
fn wraps_are_exact_for_any_scale_lacunarity_and_world_size() {
    for (size, scale, lacunarity) in
        [([1.0, 0.7], 0.3, 2.0), ([333.3, 77.7], 1e4, 3.1), ([4e7, 2e7], 11.0, 1.3), ([1e12, 1e3], 1e5, 16.0)]
    {
        let node = Perlin::new().scale(scale).lacunarity(lacunarity).octaves(12);
        let terrain = Terrain::new(&Recipe::new().with_size(size).with_wrap(Wrap::Poles).with_node("n", node)).unwrap();
        let region = |x: f64| window([9, 9], [x, -4.0 / 64.0], 1.0 / 64.0);
        for backend in backends() {
            let here = backend.generate(&terrain, &region(0.0)).unwrap();
            let opposite: Vec<f32> = backend
                .generate(&terrain, &region(size[0] / 2.0))
                .unwrap()
                .chunks(9)
                .rev()
                .flatten()
                .copied()
                .collect();
            assert_close("period", &backend.generate(&terrain, &region(-size[0])).unwrap(), &here, 9, TOLERANCE);
            assert_close("pole", &opposite, &here, 9, TOLERANCE);
        }
    }
}

#[test]
fn backends_agree_at_extreme_scales_steps_and_octaves() {
    for scale in [1e-4, 0.011, 1.0, 300.0, 7e6, 1e10] {
        for (keys, step) in [
            ("octaves = 24, gain = 1", 1.0),
            ("octaves = 1", scale / 7.3),
            ("octaves = 9, lacunarity = 16", 1e-6),
            ("octaves = 5", 3e9),
        ] {
            let terrain = terrain(&format!("nodes.n = {{ type = 'perlin', scale = {scale:e}, {keys} }}"));
            let region = window([35, 50], [-0.1, -0.3], step);
            let expected = REFERENCE.generate(&terrain, &region).unwrap();
            for backend in [&*GPU, &*CPU] {
                let what = format!("scale {scale} {keys} step {step} on {}", backend.kind());
                assert_close(&what, &backend.generate(&terrain, &region).unwrap(), &expected, 35, TOLERANCE);
            }
        }
    }
}

#[test]
fn threads_never_change_a_bit() {
    let terrain = Terrain::preset("world").unwrap();
    let region = window([150, 203], [0.3, 0.7], 3.3);
    for kind in [BackendKind::Cpu, BackendKind::Reference] {
        let on_threads = |threads: usize| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| Backend::open(kind).unwrap().generate(&terrain, &region).unwrap())
        };
        assert_same_bits("threads", &on_threads(7), &on_threads(1));
    }
}

#[test]
fn batches_of_points_agree_with_the_point_query() {
    let points: Vec<[f64; 4]> =
        (0..100).map(|index| [1.7, -9.1, 0.3, 5.0].map(|along| along * f64::from(index - 50).powi(3) * 7e5)).collect();
    for case in cases()
        .iter()
        .filter(|case| case.wrap == Wrap::Poles && case.name.contains("dimensions") || case.name.contains("  "))
    {
        let expected: Vec<f32> = points.iter().map(|&point| case.terrain.sample(point).unwrap()).collect();
        for backend in backends() {
            let mut values = vec![0.0; points.len()];
            match backend.fill_points(&case.terrain, &points, &mut values) {
                Ok(()) => assert_close(
                    &format!("{} points on {}", case.name, backend.kind()),
                    &values,
                    &expected,
                    10,
                    TOLERANCE,
                ),
                Err(error) => assert!(
                    backend.kind() == BackendKind::Gpu && error.to_string().contains("diamond_square needs a pass"),
                    "{error}"
                ),
            }
        }
    }
}

#[test]
fn missing_coordinates_are_zero_and_bad_ones_are_refused() {
    let terrain = terrain("nodes.n = { type = 'simplex', dimensions = 4, scale = 9 }");
    for backend in backends() {
        let mut found = [[0.0]; 3];
        backend.fill_points(&terrain, &[[2.5]], &mut found[0]).unwrap();
        backend.fill_points(&terrain, &[[2.5, 0.0]], &mut found[1]).unwrap();
        backend.fill_points(&terrain, &[[2.5, 0.0, 0.0]], &mut found[2]).unwrap();
        assert_close(
            "short points",
            found.as_flattened(),
            &[terrain.sample([2.5, 0.0, 0.0, 0.0]).unwrap(); 3],
            3,
            TOLERANCE,
        );
        for bad in [f64::NAN, f64::INFINITY, 2e12] {
            assert!(
                backend
                    .fill_points(&terrain, &[[0.0, bad]], &mut [0.0])
                    .unwrap_err()
                    .to_string()
                    .contains("the limit is")
            );
        }
        assert!(backend.fill_points(&terrain, &[[0.0]], &mut [0.0; 2]).unwrap_err().is_bad_input());
    }
}

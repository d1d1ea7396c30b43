//! Each node against values worked out by hand, or against its formula.

use terrane::{Recipe, Region, Terrain};

use crate::common::*;

#[test]
fn operators_give_their_textbook_values() {
    let table = [
        ("type = 'constant', value = -0.25", -0.25),
        ("type = 'add', inputs = [1, 2, -0.5]", 2.5),
        ("type = 'add', inputs = [0.75]", 0.75),
        ("type = 'multiply', inputs = [2, -3, 0.5]", -3.0),
        ("type = 'min', inputs = [2, -3, 0.5]", -3.0),
        ("type = 'max', inputs = [2, -3, 0.5]", 2.0),
        ("type = 'mix', a = 1, b = 3, mask = 0.25", 1.5),
        ("type = 'mix', a = 1, b = 3, mask = 7", 3.0),
        ("type = 'mix', a = 1, b = 3, mask = -7", 1.0),
        ("type = 'remap', input = 0.5", 0.75),
        ("type = 'remap', input = 3, from = [1, 2], to = [0, -2]", -4.0),
        ("type = 'clamp', input = 3, min = 0, max = 0.5", 0.5),
        ("type = 'abs', input = -0.5", 0.5),
        ("type = 'power', input = -0.5", -0.25),
        ("type = 'power', input = 0.25, exponent = 0.5", 0.5),
        ("type = 'power', input = 0, exponent = 0.01", 0.0),
        ("type = 'curve', input = 0.5, points = [[0, 0], [1, 2], [2, 0]], interpolation = 'linear'", 1.0),
        ("type = 'curve', input = 1, points = [[0, 0], [1, 2], [2, 0]]", 2.0),
        ("type = 'curve', input = 1.5, points = [[0, 0], [1, 2], [2, 2], [3, 9]]", 2.0),
        ("type = 'curve', input = -9, points = [[0, 0.5], [1, 2]]", 0.5),
        ("type = 'curve', input = 9, points = [[0, 0.5], [1, 2]]", 2.0),
        ("type = 'terrace', input = 0.3, steps = 4", 0.25),
        ("type = 'terrace', input = 0.4375, steps = 4", 0.375),
        ("type = 'terrace', input = -0.01, steps = 4, sharpness = 1", -0.25),
        ("type = 'warp', input = 0.125", 0.125),
    ];
    for (node, expected) in table {
        let terrain = terrain(&format!("nodes.n = {{ {node} }}"));
        for backend in backends() {
            assert_close(node, &backend.generate(&terrain, &Region::new([1, 1])).unwrap(), &[expected], 1, 1e-6);
        }
    }
}

fn map(toml: &str) -> Vec<f32> {
    REFERENCE.generate(&terrain(toml), &Region::new([48, 48]).with_step(7.0)).unwrap()
}

#[test]
fn randomness_comes_from_seeds_and_never_from_names_or_order() {
    let plain = map("nodes.a = { type = 'perlin', scale = 20 }");
    assert_same_bits(
        "renamed",
        &map("output = 'z'\nnodes.other = { type = 'value' }\nnodes.z = { type = 'perlin', scale = 20 }"),
        &plain,
    );
    for reseeded in
        ["seed = 1\nnodes.a = { type = 'perlin', scale = 20 }", "nodes.a = { type = 'perlin', scale = 20, seed = 1 }"]
    {
        assert!(correlation(&map(reseeded), &plain).abs() < 0.15);
    }
}

#[test]
fn ridged_and_billow_fold_each_octave_and_gain_weighs_them() {
    let with = |keys: &str| map(&format!("nodes.n = {{ type = 'perlin', scale = 50, {keys} }}"));
    let plain = with("octaves = 1");
    let folded: Vec<f32> = plain.iter().map(|value| 2.0 * value.abs() - 1.0).collect();
    assert_close("billow", &with("fractal = 'billow'"), &folded, 48, 1e-6);
    assert_close(
        "ridged",
        &with("fractal = 'ridged'"),
        &folded.iter().map(|value| -value).collect::<Vec<_>>(),
        48,
        1e-6,
    );
    assert_close("no gain", &with("octaves = 5, gain = 0"), &plain, 48, 1e-6);
    let second: Vec<f32> =
        with("octaves = 2, gain = 1").iter().zip(&plain).map(|(both, first)| 2.0 * both - first).collect();
    let expected: Vec<f32> = plain.iter().zip(second).map(|(first, second)| (first + 0.5 * second) / 1.5).collect();
    assert_close("half gain", &with("octaves = 2"), &expected, 48, 1e-6);
}

#[test]
fn smooth_noise_has_no_crease_at_cell_borders_or_at_zero() {
    for keys in [
        "type = 'perlin'",
        "type = 'perlin', fade = 'cubic', gradients = 'axes'",
        "type = 'value', fade = 'cosine'",
        "type = 'simplex'",
        "type = 'simplex', dimensions = 3",
        "type = 'simplex', dimensions = 4",
    ] {
        let terrain = terrain(&format!("nodes.n = {{ {keys}, scale = 100 }}"));
        let values = GPU.generate(&terrain, &Region::new([400, 400]).with_origin([-200.0; 2])).unwrap();
        let bend =
            |index: usize, stride: usize| (values[index - stride] - 2.0 * values[index] + values[index + stride]).abs();
        let sharpest = (401..values.len() - 401)
            .filter(|index| index % 400 % 399 != 0)
            .map(|index| bend(index, 1).max(bend(index, 400)))
            .fold(0.0, f32::max);
        assert!(sharpest < 0.006, "{keys}: {sharpest}");
    }
}

#[test]
fn cellular_distances_never_jump() {
    for keys in ["feature = 'distance'", "feature = 'edge'", "feature = 'edge', dimensions = 3"] {
        let values = CPU
            .generate(
                &terrain(&format!("nodes.n = {{ type = 'cellular', scale = 32, {keys} }}")),
                &Region::new([1500, 1500]),
            )
            .unwrap();
        let jump = values
            .chunks(1500)
            .flat_map(|row| row.windows(2))
            .map(|pair| (pair[0] - pair[1]).abs())
            .fold(0.0, f32::max);
        assert!(jump <= 4.001 / 32.0, "{keys}: {jump}");
    }
}

#[test]
fn z_and_w_morph_the_map_smoothly_and_add_to_the_slice() {
    let slice = |keys: &str| terrain(&format!("nodes.n = {{ type = 'perlin', scale = 20, dimensions = 4, {keys} }}"));
    let region = Region::new([64, 64]).with_step(5.0);
    let at = |keys: &str| CPU.generate(&slice(keys), &region).unwrap();
    assert!(correlation(&at("z = 0"), &at("z = 0.5")) > 0.98 && correlation(&at("z = 0"), &at("w = 100")).abs() < 0.2);
    assert_same_bits(
        "slice",
        &CPU.generate(&slice("z = 1, w = 2"), &region.with_slice(3.0, 4.0)).unwrap(),
        &at("z = 4, w = 6"),
    );
}

#[test]
fn an_island_follows_its_formula_and_has_no_crack() {
    for basis in ["perlin", "simplex"] {
        let island = terrain(&format!(
            "nodes.n = {{ type = 'island', center = [5, -7], min_radius = 100, max_radius = 300, lobes = 9, basis = '{basis}' }}"
        ));
        assert_eq!(island.height(5.0, -7.0).unwrap(), 1.0);
        let ring = |radius: f64| {
            let place = |step: i32| (f64::from(step) / 2000.0 * std::f64::consts::TAU).sin_cos();
            let points: Vec<_> =
                (-1..=2000).map(place).map(|(sine, cosine)| [5.0 + radius * cosine, -7.0 + radius * sine]).collect();
            let mut values = vec![0.0; points.len()];
            GPU.fill_points(&island, &points, &mut values).unwrap();
            values
        };
        assert!(ring(99.0).iter().all(|&value| value > 0.0) && ring(300.1).iter().all(|&value| value == 0.0));
        assert!(ring(90.0).windows(2).all(|pair| (pair[0] - pair[1]).abs() < 0.01) && deviation(&ring(90.0)) > 0.03);
        // 1 − r/R is a straight line along each ray.
        assert_close(
            "rays",
            &ring(40.0).iter().map(|value| 2.0 * value - 1.0).collect::<Vec<_>>(),
            &ring(80.0),
            1,
            TOLERANCE,
        );
    }
}

#[test]
fn a_sphere_is_as_detailed_round_its_poles_as_at_its_equator() {
    let planet = terrain("world = { size = [2048, 1024], wrap = 'sphere' }\nnodes.n = { type = 'perlin', scale = 3 }");
    // Both are mean squared differences over one world unit of the surface: at y = 60 a unit is 5.46 columns.
    let roughness = |y: f64, step: f64| {
        let rows = (0..40).map(|row| {
            CPU.generate(&planet, &Region::new([370, 1]).with_step(step).with_origin([0.0, y + 0.1 * f64::from(row)]))
                .unwrap()
        });
        rows.map(|row| row.windows(2).map(|pair| f64::from(pair[0] - pair[1]).powi(2)).sum::<f64>()).sum::<f64>()
    };
    let ratio = roughness(58.0, 5.46) / roughness(510.0, 1.0);
    assert!((0.75..1.33).contains(&ratio), "{ratio}");
}

#[test]
fn the_volcano_has_a_rim_round_a_flat_floor() {
    let volcano = Terrain::preset("volcano").unwrap();
    let floor = CPU.generate(&volcano, &Region::new([30, 30]).with_origin([497.0; 2])).unwrap();
    assert!(deviation(&floor) < 1e-6);
    let rim =
        CPU.generate(&volcano, &Region::new([200, 1]).with_origin([512.0; 2])).unwrap().into_iter().fold(0.0, f32::max);
    assert!(rim > floor[0] + 0.1 && volcano.height(0.0, 0.0).unwrap() < 0.0);
}

fn diamond_square(keys: &str, seed: u64) -> Terrain {
    Terrain::new(
        &Recipe::from_toml(&format!("nodes.n = {{ type = 'diamond_square', {keys} }}")).unwrap().with_seed(seed),
    )
    .unwrap()
}

#[test]
fn diamond_square_roughness_follows_hurst() {
    for hurst in [0.3, 0.5, 0.7] {
        let map = CPU
            .generate(&diamond_square(&format!("size = 4096, hurst = {hurst}"), 5), &Region::new([1024, 1024]))
            .unwrap();
        // Second differences, which the large slopes of the coarsest levels do not swamp.
        let spread = |lag: usize| {
            deviation(
                &map.chunks(1024)
                    .flat_map(|row| row.windows(2 * lag + 1).map(move |run| run[0] - 2.0 * run[lag] + run[2 * lag]))
                    .collect::<Vec<_>>(),
            )
        };
        let measured = (spread(64) / spread(8)).log2() / 3.0;
        assert!((measured - hurst).abs() < 0.08, "{measured} for {hurst}");
    }
}

#[test]
fn diamond_square_has_a_flat_mean_over_many_seeds() {
    for edges in ["endless", "average", "wrap"] {
        let mut sums = vec![0.0; 17 * 17];
        for seed in 0..2000 {
            let map = CPU
                .generate(&diamond_square(&format!("size = 16, edges = '{edges}'"), seed), &Region::new([17, 17]))
                .unwrap();
            sums.iter_mut().zip(map).for_each(|(sum, value)| *sum += value / 2000.0);
        }
        assert_close(edges, &sums, &[0.0; 17 * 17], 17, 0.018);
    }
}

#[test]
fn diamond_square_keeps_given_corners_and_its_border() {
    let terrain = diamond_square("size = 64, edges = 'average', corners = [0.1, 0.2, -0.3, 0.4]", 1);
    for backend in backends() {
        let corners = backend.generate(&terrain, &Region::new([2, 2]).with_step(64.0)).unwrap();
        assert_eq!(corners, [0.1, 0.2, -0.3, 0.4]);
        let column = |x: f64| backend.generate(&terrain, &Region::new([1, 65]).with_origin([x, 0.0])).unwrap();
        assert_same_bits("outside", &column(500.0), &column(64.0));
    }
}

#[test]
fn diamond_square_windows_of_a_huge_map_work_at_any_step() {
    let terrain = diamond_square("size = 1073741824, hurst = 0.2", 3);
    for (origin, step) in [
        ([7e8, 9e8], 1.0),
        ([7e8, 9e8], 1.0 / 64.0),
        ([3.0, 9.0], 3.0),
        ([-4096.0, 0.0], 4096.0),
        ([0.0; 2], 2f64.powi(33)),
    ] {
        let region = Region::new([9, 9]).with_step(step).with_origin(origin);
        let place = |index: u32| [origin[0] + f64::from(index % 9) * step, origin[1] + f64::from(index / 9) * step];
        let expected: Vec<f32> = (0..81).map(|index| terrain.sample(place(index)).unwrap()).collect();
        assert!(deviation(&expected) > 1e-4);
        for backend in backends() {
            assert_close(
                &format!("step {step}"),
                &backend.generate(&terrain, &region).unwrap(),
                &expected,
                9,
                TOLERANCE,
            );
        }
    }
}

#[test]
fn several_diamond_squares_feed_a_graph() {
    let terrain = terrain(
        "[nodes]
         a = { type = 'diamond_square', size = 32 }
         b = { type = 'diamond_square', size = 8, seed = 1, edges = 'wrap' }
         c = { type = 'perlin', scale = 20 }
         out = { type = 'mix', a = 'a', b = 'b', mask = 'c' }",
    );
    let region = Region::new([83, 71]).with_origin([-9.0, 5.0]);
    let expected = REFERENCE.generate(&terrain, &region).unwrap();
    for backend in [&*GPU, &*CPU] {
        assert_close("two nodes", &backend.generate(&terrain, &region).unwrap(), &expected, 83, TOLERANCE);
    }
}

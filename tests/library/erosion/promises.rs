//! The promises of docs/promises.md, for eroded land under every wrap on every backend.

use terrane::nodes::ErosionMapKind;
use terrane::{Backend, Generator, Region, Terrain, Wrap};

use super::*;
use crate::common::device::Device;
use crate::common::*;

const WRAPS: [Wrap; 4] = [Wrap::None, Wrap::X, Wrap::Torus, Wrap::Poles];
/// This size is no multiple of `scale`, so the cells of a wrapped world are not square.
const WORLD: [f64; 2] = [1300.0, 724.0];

fn world(wrap: Wrap) -> Recipe {
    eroded(&recipe(UPLANDS).with_size(WORLD).with_wrap(wrap), "hills.scale=300 land.inputs=hills,0.3 eroded.scale=32")
}

/// Every pair of one of these wraps and a backend.
fn on_each_backend(wraps: &[Wrap]) -> impl Iterator<Item = (Wrap, &'static Backend)> {
    wraps.iter().flat_map(|&wrap| backends().map(|backend| (wrap, backend)))
}

/// Every `stride`th column of every `stride`th row, from a map of this width.
fn subsampled(map: &[f32], width: usize, stride: usize) -> Vec<f32> {
    map.chunks(width).step_by(stride).flat_map(|row| row.iter().step_by(stride)).copied().collect()
}

fn rms_difference(a: &[f32], b: &[f32]) -> f64 {
    mean(&Vec::from_iter(a.iter().zip(b).map(|(a, b)| (a - b).powi(2)))).sqrt()
}

/// The sum of the ground and all its maps, so that one shader tries them all.
fn everything(eroded: &Recipe) -> Terrain {
    let mut recipe = eroded.clone();
    for &kind in ErosionMapKind::ALL {
        recipe.insert_node(kind.name(), terrane::nodes::ErosionMap::new().input("eroded").map(kind));
    }
    let all = ErosionMapKind::ALL.iter().map(|kind| kind.name()).chain(["eroded"]);
    Terrain::new(&recipe.with_node("all", terrane::nodes::Add::new().inputs(all)).with_output("all")).unwrap()
}

#[test]
fn backends_agree_near_and_far_at_every_step() {
    for wrap in WRAPS {
        let terrain = everything(&world(wrap));
        let mut regions = vec![window([150, 97], [-70.0, -40.0], 1.0), window([33, 37], [190.1, 207.7], 0.013)];
        regions.extend([window([97, 80], [1e12 - 200.0, -1e12], 2.0), window([60, 50], [-1e12, 1e12 - 99.0], 1.1)]);
        regions.extend([2.9, 7.0, 13.0, 29.0, 64.0, 65.0].map(|step| window([35, 21], [-40.1, 7.7], step)));
        for region in regions {
            let expected = REFERENCE.generate(&terrain, &region).unwrap();
            for backend in [&*GPU, &*CPU] {
                let what =
                    format!("erosion {wrap} on {} at {:?} by {}", backend.kind(), region.origin(), region.step());
                assert_close(
                    &what,
                    &backend.generate(&terrain, &region).unwrap(),
                    &expected,
                    region.size()[0],
                    TOLERANCE,
                );
            }
        }
    }
}

#[test]
fn any_window_made_alone_has_the_same_bits() {
    for (wrap, backend) in on_each_backend(&WRAPS) {
        let what = format!("erosion {wrap} on {}", backend.kind());
        let terrain = everything(&world(wrap));
        // The first window lies across the corner of four of the trunk's pages.
        for (start, step) in [(1488.0, 1.0), (1e12 - 1024.0, 0.5), (-256.0, 16.0), (-640.0, 64.0)] {
            let whole = backend.generate(&terrain, &window([90, 80], [start; 2], step)).unwrap();
            let part = window([23, 29], [start + 51.0 * step, start + 37.0 * step], step);
            assert_same_bits(&what, &backend.generate(&terrain, &part).unwrap(), &crop(&whole, 90, [51, 37], [23, 29]));
        }
        for step in [0.37, 5.3, 23.0] {
            let awkward = window([45, 39], [-7.3, -5.1], step);
            let in_pieces = backend.clone().with_tile(19).generate(&terrain, &awkward).unwrap();
            assert_same_bits(&what, &in_pieces, &backend.generate(&terrain, &awkward).unwrap());
        }
    }
}

#[test]
fn what_was_made_before_changes_nothing() {
    let recipe = world(Wrap::None);
    let region = window([64, 64], [1500.0, 1510.0], 1.0);
    let fresh = Terrain::new(&recipe).unwrap();
    let used = Terrain::new(&recipe).unwrap();
    CPU.generate(&used, &window([300, 200], [-2000.0, -1000.0], 24.0)).unwrap();
    assert_same_bits("history", &CPU.generate(&used, &region).unwrap(), &CPU.generate(&fresh, &region).unwrap());
}

#[test]
fn maps_and_points_agree_up_to_a_step_of_detail() {
    for (wrap, start) in WRAPS.into_iter().flat_map(|wrap| [(wrap, -20.0), (wrap, 1e12 - 256.0)]) {
        let terrain = everything(&world(wrap));
        let points: Vec<[f64; 2]> =
            (0..20 * 20).map(|index| [index % 20, index / 20].map(|at| start + 2.0 * f64::from(at))).collect();
        let mut expected = vec![0.0; points.len()];
        CPU.fill_points(&terrain, &points, &mut expected).unwrap();
        let alone: Vec<f32> = points.iter().step_by(41).map(|&[x, y]| terrain.height(x, y).unwrap()).collect();
        assert_close("alone", &alone, &Vec::from_iter(expected.iter().step_by(41).copied()), 10, TOLERANCE);
        for backend in backends() {
            let coarse = backend.generate(&terrain, &window([20, 20], [start; 2], 2.0)).unwrap();
            let fine = backend.generate(&terrain, &window([80, 80], [start; 2], 0.5)).unwrap();
            for found in [coarse, subsampled(&fine, 80, 4)] {
                assert_close(&format!("points {wrap} on {}", backend.kind()), &found, &expected, 20, TOLERANCE);
            }
        }
    }
}

#[test]
fn coarser_steps_show_the_same_valleys_and_then_the_input() {
    for input in [UPLANDS, PLATEAU, "island"].map(recipe) {
        let before = Terrain::new(&input).unwrap();
        let after = Terrain::new(&eroded(&input, "")).unwrap();
        let fine = CPU.generate(&after, &window([512; 2], [0.0; 2], 2.0)).unwrap();
        let [low, high] = extremes(&fine);
        let relief = f64::from(high - low.max(0.0));
        for (step, max_fraction) in [(8, 0.02), (16, 0.04), (32, 0.07), (64, 0.07)] {
            let region = window([1024 / step as u32; 2], [0.0; 2], step as f64);
            let truth = subsampled(&fine, 512, step / 2);
            let error = rms_difference(&CPU.generate(&after, &region).unwrap(), &truth);
            let uneroded_error = rms_difference(&CPU.generate(&before, &region).unwrap(), &truth);
            assert!(
                error <= max_fraction * relief && error < 0.7 * uneroded_error,
                "step {step}: {error} against {uneroded_error}"
            );
        }
        let region = window([16; 2], [0.0; 2], 65.0);
        assert_same_bits(
            "past twice the scale",
            &CPU.generate(&after, &region).unwrap(),
            &CPU.generate(&before, &region).unwrap(),
        );
    }
}

#[test]
fn wraps_are_exact_and_leave_no_crease() {
    let [width, height] = WORLD;
    for (wrap, backend) in on_each_backend(&WRAPS[1..]) {
        let terrain = everything(&world(wrap));
        for step in [2.0, 16.0, 64.0] {
            let patch =
                |x: f64, y: f64| backend.generate(&terrain, &window([160, 17], [x, y - 8.0 * step], step)).unwrap();
            let upside_down = |map: Vec<f32>| -> Vec<f32> { map.chunks(160).rev().flatten().copied().collect() };
            let close = |way: &str, a: Vec<f32>, b: Vec<f32>| {
                assert_close(&format!("{wrap} {way} on {} by {step}", backend.kind()), &a, &b, 160, TOLERANCE)
            };
            close("across", patch(-99.0, 50.0), patch(-99.0 + 1e8 * width, 50.0));
            close("round", patch(-99.0, 50.0), patch(-99.0 + width, 50.0));
            if wrap == Wrap::Torus {
                close("down", patch(70.0, 0.0), patch(70.0, height));
            }
            if wrap == Wrap::Poles {
                for (x, pole) in [(0.0, 0.0), (0.0, height), (320.0, 0.0), (320.0, height)] {
                    close("over", upside_down(patch(x, pole)), patch(x + width / 2.0, pole));
                }
            }
        }
    }
    // Column 50 and row 50 of this map lie on the joins.
    for wrap in &WRAPS[1..] {
        let map = generate(&CPU, &world(*wrap), &window([700, 700], [-50.0; 2], 1.0));
        let bend = |index: usize, stride: usize| (map[index - stride] - 2.0 * map[index] + map[index + stride]).abs();
        for (stride, along) in [(1, 700), (700, 1)] {
            let line = |at: usize| (0..700).map(|index| bend(at * stride + index * along, stride)).sum::<f32>();
            let elsewhere = (40..60).filter(|&at| at != 50).map(line).fold(0.0, f32::max);
            assert!(line(50) <= 1.25 * elsewhere, "{wrap}: bends by {} on a join, and {elsewhere} beside it", line(50));
        }
    }
}

#[test]
fn it_takes_any_input_and_feeds_any_node() {
    let graphs = [
        "nodes.n = { type = 'diamond_square', size = 256, amplitude = 0.5 }
         nodes.land = { type = 'add', inputs = ['n', 0.5] }
         nodes.eroded = { type = 'erode', input = 'land', scale = 23 }",
        "nodes.n = { type = 'cellular', scale = 200, dimensions = 3 }
         nodes.bent = { type = 'warp', input = 'n' }
         nodes.land = { type = 'abs', input = 'bent' }
         nodes.first = { type = 'erode', input = 'land', scale = 64 }
         nodes.steps = { type = 'terrace', input = 'first', sharpness = 0.2 }
         nodes.second = { type = 'erode', input = 'steps', scale = 16 }
         nodes.flow = { type = 'erosion_map', input = 'first' }
         nodes.both = { type = 'mix', a = 'second', b = 'first', mask = 'flow' }",
        "nodes.n = { type = 'simplex', scale = 900, octaves = 12, fractal = 'ridged' }
         nodes.land = { type = 'remap', input = 'n' }
         nodes.eroded = { type = 'erode', input = 'land', scale = 128, detail = 0.03125 }",
    ];
    for (graph, step) in graphs.into_iter().zip([1.0, 1.0, 0.03125]) {
        let terrain = terrain(graph);
        let region = window([70, 50], [100.0, 30.0], step).with_slice(40.0, 0.0);
        let expected = REFERENCE.generate(&terrain, &region).unwrap();
        assert!(expected.iter().filter(|&&height| height > 0.0).count() > 70 * 25, "the window is at sea:\n{graph}");
        assert!((terrain.sample([100.0 + step, 30.0, 40.0]).unwrap() - expected[1]).abs() <= TOLERANCE);
        for backend in [&*GPU, &*CPU] {
            assert_close("erosion in a graph", &backend.generate(&terrain, &region).unwrap(), &expected, 70, TOLERANCE);
        }
    }
}

#[test]
fn strength_zero_is_the_input_and_no_change_of_a_key_compiles_a_shader() {
    let gpu = Device::new();
    let input = recipe(UPLANDS);
    let region = Region::new([40, 30]);
    let generator = Generator::new(&gpu.device);
    let read = |recipe: &Recipe| {
        let mut encoder = gpu.device.create_command_encoder(&Default::default());
        let readback = generator.read(&mut encoder, &Terrain::new(recipe).unwrap(), &region).unwrap();
        gpu.queue.submit([encoder.finish()]);
        gpu.device.poll(terrane::wgpu::PollType::wait_indefinitely()).unwrap();
        readback.try_get().unwrap().unwrap()
    };
    generator.prepare(&Terrain::new(&eroded(&input, "")).unwrap()).unwrap();
    let compiled = generator.shaders_compiled();
    for changes in
        ["", "eroded.scale=50 eroded.detail=0.2 eroded.talus=30 eroded.sediment=0 eroded.seed=3", "world.sea_level=2"]
    {
        let recipe = eroded(&input, changes);
        assert_close(changes, &read(&recipe), &generate(&CPU, &recipe, &region), 40, TOLERANCE);
    }
    let untouched = eroded(&input, "eroded.strength=0");
    let recorded = read(&untouched);
    assert_eq!(generator.shaders_compiled(), compiled);
    assert_same_bits("strength 0", &recorded, &read(&input));
    for backend in [&*CPU, &*REFERENCE] {
        assert_same_bits("strength 0", &generate(backend, &untouched, &region), &generate(backend, &input, &region));
    }
}

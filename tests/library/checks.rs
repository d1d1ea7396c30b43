//! The check of a device against the CPU. That it finds a faulty driver is shown in tests/cli/devices.rs.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use terrane::{Channel, Generator, Recipe, Terrain, Wrap};

use crate::common::device::Device;
use crate::common::*;

fn largest_difference_on(gpu: &Device, generator: &Generator, terrain: &Terrain, channels: &[Channel<'_>]) -> f32 {
    let mut encoder = gpu.encoder();
    let check = generator.check(&mut encoder, terrain, &[channels]).unwrap();
    assert_eq!(check.try_get().unwrap(), None, "nothing has been submitted");
    gpu.run(encoder);
    let outcome = check.try_get().unwrap_or_else(|error| panic!("{error}\n{}", terrain.recipe().to_toml()));
    outcome.expect("the device has finished")
}

#[test]
fn a_check_never_waits_and_compiles_no_more_than_preparing_all() {
    let gpu = Device::new();
    let generator = Generator::new(&gpu.device);
    for (preset, channels, bound) in
        [("hills", &[][..], TOLERANCE), ("highlands", &[Channel::Weights { first_layer: 0 }][..], 1e-3)]
    {
        let terrain = Terrain::preset(preset).unwrap();
        generator.prepare_all(&terrain, &[channels]).unwrap();
        let compiled = generator.shaders_compiled();
        assert!(largest_difference_on(&gpu, &generator, &terrain, channels) <= bound);
        assert_eq!(generator.shaders_compiled(), compiled);
    }
}

#[test]
fn graphs_that_are_mostly_rounding_or_near_overflow_pass() {
    let slope_mask = |size: f64, radius: f64| {
        format!(
            "world.size = [{size}, {size}]
             [nodes]
             land = {{ type = 'perlin', scale = {}, octaves = 3 }}
             slope = {{ type = 'slope', input = 'land', radius = {radius} }}
             steep = {{ type = 'remap', input = 'slope', from = [20, 35] }}
             mask = {{ type = 'clamp', input = 'steep', min = 0, max = 1 }}",
            size / 5.0
        )
    };
    let high_power = "[nodes]
        low = { type = 'diamond_square', amplitude = 0.01 }
        raised = { type = 'remap', input = 'low', from = [-0.04, 0.04], to = [0, 1] }
        power = { type = 'power', input = 'raised', exponent = 40 }
        island = { type = 'island' }
        land = { type = 'multiply', inputs = ['power', 'island'] }";
    let cliff = "world.height_scale = 1e9
        [nodes]
        land = { type = 'perlin', scale = 1e5 }
        slope = { type = 'slope', input = 'land', radius = 0.001 }";
    let masks = [(1e6, 0.1), (1e6, 0.25), (1e5, 0.01), (1e9, 1.0)].map(|(size, radius)| slope_mask(size, radius));
    for toml in masks.iter().map(String::as_str).chain([high_power, cliff]) {
        // A backend would trust the pipeline after the first.
        let outcome = terrane::Backend::on_adapter(&adapter()).unwrap().prepare(&terrain(toml));
        assert!(outcome.is_ok(), "{outcome:?}\n{toml}");
    }
}

/// Nodes that magnify rounding as far as their keys allow. `A` and `B` stand for earlier nodes, and `N` for a number.
const TOUCHY_NODES: &[&str] = &[
    "type = 'perlin', scale = N, octaves = 3",
    "type = 'cellular', scale = N, feature = 'cell'",
    "type = 'island', min_radius = 0.01, max_radius = 60, lobes = 200",
    "type = 'stroke', points = [[-1e6, -7e5], [1e6, 7.001e5]], radius = N",
    "type = 'terrace', input = A, steps = 40, sharpness = 1",
    "type = 'power', input = A, exponent = 0.05",
    "type = 'power', input = A, exponent = 9",
    "type = 'remap', input = A, from = [0, 1e-4], to = [-1, N]",
    "type = 'remap', input = A, from = [-1e6, 1e6], to = [-1e6, 1e6]",
    "type = 'curve', input = A, points = [[-1, N], [0, -0.3], [1e-6, 0.7], [0.2, 0]]",
    "type = 'warp', input = A, scale = N, strength = 5000",
    "type = 'slope', input = A, radius = 0.001",
    "type = 'curvature', input = A, radius = 0.01",
    "type = 'mix', a = A, b = N, mask = B",
    "type = 'multiply', inputs = [A, B]",
    "type = 'add', inputs = [A, B, -1e4, 1e4]",
];

proptest! {
    #![proptest_config(ProptestConfig { max_shrink_iters: 0, ..seeded(24) })]

    /// A false alarm would make the `gpu` backend refuse a recipe that it has always made.
    #[test]
    fn rounding_is_never_taken_for_a_fault(
        choices in prop::collection::vec((select(TOUCHY_NODES), any::<Index>(), select(&[0.003, 0.7, 45.0, 3e4][..])), 2..6),
        wrap in select(Wrap::ALL),
        seed in any::<u64>(),
    ) {
        let mut toml = format!("output = 'n{}'\n[nodes]\nn0 = {{ type = 'simplex', scale = 30 }}\n", choices.len());
        for (number, (node, other, size)) in (1..).zip(choices) {
            let inputs = node.replace('A', &format!("'n{}'", number - 1)).replace('B', &format!("'n{}'", other.index(number)));
            toml += &format!("n{number} = {{ {} }}\n", inputs.replace('N', &size.to_string()));
        }
        let recipe = Recipe::from_toml(&toml).unwrap().with_seed(seed).with_size([400.0, 200.0]).with_wrap(wrap);
        // Some reach values that are too large, or take too many evaluations.
        let terrain = Terrain::new(&recipe).map_err(|error| TestCaseError::reject(error.to_string()))?;
        let outcome = GPU.prepare(&terrain).and_then(|()| GPU.fill_points(&terrain, &[[0.0; 2]], &mut [0.0]));
        prop_assert!(outcome.is_ok(), "{outcome:?}\n{}", recipe.to_toml());
    }
}

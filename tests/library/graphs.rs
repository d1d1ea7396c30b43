//! Random graphs on the GPU and the CPU against the reference.

use proptest::prelude::*;
use proptest::sample::Index;
use terrane::nodes::*;
use terrane::recipe::{Node, Preset};
use terrane::{Recipe, Region, Terrain, Wrap};

use crate::common::*;

/// A node, with bounds on what the documented rules make of it.
#[derive(Clone, Copy)]
struct Traits {
    /// How far a backend may be from the reference.
    error: f64,
    /// The steepest slope, for each world unit.
    slope: f64,
    size: f64,
}

const SOURCE_ERROR: f64 = 1e-5;

/// Makes node `index` from random numbers, with inputs among the earlier nodes.
fn node(kind: u8, [p, q]: [f64; 2], inputs: [(String, Traits); 3]) -> (Node, Traits) {
    let [(a, ta), (b, tb), (c, tc)] = inputs;
    let source = |node: Node| (node, Traits { error: SOURCE_ERROR, slope: 0.6, size: 1.0 });
    let through = |node: Node, gain: f64, size: f64| {
        (node, Traits { error: gain * ta.error + 1e-6 * size, slope: gain * ta.slope, size })
    };
    let both = |node: Node, gain: f64, size: f64| {
        (node, Traits { error: gain * (ta.error + tb.error) + 1e-6 * size, slope: gain * (ta.slope + tb.slope), size })
    };
    let scale = 30.0 + 60.0 * p;
    let octaves = 1 + (3.0 * q) as u32;
    let larger = ta.size.max(tb.size);
    match kind {
        0 => source(Perlin::new().scale(scale).octaves(octaves).fractal(Fractal::Ridged).into()),
        1 => source(Simplex::new().scale(scale).octaves(octaves).into()),
        2 => source(ValueNoise::new().scale(scale).octaves(octaves).fractal(Fractal::Billow).into()),
        3 => source(Cellular::new().scale(scale).jitter(q).into()),
        4 => source(Island::new().center([100.0 * p, 50.0 * q]).min_radius(20.0).max_radius(45.0).into()),
        5 => source(Constant::new().value(p - q).into()),
        6 => both(Add::new().inputs([Input::from(a), b.into(), p.into()]).into(), 1.0, ta.size + tb.size + 1.0),
        7 => both(Multiply::new().inputs([a, b]).into(), larger, ta.size * tb.size),
        8 => both(Min::new().inputs([a, b]).into(), 1.0, larger),
        9 => both(Max::new().inputs([a, b]).into(), 1.0, larger),
        10 => {
            let traits = Traits {
                error: ta.error + tb.error + 2.0 * larger * tc.error,
                slope: ta.slope + tb.slope + 2.0 * larger * tc.slope,
                size: larger,
            };
            (Mix::new().a(a).b(b).mask(c).into(), traits)
        }
        11 => through(Remap::new().input(a).to([p, -q]).into(), 1.0, ta.size + 1.0),
        12 => through(Clamp::new().input(a).min(-p).max(q).into(), 1.0, 1.0),
        13 => through(Abs::new().input(a).into(), 1.0, ta.size),
        14 => through(Power::new().input(a).exponent(1.0 + p).into(), 2.0 * ta.size, ta.size * ta.size),
        15 => through(Curve::new().input(a).points([[-1.0, p], [0.0, q], [1.0, 0.0]]).into(), 2.0, 1.0),
        16 => through(Terrace::new().input(a).steps(1.0 + 8.0 * p).sharpness(0.5 * q).into(), 3.0, ta.size + 1.0),
        _ => {
            let strength = 30.0 * q;
            let traits =
                Traits { error: ta.error + 1e-6 * strength * ta.slope, slope: ta.slope * (1.0 + 0.3 * strength), ..ta };
            (Warp::new().input(a).strength(strength).scale(scale).into(), traits)
        }
    }
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn random_graphs_agree_with_the_reference_and_keep_their_wrap(
        choices in prop::collection::vec((0u8..21, [0.0..1.0, 0.0..1.0], any::<[Index; 3]>()), 3..9),
        wrap in prop::sample::select(Wrap::ALL),
        seed in any::<u64>(),
        far in any::<bool>(),
    ) {
        let mut recipe = Recipe::new().with_seed(seed).with_size([200.0, 100.0]).with_wrap(wrap).with_node("n0", Perlin::new().scale(40.0));
        let mut traits = vec![Traits { error: SOURCE_ERROR, slope: 0.6, size: 1.0 }];
        for (kind, numbers, picks) in choices {
            // The first input is the latest node, so that most of the graph reaches the output.
            let inputs = [traits.len() - 1, picks[1].index(traits.len()), picks[2].index(traits.len())];
            let (node, made) = node(kind, numbers, inputs.map(|input| (format!("n{input}"), traits[input])));
            let name = format!("n{}", traits.len());
            recipe = recipe.with_node(&name, node).with_output(&name);
            traits.push(made);
        }
        let terrain = Terrain::new(&recipe).unwrap();
        let tolerance = traits[traits.len() - 1].error as f32;
        let region = Region::new([41, 37]).with_step(2.0).with_origin([if far { 9e11 } else { -30.0 }, -36.0]);
        let expected = REFERENCE.generate(&terrain, &region).unwrap();
        let [low, high] = terrain.bounds();
        prop_assert!(expected.iter().all(|&value| (low - 1e-6..=high + 1e-6).contains(&value.into())));
        for backend in [&*GPU, &*CPU] {
            assert_close(&format!("graph {seed} on {}", backend.kind()), &backend.generate(&terrain, &region).unwrap(), &expected, 41, tolerance);
        }
        if matches!(wrap, Wrap::Poles | Wrap::Sphere) {
            let opposite = GPU.generate(&terrain, &region.window([50, 0], [41, 37])).unwrap();
            let upside_down: Vec<f32> = opposite.chunks(41).rev().flatten().copied().collect();
            assert_close(&format!("graph {seed} over the pole"), &upside_down, &expected, 41, tolerance);
        }
    }
}

#[test]
fn presets_agree_between_backends_and_stay_in_range() {
    for preset in Preset::all() {
        let terrain = Terrain::preset(preset.name()).unwrap();
        let region = Region::whole_world(terrain.recipe(), 128);
        let expected = REFERENCE.generate(&terrain, &region).unwrap();
        // Diamond-square's bounds are far wider than any values that it gives.
        assert!(
            preset.name() == "plasma" || terrain.bounds().iter().all(|bound| bound.abs() <= 1.0 + 1e-9),
            "{}",
            preset.name()
        );
        assert!(deviation(&expected) > 0.08 && expected.iter().all(|value| value.abs() <= 1.0), "{}", preset.name());
        for backend in [&*GPU, &*CPU] {
            assert_close(preset.name(), &backend.generate(&terrain, &region).unwrap(), &expected, 128, TOLERANCE);
        }
    }
}

#[test]
fn a_warp_is_as_precise_far_out_as_near() {
    let terrain = terrain(
        "[nodes]\nn = { type = 'perlin', scale = 64, octaves = 6 }\nw = { type = 'warp', input = 'n', strength = 40 }",
    );
    for origin in [[0.0; 2], [1e12, -1e12]] {
        let region = Region::new([64, 64]).with_origin(origin);
        let expected = REFERENCE.generate(&terrain, &region).unwrap();
        for backend in [&*GPU, &*CPU] {
            assert_close("warp", &backend.generate(&terrain, &region).unwrap(), &expected, 64, TOLERANCE);
        }
    }
}

#[test]
fn a_warp_of_tiny_cells_keeps_the_bound_that_counts_the_rounding_of_places() {
    const TICK: f64 = 1.0 / (1 << 23) as f64;
    let scale = 0.0008;
    let strength = 0.001;
    let terrain = terrain(&format!(
        "nodes.n = {{ type = 'perlin', scale = {scale}, octaves = 1 }}
         nodes.w = {{ type = 'warp', input = 'n', scale = 0.00016, strength = {strength} }}"
    ));
    // One octave rises by less than 3 in a cell.
    let bound = SOURCE_ERROR + (1e-6 * strength + 2.0 * TICK) * 3.0 / scale;
    let region = Region::new([64, 64]).with_step(1e-4);
    let expected = REFERENCE.generate(&terrain, &region).unwrap();
    for backend in [&*GPU, &*CPU] {
        assert_close("tiny warp", &backend.generate(&terrain, &region).unwrap(), &expected, 64, bound as f32);
    }
}

/// On a grid and at points.
fn assert_gpu_agrees(what: &str, recipe: &Recipe, size: [u32; 2]) {
    let terrain = Terrain::new(recipe).unwrap();
    let region = Region::new(size).with_origin([5.0, 3.0]);
    let expected = REFERENCE.generate(&terrain, &region).unwrap();
    assert!(deviation(&expected) > 100.0 * f64::from(TOLERANCE), "{what} shows nothing");
    assert_close(what, &GPU.generate(&terrain, &region).unwrap(), &expected, size[0], TOLERANCE);
    let mut values = [0.0; 3];
    GPU.fill_points(&terrain, &[[5.0, 3.0], [6.0, 3.0], [7.0, 3.0]], &mut values).unwrap();
    assert_close(what, &values, &expected[..3], 3, TOLERANCE);
}

/// Adds the mean of these nodes, as the output.
fn with_mean(recipe: Recipe, names: &[String]) -> Recipe {
    let mean = Multiply::new().inputs([Input::from("sum"), (1.0 / names.len() as f64).into()]);
    recipe.with_node("sum", Add::new().inputs(names.to_vec())).with_node("mean", mean).with_output("mean")
}

#[test]
fn a_graph_too_large_for_a_uniform_still_runs() {
    let names: Vec<String> = (0..70).map(|index| format!("n{index}")).collect();
    let with_curve = |recipe: Recipe, (name, index): (&String, u32)| {
        recipe.with_node(name, Curve::new().input("n").points([[-1.0, f64::from(index) / -70.0], [1.0, 1.0]]))
    };
    let recipe = names.iter().zip(0..).fold(Recipe::new().with_node("n", Perlin::new().scale(9.0)), with_curve);
    assert_gpu_agrees("many curves", &with_mean(recipe, &names), [20, 20]);
}

#[test]
fn no_row_of_a_strip_runs_out_of_loop_turns() {
    for count in [2, 44] {
        let names: Vec<String> = (0..=count).map(|index| format!("n{index}")).collect();
        let with_cells = |recipe: Recipe, (name, seed): (&String, u64)| {
            recipe.with_node(name, Cellular::new().dimensions(3).octaves(24).seed(seed))
        };
        let recipe = names[1..].iter().zip(0..).fold(Recipe::new().with_node("n0", Perlin::new()), with_cells);
        assert_gpu_agrees("many loops", &with_mean(recipe, &names), [8, 32]);
    }
}

proptest! {
    #![proptest_config(ProptestConfig { max_shrink_iters: 0, ..seeded(3) })]

    /// Nearly 256 nodes of 24 octaves, which warps bring close to 1,024 evaluations.
    #[test]
    fn graphs_at_the_limits_agree_with_the_reference(kind in 0..3usize, warps in 3..7usize, wrap in prop::sample::select(Wrap::ALL), seed in any::<u64>()) {
        let dimensions = if wrap == Wrap::Sphere { 2 } else { 3 };
        let noise = |seed: u64| -> [Node; 3] {[
            Cellular::new().dimensions(dimensions).scale(90.0).octaves(24).gain(0.3).seed(seed).into(),
            Simplex::new().dimensions(dimensions).scale(90.0).octaves(24).gain(0.3).seed(seed).into(),
            Perlin::new().scale(90.0).octaves(24).gain(0.3).seed(seed).into(),
        ]};
        let noises = Vec::from_iter((0..(990 / (warps + 1)).min(245)).map(|index| format!("n{index}")));
        let mut recipe = Recipe::new().with_seed(seed).with_wrap(wrap);
        for (name, seed) in noises.iter().zip(0..) {
            recipe.insert_node(name, noise(seed)[kind].clone());
        }
        recipe.insert_node("all", Add::new().inputs(noises.clone()));
        recipe.insert_node("w0", Multiply::new().inputs([Input::from("all"), (1.0 / noises.len() as f64).into()]));
        let warped = Vec::from_iter((0..=warps).map(|index| format!("w{index}")));
        for (name, seed) in warped[1..].iter().zip(0..) {
            recipe.insert_node(name, Warp::new().input("w0").octaves(24).strength(2.0).seed(seed));
        }
        assert_gpu_agrees(&format!("limits {seed}"), &with_mean(recipe, &warped), [12, 17]);
    }
}

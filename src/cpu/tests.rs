//! Tests of every instruction set that this machine has. The tests elsewhere reach only the best one.

use super::{Level, exact, fill, fill_points};
use crate::plan::{Plan, Step};
use crate::recipe::Preset;
use crate::reference::{self, Evaluator};
use crate::{Recipe, Region, Wrap};

/// The best instruction set of this machine, the baseline, and AVX2 if it has that.
fn levels() -> Vec<Level> {
    #[cfg_attr(not(target_arch = "x86_64"), expect(unused_mut))]
    let mut levels = vec![Level::new(), Level::baseline()];
    #[cfg(target_arch = "x86_64")]
    levels.extend(Level::new().as_avx2().map(Level::Avx2));
    levels
}

/// Every combination of an item of one list with an item of another.
fn pairs<A: Copy, B: Copy>(firsts: &[A], seconds: &[B]) -> Vec<(A, B)> {
    firsts.iter().flat_map(|&first| seconds.iter().map(move |&second| (first, second))).collect()
}

#[test]
fn every_instruction_set_agrees_with_the_reference() {
    let nodes = [
        "'simplex', dimensions = 4",
        "'value', dimensions = 3",
        "'cellular', feature = 'cell'",
        "'perlin', gradients = 'axes', fade = 'cosine'",
    ];
    let extras = nodes.map(|node| format!("world.wrap = 'poles'\nnodes.n = {{ type = {node}, octaves = 3 }}"));
    for toml in Preset::all().iter().map(|preset| preset.toml().to_owned()).chain(extras) {
        let plan = Plan::new(&Recipe::from_toml(&toml).unwrap()).unwrap();
        let region = Region::new([70, 21]).with_step(16.0).with_origin([-64.0, 384.0]);
        let points: Vec<[f64; 2]> =
            (0..70 * 21).map(|index| [f64::from(index % 70 * 16 - 64), f64::from(index / 70 * 16 + 384)]).collect();
        let expected = Evaluator::new(&plan).points(&Vec::from_iter(points.iter().map(|&[x, y]| [x, y, 0.0, 0.0])));
        // At this step, a grid of eroded land leaves out fine levels that a point query includes.
        let is_eroded = plan.depth().on_host > 0;
        let expected_on_grid = if is_eroded { Evaluator::new(&plan).grid(&region) } else { expected.clone() };
        for level in levels() {
            let mut on_grid = vec![0.0; points.len()];
            let mut at_points = vec![0.0; points.len()];
            fill(level, &plan, &region, &mut on_grid.chunks_mut(70).collect::<Vec<_>>(), false);
            fill_points(level, &plan, &points, &mut [&mut at_points]).unwrap();
            let agrees = |found: &[f32], expected: &[f64]| {
                found.iter().zip(expected).all(|(&found, expected)| (f64::from(found) - expected).abs() <= 1e-5)
            };
            assert!(agrees(&on_grid, &expected_on_grid) && agrees(&at_points, &expected), "{level:?} on\n{toml}");
        }
    }
}

#[test]
fn every_instruction_set_gives_the_reference_s_very_bits_for_erosion_s_input() {
    let positions: Vec<[u64; 4]> = (0..999u64)
        .map(|index| [0x9e37_79b9_7f4a_7c15, 0xc2b2_ae3d_27d4_eb4f, 0, 0].map(|stride| index.wrapping_mul(stride)))
        .collect();
    for (noise, wrap) in pairs(&["perlin", "simplex"], Wrap::ALL) {
        let toml = format!(
            "nodes.n = {{ type = '{noise}', scale = 900, octaves = 9, fractal = 'ridged' }}\nnodes.w = {{ type = 'warp', input = 'n' }}"
        );
        for step in Plan::new(&Recipe::from_toml(&toml).unwrap().with_wrap(wrap)).unwrap().steps {
            let Step::Fractal { fractal, .. } = step else { continue };
            let mut expected = vec![0.0; positions.len()];
            let mut found = vec![0.0; positions.len()];
            reference::fractal::at_each(&fractal, &positions, &mut expected);
            for level in levels() {
                exact::at_each_with(level, &fractal, &positions, &mut found);
                assert_eq!(found, expected, "{noise} under {wrap} on {level:?}");
            }
        }
    }
}

#[test]
fn points_that_share_a_phase_between_octaves_agree_with_the_reference_near_and_far() {
    let points: Vec<[f64; 3]> =
        (0..600).map(|index| [0.618_034, -0.754_878, 0.569_84].map(|stride| stride * 1.04f64.powi(index))).collect();
    let nodes =
        ["'perlin'", "'perlin', dimensions = 3", "'simplex'", "'value'", "'cellular'", "'cellular', feature = 'cell'"];
    for (node, wrap) in pairs(&nodes, Wrap::ALL) {
        for lacunarity in [2.0, 2.1, 4.0] {
            let keys = format!("scale = 2000, octaves = 9, gain = 1, lacunarity = {lacunarity}");
            let recipe = Recipe::from_toml(&format!("nodes.n = {{ type = {node}, {keys} }}")).unwrap();
            let plan = Plan::new(&recipe.with_wrap(wrap)).unwrap();
            let expected =
                Evaluator::new(&plan).points(&Vec::from_iter(points.iter().map(|&[x, y, z]| [x, y, z, 0.0])));
            for level in levels() {
                let mut found = vec![0.0; points.len()];
                fill_points(level, &plan, &points, &mut [&mut found]).unwrap();
                let errors = found.iter().zip(&expected).map(|(&found, expected)| (f64::from(found) - expected).abs());
                let worst = errors.fold(0.0, f64::max);
                assert!(worst <= 1e-6, "{worst} for {node}, {keys} under {wrap} on {level:?}");
            }
        }
    }
}

/// Fills a region into rows that start `offset` samples into a buffer, and lie a whole number of cache lines apart.
/// It checks that nothing between the rows was written, and returns the bits of the whole buffer.
fn filled(level: Level, plan: &Plan, region: &Region, offset: usize, exceeds_cache: bool) -> Vec<u32> {
    const UNTOUCHED: f32 = 9.0;
    const SAMPLES_PER_CACHE_LINE: usize = 16;
    let [width, height] = region.size().map(|side| side as usize);
    let stride = (width + 1).next_multiple_of(SAMPLES_PER_CACHE_LINE);
    let mut memory = vec![UNTOUCHED; height * stride + offset];
    let mut rows: Vec<_> = memory[offset..].chunks_mut(stride).map(|row| &mut row[..width]).collect();
    fill(level, plan, region, &mut rows, exceeds_cache);
    assert_eq!(memory.iter().filter(|&&value| value != UNTOUCHED).count(), width * height);
    memory.into_iter().map(f32::to_bits).collect()
}

#[test]
fn non_temporal_stores_change_no_bit_and_touch_nothing_else_wherever_the_rows_start() {
    let region = Region::new([1100, 3]);
    for name in ["hills", "mountains"] {
        let plan = Plan::new(&Recipe::preset(name).unwrap()).unwrap();
        for (level, offset) in pairs(&levels(), &Vec::from_iter(0..16)) {
            let [cached, non_temporal] =
                [false, true].map(|exceeds_cache| filled(level, &plan, &region, offset, exceeds_cache));
            assert!(non_temporal == cached, "{name} on {level:?}, {offset} samples in");
        }
    }
}

#[test]
fn scanlines_have_the_bits_of_blocks_under_every_wrap_and_at_any_step() {
    for (wrap, octaves) in pairs(Wrap::ALL, &[1, 2, 10, 11]) {
        let recipe = Recipe::from_toml(&format!("nodes.n = {{ type = 'perlin', scale = 300, octaves = {octaves} }}"));
        let plan = Plan::new(&recipe.unwrap().with_wrap(wrap)).unwrap();
        for (level, step) in pairs(&levels(), &[0.3, 7.0, 900.0]) {
            let region = Region::new([1061, 131]).with_step(step).with_origin([-1e9, -20.0]);
            let [cached, non_temporal] =
                [false, true].map(|exceeds_cache| filled(level, &plan, &region, 5, exceeds_cache));
            assert!(non_temporal == cached, "{octaves} octaves under {wrap} on {level:?}, at step {step}");
        }
    }
}

//! Every instruction set that this machine has, against the reference. Other tests reach only the best one.

use super::{Level, exact, fill, fill_points};
use crate::plan::{Plan, Step};
use crate::recipe::Preset;
use crate::reference::{self, Evaluator};
use crate::{Recipe, Region, Wrap};

fn levels() -> Vec<Level> {
    #[cfg_attr(not(target_arch = "x86_64"), expect(unused_mut))]
    let mut levels = vec![Level::new(), Level::baseline()];
    #[cfg(target_arch = "x86_64")]
    levels.extend(Level::new().as_avx2().map(Level::Avx2));
    levels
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
        // At this step a map of eroded land leaves out levels that a point has.
        let is_eroded = plan.stages.iter().any(|staged| staged.stage.erosions_in_a_row() > 0);
        let expected_on_grid = if is_eroded { Evaluator::new(&plan).grid(&region) } else { expected.clone() };
        for level in levels() {
            let (mut on_grid, mut at_points) = (vec![0.0; points.len()], vec![0.0; points.len()]);
            fill(level, &plan, &region, &mut on_grid.chunks_mut(70).collect::<Vec<_>>(), false);
            fill_points(level, &plan, &points, &mut at_points).unwrap();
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
    for (noise, &wrap) in
        ["perlin", "simplex"].into_iter().flat_map(|noise| Wrap::ALL.iter().map(move |wrap| (noise, wrap)))
    {
        let toml = format!(
            "nodes.n = {{ type = '{noise}', scale = 900, octaves = 9, fractal = 'ridged' }}\nnodes.w = {{ type = 'warp', input = 'n' }}"
        );
        for step in Plan::new(&Recipe::from_toml(&toml).unwrap().with_wrap(wrap)).unwrap().steps {
            let Step::Fractal { fractal, .. } = step else { continue };
            let [mut expected, mut found] = [0; 2].map(|_| vec![0.0; positions.len()]);
            reference::fractal::at_each(&fractal, &positions, &mut expected);
            for level in levels() {
                exact::at_each_with(level, &fractal, &positions, &mut found);
                assert_eq!(found, expected, "{noise} under {wrap} on {level:?}");
            }
        }
    }
}

#[test]
fn streaming_changes_no_bit_and_touches_nothing_else_wherever_the_rows_start() {
    let (region, stride) = (Region::new([1100, 3]), 1120);
    for name in ["hills", "mountains"] {
        let plan = Plan::new(&Recipe::preset(name).unwrap()).unwrap();
        for (level, offset) in levels().into_iter().flat_map(|level| (0..16).map(move |offset| (level, offset))) {
            let [cached, streamed] = [false, true].map(|is_far| {
                let mut memory = vec![9f32; 3 * stride + offset];
                fill(
                    level,
                    &plan,
                    &region,
                    &mut Vec::from_iter(memory[offset..].chunks_mut(stride).map(|row| &mut row[..1100])),
                    is_far,
                );
                memory
            });
            assert_eq!(streamed, cached, "{name} on {level:?}, {offset} samples in");
            assert_eq!(streamed.iter().filter(|&&value| value != 9.0).count(), 3300);
        }
    }
}

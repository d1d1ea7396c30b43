//! Every instruction set that this machine has, against the reference. Other tests reach only the best one.

use super::{Level, fill, fill_points};
use crate::plan::Plan;
use crate::recipe::Preset;
use crate::reference::Evaluator;
use crate::{Recipe, Region};

fn levels() -> Vec<Level> {
    #[cfg_attr(not(target_arch = "x86_64"), expect(unused_mut))]
    let mut levels = vec![Level::new(), Level::baseline()];
    #[cfg(target_arch = "x86_64")]
    levels.extend(
        [Level::new().as_avx2().map(Level::Avx2), Level::new().as_sse4_2().map(Level::Sse4_2)].into_iter().flatten(),
    );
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
        let expected: Vec<f64> =
            points.iter().map(|&[x, y]| Evaluator::new(&plan).points(&[[x, y, 0.0, 0.0]])[0]).collect();
        for level in levels() {
            let (mut on_grid, mut at_points) = (vec![0.0; points.len()], vec![0.0; points.len()]);
            fill(level, &plan, &region, &mut on_grid.chunks_mut(70).collect::<Vec<_>>());
            fill_points(level, &plan, &points, &mut at_points).unwrap();
            let agrees = |found: &[f32]| {
                found.iter().zip(&expected).all(|(&found, expected)| (f64::from(found) - expected).abs() <= 1e-5)
            };
            assert!(agrees(&on_grid) && agrees(&at_points), "{level:?} on\n{toml}");
        }
    }
}

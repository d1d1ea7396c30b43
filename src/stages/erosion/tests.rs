//! The trunk and its rivers, which no sample shows directly.

use super::Erosion;
use super::rivers::{self, Point};
use super::water::FARTHEST;
use crate::plan::patch::{Cell, Rect};
use crate::plan::stage::StageContext;
use crate::plan::{Plan, seed};
use crate::recipe::Settings;
use crate::stages::erosion::plan::NO_LAKE;
use crate::stages::erosion::reference::law::{ONE, logarithm, power};
use crate::stages::erosion::reference::node::{AT_SEA, NOWHERE, step};
use crate::{Backend, BackendKind, Recipe, Terrain};

const SEGMENTS: usize = 16;

/// With a sea, with none, steep, and with level tops.
fn worlds() -> impl Iterator<Item = (Recipe, Erosion)> {
    let inputs = [
        "'add', inputs = ['n', 0.25]",
        "'add', inputs = ['n', 3]",
        "'remap', input = 'n', to = [-2, 5]",
        "'clamp', input = 'n', max = 0.1",
    ];
    inputs.into_iter().zip(0..).map(|(input, seed)| {
        let toml = format!(
            "nodes.n = {{ type = 'perlin', scale = 700, octaves = 8 }}
             nodes.land = {{ type = {input} }}
             nodes.eroded = {{ type = 'erode', input = 'land' }}
             nodes.water = {{ type = 'erosion_map', input = 'eroded', map = 'water' }}"
        );
        let recipe = Recipe::from_toml(&toml).unwrap().with_seed(seed);
        let input = Plan::of_input(&recipe, &"land".into(), &mut Default::default()).unwrap();
        let Settings::Erode(settings) = recipe.settings(recipe.node("eroded").unwrap()) else { unreachable!() };
        let context = StageContext {
            seed: seed::of_node(seed, "erode", 0),
            space: input.space,
            height_scale: recipe.height_scale(),
            sea_level: recipe.sea_level(),
            input: Some(input),
            is_draft: false,
        };
        let erosion = Erosion::new(&settings, context).unwrap();
        (recipe, erosion)
    })
}

#[test]
fn a_node_of_the_trunk_does_not_depend_on_the_rectangle_that_it_is_made_in() {
    let whole = Rect { first: [-70, -60], size: [190, 170] };
    for (_, erosion) in worlds() {
        let (trunk, draft) = (erosion.trunk_over([0; 2], whole), erosion.draft_trunk([0; 2], whole));
        for part in [Rect { first: [-20, 7], size: [100, 1] }, Rect { first: [31, -10], size: [1, 90] }] {
            assert!(erosion.trunk_over([0; 2], part).values == trunk.cropped(part).values);
            assert_eq!(erosion.draft_trunk([0; 2], part).values, draft.cropped(part).values);
        }
    }
}

#[test]
fn every_river_falls_and_widens_until_it_ends_in_the_sea_or_a_lake() {
    let (mut mouths, mut lakes, rect) = (0, 0, Rect { first: [-16; 2], size: [128; 2] });
    for (_, erosion) in worlds() {
        let trunk = erosion.trunk([0; 2], rect);
        for cell in rect.grown(-1).cells().filter(|&cell| trunk[cell].river.flows()) {
            let (here, [across, down]) = (trunk[cell], step(trunk[cell].node.receiver()));
            if here.node.receiver() == NOWHERE {
                assert!(here.node.is(AT_SEA) || here.lake > here.level, "a river ends on dry land at {cell:?}");
                (mouths, lakes) =
                    (mouths + usize::from(here.node.is(AT_SEA)), lakes + usize::from(here.lake != NO_LAKE));
                continue;
            }
            let (next, points) = (
                trunk[[cell[0] + i64::from(across), cell[1] + i64::from(down)]],
                rivers::curve(&trunk, cell, SEGMENTS).unwrap(),
            );
            assert!(next.river.size >= here.river.size);
            assert!(points.is_sorted_by(|a, b| a.level >= b.level - 1e-6 && a.half_width <= b.half_width));
            assert!(
                (points[0].level - f64::from(here.level)).abs() < 1.0
                    && (points[SEGMENTS].level - f64::from(next.level)).abs() < 1.0
            );
            assert!(points.iter().flat_map(|point| point.place).all(|at| at.abs() < FARTHEST as f64 - 0.5));
        }
    }
    assert!(mouths > 100 && lakes > 1, "{mouths} mouths and {lakes} lakes");
}

#[test]
fn the_water_never_rises_along_a_river() {
    let (cpu, rect) = (Backend::open(BackendKind::Cpu).unwrap(), Rect { first: [0; 2], size: [96; 2] });
    for (recipe, erosion) in worlds() {
        let (trunk, water) = (erosion.trunk([0; 2], rect.grown(1)), Terrain::new(&recipe).unwrap());
        // A spring is too thin to have a bed yet.
        let course = |cell: Cell| {
            Some((cell, rivers::curve(&trunk, cell, SEGMENTS).filter(|points| points[0].half_width > 0.0)?))
        };
        let places = |(cell, points): (Cell, Vec<Point>)| {
            points.into_iter().map(move |point| [0, 1].map(|axis| 32.0 * (cell[axis] as f64 + 0.5 + point.place[axis])))
        };
        let places: Vec<[f64; 2]> = rect.cells().filter_map(course).flat_map(places).collect();
        let mut levels = vec![0.0; places.len()];
        cpu.fill_points(&water, &places, &mut levels).unwrap();
        assert!(places.len() > 4000);
        // The depth that counts as a hollow. A tributary that ends in a wide river may cross its slope the wrong way.
        let slack = 1e-3 * levels.iter().fold(0f32, |highest, &level| highest.max(level - erosion.base as f32));
        for levels in levels.chunks(SEGMENTS + 1) {
            let climb: f32 = levels.windows(2).map(|pair| (pair[1] - pair[0]).max(0.0)).sum();
            assert!(climb <= slack, "{levels:?}");
        }
    }
}

#[test]
fn integer_logarithms_and_powers_are_close() {
    for number in
        std::iter::successors(Some(300), |number| Some(number + number / 37)).take_while(|&number| number < 1 << 30)
    {
        let exact = f64::from(number).log2() * f64::from(ONE);
        assert!((f64::from(logarithm(number)) - exact).abs() < 0.01 * f64::from(ONE), "{number}");
        assert!((f64::from(power(exact as i32)) / f64::from(number) - 1.0).abs() < 0.01, "{number}");
    }
}

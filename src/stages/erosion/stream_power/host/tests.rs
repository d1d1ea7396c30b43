//! The whole trunk and its rivers on real inputs. No sample shows them directly.

use super::curve::river_curve;
use super::testing::{planner, recipe_with_land};
use super::{Planner, Slice, water};
use crate::plan::patch::Rect;
use crate::stages::erosion::stream_power::plan::NO_LAKE;
use crate::stages::erosion::stream_power::reference::node::{AT_SEA, NOWHERE, neighbour_cell};
use crate::{Backend, BackendKind, Recipe, Terrain};

const SEGMENTS: usize = 16;

/// Four worlds: one with a sea, one with none, a steep one, and one with level tops.
fn worlds() -> impl Iterator<Item = (Recipe, Planner)> {
    let lands = [
        "'add', inputs = ['noise', 0.25]",
        "'add', inputs = ['noise', 3]",
        "'remap', input = 'noise', to = [-2, 5]",
        "'clamp', input = 'noise', max = 0.1",
    ];
    lands.into_iter().zip(0..).map(|(land, seed)| {
        let recipe = recipe_with_land(land).with_seed(seed);
        let planner = planner(&recipe);
        (recipe, planner)
    })
}

#[test]
fn a_node_of_the_trunk_does_not_depend_on_the_rectangle_that_it_is_made_in() {
    let whole = Rect { first: [-70, -60], size: [190, 170] };
    let slice = Slice::default();
    for (_, Planner { guide, trunk, .. }) in worlds() {
        let full = trunk.make_cells(&guide, slice, whole);
        let draft = trunk.draft_cells(&guide, slice, whole);
        for part in [Rect { first: [-20, 7], size: [100, 1] }, Rect { first: [31, -10], size: [1, 90] }] {
            assert!(trunk.make_cells(&guide, slice, part).values == full.cropped(part).values);
            assert!(trunk.cells(&guide, slice, part).values == full.cropped(part).values);
            assert!(trunk.draft_cells(&guide, slice, part).values == draft.cropped(part).values);
        }
    }
}

#[test]
fn every_river_falls_and_widens_until_it_ends_in_the_sea_or_a_lake() {
    let rect = Rect { first: [-16; 2], size: [128; 2] };
    let mut mouths = 0;
    let mut lakes = 0;
    for (_, planner) in worlds() {
        let trunk = planner.trunk.cells(&planner.guide, Slice::default(), rect);
        for cell in rect.grown(-1).cells().filter(|&cell| trunk[cell].river.flows()) {
            let here = trunk[cell];
            if here.node.receiver() == NOWHERE {
                assert!(here.node.has(AT_SEA) || here.lake_level > here.top, "a river ends on dry land at {cell:?}");
                mouths += usize::from(here.node.has(AT_SEA));
                lakes += usize::from(here.lake_level != NO_LAKE);
                continue;
            }
            let next = trunk[neighbour_cell(cell, here.node.receiver())];
            let points = river_curve(&trunk, cell, SEGMENTS).unwrap();
            assert!(next.river.size >= here.river.size);
            assert!(points.is_sorted_by(|a, b| a.water_level >= b.water_level - 1e-6 && a.half_width <= b.half_width));
            assert!((points[0].water_level - f64::from(here.top)).abs() < 1.0);
            assert!((points[SEGMENTS].water_level - f64::from(next.top)).abs() < 1.0);
            assert!(points.iter().flat_map(|point| point.position).all(|at| at.abs() < water::HALO as f64 - 0.5));
        }
    }
    assert!(mouths > 100 && lakes > 1, "{mouths} mouths and {lakes} lakes");
}

#[test]
fn the_water_never_rises_along_a_river() {
    let cpu = Backend::open(BackendKind::Cpu).unwrap();
    let rect = Rect { first: [0; 2], size: [96; 2] };
    for (recipe, planner) in worlds() {
        let Planner { parameters, guide, trunk } = planner;
        let trunk = trunk.cells(&guide, Slice::default(), rect.grown(1));
        let mut positions = Vec::new();
        for cell in rect.cells() {
            // A spring is too thin to have a bed yet.
            if let Some(points) = river_curve(&trunk, cell, SEGMENTS)
                && points[0].half_width > 0.0
            {
                positions.extend(points.iter().map(|point| parameters.lattice.world_position(cell, point.position)));
            }
        }
        assert!(positions.len() > 4000);
        let mut levels = vec![0.0; positions.len()];
        cpu.fill_points(&Terrain::new(&recipe).unwrap(), &positions, &mut levels).unwrap();
        // This is the depth that counts as a hollow. A tributary that ends in a wide river may cross its slope the wrong
        // way.
        let relief = levels.iter().fold(0f32, |highest, &level| highest.max(level - parameters.heights.base as f32));
        let slack = 1e-3 * relief;
        for levels in levels.chunks(SEGMENTS + 1) {
            let climb: f32 = levels.windows(2).map(|pair| (pair[1] - pair[0]).max(0.0)).sum();
            assert!(climb <= slack, "{levels:?}");
        }
    }
}

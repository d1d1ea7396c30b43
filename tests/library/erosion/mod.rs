//! Erosion: its promises, how its land drains, its maps, and what it refuses.

mod drainage;
mod frozen;
mod landform;
mod limits;
mod maps;
mod promises;

use terrane::nodes::{Erode, ErosionMap, ErosionMapKind};
use terrane::{Recipe, Region, Terrain};

const UPLANDS: &str = "world.height_scale = 130
    nodes.hills = { type = 'perlin', scale = 700, octaves = 6, gain = 0.45, seed = 5 }
    nodes.land = { type = 'add', inputs = ['hills', 0.25] }";
/// In metres, with no sea.
const PLATEAU: &str = "world.height_scale = 1
    nodes.hills = { type = 'perlin', scale = 500, octaves = 5 }
    nodes.land = { type = 'remap', input = 'hills', to = [1420, 1620] }";
const RAMP: &str = "nodes.land = { type = 'diamond_square', size = 2048, edges = 'average', amplitude = 0, corners = [-0.1, 1.5, 0.5, 2.1] }";

/// A preset, or a recipe's text.
fn recipe(text: &str) -> Recipe {
    Recipe::preset(text).unwrap_or_else(|_| Recipe::from_toml(text).unwrap())
}

/// With its output eroded by a node named `eroded`, and then with these changes.
fn eroded(input: &Recipe, changes: &str) -> Recipe {
    let mut recipe =
        input.clone().with_node("eroded", Erode::new().input(input.output().unwrap())).with_output("eroded");
    changes.split_whitespace().for_each(|change| recipe.assign(change).unwrap());
    recipe
}

fn map_of(eroded: &Recipe, mask: ErosionMapKind) -> Terrain {
    Terrain::new(&eroded.clone().with_node("map", ErosionMap::new().input("eroded").map(mask)).with_output("map"))
        .unwrap()
}

fn window(size: [u32; 2], origin: [f64; 2], step: f64) -> Region {
    Region::new(size).with_step(step).with_origin(origin)
}

fn extremes(values: &[f32]) -> [f32; 2] {
    values.iter().fold([f32::MAX, f32::MIN], |[low, high], &value| [low.min(value), high.max(value)])
}

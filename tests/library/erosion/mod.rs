//! Erosion: its promises, how its land drains, its maps, and what it refuses.

mod drainage;
mod frozen;
mod landform;
mod limits;
mod maps;
mod promises;

use terrane::nodes::{Erode, ErosionMap, ErosionMapKind};
use terrane::{Backend, Recipe, Region, Terrain};

use self::landform::extremes;

const UPLANDS: &str = "world.height_scale = 130
    nodes.hills = { type = 'perlin', scale = 700, octaves = 6, gain = 0.45, seed = 5 }
    nodes.land = { type = 'add', inputs = ['hills', 0.25] }";
/// Land in metres, with no sea.
const PLATEAU: &str = "world.height_scale = 1
    nodes.hills = { type = 'perlin', scale = 500, octaves = 5 }
    nodes.land = { type = 'remap', input = 'hills', to = [1420, 1620] }";
const RAMP: &str = "nodes.land = { type = 'diamond_square', size = 2048, edges = 'average', amplitude = 0, corners = [-0.1, 1.5, 0.5, 2.1] }";

/// A preset, or a recipe's text.
fn recipe(text: &str) -> Recipe {
    Recipe::preset(text).unwrap_or_else(|_| Recipe::from_toml(text).unwrap())
}

/// The recipe with its output eroded by a node named `eroded`, and then with these changes.
fn eroded(input: &Recipe, changes: &str) -> Recipe {
    let erode = Erode::new().input(input.output().unwrap());
    changed(input.clone().with_node("eroded", erode).with_output("eroded"), changes)
}

/// `changes` are assignments as `--set` takes them, with spaces between.
fn changed(mut recipe: Recipe, changes: &str) -> Recipe {
    for change in changes.split_whitespace() {
        recipe.assign(change).unwrap();
    }
    recipe
}

/// One map of the node named `eroded`.
fn map_of(eroded: &Recipe, kind: ErosionMapKind) -> Terrain {
    let map = ErosionMap::new().input("eroded").map(kind);
    Terrain::new(&eroded.clone().with_node("map", map).with_output("map")).unwrap()
}

fn generate(backend: &Backend, recipe: &Recipe, region: &Region) -> Vec<f32> {
    backend.generate(&Terrain::new(recipe).unwrap(), region).unwrap()
}

fn window(size: [u32; 2], origin: [f64; 2], step: f64) -> Region {
    Region::new(size).with_step(step).with_origin(origin)
}

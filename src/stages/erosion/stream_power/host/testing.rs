//! Small inputs for the tests of the host.

use super::network::Network;
use super::rivers::River;
use super::sites::Sites;
use super::trunk_cell::TrunkCell;
use super::valleys::{CATCHMENT_DOUBLINGS, Valleys};
use super::window::Planner;
use crate::plan::patch::{Patch, Rect};
use crate::plan::stage::StageContext;
use crate::plan::{Plan, Space, seed};
use crate::recipe::Settings;
use crate::stages::erosion::lattice::Lattice;
use crate::stages::erosion::stream_power::plan::Node;
use crate::stages::erosion::stream_power::reference::node::{neighbour_at, pack_drainage, pack_offset};
use crate::{Recipe, Wrap};

/// A recipe in which `eroded` erodes `land` at default keys. `land` has this type and these keys, and reads `noise`.
pub fn recipe_with_land(land: &str) -> Recipe {
    let toml = format!(
        "nodes.noise = {{ type = 'perlin', scale = 700, octaves = 8 }}
         nodes.land = {{ type = {land} }}
         nodes.eroded = {{ type = 'erode', input = 'land' }}
         nodes.water = {{ type = 'erosion_map', input = 'eroded', map = 'water' }}"
    );
    Recipe::from_toml(&toml).unwrap()
}

/// Hills with no sea.
pub fn uplands() -> Recipe {
    recipe_with_land("'add', inputs = ['noise', 3]")
}

/// The planner of a recipe from [`recipe_with_land`].
pub fn planner(recipe: &Recipe) -> Planner {
    let input = Plan::of_input(recipe, &"land".into(), &mut Default::default()).unwrap();
    let Settings::Erode(settings) = recipe.settings(recipe.node("eroded").unwrap()) else { unreachable!() };
    let context = StageContext {
        seed: seed::of_node(recipe.seed(), "erode", 0),
        space: input.space,
        height_scale: recipe.height_scale(),
        sea_level: recipe.sea_level(),
        input: Some(input),
        is_draft: false,
    };
    Planner::new(&settings, context).unwrap()
}

/// The cells within `radius` columns and rows of the origin.
pub fn square(radius: i64) -> Rect {
    Rect::spanning([-radius; 2], [radius; 2])
}

/// A lattice with no wrap, whose trunk cells are 32 units a side.
pub fn open_lattice() -> Lattice {
    Lattice::new(Space { wrap: Wrap::None, size: [1024.0; 2] }, 32.0, 1).unwrap()
}

/// Sites whose nodes all lie at the centres of their cells.
pub fn centred_sites(rect: Rect) -> Sites {
    let mut sites = Sites::new(&open_lattice(), rect);
    sites.offsets.values.fill([0.0; 2]);
    sites
}

/// White noise from 1,000 to 66,535, full of pits. A cell's height does not depend on the rectangle.
pub fn random_heights(rect: Rect) -> Patch<f64> {
    Patch::new(rect, |[x, y]| 1000.0 + f64::from(seed::derive(seed::derive(3, x as u64), y as u64) as u16))
}

/// Valleys that are routed over these heights, with centred nodes and no lift.
pub fn valleys(heights: Patch<f64>) -> Valleys {
    let network = Network::new(&heights, &centred_sites(heights.rect));
    Valleys {
        guide: heights.map(|&height| height as i32).values,
        ceilings: heights.values.clone(),
        ridge_limits: heights.values.clone(),
        hardness: vec![64; heights.values.len()],
        catchments: network.catchments(CATCHMENT_DOUBLINGS),
        network,
        heights,
    }
}

/// A trunk with one straight river of size 18, which runs along row 0. Its water at column x is at 3000 - 100 x, its
/// rock lies 50 lower, and the guide is 500 everywhere.
pub fn straight_river(rect: Rect) -> Patch<TrunkCell> {
    Patch::new(rect, |[x, y]| {
        let top = 3000 - 100 * x as i32;
        let drainage = pack_drainage(1, neighbour_at([1, 0]));
        let node = Node { traits: pack_offset([1, 1]), height: top - 50, drainage, ceiling: top };
        let has_river = y == 0 && x < rect.last()[0];
        let river = River { size: if has_river { 18.0 } else { 0.0 }, heading: [1.0, 0.0], ..River::default() };
        TrunkCell { top, river, ..TrunkCell::dry(node, 500) }
    })
}

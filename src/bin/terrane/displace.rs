//! `terrane displace`.

use std::path::Path;

use terrane::mesh::{Displacement, Mesh};
use terrane::nodes::Perlin;
use terrane::{Recipe, Terrain};

use crate::args::Displace;
use crate::failure::Outcome;
use crate::terminal::{note, print};

pub fn run(args: &Displace) -> Outcome {
    let mut mesh = Mesh::load(&args.mesh)?;
    let size = if mesh.extent() > 0.0 { mesh.extent() } else { 1.0 };
    let terrain = match &args.recipe {
        Some(name) => args.changes.terrain(name)?,
        None => {
            let rock = Perlin::new().dimensions(3).scale((0.6 * size).clamp(1e-4, 1e10)).octaves(6).gain(0.45);
            Terrain::new(&args.changes.apply(Recipe::new().with_node("rock", rock))?)?
        }
    };
    let recipe = terrain.recipe();
    let dimensions =
        recipe.nodes().filter_map(|(name, _)| recipe.get(&format!("nodes.{name}.dimensions"))?.as_number());
    if dimensions.reduce(f64::max).is_some_and(|most| most < 3.0) {
        note("note: this recipe varies along x and y only; give its noises dimensions = 3 to vary along z too");
    }
    Displacement::new(&terrain, args.amount.unwrap_or(size / 3.0)).move_mesh(&mut mesh, args.along)?;
    if args.output == Path::new("-") { print(mesh.to_obj()) } else { Ok(mesh.save(&args.output)?) }
}

//! `terrane displace`.

use std::path::Path;

use terrane::mesh::{Displacement, Mesh, Up};
use terrane::nodes::Perlin;
use terrane::{Recipe, Terrain};

use crate::args::{Displace, refuse_to_replace};
use crate::failure::Outcome;
use crate::terminal::{note, print};

pub fn run(args: &Displace) -> Outcome {
    let mut mesh = Mesh::load(&args.mesh)?;
    let size = if mesh.extent() > 0.0 { mesh.extent() } else { 1.0 };
    let terrain = match &args.recipe {
        Some(name) => refuse_to_replace(name, &args.output).and_then(|()| args.changes.terrain(name))?,
        None => {
            let rock = Perlin::new().dimensions(3).scale((0.6 * size).clamp(1e-4, 1e10)).octaves(6).gain(0.45);
            Terrain::new(&args.changes.apply(Recipe::new().with_node("rock", rock))?)?
        }
    };
    let recipe = terrain.recipe();
    let dimensions =
        recipe.nodes().filter_map(|(name, _)| recipe.get(&format!("nodes.{name}.dimensions"))?.as_number());
    if args.up == Up::Z && dimensions.fold(2.0, f64::max) < 3.0 {
        note(
            "note: this recipe varies along x and y only. For a ground plane in x and z, add --up y; for a solid, give its noises dimensions = 3",
        );
    }
    if args.output.extension().is_some_and(|extension| !extension.eq_ignore_ascii_case("obj")) {
        note(format_args!("note: {} holds OBJ, whatever its name", args.output.display()));
    }
    let displacement = Displacement::new(&terrain, args.amount.unwrap_or(size / 3.0)).with_up(args.up);
    displacement.move_mesh(&mut mesh, args.along)?;
    if args.output == Path::new("-") { print(mesh.to_obj()) } else { Ok(mesh.save(&args.output)?) }
}

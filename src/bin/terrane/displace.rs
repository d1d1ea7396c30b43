//! `terrane displace`.

use std::path::Path;

use terrane::mesh::{Displacement, Mesh, Up};
use terrane::nodes::Perlin;
use terrane::{Recipe, Terrain};

use crate::args::Displace;
use crate::failure::Outcome;
use crate::inputs::refuse_to_replace;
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
    let (amount, before) = (args.amount.unwrap_or(size / 3.0), mesh.positions().to_vec());
    Displacement::new(&terrain, amount).with_up(args.up).move_mesh(&mut mesh, args.along)?;
    warn_of_folds(&mesh.folds_since(&before), mesh.face_count(), amount);
    if args.output == Path::new("-") { print(mesh.to_obj()) } else { Ok(mesh.save(&args.output)?) }
}

fn warn_of_folds(folds: &[f64], faces: usize, amount: f64) {
    // Two digits, a little short of the fold.
    let short_of = |share: f64| {
        let size = 0.98 * share * amount.abs();
        let unit = 10f64.powf(size.log10().floor() - 1.0);
        ((size / unit).floor() * unit).copysign(amount) as f32
    };
    let Some(&first) = folds.first() else { return };
    let bolder = folds.get(faces / 1000).filter(|&&share| share > 2.0 * first);
    note(format_args!(
        "warning: {} of {faces} faces folded over; --amount {} folds none{}",
        folds.len(),
        short_of(first),
        bolder.map_or(String::new(), |&share| format!(", and {} at most one in a thousand", short_of(share))),
    ));
}

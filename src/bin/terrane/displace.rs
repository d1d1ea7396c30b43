//! `terrane displace`: moves the vertices of an OBJ mesh by a recipe's values.

use std::path::Path;

use terrane::mesh::{Displacement, Mesh, Up};
use terrane::nodes::Perlin;
use terrane::{Recipe, Terrain};

use crate::args::Displace;
use crate::failure::Outcome;
use crate::inputs::refuse_to_replace_recipe;
use crate::terminal::{note, print};

pub fn run(args: &Displace) -> Outcome {
    let mut mesh = Mesh::load(&args.mesh)?;
    let size = if mesh.extent() > 0.0 { mesh.extent() } else { 1.0 };
    let terrain = match &args.recipe {
        Some(name) => {
            refuse_to_replace_recipe(name, &args.output)?;
            args.changes.terrain(name)?
        }
        None => Terrain::new(&args.changes.apply(rock_recipe(size))?)?,
    };
    if args.up == Up::Z && !varies_along_z(terrain.recipe()) {
        note(
            "note: this recipe varies along x and y only. For a ground plane in x and z, add --up y; for a solid, give its noises dimensions = 3",
        );
    }
    if args.output.extension().is_some_and(|extension| !extension.eq_ignore_ascii_case("obj")) {
        note(format_args!("note: {} holds OBJ, whatever its name", args.output.display()));
    }
    let amount = args.amount.unwrap_or(size / 3.0);
    let before = mesh.positions().to_vec();
    Displacement::new(&terrain, amount).with_up(args.up).move_mesh(&mut mesh, args.along)?;
    warn_of_folds(&mesh.folds_since(&before), mesh.face_count(), amount);
    if args.output == Path::new("-") { print(mesh.to_obj()) } else { Ok(mesh.save(&args.output)?) }
}

/// The default recipe: 3D noise whose features suit a mesh of this size.
fn rock_recipe(mesh_size: f64) -> Recipe {
    let scale = (0.6 * mesh_size).clamp(1e-4, 1e10);
    Recipe::new().with_node("rock", Perlin::new().dimensions(3).scale(scale).octaves(6).gain(0.45))
}

fn varies_along_z(recipe: &Recipe) -> bool {
    let dimensions_of = |node: &str| recipe.get(&format!("nodes.{node}.dimensions"))?.as_number();
    recipe.nodes().any(|(name, _)| dimensions_of(name).is_some_and(|dimensions| dimensions >= 3.0))
}

/// `folds` has, for each face that folded over, the fraction of `amount` at which it did. They are in rising order.
fn warn_of_folds(folds: &[f64], faces: usize, amount: f64) {
    let Some(&first_fold) = folds.first() else { return };
    let mut advice = format!("--amount {} folds none", amount_short_of(first_fold, amount));
    // A larger amount that folds a few faces is offered too, if it is much larger.
    if let Some(&later_fold) = folds.get(faces / 1000)
        && later_fold > 2.0 * first_fold
    {
        advice += &format!(", and {} at most one in a thousand", amount_short_of(later_fold, amount));
    }
    note(format_args!("warning: {} of {faces} faces folded over; {advice}", folds.len()));
}

/// A little less than this fraction of `amount`, with two significant digits.
fn amount_short_of(fraction: f64, amount: f64) -> f32 {
    let magnitude = 0.98 * fraction * amount.abs();
    let unit = 10f64.powf(magnitude.log10().floor() - 1.0);
    ((magnitude / unit).floor() * unit).copysign(amount) as f32
}

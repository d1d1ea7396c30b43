//! Whether a `diamond_square` node's edges, corners and size suit each other and the world's wrap.

use crate::recipe::choices::{Edges, Wrap};
use crate::recipe::parameter::KeyError;
use crate::recipe::root_squares::{largest_root_size, wrapped_lengths};
use crate::recipe::{Recipe, settings};
use crate::spelling::number;

pub(super) fn check(recipe: &Recipe, settings: &settings::DiamondSquare) -> Result<(), KeyError> {
    check_edges(settings.edges, recipe.wrap())?;
    if let Some(corners) = settings.corners {
        check_corners(corners, settings.edges)?;
    }
    check_size(recipe, settings.size)
}

fn check_edges(edges: Edges, wrap: Wrap) -> Result<(), KeyError> {
    let leaves_a_seam = match edges {
        Edges::Endless => false,
        Edges::Average => matches!(wrap, Wrap::X | Wrap::Torus | Wrap::Poles),
        Edges::Wrap => wrap == Wrap::Poles,
    };
    if leaves_a_seam {
        return Err(("edges", format!("\"{edges}\" cannot follow the world's wrap \"{wrap}\"; use \"endless\"")));
    }
    Ok(())
}

fn check_corners(corners: [f64; 4], edges: Edges) -> Result<(), KeyError> {
    let problem = match edges {
        Edges::Endless => "endless squares hash their corners; add edges = \"average\" to give them",
        Edges::Wrap if corners != [corners[0]; 4] => {
            "with edges = \"wrap\" the four corners are one point, so they must be equal"
        }
        Edges::Wrap | Edges::Average => return Ok(()),
    };
    Err(("corners", problem.into()))
}

fn check_size(recipe: &Recipe, size: u64) -> Result<(), KeyError> {
    let advice = match largest_root_size(recipe, size) {
        Some(fitting) if fitting == size => return Ok(()),
        Some(fitting) => format!("the largest size that does is {fitting}"),
        None => "give the world a size in whole units".into(),
    };
    let wrap = recipe.wrap();
    let lengths = wrapped_lengths(recipe).into_iter().map(number).collect::<Vec<_>>().join(" and ");
    Err(("size", format!("wrap \"{wrap}\" needs root squares that divide {lengths}, and {size} does not; {advice}")))
}

//! Fitting an image's edges to the world's wrap.

use crate::Wrap;
use crate::nodes::ImageEdges;
use crate::plan::space::Space;
use crate::recipe::{KeyError, settings};
use crate::spelling::number;

/// The edges along x and y, for an image of `size` pixels.
///
/// An image that spans a wrap joins itself, whatever its `edges` key says. One that would leave a seam is refused.
pub(super) fn under_wrap(
    settings: &settings::Image,
    size: [u32; 2],
    space: &Space,
) -> Result<[ImageEdges; 2], KeyError> {
    let [_, top, width, height] = settings.area;
    let edges = settings.edges;
    let wrap = space.wrap;
    let along = |axis: usize| along_wrapped_axis(settings, size, space, axis);
    match wrap {
        Wrap::None => Ok([edges; 2]),
        Wrap::X => Ok([along(0)?, edges]),
        Wrap::Torus => Ok([along(0)?, along(1)?]),
        Wrap::Poles | Wrap::Sphere => {
            let pixel_height = height / f64::from(size[1]);
            let covers_world = top == 0.0 && [width, height] == space.size;
            let is_clear_of_poles = top >= pixel_height && top + height <= space.size[1];
            if covers_world {
                Ok([ImageEdges::Repeat, ImageEdges::Clamp])
            } else if edges == ImageEdges::Zero && is_clear_of_poles {
                Ok([along(0)?, edges])
            } else {
                let problem = format!(
                    "under wrap \"{wrap}\" an image must cover the whole world, or else keep a pixel clear of the poles \
                     with edges = \"zero\""
                );
                Err(("area", problem))
            }
        }
    }
}

fn along_wrapped_axis(
    settings: &settings::Image,
    size: [u32; 2],
    space: &Space,
    axis: usize,
) -> Result<ImageEdges, KeyError> {
    let [_, _, width, height] = settings.area;
    let length = [width, height][axis];
    let period = space.size[axis];
    if length == period {
        return Ok(ImageEdges::Repeat);
    }
    if length > period {
        let problem = format!("{} reaches round the world; the most that fits is {}", number(length), number(period));
        return Err(("area", problem));
    }
    // Interpolation spreads an image into the zeros around it.
    let length_with_spread = length * (1.0 + 2.0 / f64::from(size[axis]));
    match settings.edges {
        ImageEdges::Clamp => {
            let problem = format!(
                "\"clamp\" would leave a seam under wrap \"{}\"; use \"zero\" or \"repeat\", or let its area span the world",
                space.wrap
            );
            Err(("edges", problem))
        }
        ImageEdges::Zero if length_with_spread > period => {
            let problem =
                "it comes within two pixels of itself round the world; let it span the world, or make it smaller";
            Err(("area", problem.into()))
        }
        edges => Ok(edges),
    }
}

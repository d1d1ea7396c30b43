//! The numbers of one island.

use std::f64::consts::{PI, TAU};

use super::fractal::{Fractal, FractalKeys};
use super::space::{OPEN_CIRCLE, Position, Space};
use crate::Wrap;
use crate::nodes::Basis;
use crate::recipe::Settings;
use crate::spelling::number;

#[derive(Clone, Debug)]
pub(crate) struct Island {
    /// One octave of 1D noise, closed on a loop that is read along x.
    pub shore: Fractal,
    /// On the map, even in a sphere world.
    pub center: Position,
    /// 1 / min_radius and 1 / max_radius.
    pub inverse_radii: [f64; 2],
    /// How many images of the centre to try; more than the nearest only when the island can meet itself.
    pub images: u32,
    /// East, south and up at the centre, in a sphere world.
    pub frame: [[f64; 3]; 3],
}

impl Island {
    /// The error is about the `max_radius` key.
    pub fn new(settings: Settings<'_>, seed: u64, space: &Space) -> Result<Self, String> {
        let (max_radius, [x, y]) = (settings.number("max_radius"), settings.numbers("center"));
        let [across, down, ..] = space.map_circles();
        let reach = if space.wrap == Wrap::Sphere { across / 2.0 } else { across.min(down) };
        if max_radius > reach {
            return Err(format!(
                "{} reaches round the world; the most that fits is {}",
                number(max_radius),
                number(reach)
            ));
        }
        let mut keys = FractalKeys::read(settings.choice("basis").unwrap_or(Basis::Perlin).name(), settings, seed);
        keys.style.dimensions = 1;
        let shore = keys.plan(&Space { wrap: Wrap::X, size: [settings.number("lobes"), OPEN_CIRCLE] })?;

        let mirrors = if space.wrap == Wrap::Poles { 2 } else { 1 };
        let (sin_x, cos_x) = (x % across / space.size[0] * TAU).sin_cos();
        let (sin_y, cos_y) = (y % down / space.size[1] * PI).sin_cos();
        Ok(Self {
            shore,
            center: space.position([x, y, 0.0, 0.0]),
            inverse_radii: [1.0 / settings.number("min_radius"), 1.0 / max_radius],
            images: if 2.0 * max_radius > reach { 4 * mirrors } else { mirrors },
            frame: [
                [-sin_x, cos_x, 0.0],
                [cos_y * cos_x, cos_y * sin_x, -sin_y],
                [sin_y * cos_x, sin_y * sin_x, cos_y],
            ],
        })
    }
}

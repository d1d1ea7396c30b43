//! The numbers of one island.

use std::f64::consts::{PI, TAU};

use super::fractal::{Fractal, NoiseType};
use super::fractal_keys::FractalKeys;
use super::space::{OPEN_PERIOD, Position, Space};
use crate::Wrap;
use crate::recipe::{KeyError, settings};
use crate::spelling::number;

#[derive(Clone, Debug)]
pub(crate) struct Island {
    /// One octave of 1D noise, closed on a loop that is read along x.
    pub shore: Fractal,
    /// On the map, even in a sphere world.
    pub center: Position,
    /// 1 / min_radius and 1 / max_radius.
    pub inverse_radii: [f64; 2],
    /// How many copies of the centre to try; more than the nearest only when the island can meet itself.
    pub copies: u32,
    /// East, south and up at the centre, in a sphere world.
    pub frame: [[f64; 3]; 3],
}

impl Island {
    pub fn new(
        settings: &settings::Island,
        shore_noise: &'static NoiseType,
        seed: u64,
        space: &Space,
    ) -> Result<Self, KeyError> {
        let settings::Island { center: [x, y], min_radius, max_radius, lobes, .. } = *settings;
        let [across, down, ..] = space.map_periods();
        let reach = if space.wrap == Wrap::Sphere { across / 2.0 } else { across.min(down) };
        if max_radius > reach {
            let problem =
                format!("{} reaches round the world; the most that fits is {}", number(max_radius), number(reach));
            return Err(("max_radius", problem));
        }
        let shore_loop = Space { wrap: Wrap::X, size: [lobes.into(), OPEN_PERIOD] };
        let shore = FractalKeys { dimensions: 1, ..FractalKeys::plain(shore_noise) }.plan(seed, &shore_loop)?;

        let mirrors = if space.wrap == Wrap::Poles { 2 } else { 1 };
        let (sin_x, cos_x) = (x % across / space.size[0] * TAU).sin_cos();
        let (sin_y, cos_y) = (y % down / space.size[1] * PI).sin_cos();
        Ok(Self {
            shore,
            center: space.position([x, y, 0.0, 0.0]),
            inverse_radii: [1.0 / min_radius, 1.0 / max_radius],
            copies: if 2.0 * max_radius > reach { 4 * mirrors } else { mirrors },
            frame: [
                [-sin_x, cos_x, 0.0],
                [cos_y * cos_x, cos_y * sin_x, -sin_y],
                [sin_y * cos_x, sin_y * sin_x, cos_y],
            ],
        })
    }
}

//! The parameters of one island.

use std::f64::consts::{PI, TAU};

use super::fractal::{Fractal, NoiseType};
use super::fractal_keys::FractalKeys;
use super::space::{OPEN_PERIOD, Position, Space};
use crate::Wrap;
use crate::recipe::{KeyError, settings};
use crate::spelling::number;

#[derive(Clone, Debug)]
pub(crate) struct Island {
    /// One octave of 1D noise that wraps along x. It is read at a sample's bearing, and sets the shore's distance there.
    pub shore: Fractal,
    /// The centre's position on the map, even in a sphere world.
    pub center: Position,
    /// 1 / min_radius and 1 / max_radius.
    pub inverse_radii: [f64; 2],
    /// How many copies of the centre a sample tries. See [`Space::copies_to_try`].
    pub copies: u32,
    /// The unit vectors at the centre that point east, south and up. Only a sphere world uses them.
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
        let [x_period, y_period, ..] = space.map_periods();
        let radius_limit = if space.wrap == Wrap::Sphere { x_period / 2.0 } else { x_period.min(y_period) };
        if max_radius > radius_limit {
            let problem = format!(
                "{} reaches round the world; the most that fits is {}",
                number(max_radius),
                number(radius_limit)
            );
            return Err(("max_radius", problem));
        }
        // The shore is a world of its own, with one cell of noise for each lobe.
        let shore_loop = Space { wrap: Wrap::X, size: [lobes.into(), OPEN_PERIOD] };
        let shore = FractalKeys { dimensions: 1, ..FractalKeys::plain(shore_noise) }.plan(seed, &shore_loop)?;

        let meets_itself = 2.0 * max_radius > radius_limit;
        let longitude = x % x_period / space.size[0] * TAU;
        let colatitude = y % y_period / space.size[1] * PI;
        Ok(Self {
            shore,
            center: space.position([x, y, 0.0, 0.0]),
            inverse_radii: [1.0 / min_radius, 1.0 / max_radius],
            copies: space.copies_to_try(meets_itself),
            frame: frame_at(longitude, colatitude),
        })
    }
}

/// East, south and up at a point of a sphere whose north pole is +z. The angles are in radians.
fn frame_at(longitude: f64, colatitude: f64) -> [[f64; 3]; 3] {
    let (sin_longitude, cos_longitude) = longitude.sin_cos();
    let (sin_colatitude, cos_colatitude) = colatitude.sin_cos();
    let east = [-sin_longitude, cos_longitude, 0.0];
    let south = [cos_colatitude * cos_longitude, cos_colatitude * sin_longitude, -sin_colatitude];
    let up = [sin_colatitude * cos_longitude, sin_colatitude * sin_longitude, cos_colatitude];
    [east, south, up]
}

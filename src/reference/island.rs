//! An island, which is a cone whose radius varies with direction. This is the twin of `noise/island.wgsl`.

use std::f64::consts::TAU;

use super::fixed::{ticks_of_turns, turns_of_ticks};
use super::fractal::fractal;
use super::gradient::dot;
use super::map_position::from_copy;
use super::sphere::on_sphere;
use crate::Wrap;
use crate::plan::{Island, Position, Space};

/// The cone at `distance` world units from the centre, in the direction of `offset`.
/// It is 1 at the centre and 0 at sea.
fn cone(island: &Island, offset: [f64; 2], distance: f64) -> f64 {
    let [inverse_min, inverse_max] = island.inverse_radii;
    // No shore lies beyond the greatest radius, so the noise is skipped there. The shader computes it regardless.
    if distance * inverse_max >= 1.0 {
        return 0.0;
    }
    let [x, y] = offset;
    let on_shore = [ticks_of_turns(libm::atan2(y, x) / TAU), 0, 0, 0];
    let weight = 0.5 + 0.5 * fractal(&island.shore, on_shore);
    let inverse_radius = (1.0 - weight) * inverse_min + weight * inverse_max;
    1.0 - (distance * inverse_radius).clamp(0.0, 1.0)
}

/// The island at one position, in [0, 1]. Where the wrap makes copies of the island overlap, the highest shows.
pub fn island(island: &Island, space: &Space, position: Position) -> f64 {
    if space.wrap == Wrap::Sphere {
        // The shader measures in radii and turns. This measures in world units and radians.
        let periods = space.noise_periods();
        let center = on_sphere(island.center);
        let offset = [0, 1, 2].map(|axis| turns_of_ticks(position[axis].wrapping_sub(center[axis])) * periods[axis]);
        let [east, south, up] = island.frame.map(|direction| dot(offset, direction));
        let arc = east.hypot(south).atan2(space.radius() + up);
        return cone(island, [east, south], space.radius() * arc);
    }
    let mut highest = 0.0f64;
    for copy in 0..island.copies {
        let offset = from_copy(space, copy, island.center, position);
        highest = highest.max(cone(island, offset, dot(offset, offset).sqrt()));
    }
    highest
}

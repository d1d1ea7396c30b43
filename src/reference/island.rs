//! Twin of `island.wgsl`.

use std::f64::consts::TAU;

use super::fixed::{ticks_of_turns, turns_of_ticks};
use super::fractal::fractal;
use super::gradient::dot;
use super::places::from_copy;
use super::sphere::on_sphere;
use crate::Wrap;
use crate::plan::{Island, Position, Space};

fn cone(island: &Island, [x, y]: [f64; 2], distance: f64) -> f64 {
    let [inverse_min, inverse_max] = island.inverse_radii;
    if distance * inverse_max >= 1.0 {
        return 0.0;
    }
    let u = 0.5 + 0.5 * fractal(&island.shore, [ticks_of_turns(libm::atan2(y, x) / TAU), 0, 0, 0]);
    1.0 - (distance * ((1.0 - u) * inverse_min + u * inverse_max)).clamp(0.0, 1.0)
}

pub fn island(island: &Island, space: &Space, position: Position) -> f64 {
    let circles = space.noise_periods();
    if space.wrap == Wrap::Sphere {
        let center = on_sphere(island.center);
        let offset = [0, 1, 2].map(|axis| turns_of_ticks(position[axis].wrapping_sub(center[axis])) * circles[axis]);
        let [east, south, up] = island.frame.map(|direction| dot(offset, direction));
        return cone(island, [east, south], space.radius() * east.hypot(south).atan2(space.radius() + up));
    }
    let image = |image: u32| {
        let offset = from_copy(space, image, island.center, position);
        cone(island, offset, dot(offset, offset).sqrt())
    };
    (0..island.copies).map(image).fold(0.0, f64::max)
}

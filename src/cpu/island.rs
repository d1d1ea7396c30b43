//! Evaluating an island over a block. It mirrors `island.wgsl`.
//!
//! An island is a cone whose radius varies with the angle round its centre, by a loop of 1D noise. That noise is the
//! costly part, so the vectors that the island may reach are gathered first, and it is evaluated only for those.

use fearless_simd::Simd;

use super::fractal;
use super::lanes::{Floats, Ticks, WORD_RANGE, float, word};
use super::lattice::Phase;
use super::operators::{MIN_DIVISOR, octant_turns, saturate};
use super::positions::Positions;
use super::shapes::from_copy;
use crate::Wrap;
use crate::plan::{Island, Position, Space};
use crate::reference::sphere::on_sphere;

/// Memory to work in. It is kept from block to block, or the allocator would hand it back to the system each time.
pub struct Scratch<S: Simd> {
    /// The index of each vector that the island may reach, and its distances from the centre.
    reached: Vec<(usize, Floats<S>)>,
    /// The angles of those vectors round the centre, as positions along the x of the shore's noise.
    shore_positions: Positions<S>,
    /// The shore's noise at those angles.
    shore_values: Vec<Floats<S>>,
}

impl<S: Simd> Scratch<S> {
    pub fn new() -> Self {
        Self { reached: Vec::new(), shore_positions: Positions::new(), shore_values: Vec::new() }
    }
}

/// Evaluates an island at each position. `phases` is scratch memory for the shore's fractal.
#[inline(always)]
pub fn fill<S: Simd>(
    simd: S,
    island: &Island,
    space: &Space,
    positions: &Positions<S>,
    values: &mut [Floats<S>],
    Scratch { reached, shore_positions, shore_values }: &mut Scratch<S>,
    phases: &mut Vec<Phase<S>>,
) {
    let [inverse_min_radius, inverse_max_radius] = island.inverse_radii.map(|inverse| inverse as f32);
    let sphere_center = (space.wrap == Wrap::Sphere).then(|| on_sphere(island.center));
    let copies = if sphere_center.is_some() { 1 } else { island.copies };
    values.fill(float(simd, 0.0));
    for copy in 0..copies {
        reached.clear();
        let angles = shore_positions.set_along_x(simd);
        for index in 0..values.len() {
            let [x, y, distance] = if let Some(center) = sphere_center {
                let position = [positions.along(0, index), positions.along(1, index), positions.along(2, index)];
                from_center_on_sphere(simd, island, space, center, position)
            } else {
                let position = [positions.along(0, index), positions.along(1, index)];
                let [x, y] = from_copy(simd, space, copy, island.center, position);
                [x, y, x.mul_add(x, y * y).sqrt()]
            };
            let is_reached = (distance * inverse_max_radius).below(1.0);
            if is_reached.bits() != 0 {
                reached.push((index, distance));
                angles.push(angle_of(simd, x, y));
            }
        }

        shore_values.resize(angles.len(), float(simd, 0.0));
        fractal::fill(simd, &island.shore, shore_positions, shore_values, phases);

        for (&(index, distance), shore) in reached.iter().zip(&*shore_values) {
            let weight = shore.mul_add(0.5, 0.5);
            let inverse_radius = weight.mul_add(inverse_max_radius, (-weight + 1.0) * inverse_min_radius);
            let cone = -saturate(distance * inverse_radius) + 1.0;
            // A lane that is out of reach is left alone, so that its value does not depend on the other lanes.
            let is_reached = (distance * inverse_max_radius).below(1.0);
            values[index] = is_reached.select(values[index].max(cone), values[index]);
        }
    }
}

/// Returns how far a position on a sphere is east and south of `center`, in radii, and then its distance from `center`
/// along the surface, in world units.
#[inline(always)]
fn from_center_on_sphere<S: Simd>(
    simd: S,
    island: &Island,
    space: &Space,
    center: Position,
    position: [Ticks<S>; 3],
) -> [Floats<S>; 3] {
    let radii_per_period = space.noise_periods()[0] / space.radius();
    // This is the offset from `center` in the island's frame of east, south and up.
    let mut local = [float(simd, 0.0); 3];
    for (axis, along) in position.into_iter().enumerate() {
        let offset = along.plus(Ticks::splat(simd, center[axis].wrapping_neg())).turns();
        for (local, direction) in local.iter_mut().zip(&island.frame) {
            *local = offset.mul_add((direction[axis] * radii_per_period) as f32, *local);
        }
    }
    let [east, south, above_center] = local;

    // The arc is atan2(aside, up) in turns, with `up` measured from the middle of the sphere.
    let up = above_center + 1.0;
    let aside = east.mul_add(east, south * south).sqrt();
    let in_octant = octant_turns(aside.min(up.abs()) / aside.max(up.abs()).max(MIN_DIVISOR));
    let in_quadrant = aside.above(up.abs()).select(-in_octant + 0.25, in_octant);
    let arc = up.below(0.0).select(-in_quadrant + 0.5, in_quadrant);
    [east, south, arc * space.map_periods()[0] as f32]
}

/// The angle from the x axis to an offset, in ticks of which 2⁶⁴ make a turn. It mirrors `angle_of` in `angle.wgsl`.
#[inline(always)]
fn angle_of<S: Simd>(simd: S, x: Floats<S>, y: Floats<S>) -> Ticks<S> {
    const QUARTER_TURN: u32 = 1 << 30;
    const HALF_TURN: u32 = 1 << 31;
    let x_size = x.abs();
    let y_size = y.abs();
    let ratio = x_size.min(y_size) / x_size.max(y_size).max(MIN_DIVISOR);
    let mut angle = (octant_turns(ratio) * WORD_RANGE).truncated();
    // The angle in the first octant is reflected as needed in the diagonal, in the y axis, and in the x axis.
    angle = y_size.above(x_size).select(word(simd, QUARTER_TURN) - angle, angle);
    angle = x.below(0.0).select(word(simd, HALF_TURN) - angle, angle);
    angle = y.below(0.0).select(word(simd, 0) - angle, angle);
    Ticks { low: word(simd, 0), high: angle }
}

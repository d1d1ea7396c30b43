//! `island.wgsl`, over a block.

use fearless_simd::Simd;

use super::fractal;
use super::lanes::{Floats, Ticks, float, word};
use super::lattice::Phase;
use super::operators::{octant_turns, saturate};
use super::place::Place;
use super::shapes::from_copy;
use crate::Wrap;
use crate::plan::{Island, Position, Space};
use crate::reference::sphere::on_sphere;

/// Memory to work in. It is kept from block to block, or the allocator would hand it back to the system each time.
pub struct Room<S: Simd> {
    /// The vectors that the island may reach, with their distances from its centre.
    reached: Vec<(usize, Floats<S>)>,
    round_shore: Place<S>,
    shores: Vec<Floats<S>>,
}

impl<S: Simd> Room<S> {
    pub fn new() -> Self {
        Self { reached: Vec::new(), round_shore: Place::new(), shores: Vec::new() }
    }
}

#[inline(always)]
pub fn fill<S: Simd>(
    simd: S,
    island: &Island,
    space: &Space,
    place: &Place<S>,
    values: &mut [Floats<S>],
    (Room { reached, round_shore, shores }, phases): (&mut Room<S>, &mut Vec<Phase<S>>),
) {
    let [inverse_min, inverse_max] = island.inverse_radii.map(|inverse| inverse as f32);
    let sphere_center = (space.wrap == Wrap::Sphere).then(|| on_sphere(island.center));
    values.fill(float(simd, 0.0));
    for image in 0..if sphere_center.is_some() { 1 } else { island.copies } {
        reached.clear();
        let angles = round_shore.set_along_x(simd);
        for index in 0..values.len() {
            let [x, y, distance] = if let Some(center) = sphere_center {
                over_sphere(
                    simd,
                    island,
                    space,
                    center,
                    [place.along(0, index), place.along(1, index), place.along(2, index)],
                )
            } else {
                let [x, y] =
                    from_copy(simd, space, image, island.center, [place.along(0, index), place.along(1, index)]);
                [x, y, x.mul_add(x, y * y).sqrt()]
            };
            if (distance * inverse_max).below(1.0).bits() != 0 {
                reached.push((index, distance));
                angles.push(angle_of(simd, x, y));
            }
        }
        shores.resize(angles.len(), float(simd, 0.0));
        fractal::fill(simd, &island.shore, round_shore, shores, phases);
        for (&(index, distance), shore) in reached.iter().zip(&*shores) {
            let share = shore.mul_add(0.5, 0.5);
            let cone = -saturate(distance * share.mul_add(inverse_max, (-share + 1.0) * inverse_min)) + 1.0;
            // No lane may depend on whether its neighbours are reached.
            values[index] = (distance * inverse_max).below(1.0).select(values[index].max(cone), values[index]);
        }
    }
}

/// East and south of the centre, and how far from it along the surface.
#[inline(always)]
fn over_sphere<S: Simd>(
    simd: S,
    island: &Island,
    space: &Space,
    center: Position,
    position: [Ticks<S>; 3],
) -> [Floats<S>; 3] {
    let (radii_a_turn, mut local) = (space.noise_periods()[0] / space.radius(), [float(simd, 0.0); 3]);
    for (axis, along) in position.into_iter().enumerate() {
        let turns = along.plus(Ticks::splat(simd, center[axis].wrapping_neg())).turns();
        for (local, direction) in local.iter_mut().zip(&island.frame) {
            *local = turns.mul_add((direction[axis] * radii_a_turn) as f32, *local);
        }
    }
    let ([east, south, _], up) = (local, local[2] + 1.0);
    let aside = east.mul_add(east, south * south).sqrt();
    let octant = octant_turns(aside.min(up.abs()) / aside.max(up.abs()).max(1e-30));
    let quadrant = aside.above(up.abs()).select(-octant + 0.25, octant);
    [east, south, up.below(0.0).select(-quadrant + 0.5, quadrant) * space.map_periods()[0] as f32]
}

/// See `angle.wgsl`.
#[inline(always)]
fn angle_of<S: Simd>(simd: S, x: Floats<S>, y: Floats<S>) -> Ticks<S> {
    let (across, down) = (x.abs(), y.abs());
    let mut angle = (octant_turns(across.min(down) / across.max(down).max(1e-30)) * 4_294_967_296.0).truncated();
    for (is_mirrored, twice_the_mirror) in [(down.above(across), 1 << 30), (x.below(0.0), 1 << 31), (y.below(0.0), 0)] {
        angle = is_mirrored.select(word(simd, twice_the_mirror) - angle, angle);
    }
    Ticks { low: word(simd, 0), high: angle }
}

//! Shadows and ambient occlusion: how much of the sun and of the sky each sample of a tile sees.
//!
//! A tile knows only its own square. So it starts from the lighting of a coarser tile, which gives it the shadows that
//! cross its edges and the occlusion of the larger hollows that it lies in.
//!
//! Heights here are measured from sea level in steps of the tile, so a difference of 1 between neighbours is 45°.

use std::time::Instant;

use terrane::wgpu;

use super::camera::{Space, direction};
use super::gpu::{Gpu, pack2x16unorm};
use super::tile_key::{CELLS, HALO, Placement, SIDE};

/// Heights are capped, so that sums of them stay finite in `f32`.
const MAX_HEIGHT: f64 = 1e15;
/// Sunlight fades out over this depth below the top of a shadow.
const PENUMBRA_DEPTH: f32 = 0.7;
/// The weight of the ancestor's occlusion in a tile's own.
const INHERITED_OCCLUSION: f32 = 0.8;
/// The sky visibility of level ground. It is under 1 so that crests can be brighter.
const LEVEL_SKY_VISIBILITY: f32 = 0.8;
/// How much sky visibility is lost for each unit of occlusion.
const OCCLUSION_STRENGTH: f32 = 0.62;
/// Even the deepest hollow gets this much light from the sky.
const MIN_SKY_VISIBILITY: f32 = 0.25;
/// A sun that is straight overhead has no direction on the map, so its elevation is capped at this many degrees.
const MAX_SUN_ELEVATION: f64 = 89.9;

/// The lighting of one tile. Its arrays have an element for each sample, with the halo.
pub struct Lighting {
    /// The height below which each sample is in shadow.
    shadow_heights: Vec<f32>,
    /// This is positive in hollows and negative on crests. It is 0 in the halo.
    occlusion: Vec<f32>,
    /// The visible fractions of the sun and of the sky, as `preview/shade.wgsl` reads them.
    pub visibility: wgpu::Buffer,
    /// This serves as a version, by which textures and finer tiles see that they are out of date.
    pub computed_at: Instant,
    sun: [f64; 2],
    ancestor_computed_at: Option<Instant>,
}

/// The coarser tile that a tile's lighting starts from.
#[derive(Clone, Copy)]
pub struct Ancestor<'a> {
    pub lighting: &'a Lighting,
    /// Where the finer tile lies in this one.
    pub placement: Placement,
}

impl Lighting {
    /// `values` are the terrain's values at the tile's samples, which are `step` world units apart.
    pub fn compute(
        gpu: &Gpu,
        space: &Space,
        sun: [f64; 2],
        step: f64,
        values: &[f32],
        ancestor: Option<Ancestor<'_>>,
    ) -> Self {
        let height_in_steps = |&value: &f32| (space.height_of(value).max(0.0) / step).min(MAX_HEIGHT) as f32;
        let heights: Vec<f32> = values.iter().map(height_in_steps).collect();
        let inherited_shadow = |index: usize| ancestor.map_or(0.0, |ancestor| ancestor.shadow_height_at(index));
        let shadow_heights = sweep_shadows(&heights, sun, inherited_shadow);

        let mut occlusion = vec![0.0; SIDE * SIDE];
        let mut visibility = vec![0; SIDE * SIDE];
        for y in HALO..=HALO + CELLS {
            for x in HALO..=HALO + CELLS {
                let index = y * SIDE + x;
                let inherited = ancestor.map_or(0.0, |ancestor| ancestor.occlusion_at(index));
                occlusion[index] = INHERITED_OCCLUSION * inherited + local_occlusion(&heights, index);
                let of_sun = 1.0 + (heights[index] - shadow_heights[index]) / PENUMBRA_DEPTH;
                let of_sky = (LEVEL_SKY_VISIBILITY - OCCLUSION_STRENGTH * occlusion[index]).max(MIN_SKY_VISIBILITY);
                visibility[index] = pack2x16unorm([of_sun, of_sky]);
            }
        }
        Self {
            shadow_heights,
            occlusion,
            visibility: gpu.buffer(&visibility, wgpu::BufferUsages::STORAGE),
            computed_at: Instant::now(),
            sun,
            ancestor_computed_at: ancestor.map(Ancestor::computed_at),
        }
    }

    /// Whether it was computed for this sun, and from this version of the ancestor's lighting.
    pub fn is_current(&self, sun: [f64; 2], ancestor: Option<Ancestor<'_>>) -> bool {
        self.sun == sun && self.ancestor_computed_at == ancestor.map(Ancestor::computed_at)
    }
}

impl Ancestor<'_> {
    fn computed_at(self) -> Instant {
        self.lighting.computed_at
    }

    /// The shadow height at sample `index` of the finer tile, in that tile's steps.
    fn shadow_height_at(self, index: usize) -> f32 {
        bilinear(&self.lighting.shadow_heights, self.position_of(index)) / self.placement.scale as f32
    }

    /// The occlusion at sample `index` of the finer tile.
    fn occlusion_at(self, index: usize) -> f32 {
        bilinear(&self.lighting.occlusion, self.position_of(index))
    }

    /// The column and row in this tile's arrays at which sample `index` of the finer tile lies.
    fn position_of(self, index: usize) -> [f32; 2] {
        let Placement { offset, scale } = self.placement;
        let along = |offset: f64, sample: usize| (offset + (sample as f64 - HALO as f64) * scale) as f32 + HALO as f32;
        [along(offset[0], index % SIDE), along(offset[1], index / SIDE)]
    }
}

/// Interpolates a tile's array at a fractional column and row.
fn bilinear(values: &[f32], [x, y]: [f32; 2]) -> f32 {
    let column = x as usize;
    let row = y as usize;
    let x_fraction = x - column as f32;
    let y_fraction = y - row as f32;
    let along_row = |left: usize| values[left] + (values[left + 1] - values[left]) * x_fraction;
    let upper = along_row(row * SIDE + column);
    let lower = along_row((row + 1) * SIDE + column);
    upper + (lower - upper) * y_fraction
}

/// Roughly the mean sine of the horizon's elevation round a sample. Opposite neighbours are averaged first, so an even
/// slope gives 0.
fn local_occlusion(heights: &[f32], index: usize) -> f32 {
    // The two neighbours lie `offset` before and after the sample in the array, and `distance` steps from it.
    let sine = |offset: usize, distance: f32| {
        let slope = (heights[index - offset].midpoint(heights[index + offset]) - heights[index]) / distance;
        slope / (1.0 + slope.abs())
    };
    let sines = [sine(3, 3.0), sine(3 * SIDE, 3.0), sine(2 * SIDE + 2, 2.83), sine(2 * SIDE - 2, 2.83)];
    sines.iter().sum::<f32>() / 4.0
}

/// Returns each sample's shadow height, by carrying the shadows across the tile a line at a time, away from the sun.
///
/// `at_edge` gives the shadow height at a sample on one of the two edges that face the sun.
fn sweep_shadows(heights: &[f32], [azimuth, elevation]: [f64; 2], at_edge: impl Fn(usize) -> f32) -> Vec<f32> {
    let to_sun = direction([azimuth, elevation.min(MAX_SUN_ELEVATION)]);
    let to_sun_on_map = [to_sun.x, -to_sun.y];
    // The sweep advances along the axis that is nearest to the sun's direction.
    let major_axis = usize::from(to_sun_on_map[1].abs() > to_sun_on_map[0].abs());
    let minor_axis = 1 - major_axis;
    let drift_per_line = (to_sun_on_map[minor_axis].abs() / to_sun_on_map[major_axis].abs()) as f32;
    let fall_per_line = (to_sun.z / to_sun_on_map[major_axis].abs()) as f32;

    // Lines, and samples along a line, are both counted from the sun's side.
    let offset = |axis: usize, from_sun: usize| {
        let stride = [1, SIDE][axis];
        let coordinate = if to_sun_on_map[axis] > 0.0 { SIDE - 1 - from_sun } else { from_sun };
        stride * coordinate
    };
    let index_of = |line: usize, along: usize| offset(major_axis, line) + offset(minor_axis, along);

    let mut shadow_heights = vec![0.0f32; SIDE * SIDE];
    for line in 0..SIDE {
        for along in 0..SIDE {
            let index = index_of(line, along);
            shadow_heights[index] = if line == 0 || along == 0 {
                at_edge(index)
            } else {
                // The ray to the sun crosses the previous line between these two samples.
                let occluder = |index: usize| shadow_heights[index].max(heights[index]);
                let straight = occluder(index_of(line - 1, along));
                let diagonal = occluder(index_of(line - 1, along - 1));
                straight + (diagonal - straight) * drift_per_line - fall_per_line
            };
        }
    }
    shadow_heights
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tower_s_shadow_points_away_from_the_sun_and_is_as_long_as_its_height_says() {
        // The tower is 20 steps high, and reaches 5 samples each way from (60, 60).
        let mut heights = vec![0.0; SIDE * SIDE];
        for y in 55..66 {
            heights[y * SIDE + 55..][..11].fill(20.0);
        }
        for (azimuth, [across, down]) in
            [(0.0, [0, 1]), (90.0, [-1, 0]), (180.0, [0, -1]), (315.0, [1, 1]), (225.0, [1, -1])]
        {
            let shadow_heights = sweep_shadows(&heights, [azimuth, 45.0], |_| 0.0);
            let is_shaded =
                |away: i32| shadow_heights[((60 + down * away) * SIDE as i32 + 60 + across * away) as usize] > 0.0;
            let length = if across * down == 0 { 20 } else { 14 };
            assert!(is_shaded(5 + length - 1) && !is_shaded(5 + length + 1) && !is_shaded(-7), "{azimuth}");
        }
    }
}

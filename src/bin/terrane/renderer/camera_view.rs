//! A camera resolved against a terrain for one picture: where its eye is, where it looks, and how far it sees.

use glam::{DMat3, DVec3};
use terrane::export::Map;
use terrane::{Backend, BackendKind, Region, Terrain};

use super::camera::{Space, direction, half_view_tangent};
use super::shot::{Lens, Shot};
use super::tile_cache::TileCache;
use crate::failure::Outcome;

/// A `min_value` that is below every value of a terrain.
const NO_MIN_VALUE: f64 = -1e30;
/// The eye stays above the ground by this fraction of the camera's distance.
const MIN_CLEARANCE: f64 = 1.0 / 16.0;
/// The distance to the near plane, as a fraction of the least clearance.
const NEAR_PLANE: f64 = 1.0 / 8.0;
/// Haze begins at this fraction of the camera's distance.
const HAZE_START: f64 = 0.6;

/// A range of a picture's columns that is drawn by itself. A small picture is a single band.
#[derive(Clone, Copy)]
pub struct Band {
    /// The first column, and the one after the last.
    pub columns: [u32; 2],
    /// The most leaves that the band's quadtree may have.
    pub max_leaves: usize,
    /// The height that the eye stays above. All the bands of a picture share it.
    pub ground_height: f64,
}

/// The most leaves that the quadtree of a whole picture of this size may have.
pub fn max_leaves([width, height]: [u32; 2]) -> usize {
    const PIXELS_PER_LEAF: usize = 2000;
    (width as usize * height as usize / PIXELS_PER_LEAF).clamp(400, 1800)
}

/// Points and vectors are in the 3D coordinates of `space`. Lengths are in world units.
pub struct CameraView {
    pub space: Space,
    /// The size of the whole picture, in pixels.
    pub picture_size: [u32; 2],
    pub band: Band,
    pub eye: DVec3,
    /// The position on the map below the eye.
    pub below_eye: [f64; 2],
    /// The position on the map that the camera orbits.
    pub target: [f64; 2],
    /// The columns point right, up and ahead. Ahead is a unit vector, and from its tip the other two reach the
    /// picture's edges.
    pub axes: DMat3,
    /// The height of the eye above the band's `ground_height`.
    pub clearance: f64,
    pub near_plane: f64,
    /// On a plane, the distance at which haze begins.
    pub haze_start: f64,
    /// On a plane, the distance at which haze hides everything.
    pub haze_end: f64,
    /// The unit vector toward the sun.
    pub sun: DVec3,
    /// Lower values are drawn at this one. It is sea level in a colour map, where the sea has a surface.
    pub min_value: f64,
    /// The lowest and highest values that the terrain can have.
    pub value_bounds: [f64; 2],
}

impl CameraView {
    /// The shot's lens must be a camera. With no `band`, the view is of the whole picture.
    pub fn new(terrain: &Terrain, shot: &Shot, tiles: &TileCache, band: Option<Band>) -> Outcome<Self> {
        let Lens::Through(camera, picture_size) = shot.lens else { unreachable!("a map has no camera") };
        let camera = camera.within(terrain.recipe());
        let space = Space::new(terrain.recipe());
        let min_value = if shot.look.map == Map::Color { space.sea_level } else { NO_MIN_VALUE };
        let probe = GroundProbe { cpu: Backend::open(BackendKind::Cpu)?, terrain, space, time: shot.time, min_value };

        // The camera orbits a pivot at the mean height of the ground round its target.
        let pivot_reach = camera.distance.min(space.scale / 2.0) / 3.0;
        let pivot_height = probe.mean_height_around(camera.target, pivot_reach)?;
        let pivot = space.point(camera.target, pivot_height);
        let frame = space.frame(camera.target);
        let backward = frame * direction([camera.azimuth, camera.elevation]);
        let (below_eye, orbit_height) = space.position_and_height(pivot + backward * camera.distance);

        // The eye stays above the terrain itself, and above the finest cached tile, which is what is drawn.
        let min_clearance = camera.distance * MIN_CLEARANCE;
        let is_above_all_land = orbit_height > space.height_of(terrain.bounds()[1].max(min_value)) + min_clearance;
        let mut nearby_heights =
            if is_above_all_land { vec![pivot_height] } else { probe.heights_around(below_eye, min_clearance)? };
        if let Some(value) = tiles.finest_value_at(below_eye) {
            nearby_heights.push(space.height_of(value));
        }
        let band = band.unwrap_or(Band {
            columns: [0, picture_size[0]],
            max_leaves: max_leaves(picture_size),
            ground_height: nearby_heights.into_iter().fold(f64::MIN, f64::max),
        });
        let eye = space.point(below_eye, orbit_height.max(band.ground_height + min_clearance));
        let (_, eye_height) = space.position_and_height(eye);

        // If a hill has lifted the eye, it looks halfway between the pivot and the direction that was asked for.
        let ahead = ((pivot - eye).normalize() - backward).normalize();

        let view_distance = space.size[0].min(space.size[1]).clamp(space.scale / 4.0, space.scale);
        let height_over_pivot = (orbit_height.max(band.ground_height) - pivot_height).abs();
        Ok(Self {
            space,
            picture_size,
            band,
            eye,
            below_eye,
            target: camera.target,
            axes: view_axes(ahead, frame.z_axis, picture_size),
            clearance: eye_height - band.ground_height,
            near_plane: min_clearance * NEAR_PLANE,
            haze_start: HAZE_START * camera.distance,
            haze_end: 2.0 * camera.distance + 2.0 * view_distance + 2.0 * height_over_pivot,
            // The sun's angles are taken at the target, so whichever side of a globe is in view is lit.
            sun: frame * direction(shot.look.sun),
            min_value,
            value_bounds: terrain.bounds(),
        })
    }

    /// The band's width and height, in pixels.
    pub fn band_size(&self) -> [u32; 2] {
        let [first, end] = self.band.columns;
        [end - first, self.picture_size[1]]
    }

    /// Where the band begins and ends across the picture, whose edges are at -1 and 1.
    pub fn band_span(&self) -> [f64; 2] {
        self.band.columns.map(|column| 2.0 * f64::from(column) / f64::from(self.picture_size[0]) - 1.0)
    }
}

/// See [`CameraView::axes`]. `zenith` points straight up from the ground.
fn view_axes(ahead: DVec3, zenith: DVec3, [width, height]: [u32; 2]) -> DMat3 {
    let right = ahead.cross(zenith).normalize();
    let up = right.cross(ahead);
    let tangent = half_view_tangent();
    DMat3::from_cols(right * tangent * f64::from(width) / f64::from(height), up * tangent, ahead)
}

/// Samples the terrain on the CPU, so that the result does not depend on which tiles are cached.
struct GroundProbe<'a> {
    cpu: Backend,
    terrain: &'a Terrain,
    space: Space,
    time: f64,
    min_value: f64,
}

impl GroundProbe<'_> {
    /// The heights on a 5 × 5 grid that extends `reach` each way from `center`.
    fn heights_around(&self, center: [f64; 2], reach: f64) -> Outcome<Vec<f64>> {
        let region = Region::new([5; 2])
            .with_step((reach / 2.0).max(1e-6))
            .with_origin(center.map(|coordinate| coordinate - reach))
            .with_slice(self.time, 0.0);
        let values = self.cpu.generate(self.terrain, &region)?;
        Ok(values.into_iter().map(|value| self.space.height_of(self.min_value.max(value.into()))).collect())
    }

    fn mean_height_around(&self, center: [f64; 2], reach: f64) -> Outcome<f64> {
        let heights = self.heights_around(center, reach)?;
        Ok(heights.iter().sum::<f64>() / heights.len() as f64)
    }
}

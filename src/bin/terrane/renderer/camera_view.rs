//! A camera resolved against a terrain for one picture: where its eye is, where it looks, and how far it sees.

use glam::{DMat3, DVec3};
use terrane::export::Map;
use terrane::{Backend, BackendKind, Region, Terrain};

use super::camera::{Space, direction, half_view_tangent};
use super::shot::{Lens, Shot};
use crate::failure::Outcome;

/// A `min_value` that is below every value of a terrain.
const NO_MIN_VALUE: f64 = -1e30;
/// The eye stays above the ground by this fraction of the camera's distance.
const MIN_CLEARANCE: f64 = 1.0 / 16.0;
/// The distance to the near plane, as a fraction of the least clearance.
const NEAR_PLANE: f64 = 1.0 / 8.0;
/// Haze begins at this fraction of the camera's distance.
const HAZE_START: f64 = 0.6;
/// A streamer refuses a camera that is farther out than this. Only absurdly high land takes the eye there.
const MAX_STREAMED_COORDINATE: f64 = 1.09e12;

/// A range of a picture's columns that is drawn by itself. A small picture is a single band.
#[derive(Clone, Copy)]
pub struct Band {
    /// The first column, and the one after the last.
    pub columns: [u32; 2],
    /// How many tiles there must be room for.
    pub tiles: usize,
}

/// How many tiles there must be room for, to draw a whole picture of this size.
pub fn tiles_for([width, height]: [u32; 2]) -> usize {
    const PIXELS_PER_TILE: usize = 1350;
    /// Even a tiny picture may need a few tiles of every level.
    const MIN_TILES: usize = 200;
    /// The count is rounded up to a multiple of this, so that resizing a window seldom needs new textures.
    const ROUNDING: usize = 200;
    const MAX_TILES: usize = 2600;
    (width as usize * height as usize / PIXELS_PER_TILE).next_multiple_of(ROUNDING).clamp(MIN_TILES, MAX_TILES)
}

/// Points and vectors are in the 3D coordinates of `space`. Lengths are in world units.
#[derive(Clone, Copy)]
pub struct CameraView {
    pub space: Space,
    /// The size of the whole picture, in pixels.
    pub picture_size: [u32; 2],
    /// The first column of the band that is being drawn, and the one after its last.
    columns: [u32; 2],
    pub eye: DVec3,
    /// The position on the map below the eye.
    pub below_eye: [f64; 2],
    /// The columns point right, up and ahead. Ahead is a unit vector, and from its tip the other two reach the
    /// picture's edges.
    pub axes: DMat3,
    /// The height of the eye above the ground near it.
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
    /// Whether the eye is so high that no ground can reach it.
    is_above_all_land: bool,
}

impl CameraView {
    /// The shot's lens must be a camera. With no `band`, the view is of the whole picture.
    pub fn new(terrain: &Terrain, shot: &Shot, band: Option<Band>) -> Outcome<Self> {
        Self::above(terrain, shot, band.map(|band| band.columns), None)
    }

    /// Lifts the eye above land that is drawn at this step, if that is coarse enough to reach it. Says whether it moved.
    pub fn rise_above(&mut self, terrain: &Terrain, shot: &Shot, drawn_step: f64) -> Outcome<bool> {
        let min_clearance = self.near_plane / NEAR_PLANE;
        if self.is_above_all_land || drawn_step < min_clearance / 2.0 {
            return Ok(false);
        }
        let old_eye = self.eye;
        *self = Self::above(terrain, shot, Some(self.columns), Some(drawn_step))?;
        Ok(self.eye != old_eye)
    }

    fn above(terrain: &Terrain, shot: &Shot, columns: Option<[u32; 2]>, drawn_step: Option<f64>) -> Outcome<Self> {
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

        // The eye stays above the terrain itself, and above the coarser land that is drawn while finer tiles are made.
        let min_clearance = camera.distance * MIN_CLEARANCE;
        let is_above_all_land = orbit_height > space.height_of(terrain.bounds()[1].max(min_value)) + min_clearance;
        let mut nearby_heights =
            if is_above_all_land { vec![pivot_height] } else { probe.heights_around(below_eye, min_clearance)? };
        if let Some(step) = drawn_step {
            nearby_heights.extend(probe.corners_of_cell(below_eye, step)?);
        }
        let ground_height = nearby_heights.into_iter().fold(f64::MIN, f64::max);
        let eye = space.point(below_eye, orbit_height.max(ground_height + min_clearance));
        let (_, eye_height) = space.position_and_height(eye);

        // If a hill has lifted the eye, it looks halfway between the pivot and the direction that was asked for.
        let ahead = ((pivot - eye).normalize() - backward).normalize();

        let view_distance = space.size[0].min(space.size[1]).clamp(space.scale / 4.0, space.scale);
        let height_over_pivot = (orbit_height.max(ground_height) - pivot_height).abs();
        Ok(Self {
            space,
            picture_size,
            columns: columns.unwrap_or([0, picture_size[0]]),
            eye,
            below_eye,
            axes: view_axes(ahead, frame.z_axis, picture_size),
            clearance: eye_height - ground_height,
            near_plane: min_clearance * NEAR_PLANE,
            haze_start: HAZE_START * camera.distance,
            haze_end: 2.0 * camera.distance + 2.0 * view_distance + 2.0 * height_over_pivot,
            // The sun's angles are taken at the target, so whichever side of a globe is in view is lit.
            sun: frame * direction(shot.look.sun),
            min_value,
            value_bounds: terrain.bounds(),
            is_above_all_land,
        })
    }

    pub fn has_level_sea(&self) -> bool {
        self.min_value != NO_MIN_VALUE
    }

    /// The streamer's floor: the height below which it draws nothing.
    pub fn floor(&self) -> Option<f64> {
        self.has_level_sea().then(|| self.space.sea_height())
    }

    /// The eye, as the streamer takes it.
    pub fn streamed_camera(&self) -> [f64; 3] {
        let (_, height) = self.space.position_and_height(self.eye);
        let [x, y, height] = [self.below_eye[0], self.below_eye[1], height + self.space.sea_height()];
        [x, y, height].map(|along| along.clamp(-MAX_STREAMED_COORDINATE, MAX_STREAMED_COORDINATE))
    }

    /// The band's width and height, in pixels.
    pub fn band_size(&self) -> [u32; 2] {
        let [first, end] = self.columns;
        [end - first, self.picture_size[1]]
    }

    /// Where the band begins and ends across the picture, whose edges are at -1 and 1.
    pub fn band_span(&self) -> [f64; 2] {
        self.columns.map(|column| 2.0 * f64::from(column) / f64::from(self.picture_size[0]) - 1.0)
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
        self.heights(
            Region::new([5; 2])
                .with_step((reach / 2.0).max(1e-6))
                .with_origin(center.map(|coordinate| coordinate - reach)),
        )
    }

    /// The heights at the corners of the cell that holds a position, on the grid of this step.
    fn corners_of_cell(&self, position: [f64; 2], step: f64) -> Outcome<Vec<f64>> {
        let origin = position.map(|coordinate| (coordinate / step).floor() * step);
        self.heights(Region::new([2; 2]).with_step(step.max(1e-6)).with_origin(origin))
    }

    fn heights(&self, region: Region) -> Outcome<Vec<f64>> {
        let values = self.cpu.generate(self.terrain, &region.with_slice(self.time, 0.0))?;
        Ok(values.into_iter().map(|value| self.space.height_of(self.min_value.max(value.into()))).collect())
    }

    fn mean_height_around(&self, center: [f64; 2], reach: f64) -> Outcome<f64> {
        let heights = self.heights_around(center, reach)?;
        Ok(heights.iter().sum::<f64>() / heights.len() as f64)
    }
}

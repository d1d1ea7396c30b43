//! Telling the streamer what a camera needs: enough levels for a sample to cover about a pixel, wherever it can see.

use glam::{DMat3, DVec3, dvec3};
use terrane::stream::Footprint;

use super::camera_view::CameraView;
use super::shot::Quality;
use super::tile_size::CELLS;

/// How many times a root may be split.
const MAX_DEPTH: u32 = 12;
/// No level has a finer step than this, in world units.
const MIN_STEP: f64 = 1e-6;
/// A root is at least as wide as the world, so this many of its chunks reach eight worlds from the eye.
const MIN_DETAIL: f64 = 16.0;
/// The most that a streamer takes, at the coarsest roots and at any others.
const MAX_DETAIL_OF_HUGE_WORLDS: f64 = 40.0;
const MAX_DETAIL: f64 = 256.0;
const HUGE_WORLD: f64 = 1e8;

/// The fraction of a plane's detail that is given up at the far end of the haze.
const DETAIL_LOST_IN_HAZE: f64 = 0.8;
/// The weight of a globe's detail, at any distance. Its cells are on average smaller than their step.
const GLOBE_CLARITY: f64 = 0.7;
/// Water is deep below this fraction of the way from sea level to the terrain's lowest value.
const DEEP_WATER: f64 = 0.1;
/// The weight of the detail in a square that lies wholly under deep water.
const DEEP_WATER_WEIGHT: f64 = 0.3;

/// The streamer's levels of detail, as in `StreamOptions`.
pub struct Levels {
    pub finest_step: f64,
    pub count: u32,
    pub detail: f64,
}

impl Levels {
    pub fn of(view: &CameraView) -> Self {
        let scale = view.space.scale;
        let root_step = (scale / f64::from(CELLS)).log2().ceil().exp2();
        let depth = ((root_step / MIN_STEP).log2() as u32).min(MAX_DEPTH);
        let finest_step = (root_step / f64::from(1 << depth)).max(MIN_STEP);
        // A globe has as many levels as it needs.
        let count = if view.space.is_globe() { 1 } else { depth + 1 };
        let max_detail = if scale > HUGE_WORLD { MAX_DETAIL_OF_HUGE_WORLDS } else { MAX_DETAIL };
        Self { finest_step, count, detail: detail_for(view, Quality::FINEST).clamp(MIN_DETAIL, max_detail) }
    }
}

/// The detail at which a level gives way to the next where its samples would look as wide as the quality allows.
fn detail_for(view: &CameraView, quality: Quality) -> f64 {
    let focal_length = f64::from(view.picture_size[1]) / 2.0 / view.axes.y_axis.length();
    // The finer level has half the step, and a chunk has half of a tile's cells.
    4.0 * focal_length / quality.max_pixels_per_sample / f64::from(CELLS)
}

/// How much each square of land matters to one picture.
pub struct Importance<'a> {
    view: &'a CameraView,
    /// The unit normals of the four planes round the band that is being drawn. They point inward.
    frustum: [DVec3; 4],
    /// The importance of a square in plain sight.
    greatest: f64,
}

impl<'a> Importance<'a> {
    pub fn new(view: &'a CameraView, levels: &Levels, quality: Quality) -> Self {
        let DMat3 { x_axis: right, y_axis: up, z_axis: ahead } = view.axes;
        // An edge is the plane through the eye and the ray `ahead + extent * outward`.
        let inward =
            |(outward, extent): (DVec3, f64)| (ahead * extent - outward / outward.length_squared()).normalize();
        let [start, end] = view.band_span();
        let frustum = [(right, end), (-right, -start), (up, 1.0), (-up, 1.0)].map(inward);
        Self { view, frustum, greatest: detail_for(view, quality) / levels.detail }
    }

    /// It is 0 if no part of the square can be seen, and is scaled down where detail would not show.
    pub fn of(&self, square: &Footprint) -> f64 {
        let view = self.view;
        // The streamer's y runs the other way.
        let [first, second] = square.bounding_box.map(|[x, y, z]| dvec3(x, -y, z));
        let is_outside = |inward: &DVec3| (first * inward).max(second * inward).element_sum() < 0.0;
        let highest = square.bounds[1] - view.space.sea_height();
        if self.frustum.iter().any(is_outside) || square.distance > max_visible_distance(view, highest) {
            return 0.0;
        }
        let clarity = if view.space.is_globe() {
            GLOBE_CLARITY
        } else {
            1.0 - DETAIL_LOST_IN_HAZE * square.distance / view.haze_end
        };
        let deep_water_value = view.min_value - DEEP_WATER * (view.min_value - view.value_bounds[0]);
        let is_deep_water = view.has_level_sea() && highest < view.space.height_of(deep_water_value);
        self.greatest * clarity * if is_deep_water { DEEP_WATER_WEIGHT } else { 1.0 }
    }
}

/// The distance beyond which ground of this height is hidden: by haze on a plane, and by the horizon on a globe.
fn max_visible_distance(view: &CameraView, height: f64) -> f64 {
    let Some(radius) = view.space.radius else { return view.haze_end };
    let lowest_height = view.space.height_of(view.value_bounds[0].max(view.min_value));
    let inner_radius = (radius + lowest_height).max(radius / 2.0);
    let to_horizon = |from_center: f64| (from_center * from_center - inner_radius * inner_radius).max(0.0).sqrt();
    to_horizon(view.eye.length()) + to_horizon(radius + height)
}

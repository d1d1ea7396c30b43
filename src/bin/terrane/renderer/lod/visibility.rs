//! Whether a camera can see a tile, and how large the tile's samples look.

use glam::{DMat3, DVec3};

use crate::renderer::camera_view::CameraView;
use crate::renderer::tile_key::TileKey;

/// The fraction of a plane's detail that is given up at the far end of the haze.
const DETAIL_LOST_IN_HAZE: f64 = 0.8;
/// The weight of a globe's detail, at any distance.
const GLOBE_CLARITY: f64 = 0.8;
/// Water is deep below this fraction of the way from sea level to the terrain's lowest value.
const DEEP_WATER: f64 = 0.1;
/// The weight of the detail in a tile that lies wholly under deep water.
const DEEP_WATER_WEIGHT: f64 = 0.3;
/// The least weight of the detail near a globe's pole.
const MIN_POLAR_WEIGHT: f64 = 0.2;

/// Points round a tile's ground, measured from the eye: a 3 × 3 grid at its lowest height, and one at its highest.
struct Hull {
    points: Vec<DVec3>,
    /// How far a globe may bulge out between the points.
    bulge: f64,
}

/// How many pixels wide one of a tile's samples looks, or `None` if no part of the tile can be seen.
///
/// `bounds` are the lowest and highest values in the tile. The result is scaled down where detail would not show.
pub fn pixels_per_sample(view: &CameraView, key: TileKey, bounds: [f64; 2]) -> Option<f64> {
    let space = &view.space;
    let [left, top] = key.origin();
    if space.is_globe() && (left >= space.size[0] || top >= space.size[1]) {
        return None;
    }
    let heights @ [_, highest] = bounds.map(|value| space.height_of(value.max(view.min_value)));
    let hull = Hull::new(view, key, heights);
    let distance = hull.distance_from_eye().max(view.near_plane);
    if distance > max_visible_distance(view, highest) || hull.is_outside_frustum(view) {
        return None;
    }

    let focal_length = f64::from(view.picture_size[1]) / 2.0 / view.axes.y_axis.length();
    let clarity = if space.is_globe() { GLOBE_CLARITY } else { 1.0 - DETAIL_LOST_IN_HAZE * distance / view.haze_end };
    let deep_water_value = view.min_value - DEEP_WATER * (view.min_value - view.value_bounds[0]);
    let water_weight = if bounds[1] < deep_water_value { DEEP_WATER_WEIGHT } else { 1.0 };
    // A globe's samples crowd together toward its poles, by the cosine of the latitude.
    let polar_weight = if space.is_globe() {
        let latitude_cosine = space.frame(key.center()).y_axis.z;
        latitude_cosine.sqrt().max(MIN_POLAR_WEIGHT)
    } else {
        1.0
    };
    Some(key.step() / distance * focal_length * clarity * water_weight * polar_weight)
}

/// The distance beyond which ground of this height is hidden: by haze on a plane, and by the horizon on a globe.
fn max_visible_distance(view: &CameraView, height: f64) -> f64 {
    let Some(radius) = view.space.radius else { return view.haze_end };
    let lowest_height = view.space.height_of(view.value_bounds[0].max(view.min_value));
    let inner_radius = (radius + lowest_height).max(radius / 2.0);
    let to_horizon = |from_center: f64| (from_center * from_center - inner_radius * inner_radius).max(0.0).sqrt();
    to_horizon(view.eye.length()) + to_horizon(radius + height)
}

impl Hull {
    fn new(view: &CameraView, key: TileKey, heights: [f64; 2]) -> Self {
        let [left, top] = key.origin();
        let offsets = [0.0, 1.0, 2.0].map(|halves| halves * key.width() / 2.0);
        let mut points = Vec::with_capacity(offsets.len() * offsets.len() * heights.len());
        for y in offsets {
            for x in offsets {
                points.extend(heights.map(|height| view.space.point([left + x, top + y], height) - view.eye));
            }
        }
        let bulge = view.space.radius.map_or(0.0, |radius| (key.width() / 2.0).powi(2) / (4.0 * radius));
        Self { points, bulge }
    }

    /// The distance to the nearest point of the hull's bounding box.
    fn distance_from_eye(&self) -> f64 {
        let min = self.points.iter().copied().fold(DVec3::MAX, DVec3::min);
        let max = self.points.iter().copied().fold(DVec3::MIN, DVec3::max);
        DVec3::ZERO.clamp(min - self.bulge, max + self.bulge).length()
    }

    /// Whether the hull lies wholly beyond one of the four edges of the band that is being drawn.
    fn is_outside_frustum(&self, view: &CameraView) -> bool {
        let DMat3 { x_axis: right, y_axis: up, z_axis: ahead } = view.axes;
        // The edge is the plane through the eye and the ray `ahead + extent * outward`.
        let is_beyond = |outward: DVec3, extent: f64| {
            let inward_normal = (ahead * extent - outward / outward.length_squared()).normalize();
            self.points.iter().all(|point| point.dot(inward_normal) < -self.bulge)
        };
        let [start, end] = view.band_span();
        is_beyond(right, end) || is_beyond(-right, -start) || is_beyond(up, 1.0) || is_beyond(-up, 1.0)
    }
}

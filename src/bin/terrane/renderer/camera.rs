//! The orbit camera, and the 3D space that it moves in: a plane, or a globe.
//!
//! A *position* is an x and a y on the map, where y runs south. A *point* is in 3D. A plane's axes run east, north and
//! up. A globe is centred on the origin, with its north pole along z.

use std::f64::consts::{PI, TAU};

use glam::{DMat3, DVec3, dvec3};
use terrane::{Recipe, Wrap};

/// The angle from the top of a picture to its bottom, in radians.
pub const FIELD_OF_VIEW: f64 = 0.72;

/// How far from the origin a camera's target may be, in world units.
pub const MAX_TARGET_COORDINATE: f64 = 1e12;

// These limits are in degrees above the horizon.
const MIN_ELEVATION: f64 = 1.0;
const MAX_ELEVATION: f64 = 89.0;
/// The first view of a globe would just fit a globe this many times as large.
const GLOBE_FRAMING: f64 = 1.13;
/// The first view of a plane stands this many degrees anticlockwise of the sun.
const FIRST_AZIMUTH_FROM_SUN: f64 = 70.0;
/// The first view of a plane stands this many degrees above the horizon.
const FIRST_ELEVATION: f64 = 21.0;
/// Eroded land has nothing more to show from closer than this many times its `detail`.
const MIN_DISTANCE_IN_DETAILS: f64 = 48.0;
/// A globe's `height_scale` is at most this fraction of its radius. Otherwise a small planet would look like a potato.
const MAX_GLOBE_RELIEF: f64 = 0.05;

/// A camera that orbits a position on the ground.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Camera {
    pub target: [f64; 2],
    /// The direction from the target to the camera, in degrees clockwise from the top of the map.
    pub azimuth: f64,
    /// The camera's angle above the target's horizon, in degrees.
    pub elevation: f64,
    /// The distance from the target, in world units.
    pub distance: f64,
}

impl Camera {
    /// The default camera. The world fills a picture of these proportions, with the sun over the viewer's shoulder.
    pub fn initial(recipe: &Recipe, [width, height]: [u32; 2]) -> Self {
        let aspect = f64::from(width) / f64::from(height);
        let target = recipe.size().map(|side| side / 2.0);
        let camera = match Space::new(recipe).radius {
            Some(radius) => {
                let narrower_half_angle = (half_view_tangent() * aspect.min(1.0)).atan();
                let distance = radius * (GLOBE_FRAMING / narrower_half_angle.sin() - 1.0);
                Self { target, azimuth: 180.0, elevation: MAX_ELEVATION, distance }
            }
            None => {
                let shorter_side = recipe.size()[0].min(recipe.size()[1]);
                // That side spans the picture's width, unless the picture is so wide that the camera would be too close.
                let distance = shorter_side * (0.5 / (half_view_tangent() * aspect)).max(0.7);
                let [sun_azimuth, _] = recipe.sun();
                let azimuth = (sun_azimuth - FIRST_AZIMUTH_FROM_SUN).rem_euclid(360.0);
                Self { target, azimuth, elevation: FIRST_ELEVATION, distance }
            }
        };
        camera.within(recipe)
    }

    /// The camera clamped to the range that may be used in this world.
    #[must_use]
    pub fn within(self, recipe: &Recipe) -> Self {
        let space = Space::new(recipe);
        let details = recipe.nodes().filter_map(|(name, _)| recipe.get(&format!("nodes.{name}.detail"))?.as_number());
        let finest_detail = details.reduce(f64::min).unwrap_or(0.0);
        let min_distance = (MIN_DISTANCE_IN_DETAILS * finest_detail).clamp(space.scale / 512.0, space.scale / 16.0);
        let max_distance = 3.0 * space.scale;

        let [x, y] = self.target.map(|coordinate| coordinate.clamp(-MAX_TARGET_COORDINATE, MAX_TARGET_COORDINATE));
        let target = if space.is_globe() { [x.rem_euclid(space.size[0]), y.clamp(0.0, space.size[1])] } else { [x, y] };
        Self {
            target,
            azimuth: self.azimuth,
            elevation: self.elevation.clamp(MIN_ELEVATION, MAX_ELEVATION),
            distance: self.distance.clamp(min_distance, max_distance),
        }
    }
}

/// Converts between the map and 3D. Heights are in world units above the sea.
#[derive(Clone, Copy, PartialEq)]
pub struct Space {
    /// The world's width and height on the map.
    pub size: [f64; 2],
    /// The length that distances are judged by: a plane's longer side, or a globe's equator.
    pub scale: f64,
    /// The radius of a globe's sea. A plane has none.
    pub radius: Option<f64>,
    /// The height in world units of a difference of 1 between two of the terrain's values.
    pub height_scale: f64,
    /// The ratio of that to the recipe's own `height_scale`.
    pub exaggeration: f64,
    /// The terrain's value at the sea's surface.
    pub sea_level: f64,
}

impl Space {
    pub fn new(recipe: &Recipe) -> Self {
        let size @ [width, height] = recipe.size();
        let sea_level = recipe.sea_level();
        if recipe.wrap() == Wrap::Sphere {
            let radius = width / TAU;
            // The sea's own height must not turn the globe inside out either.
            let height_scale = recipe.height_scale().min(MAX_GLOBE_RELIEF * radius).min(0.5 * radius / sea_level.abs());
            let exaggeration = height_scale / recipe.height_scale();
            Self {
                size,
                scale: width,
                radius: Some(radius + sea_level * height_scale),
                height_scale,
                exaggeration,
                sea_level,
            }
        } else {
            let scale = width.max(height).clamp(0.1, 2e9);
            Self { size, scale, radius: None, height_scale: recipe.height_scale(), exaggeration: 1.0, sea_level }
        }
    }

    /// The height of the sea as the streamer measures heights, which is from the terrain's value 0.
    pub fn sea_height(&self) -> f64 {
        self.sea_level * self.height_scale
    }

    pub fn is_globe(&self) -> bool {
        self.radius.is_some()
    }

    /// The unit vectors east, north and up at a position, as columns.
    pub fn frame(&self, [x, y]: [f64; 2]) -> DMat3 {
        if !self.is_globe() {
            return DMat3::IDENTITY;
        }
        let longitude = x / self.size[0] * TAU;
        let colatitude = (y / self.size[1] * PI).min(PI);
        let (sin_longitude, cos_longitude) = longitude.sin_cos();
        let (sin_colatitude, cos_colatitude) = colatitude.sin_cos();
        DMat3::from_cols(
            dvec3(-sin_longitude, cos_longitude, 0.0),
            dvec3(-cos_colatitude * cos_longitude, -cos_colatitude * sin_longitude, sin_colatitude),
            dvec3(sin_colatitude * cos_longitude, sin_colatitude * sin_longitude, cos_colatitude),
        )
    }

    /// The point at `height` above a position.
    pub fn point(&self, position @ [x, y]: [f64; 2], height: f64) -> DVec3 {
        match self.radius {
            Some(radius) => self.frame(position).z_axis * (radius + height),
            None => dvec3(x, -y, height),
        }
    }

    /// The inverse of [`point`](Self::point).
    pub fn position_and_height(&self, point: DVec3) -> ([f64; 2], f64) {
        let Some(radius) = self.radius else { return ([point.x, -point.y], point.z) };
        let longitude = point.y.atan2(point.x).rem_euclid(TAU);
        let colatitude = point.truncate().length().atan2(point.z);
        let position = [longitude / TAU * self.size[0], colatitude / PI * self.size[1]];
        (position, point.length() - radius)
    }

    /// The height at which one of the terrain's values is drawn.
    pub fn height_of(&self, value: impl Into<f64>) -> f64 {
        (value.into() - self.sea_level) * self.height_scale
    }
}

/// Half the height of a picture at a distance of 1.
pub fn half_view_tangent() -> f64 {
    (FIELD_OF_VIEW / 2.0).tan()
}

/// The unit vector along east, north and up, from degrees clockwise from north and degrees above the horizon.
pub fn direction([azimuth, elevation]: [f64; 2]) -> DVec3 {
    let (east, north) = azimuth.to_radians().sin_cos();
    let (up, horizontal) = elevation.to_radians().sin_cos();
    dvec3(east * horizontal, north * horizontal, up)
}

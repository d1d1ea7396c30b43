//! The camera, and the space that it flies in: a plane, or a globe.

use std::f64::consts::{PI, TAU};

use glam::{DMat3, DVec3, dvec3};
use terrane::{Recipe, Wrap};

/// From the top of a picture to its bottom, in radians.
pub const FIELD_OF_VIEW: f64 = 0.72;

/// How far from the origin it may look, in world units.
pub const FARTHEST: f64 = 1e12;

/// It circles a place on the ground.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Camera {
    pub target: [f64; 2],
    /// Where it stands, in degrees clockwise from the top of the map and degrees above the horizon.
    pub azimuth: f64,
    pub elevation: f64,
    /// In world units.
    pub distance: f64,
}

impl Camera {
    /// The world fills a picture of these proportions, with the sun over the viewer's shoulder.
    pub fn first(recipe: &Recipe, [width, height]: [u32; 2]) -> Self {
        let (space, aspect) = (Space::new(recipe), f64::from(width) / f64::from(height));
        let (target, reach) = (recipe.size().map(|side| side / 2.0), (FIELD_OF_VIEW / 2.0).tan());
        match space.radius {
            Some(radius) => Self {
                target,
                azimuth: 180.0,
                elevation: 89.0,
                distance: radius * (1.13 / (reach * aspect.min(1.0)).atan().sin() - 1.0),
            },
            None => {
                let distance = recipe.size()[0].min(recipe.size()[1]) * (0.5 / (reach * aspect)).max(0.7);
                Self { target, azimuth: (recipe.sun()[0] - 70.0).rem_euclid(360.0), elevation: 21.0, distance }
            }
        }
        .within(recipe)
    }

    /// The nearest that may be used.
    #[must_use]
    pub fn within(self, recipe: &Recipe) -> Self {
        let space = Space::new(recipe);
        // Closer to eroded land than its finest gullies allow, there is nothing to see.
        let details = recipe.nodes().filter_map(|(name, _)| recipe.get(&format!("nodes.{name}.detail"))?.as_number());
        let least = (48.0 * details.reduce(f64::min).unwrap_or(0.0)).clamp(space.scale / 512.0, space.scale / 16.0);
        let [x, y] = self.target.map(|at| at.clamp(-FARTHEST, FARTHEST));
        Self {
            target: if space.radius.is_some() {
                [x.rem_euclid(space.size[0]), y.clamp(0.0, space.size[1])]
            } else {
                [x, y]
            },
            elevation: self.elevation.clamp(1.0, 89.0),
            distance: self.distance.clamp(least, 3.0 * space.scale),
            ..self
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub struct Space {
    pub size: [f64; 2],
    /// The length that distances are judged by.
    pub scale: f64,
    /// Of a globe.
    pub radius: Option<f64>,
    /// World units that a value of 1 rises.
    pub rise: f64,
    pub sea_level: f64,
}

impl Space {
    pub fn new(recipe: &Recipe) -> Self {
        let (size, rise) = (recipe.size(), recipe.height_scale());
        let radius = (recipe.wrap() == Wrap::Sphere).then_some(size[0] / TAU);
        // At its full height, a small planet would look like a potato.
        let rise = radius.map_or(rise, |radius| rise.min(0.05 * radius));
        let scale = if radius.is_some() { size[0] } else { size[0].max(size[1]).clamp(0.1, 2e9) };
        Self { size, scale, radius, rise, sea_level: recipe.sea_level() }
    }

    /// East, north and up at a place, as columns.
    pub fn frame(&self, [x, y]: [f64; 2]) -> DMat3 {
        if self.radius.is_none() {
            return DMat3::IDENTITY;
        }
        let ((across, along), (out, up)) =
            ((x / self.size[0] * TAU).sin_cos(), (y / self.size[1] * PI).min(PI).sin_cos());
        DMat3::from_cols(
            dvec3(-across, along, 0.0),
            dvec3(-up * along, -up * across, out),
            dvec3(out * along, out * across, up),
        )
    }

    /// `height` is in world units above the sea.
    pub fn point(&self, place @ [x, y]: [f64; 2], height: f64) -> DVec3 {
        self.radius.map_or(dvec3(x, -y, height), |radius| self.frame(place).z_axis * (radius + height))
    }

    /// The place under a point, and the point's height.
    pub fn under(&self, point: DVec3) -> ([f64; 2], f64) {
        let Some(radius) = self.radius else { return ([point.x, -point.y], point.z) };
        let turns = [point.y.atan2(point.x).rem_euclid(TAU) / TAU, point.truncate().length().atan2(point.z) / PI];
        ([0, 1].map(|axis| turns[axis] * self.size[axis]), point.length() - radius)
    }

    pub fn height_of(&self, value: impl Into<f64>) -> f64 {
        (value.into() - self.sea_level) * self.rise
    }
}

/// Along east, north and up.
pub fn direction([azimuth, elevation]: [f64; 2]) -> DVec3 {
    let [(east, north), (up, level)] = [azimuth, elevation].map(|degrees| degrees.to_radians().sin_cos());
    dvec3(east * level, north * level, up)
}

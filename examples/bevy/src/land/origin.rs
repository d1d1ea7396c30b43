//! A floating origin, which keeps Bevy's `f32`s small however far the camera has come.

use bevy::math::{DVec2, DVec3};
use bevy::prelude::*;

/// The origin moves seldom, since Bevy aligns its shadow maps with it. They would shimmer if it followed the camera.
const MAX_DISTANCE: f64 = 512.0;

/// Where Bevy's origin lies on the map. Bevy's x, y and z are the map's x, the height and the map's y.
#[derive(Resource, Default)]
pub struct Origin(DVec3);

impl Origin {
    /// Moves to a position on the map, if that is far away. Every `Transform` must then be set anew.
    pub fn keep_near(&mut self, position: DVec2) {
        if self.0.xy().distance(position) > MAX_DISTANCE {
            self.0 = position.extend(0.0);
        }
    }

    /// Turns the map's x, its y and a height into a translation.
    pub fn to_bevy(&self, point: DVec3) -> Vec3 {
        (point - self.0).as_vec3().xzy()
    }

    /// Turns a translation into the map's x, its y and a height.
    pub fn to_map(&self, translation: Vec3) -> DVec3 {
        self.0 + translation.xzy().as_dvec3()
    }
}

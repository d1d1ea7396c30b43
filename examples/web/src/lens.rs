//! The flying camera's axes and its frustum.

use std::f64::consts::FRAC_PI_2;

use crate::vector::Vector;

/// The tangent of half the field of view, across the shorter side of the screen.
const HALF_FIELD: f64 = 0.55;

/// Its vectors run along the axes of the streamer's positions.
pub struct Lens {
    /// Its position, from the camera of the streamer's last update.
    pub eye: Vector,
    pub right: Vector,
    pub up: Vector,
    pub forward: Vector,
    /// The tangents of half the field of view, across and up.
    pub half_field: [f64; 2],
}

impl Lens {
    /// `axes` are the streamer's. The heading and the pitch are in radians, and `size` is in pixels.
    pub fn new(axes: [Vector; 3], eye: Vector, heading: f64, pitch: f64, size: [u32; 2]) -> Self {
        let shorter_side = f64::from(size[0].min(size[1]));
        Self {
            eye,
            right: Vector::toward(heading + FRAC_PI_2, 0.0).along(axes),
            up: Vector::toward(heading, pitch + FRAC_PI_2).along(axes),
            forward: Vector::toward(heading, pitch).along(axes),
            half_field: size.map(|side| HALF_FIELD * f64::from(side) / shorter_side),
        }
    }

    /// Whether a box reaches inside each of the frustum's four sides.
    pub fn sees(&self, [min, max]: [[f64; 3]; 2]) -> bool {
        let [across, up] = self.half_field;
        let sides = [(self.right, across), (self.right * -1.0, across), (self.up, up), (self.up * -1.0, up)];
        sides.into_iter().all(|(sideways, half_field)| {
            let inward = self.forward * half_field + sideways;
            let innermost = Vector([0, 1, 2].map(|axis| if inward.0[axis] > 0.0 { max[axis] } else { min[axis] }));
            innermost.dot(inward) >= self.eye.dot(inward)
        })
    }
}

//! The sources that a user places on the map.

mod ramp;
mod stroke;

pub(crate) use self::ramp::{RAMP_TURN, Ramp};
pub(crate) use self::stroke::{Line, Stroke};
use super::image::Image;

#[derive(Clone, Debug)]
pub(crate) enum Shape {
    Image(Image),
    Stroke(Stroke),
    Ramp(Ramp),
    /// The component along this axis of the unit vector that points up from a sphere.
    Upward(usize),
}

//! The parameters of a ramp.
//!
//! A position's distance past the start is a dot product with the ramp's direction. Each of its two terms is an
//! [`AffineMap`], and they are added in fixed point. So nothing is lost when large terms cancel, far to the ramp's side.

use crate::Wrap;
use crate::plan::affine::AffineMap;
use crate::plan::space::{OPEN_PERIOD, Space, ticks, turns};
use crate::recipe::{KeyError, settings};

/// The world units in one turn of a ramp's maps. Any two positions are less than half of this apart, so the sum of the
/// maps can be read as a signed distance.
pub(crate) const RAMP_TURN: f64 = 4.0 * OPEN_PERIOD;
/// The shortest ramp, in world units.
const MIN_LENGTH: f64 = 1e-4;

#[derive(Clone, Debug)]
pub(crate) struct Ramp {
    /// The maps of x and of y. Their sum is the distance past the start, as a fraction of [`RAMP_TURN`].
    pub maps: [AffineMap; 2],
    /// The distance from the start to the end, in world units.
    pub length: f64,
}

impl Ramp {
    pub fn new(settings: &settings::Ramp, space: &Space) -> Result<Self, KeyError> {
        let settings::Ramp { start, end } = *settings;
        let span = [end[0] - start[0], end[1] - start[1]];
        let length = (span[0] * span[0] + span[1] * span[1]).sqrt();
        if length < MIN_LENGTH {
            return Err(("end", format!("it lies at start; move it at least {MIN_LENGTH} away")));
        }
        check_wrap(space.wrap, span)?;
        let periods = space.map_periods();
        let maps = [0, 1].map(|axis| axis_map(start[axis], span[axis] / length, periods[axis]));
        Ok(Self { maps, length })
    }
}

/// A ramp cannot rise along an axis that joins itself.
fn check_wrap(wrap: Wrap, [span_x, _]: [f64; 2]) -> Result<(), KeyError> {
    if wrap == Wrap::Torus {
        return Err(("type", "a ramp cannot join itself, as wrap \"torus\" needs; use a stroke".into()));
    }
    if wrap != Wrap::None && span_x != 0.0 {
        let problem = format!(
            "wrap \"{wrap}\" joins left to right, so a ramp can only run up or down; give it start's x, or use a stroke"
        );
        return Err(("end", problem));
    }
    Ok(())
}

/// The map from a coordinate to `(coordinate − start) · direction`. `direction` is one component of a unit vector.
fn axis_map(start: f64, direction: f64, period: f64) -> AffineMap {
    // The start may lie beyond a pole, where ticks would wrap it. So a wrapped axis measures from 0, and the rest of the
    // way is added afterwards.
    let origin = if period == OPEN_PERIOD { start } else { 0.0 };
    let from_origin = AffineMap::new(period * direction, RAMP_TURN, ticks(origin, period));
    from_origin.plus(turns((origin - start) * direction, RAMP_TURN))
}

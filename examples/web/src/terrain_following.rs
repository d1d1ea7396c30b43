//! Keeping the camera above the land. The chunks' bounds are those of what is drawn, and cost nothing to ask for.

use terrane::Streamer;

use crate::look::Look;
use crate::vector::Vector;

/// The camera eases toward this height above the land within `LOOKOUT` of it. All of these are in world units.
const CLEARANCE: f64 = 10.0;
const LOOKOUT: f64 = 24.0;
/// It is never lower than this above the land within the same distance.
const MIN_CLEARANCE: f64 = 2.0;
/// The time in which the easing covers all but 1/e of its way.
const EASING_SECONDS: f64 = 0.35;
/// The easing ends when it has less than this to go.
const TOLERANCE: f64 = 0.05;

#[derive(Default)]
pub struct TerrainFollowing {
    /// The least height above the sea that the camera may have.
    pub floor: f64,
    pub is_at_rest: bool,
}

impl TerrainFollowing {
    /// Moves the floor on by some seconds. The streamer has been updated for a camera at `height` above the sea.
    pub fn advance(&mut self, streamer: &Streamer, look: &Look, height: f64, seconds: f64) {
        let up = Vector(streamer.axes()[2]);
        // The far side of a planet lies under the camera too.
        let max_depth = look.radius.map_or(f64::INFINITY, |radius| height + radius / 2.0);
        let highest_within = |distance: f64| {
            let near = streamer
                .chunks()
                .iter()
                .filter(|chunk| is_near_vertical(chunk.bounding_box(), distance, up, max_depth));
            near.map(|chunk| chunk.bounds()[1] - look.sea_height()).fold(0.0, f64::max)
        };
        let target = highest_within(LOOKOUT) + CLEARANCE;
        let remainder = (self.floor - target) * (-seconds / EASING_SECONDS).exp();
        self.is_at_rest = remainder.abs() < TOLERANCE;
        let eased = if self.is_at_rest { target } else { target + remainder };
        self.floor = eased.max(highest_within(MIN_CLEARANCE) + MIN_CLEARANCE);
    }
}

/// Whether a box that is grown by `margin` meets the vertical through the camera, less than `max_depth` below it.
fn is_near_vertical([min, max]: [[f64; 3]; 2], margin: f64, up: Vector, max_depth: f64) -> bool {
    let mut entry = -max_depth;
    let mut exit = f64::INFINITY;
    for axis in 0..3 {
        let crossings = [min[axis] - margin, max[axis] + margin].map(|side| side / up.0[axis]);
        entry = entry.max(crossings[0].min(crossings[1]));
        exit = exit.min(crossings[0].max(crossings[1]));
    }
    // A vertical that is parallel to a side and outside it enters and exits at the same infinity.
    entry < exit
}

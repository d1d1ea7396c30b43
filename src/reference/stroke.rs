//! A stroke, which is 1 on a chain of lines and falls to 0 beside it. This is the twin of `shapes/stroke.wgsl`.

use super::gradient::dot;
use super::map_position::{from_copy, radii_from};
use crate::Wrap;
use crate::plan::shape::{Line, Stroke};
use crate::plan::{Position, Space};

/// The distance from `position` to one copy of a line, in world units.
fn from_line(space: &Space, line: &Line, copy: u32, position: Position) -> f64 {
    let offset = from_copy(space, copy, line.middle, position);
    let to_end = line.half;
    // The nearest point of the line is at -1 for one end, and at 1 for the other. A line may have no length.
    let along = (dot(offset, to_end) / dot(to_end, to_end).max(1e-12)).clamp(-1.0, 1.0);
    let from_nearest = [0, 1].map(|axis| offset[axis] - to_end[axis] * along);
    dot(from_nearest, from_nearest).sqrt()
}

/// The angle from `position` to an arc of a great circle, in radians. The shader gives it as a fraction of a turn.
fn from_arc(line: &Line, position: Position) -> f64 {
    let from_middle = radii_from(line.middle, position);
    let [along, across, up] = line.frame.map(|direction| dot(from_middle, direction));
    let [cosine, sine] = line.half;
    // This is the position in the arc's plane, from the sphere's centre.
    // The arc is symmetric, so one half serves for both.
    let in_plane = [along.abs(), 1.0 + up];
    let past_end = in_plane[0] * cosine - in_plane[1] * sine;
    // The position is split into a part toward the nearest point of the arc, and a part at right angles to that.
    let toward = if past_end > 0.0 { dot(in_plane, [sine, cosine]) } else { dot(in_plane, in_plane).sqrt() };
    let aside = libm::hypot(past_end.max(0.0), across);
    libm::atan2(aside, toward)
}

/// The stroke at one position, in [0, 1].
pub fn stroke(stroke: &Stroke, space: &Space, position: Position) -> f64 {
    let mut nearest = f64::MAX;
    for line in &stroke.lines {
        for copy in 0..stroke.copies {
            let distance = match space.wrap {
                Wrap::Sphere => space.radius() * from_arc(line, position),
                _ => from_line(space, line, copy, position),
            };
            nearest = nearest.min(distance);
        }
    }
    let cone = ((1.0 - nearest / stroke.radius) * stroke.steepness).clamp(0.0, 1.0);
    let eased = cone * cone * (3.0 - 2.0 * cone);
    cone + stroke.smoothness * (eased - cone)
}

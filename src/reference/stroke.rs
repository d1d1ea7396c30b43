//! Twin of `stroke.wgsl`.

use super::gradient::dot;
use super::places::{from_copy, radii_from};
use crate::Wrap;
use crate::plan::shape::{Line, Stroke};
use crate::plan::{Position, Space};

fn from_line(space: &Space, line: &Line, copy: u32, position: Position) -> f64 {
    let offset = from_copy(space, copy, line.middle, position);
    let along = (dot(offset, line.half) / dot(line.half, line.half).max(1e-12)).clamp(-1.0, 1.0);
    let away = [0, 1].map(|axis| offset[axis] - line.half[axis] * along);
    dot(away, away).sqrt()
}

/// In radians.
fn from_arc(line: &Line, position: Position) -> f64 {
    let [along, across, up] = line.frame.map(|direction| dot(radii_from(line.middle, position), direction));
    let (level, [cosine, sine]) = ([along.abs(), 1.0 + up], line.half);
    let past = level[0] * cosine - level[1] * sine;
    let up = if past > 0.0 { dot(level, [sine, cosine]) } else { dot(level, level).sqrt() };
    libm::atan2(libm::hypot(past.max(0.0), across), up)
}

pub fn stroke(stroke: &Stroke, space: &Space, position: Position) -> f64 {
    let distance = |line: &Line, copy: u32| match space.wrap {
        Wrap::Sphere => space.radius() * from_arc(line, position),
        _ => from_line(space, line, copy, position),
    };
    let distances = stroke.lines.iter().flat_map(|line| (0..stroke.copies).map(move |copy| distance(line, copy)));
    let share = ((1.0 - distances.fold(f64::MAX, f64::min) / stroke.radius) * stroke.steepness).clamp(0.0, 1.0);
    share + stroke.smoothness * (share * share * (3.0 - 2.0 * share) - share)
}

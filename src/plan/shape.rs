//! The sources that a user places on the map, and the numbers of a ramp and of a stroke.

use std::f64::consts::{PI, TAU};

use super::affine::AffineMap;
use super::image::Image;
use super::space::{OPEN_PERIOD, Position, Space, ticks};
use crate::Wrap;
use crate::nodes::Profile;
use crate::recipe::{KeyError, settings};
use crate::spelling::number;

/// World units along a ramp in one turn of its gauges: more than any two places are apart.
pub(crate) const RAMP_TURN: f64 = 4.0 * OPEN_PERIOD;

#[derive(Clone, Debug)]
pub(crate) enum Shape {
    Image(Image),
    Stroke(Stroke),
    Ramp(Ramp),
    /// One part of the unit vector that points up from a sphere.
    Upward(usize),
}

#[derive(Clone, Debug)]
pub(crate) struct Ramp {
    /// Their sum is the distance past the start.
    pub gauges: [AffineMap; 2],
    pub length: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct Stroke {
    pub lines: Vec<Line>,
    pub radius: f64,
    /// How many copies of each line to try under a wrap, as for an island.
    pub copies: u32,
    /// It is 1 - distance / radius times this, clamped, and then eased by `smoothness`.
    pub steepness: f64,
    pub smoothness: f64,
}

/// From one place of a stroke to the next.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Line {
    /// Where noise is read: on a sphere, in space.
    pub middle: Position,
    /// From the middle to an end, in world units. On a sphere, the cosine and sine of that angle.
    pub half: [f64; 2],
    /// On a sphere: along it, across it, and up.
    pub frame: [[f64; 3]; 3],
}

impl Ramp {
    pub fn new(settings: &settings::Ramp, space: &Space) -> Result<Self, KeyError> {
        let settings::Ramp { start: [x, y], end } = *settings;
        let (span, circles) = ([end[0] - x, end[1] - y], space.map_periods());
        let length = (span[0] * span[0] + span[1] * span[1]).sqrt();
        if length < 1e-4 {
            return Err(("end", "it lies at start; move it at least 0.0001 away".into()));
        } else if space.wrap == Wrap::Torus {
            return Err(("type", "a ramp cannot join itself, as wrap \"torus\" needs; use a stroke".into()));
        } else if space.wrap != Wrap::None && span[0] != 0.0 {
            let problem = format!(
                "wrap \"{}\" joins left to right, so a ramp can only run up or down; give it start's x, or use a stroke",
                space.wrap
            );
            return Err(("end", problem));
        }
        // The start may lie beyond a pole, so it is not taken round the circle.
        let gauge = |axis: usize, start: f64| {
            let (share, near) = (span[axis] / length, if circles[axis] == OPEN_PERIOD { start } else { 0.0 });
            let gauge = AffineMap::new(circles[axis] * share, RAMP_TURN, ticks(near, circles[axis]));
            gauge.plus(super::space::turns((near - start) * share, RAMP_TURN))
        };
        Ok(Self { gauges: [gauge(0, x), gauge(1, y)], length })
    }
}

impl Stroke {
    pub fn new(settings: &settings::Stroke, space: &Space) -> Result<Self, KeyError> {
        let settings::Stroke { ref points, radius, profile } = *settings;
        let ends = points.iter().zip(&points[points.len().min(2) - 1..]);
        let (steepness, smoothness) = match profile {
            Profile::Cone => (1.0, 0.0),
            Profile::Flat => (2.0, 1.0),
            Profile::Smooth => (1.0, 1.0),
        };
        if space.wrap == Wrap::Sphere {
            let lines = ends.map(|(&from, &to)| arc(space, from, to)).collect::<Result<_, _>>()?;
            return Ok(Self { lines, radius, copies: 1, steepness, smoothness });
        }
        let circles = space.map_periods();
        let line = |(from, to): (&[f64; 2], &[f64; 2])| {
            let half = [0, 1].map(|axis| (to[axis] - from[axis]) / 2.0);
            let [x, y] =
                [0, 1].map(|axis| ticks(from[axis], circles[axis]).wrapping_add(ticks(half[axis], circles[axis])));
            Line { middle: [x, y, 0, 0], half, ..Line::default() }
        };
        let lines: Vec<Line> = ends.map(line).collect();
        let turns_reached =
            |axis: usize| lines.iter().map(move |line| (radius + line.half[axis].abs()) / circles[axis]);
        let reach = turns_reached(0).chain(turns_reached(1)).fold(0.0, f64::max);
        if reach > 1.0 {
            let problem = format!(
                "with {} it reaches right round the world; make it smaller, or its places closer",
                number(radius)
            );
            return Err(("radius", problem));
        }
        let mirrors = if space.wrap == Wrap::Poles { 2 } else { 1 };
        Ok(Self { lines, radius, copies: if reach > 0.5 { 4 * mirrors } else { mirrors }, steepness, smoothness })
    }
}

/// The shorter way along a great circle.
fn arc(space: &Space, from: [f64; 2], to: [f64; 2]) -> Result<Line, KeyError> {
    let [from, to] = [from, to].map(|[x, y]| {
        let (around, down) = (
            (x % space.size[0] / space.size[0] * TAU).sin_cos(),
            (y % (2.0 * space.size[1]) / space.size[1] * PI).sin_cos(),
        );
        [down.0 * around.1, down.0 * around.0, down.1]
    });
    let length = |vector: [f64; 3]| vector.iter().map(|part| part * part).sum::<f64>().sqrt();
    let unit = |vector: [f64; 3]| vector.map(|part| part / length(vector));
    let cross =
        |a: [f64; 3], b: [f64; 3]| [1, 2, 0].map(|next| a[next] * b[(next + 1) % 3] - a[(next + 1) % 3] * b[next]);
    let [sum, span] = [1.0, -1.0].map(|sign| [0, 1, 2].map(|axis| to[axis] + sign * from[axis]));
    if length(sum) < 1e-6 {
        return Err(("points", "two of them lie opposite each other on the globe; put a third between them".into()));
    }
    let (up, is_a_point) = (unit(sum), length(span) < 1e-12);
    let any_level = if up[2].abs() < 0.9 { [0.0, 0.0, 1.0] } else { [1.0, 0.0, 0.0] };
    let across = unit(cross(up, if is_a_point { any_level } else { span }));
    let [x, y, z] = up.map(|part| ticks(part * space.radius(), space.noise_periods()[0]));
    Ok(Line {
        middle: [x, y, z, 0],
        half: [length(sum) / 2.0, length(span) / 2.0],
        frame: [cross(across, up), across, up],
    })
}

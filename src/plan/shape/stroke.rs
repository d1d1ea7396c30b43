//! The parameters of a stroke.
//!
//! Each line is stored as its middle, in ticks, and its shape around that middle, in floats. A sample subtracts the
//! middle in fixed point first, so a stroke is as precise far from the origin as near it.

use std::f64::consts::{PI, TAU};

use crate::Wrap;
use crate::nodes::Profile;
use crate::plan::space::{Position, Space, ticks};
use crate::recipe::{KeyError, settings};
use crate::spelling::number;

/// Two unit vectors whose sum is shorter than this are opposite, so no one great circle joins them.
const MIN_SUM_LENGTH: f64 = 1e-6;
/// Two unit vectors whose difference is shorter than this are one point.
const MIN_CHORD_LENGTH: f64 = 1e-12;

type Vector = [f64; 3];

#[derive(Clone, Debug)]
pub(crate) struct Stroke {
    pub lines: Vec<Line>,
    pub radius: f64,
    /// How many copies of each line a sample tries. See [`Space::copies_to_try`].
    pub copies: u32,
    /// Before it is eased, the value is `(1 − distance / radius) · steepness`, clamped to [0, 1].
    pub steepness: f64,
    /// The weight with which smoothstep eases that value.
    pub smoothness: f64,
}

/// The part of a stroke from one of its points to the next. On a sphere it is an arc of a great circle.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Line {
    /// Its middle on the map, or for an arc, in the space that the sphere lies in.
    pub middle: Position,
    /// The vector from its middle to its end, in world units. For an arc, the cosine and sine of the angle between them.
    pub half: [f64; 2],
    /// For an arc, the unit vectors at its middle that point along it, across it and up.
    pub frame: [Vector; 3],
}

impl Stroke {
    pub fn new(settings: &settings::Stroke, space: &Space) -> Result<Self, KeyError> {
        let settings::Stroke { ref points, radius, profile } = *settings;
        let (steepness, smoothness) = match profile {
            Profile::Cone => (1.0, 0.0),
            Profile::Flat => (2.0, 1.0),
            Profile::Smooth => (1.0, 1.0),
        };
        // A single point makes one line, from itself to itself.
        let next_points = if points.len() == 1 { &points[..] } else { &points[1..] };
        let pairs = points.iter().zip(next_points);
        if space.wrap == Wrap::Sphere {
            let lines = pairs.map(|(&from, &to)| Line::arc(space, from, to)).collect::<Result<_, _>>()?;
            return Ok(Self { lines, radius, copies: 1, steepness, smoothness });
        }

        let lines: Vec<Line> = pairs.map(|(&from, &to)| Line::straight(space, from, to)).collect();
        let reach = reach_in_periods(&lines, radius, space);
        if reach > 1.0 {
            let problem = format!(
                "with {} it reaches right round the world; make it smaller, or its places closer",
                number(radius)
            );
            return Err(("radius", problem));
        }
        let meets_itself = reach > 0.5;
        Ok(Self { lines, radius, copies: space.copies_to_try(meets_itself), steepness, smoothness })
    }
}

/// How far any line's slopes reach from its middle along either axis, as a fraction of that axis's period.
fn reach_in_periods(lines: &[Line], radius: f64, space: &Space) -> f64 {
    let periods = space.map_periods();
    let reaches = |line: &Line| [0, 1].map(|axis| (radius + line.half[axis].abs()) / periods[axis]);
    lines.iter().flat_map(reaches).fold(0.0, f64::max)
}

impl Line {
    fn straight(space: &Space, from: [f64; 2], to: [f64; 2]) -> Self {
        let periods = space.map_periods();
        let half = [0, 1].map(|axis| (to[axis] - from[axis]) / 2.0);
        // The sum is taken in ticks, since a float would round it far from the origin.
        let [x, y] = [0, 1].map(|axis| ticks(from[axis], periods[axis]).wrapping_add(ticks(half[axis], periods[axis])));
        Self { middle: [x, y, 0, 0], half, ..Self::default() }
    }

    /// The shorter way along the great circle through two points of the map.
    fn arc(space: &Space, from: [f64; 2], to: [f64; 2]) -> Result<Self, KeyError> {
        let from = on_unit_sphere(space, from);
        let to = on_unit_sphere(space, to);
        let sum: Vector = std::array::from_fn(|axis| to[axis] + from[axis]);
        let chord: Vector = std::array::from_fn(|axis| to[axis] - from[axis]);
        if length(sum) < MIN_SUM_LENGTH {
            let problem = "two of them lie opposite each other on the globe; put a third between them";
            return Err(("points", problem.into()));
        }
        let up = normalized(sum);
        // A single point has no direction of its own, so any will do.
        let heading = if length(chord) < MIN_CHORD_LENGTH { axis_unlike(up) } else { chord };
        let across = normalized(cross(up, heading));
        let along = cross(across, up);
        let [x, y, z] = up.map(|component| ticks(component * space.radius(), space.noise_periods()[0]));
        Ok(Self { middle: [x, y, z, 0], half: [length(sum) / 2.0, length(chord) / 2.0], frame: [along, across, up] })
    }
}

/// The unit vector from a sphere's centre to a point of its map. The north pole is +z.
fn on_unit_sphere(space: &Space, [x, y]: [f64; 2]) -> Vector {
    let [width, height] = space.size;
    let (sin_longitude, cos_longitude) = (x % width / width * TAU).sin_cos();
    let (sin_colatitude, cos_colatitude) = (y % (2.0 * height) / height * PI).sin_cos();
    [sin_colatitude * cos_longitude, sin_colatitude * sin_longitude, cos_colatitude]
}

/// A coordinate axis that is far from parallel to this unit vector.
fn axis_unlike([_, _, z]: Vector) -> Vector {
    if z.abs() < 0.9 { [0.0, 0.0, 1.0] } else { [1.0, 0.0, 0.0] }
}

fn length(vector: Vector) -> f64 {
    vector.iter().map(|component| component * component).sum::<f64>().sqrt()
}

fn normalized(vector: Vector) -> Vector {
    vector.map(|component| component / length(vector))
}

fn cross(a: Vector, b: Vector) -> Vector {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

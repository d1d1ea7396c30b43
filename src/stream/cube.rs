//! The cube that a planet's tiles lie on. A point of the cube stands for the direction from its centre.
//!
//! The planet's z runs through the north pole, its x through the map's left edge, and its y through three quarters of the
//! map's width. Those axes are as left-handed as the map's x, its y and up.

use std::f64::consts::{PI, TAU};

pub(super) type Vector = [f64; 3];

/// One of the cube's six faces, in the order +x, -x, +y, -y, +z, -z.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Face(pub u8);

impl Face {
    pub const ALL: [Self; 6] = [Self(0), Self(1), Self(2), Self(3), Self(4), Self(5)];

    /// The unit vectors along its columns, along its rows, and out of it. The last is the cross product of the others.
    pub fn axes(self) -> [[i64; 3]; 3] {
        let outward = usize::from(self.0 / 2);
        let unit = |axis: usize, sign: i64| std::array::from_fn(|index| if index == axis % 3 { sign } else { 0 });
        if self.0.is_multiple_of(2) {
            [unit(outward + 1, 1), unit(outward + 2, 1), unit(outward, 1)]
        } else {
            [unit(outward + 2, 1), unit(outward + 1, 1), unit(outward, -1)]
        }
    }

    /// The point at a column and row from the face's first corner, on a cube whose side is `2 * half`.
    pub fn point(self, [column, row]: [i64; 2], half: i64) -> [i64; 3] {
        let [across, down, outward] = self.axes();
        [0, 1, 2].map(|axis| across[axis] * (column - half) + down[axis] * (row - half) + outward[axis] * half)
    }

    /// The inverse of [`point`](Self::point), if the point lies on this face.
    pub fn locate(self, point: [i64; 3], half: i64) -> Option<[i64; 2]> {
        let [column, row, outward] = self.axes().map(|axis| (0..3).map(|part| axis[part] * point[part]).sum::<i64>());
        (outward == half).then_some([column + half, row + half])
    }
}

/// The unit vectors along the map's x, its y and up, at a position on the map of a planet of this size.
pub(super) fn axes_at([x, y]: [f64; 2], [width, height]: [f64; 2]) -> [Vector; 3] {
    let (sin_longitude, cos_longitude) = (x.rem_euclid(width) / width * TAU).sin_cos();
    let (sin_colatitude, cos_colatitude) = (y.rem_euclid(2.0 * height) / height * PI).sin_cos();
    [
        [-sin_longitude, -cos_longitude, 0.0],
        [cos_colatitude * cos_longitude, -cos_colatitude * sin_longitude, -sin_colatitude],
        [sin_colatitude * cos_longitude, -sin_colatitude * sin_longitude, cos_colatitude],
    ]
}

/// The position on the map in a direction from the planet's centre.
///
/// Every machine gives the same bits, so tiles meet even if different workers have made them.
pub(super) fn map_position([x, y, z]: Vector, [width, height]: [f64; 2]) -> [f64; 2] {
    [libm::atan2(-y, x) / TAU * width, libm::atan2((x * x + y * y).sqrt(), z) / PI * height]
}

pub(super) fn dot(first: Vector, second: Vector) -> f64 {
    first[0] * second[0] + first[1] * second[1] + first[2] * second[2]
}

pub(super) fn normalized(vector: Vector) -> Vector {
    let length = dot(vector, vector).sqrt();
    vector.map(|part| part / length)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cross([a, b, c]: Vector, [d, e, f]: Vector) -> Vector {
        [b * f - c * e, c * d - a * f, a * e - b * d]
    }

    #[test]
    fn every_face_and_every_place_on_the_map_has_the_map_s_handedness() {
        let size = [2048.0, 900.0];
        let of_faces = Face::ALL.map(|face| face.axes().map(|axis| axis.map(|part| part as f64)));
        let of_places = [[0.0, 450.0], [700.0, 20.0], [-300.0, 880.0]].map(|place| axes_at(place, size));
        for [across, down, up] in of_faces.into_iter().chain(of_places) {
            assert!((dot(cross(across, down), up) - 1.0).abs() < 1e-12);
        }
        let [x, y] = map_position(axes_at([700.0, 20.0], size)[2], size);
        assert!((x - 700.0).abs() < 1e-9 && (y - 20.0).abs() < 1e-9);
    }
}

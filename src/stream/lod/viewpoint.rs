//! Measuring from a camera. Positions are kept as whole cells from an *anchor* under it, so they are exact anywhere.

use super::shape::{Corner, Shape};
use crate::plan::space::OPEN_PERIOD;
use crate::plan::{Space, is_in_range, split_at_multiple};
use crate::stream::cube::{self, Face, Vector, dot, normalized};
use crate::stream::key::TileKey;

/// The least and the greatest corner of a box, from the camera.
pub(in crate::stream) type BoundingBox = [Vector; 2];

#[derive(Clone, Copy, Debug)]
pub(in crate::stream) struct Viewpoint {
    pub shape: Shape,
    /// A vertex of the finest level, in its cells.
    pub anchor: [i64; 3],
    /// The position of the anchor at a height of 0.
    pub anchor_position: Vector,
    /// The camera's position on the tiles' map. Under a wrap, it is whole periods from the position that was given.
    pub on_map: [f64; 2],
    /// What turns a position on the tiles' map into one of the caller's.
    pub wrap_shift: [f64; 2],
    /// The unit vectors along the map's x, its y and up, at the camera.
    pub axes: [Vector; 3],
    /// The camera's position from a planet's centre.
    from_center: Vector,
}

impl Viewpoint {
    /// Under a wrap it takes the copy of the camera that is nearest to `last`, so that a game may wrap its coordinates.
    pub fn new(shape: Shape, space: &Space, [x, y, height]: [f64; 3], last: Option<[f64; 2]>) -> Self {
        match shape.radius {
            Some(radius) => Self::over_planet(shape, radius, cube::axes_at([x, y], space.size), height),
            None => Self::over_plane(shape, [x, y], wrap_shift(space, [x, y], last), height),
        }
    }

    fn over_plane(shape: Shape, position: [f64; 2], wrap_shift: [f64; 2], height: f64) -> Self {
        let on_map = [0, 1].map(|axis| position[axis] - wrap_shift[axis]);
        let [(column, x), (row, y)] = on_map.map(|along| split_at_multiple(along, shape.finest_step));
        let axes = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
        Self {
            shape,
            anchor: [column, row, 0],
            anchor_position: [-x, -y, -height],
            on_map,
            wrap_shift,
            axes,
            from_center: [0.0; 3],
        }
    }

    fn over_planet(shape: Shape, radius: f64, axes @ [_, _, up]: [Vector; 3], height: f64) -> Self {
        let half_side = shape.finest_cells(shape.root_step / 2.0) as f64;
        let largest = up.iter().fold(0.0, |largest, part| part.abs().max(largest));
        let anchor = up.map(|part| (part / largest * half_side).round() as i64);
        let from_center = up.map(|part| part * (radius + height));
        let anchor_up = normalized(anchor.map(|part| part as f64));
        let anchor_position = [0, 1, 2].map(|axis| anchor_up[axis] * radius - from_center[axis]);
        Self { shape, anchor, anchor_position, on_map: [0.0; 2], wrap_shift: [0.0; 2], axes, from_center }
    }

    /// A corner's coordinates in the finest cells, from the anchor.
    pub fn cells_to(&self, corner: Corner) -> [i64; 3] {
        let cells = self.shape.finest_cells(corner.key_step());
        [0, 1, 2].map(|axis| corner.at[axis] * cells - self.anchor[axis])
    }

    /// The positions of a corner at two heights.
    #[inline]
    fn positions(&self, corner: Corner, heights: [f64; 2]) -> [Vector; 2] {
        let Some(radius) = self.shape.radius else {
            let cells = self.cells_to(corner);
            let [x, y] = [0, 1].map(|axis| cells[axis] as f64 * self.shape.finest_step + self.anchor_position[axis]);
            return heights.map(|height| [x, y, height + self.anchor_position[2]]);
        };
        let up = normalized(corner.at.map(|part| part as f64));
        heights.map(|height| [0, 1, 2].map(|axis| up[axis] * (radius + height) - self.from_center[axis]))
    }

    /// The box round the square that a key names, between two heights.
    pub fn bounding_box(&self, key: TileKey, heights: [f64; 2]) -> BoundingBox {
        if self.shape.radius.is_none() {
            let [least, _] = self.positions(self.shape.corner(key, [0; 2]), heights);
            let [_, greatest] = self.positions(self.shape.corner(key, [1; 2]), heights);
            return [least, greatest];
        }
        let mut bounds = [[f64::INFINITY; 3], [f64::NEG_INFINITY; 3]];
        let mut include = |corner: Corner| {
            for position in self.positions(corner, heights) {
                bounds = [
                    [0, 1, 2].map(|axis| bounds[0][axis].min(position[axis])),
                    [0, 1, 2].map(|axis| bounds[1][axis].max(position[axis])),
                ];
            }
        };
        // Within a quarter of a face, each part of the direction only rises or only falls, so the corners are the extremes.
        if self.shape.is_root(key) {
            self.shape.corners_in(key).into_iter().for_each(&mut include);
        } else {
            self.shape.corners(key).into_iter().for_each(&mut include);
        }
        bounds
    }

    /// The distance to the nearest point of a corner's vertical, between two heights.
    pub fn distance_to(&self, corner: Corner, heights: [f64; 2]) -> f64 {
        let [low, high] = self.positions(corner, heights);
        let span = [0, 1, 2].map(|axis| high[axis] - low[axis]);
        let along = (-dot(low, span) / dot(span, span).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
        let nearest = [0, 1, 2].map(|axis| low[axis] + along * span[axis]);
        dot(nearest, nearest).sqrt()
    }

    /// The roots that have ground within `reach` of the point under the camera. A planet always has all six.
    pub fn roots(&self, reach: f64) -> Vec<TileKey> {
        let step = self.shape.root_step;
        if self.shape.radius.is_some() {
            return Face::ALL.map(|face| TileKey::new(step, Some(face), [0; 2])).into();
        }
        let own = [0, 1].map(|axis| self.anchor[axis].div_euclid(self.shape.finest_cells(step)));
        let radius = (reach / self.shape.width(step)).ceil() as i64;
        let mut roots = Vec::new();
        for row in own[1] - radius..=own[1] + radius {
            for column in own[0] - radius..=own[0] + radius {
                let root = TileKey::new(step, None, [column, row]);
                let level_with_camera = [-self.anchor_position[2]; 2];
                if self.shape.is_in_range(root) && distance_to_box(self.bounding_box(root, level_with_camera)) < reach {
                    roots.push(root);
                }
            }
        }
        roots
    }
}

/// The distance from the camera to the nearest point of a box.
pub(in crate::stream) fn distance_to_box([min, max]: BoundingBox) -> f64 {
    let nearest = [0, 1, 2].map(|axis| min[axis].max(0.0) + max[axis].min(0.0));
    dot(nearest, nearest).sqrt()
}

/// The whole periods from the copy of `position` that is nearest to `last`, to `position` itself.
fn wrap_shift(space: &Space, position: [f64; 2], last: Option<[f64; 2]>) -> [f64; 2] {
    let periods = space.map_periods();
    [0, 1].map(|axis| match last {
        Some(last) if periods[axis] != OPEN_PERIOD => {
            let shift = ((position[axis] - last[axis]) / periods[axis]).round() * periods[axis];
            if is_in_range(position[axis] - shift) { shift } else { 0.0 }
        }
        _ => 0.0,
    })
}

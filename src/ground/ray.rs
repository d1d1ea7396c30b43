//! Casting a ray: it walks over tiles, then over a tile's blocks, and then over a block's cells.
//!
//! At each level it skips a square if it stays above that square's highest vertex.

use std::ops::ControlFlow;

use super::Hit;
use super::tile::{BLOCK_CELLS, BLOCKS_PER_SIDE, Grid, TILE_CELLS, Tile};
use crate::plan::patch::Cell;
use crate::plan::{MAX_COORDINATE, check_coordinates};
use crate::spelling::number;
use crate::{Error, Result};

/// A ray counts as under the ground only if it is deeper than this fraction of its height and of the step. So rounding
/// does not stop one that starts on the surface.
const SURFACE_TOLERANCE: f64 = 1e-10;
/// A terrain's values may pass its bounds by rounding, which is less than this fraction of their size.
const BOUNDS_MARGIN: f64 = 1e-3;

/// The part of a ray that lies within the terrain's bounds. Distances along it count from the start of that part.
pub(super) struct Ray<'a> {
    grid: &'a Grid,
    /// The x, y and height at which the part starts.
    start: [f64; 3],
    /// The distance from the caller's own starting point to there.
    skipped: f64,
    /// This is negative if no part of the ray can hit.
    length: f64,
    /// A unit vector.
    direction: [f64; 3],
    /// The tile that it starts in, and its start within that tile, in cells.
    first_tile: Cell,
    start_in_cells: [f64; 2],
    /// The cells that it advances along x and y for each world unit.
    cells_per_unit: [f64; 2],
}

/// A stretch of a ray that lies over one square of some grid.
#[derive(Clone, Copy)]
pub(super) struct Crossing {
    pub index: Cell,
    /// The distances at which it enters and leaves.
    span: [f64; 2],
}

impl<'a> Ray<'a> {
    pub fn new(grid: &'a Grid, from: [f64; 3], direction: [f64; 3], reach: f64) -> Result<Self> {
        check_coordinates("from", &from)?;
        let direction = unit_vector(direction)?;
        if reach.is_nan() || reach < 0.0 {
            return Err(Error::argument("reach", format!("{} is out of range; it must be 0 or more", number(reach))));
        }
        let [lowest, highest] = grid.terrain.bounds().map(|bound| bound * grid.terrain.height_scale());
        let margin = BOUNDS_MARGIN * (lowest.abs().max(highest.abs()) + grid.step);
        // This is the distance at which the ray reaches a value along an axis.
        let distance_to = |axis: usize, value: f64| (value - from[axis]) / direction[axis];

        let is_above = from[2] > highest + margin;
        let mut skipped = 0.0;
        let mut end = reach;
        if direction[2] < 0.0 {
            skipped = distance_to(2, highest + margin).max(0.0);
            end = end.min(distance_to(2, lowest - margin).max(0.0));
        } else if is_above {
            end = -1.0;
        } else if direction[2] > 0.0 {
            end = end.min(distance_to(2, highest + margin));
        }
        for axis in [0, 1] {
            if direction[axis] != 0.0 {
                end = end.min(distance_to(axis, MAX_COORDINATE.copysign(direction[axis])));
            }
        }
        let length = if end >= skipped { end - skipped } else { -1.0 };
        if length < 0.0 {
            skipped = 0.0;
        }

        // The start is found from the caller's own tile, so that it keeps its precision far from the origin.
        let cells_per_unit = [0, 1].map(|axis| direction[axis] / grid.step);
        let (own_tile, within) = grid.locate([from[0], from[1]]);
        let [(column, x), (row, y)] = [0, 1].map(|axis| {
            crate::plan::split_at_multiple(within[axis] + skipped * cells_per_unit[axis], TILE_CELLS as f64)
        });
        Ok(Self {
            grid,
            start: [0, 1, 2].map(|axis| from[axis] + skipped * direction[axis]),
            skipped,
            length,
            direction,
            first_tile: [own_tile[0] + column, own_tile[1] + row],
            start_in_cells: [x, y],
            cells_per_unit,
        })
    }

    /// Visits each tile under the ray in turn, until `visit` breaks. It fails rather than visit more than `max_tiles`.
    pub fn walk_tiles<T>(
        &self,
        max_tiles: usize,
        mut visit: impl FnMut(Crossing) -> ControlFlow<T>,
    ) -> Result<ControlFlow<T>> {
        if self.length < 0.0 {
            return Ok(ControlFlow::Continue(()));
        }
        for (count, Crossing { index, span }) in self.crossings([0; 2], TILE_CELLS, [0.0, self.length]).enumerate() {
            if count == max_tiles {
                let passed = number((self.skipped + span[0]).round());
                let problem = format!(
                    "the ray has met nothing in {passed} world units, which is as far as one can go at this step and memory; give a shorter reach, or use a coarser step"
                );
                return Err(Error::argument("reach", problem));
            }
            let index = [0, 1].map(|axis| self.first_tile[axis] + index[axis]);
            if let ControlFlow::Break(result) = visit(Crossing { index, span }) {
                return Ok(ControlFlow::Break(result));
            }
        }
        Ok(ControlFlow::Continue(()))
    }

    /// The first hit on the stretch over one tile.
    pub fn hit_in(&self, tile: &Tile, Crossing { index, span }: Crossing) -> Option<Hit> {
        if self.stays_above(tile.bounds[1], span) {
            return None;
        }
        let corner = [0, 1].map(|axis| (index[axis] - self.first_tile[axis]) * TILE_CELLS as i64);
        for block in self.crossings(corner, BLOCK_CELLS, span) {
            // Rounding may put the very ends of the stretch just outside the tile.
            let [column, row] = block.index.map(|along| along.clamp(0, BLOCKS_PER_SIDE as i64 - 1) as usize);
            if self.stays_above(tile.block_tops[row][column], block.span) {
                continue;
            }
            for cell in self.crossings(corner, 1, block.span) {
                if let Some(distance) = self.hit_in_cell(tile, corner, cell) {
                    return Some(self.hit_at(tile, corner, distance));
                }
            }
        }
        None
    }

    /// The distance of the first hit on the stretch over one cell.
    fn hit_in_cell(
        &self,
        tile: &Tile,
        corner: Cell,
        Crossing { index, span: [enter, leave] }: Crossing,
    ) -> Option<f64> {
        let [column, row] = index.map(|along| along.clamp(0, TILE_CELLS as i64 - 1) as usize);
        let vertices = [[column, row], [column + 1, row], [column, row + 1], [column + 1, row + 1]];
        if self
            .stays_above(vertices.map(|vertex| tile.value(vertex)).into_iter().fold(f32::MIN, f32::max), [enter, leave])
        {
            return None;
        }
        // The ray's clearance is linear on each side of the cell's diagonal.
        let [x, y] = self.within(corner, enter);
        let to_diagonal = ((y - row as f64) - (x - column as f64)) / (self.cells_per_unit[0] - self.cells_per_unit[1]);
        let middle = if to_diagonal > 0.0 { (enter + to_diagonal).min(leave) } else { enter };

        let tolerance = SURFACE_TOLERANCE * (self.height(enter).abs() + self.grid.step);
        let clearance = |distance: f64| self.height(distance) - tile.height(self.grid, self.within(corner, distance));
        for [near, far] in [[enter, middle], [middle, leave]] {
            let [before, after] = [clearance(near), clearance(far)];
            if before < -tolerance {
                return Some(near);
            }
            let is_approaching = before > tolerance;
            if after < -tolerance || (is_approaching && after <= tolerance) {
                return Some(near + (far - near) * (before / (before - after)).clamp(0.0, 1.0));
            }
        }
        None
    }

    fn hit_at(&self, tile: &Tile, corner: Cell, distance: f64) -> Hit {
        let [x, y] = [0, 1].map(|axis| self.start[axis] + distance * self.direction[axis]);
        // Far from the origin x and y are rounded. The height is that of the rounded position, so it lies on the ground.
        let (index, within) = self.grid.locate([x, y]);
        let own_index = [0, 1].map(|axis| self.first_tile[axis] + corner[axis] / TILE_CELLS as i64);
        let within = [0, 1].map(|axis| {
            (within[axis] + ((index[axis] - own_index[axis]) * TILE_CELLS as i64) as f64).clamp(0.0, TILE_CELLS as f64)
        });
        let spot = tile.spot(self.grid, within);
        let face_normal = tile.face_normal(self.grid, self.within(corner, distance));
        Hit { distance: self.skipped + distance, place: [x, y, spot.height], normal: spot.normal, face_normal }
    }

    fn height(&self, distance: f64) -> f64 {
        self.start[2] + distance * self.direction[2]
    }

    fn stays_above(&self, value: f32, [enter, leave]: [f64; 2]) -> bool {
        self.height(enter).min(self.height(leave)) > self.grid.height_of(value)
    }

    /// Its position at a distance, in cells from a tile's `corner`. That counts from the corner of the first tile.
    fn within(&self, corner: Cell, distance: f64) -> [f64; 2] {
        [0, 1].map(|axis| self.start_in_cells[axis] - corner[axis] as f64 + distance * self.cells_per_unit[axis])
    }

    /// The squares that a stretch of the ray lies over, in order, on a grid of `side` cells that starts at `corner`.
    fn crossings(&self, corner: Cell, side: usize, [start, end]: [f64; 2]) -> impl Iterator<Item = Crossing> {
        let side = side as f64;
        let origin = self.within(corner, 0.0);
        let speed = self.cells_per_unit;
        let units_per_cell = speed.map(f64::recip);
        let mut index = self.within(corner, start).map(|along| (along / side).floor() as i64);
        let mut enter = Some(start);
        std::iter::from_fn(move || {
            let exits = [0, 1].map(|axis| {
                let far_edge = (index[axis] + i64::from(speed[axis] > 0.0)) as f64 * side;
                if units_per_cell[axis].is_finite() {
                    (far_edge - origin[axis]) * units_per_cell[axis]
                } else {
                    f64::INFINITY
                }
            });
            let axis = usize::from(exits[1] < exits[0]);
            let crossing = Crossing { index, span: [enter?, exits[axis].min(end).max(enter?)] };
            enter = (exits[axis] < end).then_some(crossing.span[1]);
            index[axis] += if speed[axis] > 0.0 { 1 } else { -1 };
            Some(crossing)
        })
    }
}

fn unit_vector(direction: [f64; 3]) -> Result<[f64; 3]> {
    // Dividing by the largest part first keeps the squares in range.
    let largest = direction.iter().fold(0.0, |largest, part| part.abs().max(largest));
    let scaled = direction.map(|part| part / largest);
    let length = scaled.iter().map(|part| part * part).sum::<f64>().sqrt();
    if !length.is_finite() {
        let parts = direction.map(number).join(", ");
        return Err(Error::argument(
            "direction",
            format!("[{parts}] points nowhere; it must be finite, and not all 0"),
        ));
    }
    Ok(scaled.map(|part| part / length))
}

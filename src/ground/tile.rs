//! One tile of the ground: its samples, and the surface of triangles through them.

use super::Spot;
use crate::backend::host::Host;
use crate::plan::patch::{Cell, Rect};
use crate::reference::normal::RowSlopes;
use crate::{Region, Terrain, cpu};

/// The cells along a side of a tile. Small tiles suit many agents that are far apart.
pub(super) const TILE_CELLS: usize = 32;
/// A tile keeps the highest vertex of each square *block* of this many cells a side, so that a ray can pass over it.
pub(super) const BLOCK_CELLS: usize = 4;
pub(super) const BLOCKS_PER_SIDE: usize = TILE_CELLS / BLOCK_CELLS;
/// The samples along a side: the vertices, and a halo of one for their normals.
const SIDE: usize = TILE_CELLS + 3;
/// The memory of one tile, with an allowance for its entry in the cache.
pub(super) const TILE_BYTES: u64 = size_of::<Tile>() as u64 + 128;

/// The bounds of nothing, which any others replace in a [`union`].
pub(super) const NO_BOUNDS: [f32; 2] = [f32::INFINITY, f32::NEG_INFINITY];

pub(super) fn union(first: [f32; 2], second: [f32; 2]) -> [f32; 2] {
    [first[0].min(second[0]), first[1].max(second[1])]
}

/// The vertices of a ground.
#[derive(Clone)]
pub(super) struct Grid {
    pub terrain: Terrain,
    pub step: f64,
    pub slice: [f64; 2],
}

impl Grid {
    /// The tile that holds a position, and the position within it, in cells from 0 to [`TILE_CELLS`].
    pub fn locate(&self, position: [f64; 2]) -> (Cell, [f64; 2]) {
        let [(column, x), (row, y)] =
            position.map(|along| crate::plan::split_at_multiple(along, self.step * TILE_CELLS as f64));
        ([column, row], [x, y].map(|rest| rest / self.step))
    }

    pub fn height_of(&self, value: f32) -> f64 {
        f64::from(value) * self.terrain.height_scale()
    }

    pub fn in_world_units(&self, bounds: [f32; 2]) -> [f64; 2] {
        bounds.map(|value| self.height_of(value))
    }

    /// The samples of a tile, with their halo.
    fn region(&self, index: Cell) -> Region {
        let samples = Rect { first: index.map(|index| index * TILE_CELLS as i64 - 1), size: [SIDE; 2] };
        Region::of_corners(samples, [self.step; 2]).with_slice(self.slice[0], self.slice[1])
    }
}

pub(super) struct Tile {
    index: Cell,
    /// The lowest and highest values of its vertices.
    pub bounds: [f32; 2],
    /// The highest value in each block, by row and then by column.
    pub block_tops: [[f32; BLOCKS_PER_SIDE]; BLOCKS_PER_SIDE],
    /// The terrain's values, with the halo.
    rows: [[f32; SIDE]; SIDE],
}

/// The triangle under a position.
struct Triangle {
    /// Its first and last vertices lie on the cell's diagonal.
    vertices: [[usize; 2]; 3],
    /// The position's barycentric coordinates.
    weights: [f64; 3],
}

impl Tile {
    pub fn new(grid: &Grid, index: Cell) -> Box<Self> {
        let mut tile =
            Box::new(Self { index, bounds: NO_BOUNDS, block_tops: Default::default(), rows: [[0.0; SIDE]; SIDE] });
        let filled = Host::Simd(cpu::Level::new()).fill(
            grid.terrain.plan(),
            &grid.region(index),
            None,
            tile.rows.as_flattened_mut(),
            false,
        );
        filled.expect("only an export can be cancelled");
        for row in 0..BLOCKS_PER_SIDE {
            for column in 0..BLOCKS_PER_SIDE {
                let first = [column, row].map(|block| block * BLOCK_CELLS);
                let bounds = tile.bounds_of(first, first.map(|vertex| vertex + BLOCK_CELLS));
                tile.block_tops[row][column] = bounds[1];
                tile.bounds = union(tile.bounds, bounds);
            }
        }
        tile
    }

    /// The value at a vertex, whose column and row are from 0 to [`TILE_CELLS`].
    pub fn value(&self, [column, row]: [usize; 2]) -> f32 {
        self.rows[row + 1][column + 1]
    }

    /// The bounds of those of its vertices that are among `vertices`, which count from the world's origin.
    pub fn bounds_within(&self, vertices: Rect) -> [f32; 2] {
        let own = |vertex: Cell| {
            [0, 1]
                .map(|axis| (vertex[axis] - self.index[axis] * TILE_CELLS as i64).clamp(0, TILE_CELLS as i64) as usize)
        };
        match [own(vertices.first), own(vertices.last())] {
            [[0, 0], [TILE_CELLS, TILE_CELLS]] => self.bounds,
            [first, last] => self.bounds_of(first, last),
        }
    }

    fn bounds_of(&self, first: [usize; 2], last: [usize; 2]) -> [f32; 2] {
        let mut bounds = NO_BOUNDS;
        for row in first[1]..=last[1] {
            for column in first[0]..=last[0] {
                bounds = union(bounds, [self.value([column, row]); 2]);
            }
        }
        bounds
    }

    /// The height of the surface at a position in cells.
    pub fn height(&self, grid: &Grid, within: [f64; 2]) -> f64 {
        let Triangle { vertices, weights } = Triangle::under(within);
        let [first, middle, last] = vertices.map(|vertex| grid.height_of(self.value(vertex)));
        // Level ground stays exactly level this way.
        first + (middle - first) * weights[1] + (last - first) * weights[2]
    }

    pub fn spot(&self, grid: &Grid, within: [f64; 2]) -> Spot {
        let Triangle { vertices, weights } = Triangle::under(within);
        let region = grid.region(self.index);
        let mut normal = [0.0; 3];
        for ([column, row], weight) in vertices.into_iter().zip(weights) {
            let slopes = RowSlopes::new(&grid.terrain.plan().space, grid.terrain.height_scale(), &region, row);
            let of_vertex = slopes.normal([&self.rows[row], &self.rows[row + 1], &self.rows[row + 2]], column);
            normal = [0, 1, 2].map(|axis| normal[axis] + weight * f64::from(of_vertex[axis]));
        }
        Spot { height: self.height(grid, within), normal: normalized(normal) }
    }

    /// The normal of the triangle under a position in cells.
    pub fn face_normal(&self, grid: &Grid, within: [f64; 2]) -> [f64; 3] {
        let vertices = Triangle::under(within).vertices;
        let [first, middle, last] = vertices.map(|vertex| grid.height_of(self.value(vertex)));
        let goes_across_first = vertices[1][1] == vertices[0][1];
        let [x_rise, y_rise] =
            if goes_across_first { [middle - first, last - middle] } else { [last - middle, middle - first] };
        normalized([-x_rise, -y_rise, grid.step])
    }
}

impl Triangle {
    fn under(within: [f64; 2]) -> Self {
        let [column, row] = within.map(|along| (along as usize).min(TILE_CELLS - 1));
        let x = within[0] - column as f64;
        let y = within[1] - row as f64;
        let (middle, weights) =
            if x >= y { ([column + 1, row], [1.0 - x, x - y, y]) } else { ([column, row + 1], [1.0 - y, y - x, x]) };
        Self { vertices: [[column, row], middle, [column + 1, row + 1]], weights }
    }
}

fn normalized(vector: [f64; 3]) -> [f64; 3] {
    let length = vector.iter().map(|part| part * part).sum::<f64>().sqrt();
    vector.map(|part| part / length)
}

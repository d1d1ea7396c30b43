//! The quadtree's geometry, on a flat world or on the six faces of a planet's cube.

use crate::Wrap;
use crate::plan::{MAX_COORDINATE, Space};
use crate::stream::cube::Face;
use crate::stream::key::TileKey;
use crate::stream::options::Lod;

/// A shader counts the finest cells across a planet's cube in an `i32`. A sphere's positions are no finer anyway.
const MAX_CELLS_IN_HALF_A_FACE: u32 = 1 << 29;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::stream) struct Shape {
    /// The cells along a side of a chunk.
    pub cells: u32,
    pub finest_step: f64,
    /// The step of the coarsest tiles, which are the *roots*. On a planet each face is one root.
    pub root_step: f64,
    /// A planet's radius. A flat world has none.
    pub radius: Option<f64>,
}

/// A corner of the chunks of one step. Chunks that share it name it alike, even across an edge of the cube.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::stream) struct Corner {
    /// The bits of the step of the keys of those chunks.
    step_bits: u64,
    /// Its coordinates, in chunks.
    pub at: [i64; 3],
}

impl Corner {
    /// The step of the keys of the chunks round it.
    pub fn key_step(self) -> f64 {
        f64::from_bits(self.step_bits)
    }
}

impl Shape {
    pub fn new(lod: &Lod, space: &Space) -> Self {
        let cells = lod.cells;
        if space.wrap != Wrap::Sphere {
            return Self {
                cells,
                finest_step: lod.step,
                root_step: lod.step * f64::from(1 << (lod.levels - 1)),
                radius: None,
            };
        }
        let root_step = space.radius() / f64::from(cells);
        let max_halvings = (MAX_CELLS_IN_HALF_A_FACE / cells).ilog2();
        let halvings = ((root_step / lod.step).log2().ceil() as u32).min(max_halvings);
        Self { cells, finest_step: root_step / f64::from(1 << halvings), root_step, radius: Some(space.radius()) }
    }

    pub fn is_root(&self, tile: TileKey) -> bool {
        tile.step() >= self.root_step
    }

    /// The side of the square that a key of this step names, in world units.
    pub fn width(&self, key_step: f64) -> f64 {
        2.0 * f64::from(self.cells) * key_step
    }

    /// The same in cells of the finest level.
    pub fn finest_cells(&self, key_step: f64) -> i64 {
        (2.0 * f64::from(self.cells) * (key_step / self.finest_step)) as i64
    }

    /// Whether all of a tile's samples lie within the range of coordinates.
    pub fn is_in_range(&self, tile: TileKey) -> bool {
        self.radius.is_some() || is_in_range(tile, self.cells)
    }

    /// The corner of a chunk that lies `offset` chunks from its first.
    pub fn corner(&self, chunk: TileKey, offset: [i64; 2]) -> Corner {
        let [column, row] = [0, 1].map(|axis| chunk.index[axis] + offset[axis]);
        let at = match chunk.face {
            Some(face) => face.point([column, row], self.chunks_in_half_a_face(chunk.step())),
            None => [column, row, 0],
        };
        Corner { step_bits: chunk.step().to_bits(), at }
    }

    /// A chunk's four corners, row by row.
    pub fn corners(&self, chunk: TileKey) -> [Corner; 4] {
        [[0, 0], [1, 0], [0, 1], [1, 1]].map(|offset| self.corner(chunk, offset))
    }

    /// The 3 × 3 corners of a tile's chunks.
    pub fn corners_in(&self, tile: TileKey) -> [Corner; 9] {
        let first_chunk = tile.children()[0];
        std::array::from_fn(|index| self.corner(first_chunk, [index as i64 % 3, index as i64 / 3]))
    }

    /// The chunks that meet at a corner. There are four, but only three at a corner of the cube.
    pub fn chunks_around(&self, corner: Corner) -> impl Iterator<Item = TileKey> + use<> {
        const BEFORE: [[i64; 2]; 4] = [[1, 1], [0, 1], [1, 0], [0, 0]];
        let step = corner.key_step();
        let mut chunks = [None; 4];
        if self.radius.is_none() {
            chunks = BEFORE.map(|[x, y]| Some(TileKey::new(step, None, [corner.at[0] - x, corner.at[1] - y])));
            return chunks.into_iter().flatten();
        }
        let half = self.chunks_in_half_a_face(step);
        let mut count = 0;
        for face in Face::ALL {
            let Some([column, row]) = face.locate(corner.at, half) else { continue };
            for index in BEFORE.map(|[x, y]| [column - x, row - y]) {
                if index.iter().all(|along| (0..2 * half).contains(along)) {
                    chunks[count] = Some(TileKey::new(step, Some(face), index));
                    count += 1;
                }
            }
        }
        chunks.into_iter().flatten()
    }

    fn chunks_in_half_a_face(&self, key_step: f64) -> i64 {
        (self.root_step / (2.0 * key_step)) as i64
    }
}

/// Whether all of the samples of a tile of the map lie within the range of coordinates.
pub(in crate::stream) fn is_in_range(tile: TileKey, cells: u32) -> bool {
    let width = 2.0 * f64::from(cells) * tile.step();
    // The margin beyond that range is a hundredth of it, which is room for any border.
    tile.index.iter().all(|&index| (index as f64 + 0.5).abs() * width + width / 2.0 <= MAX_COORDINATE)
}

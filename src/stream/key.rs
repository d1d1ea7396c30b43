//! Naming tiles. Each step has a grid of square tiles, and the grids of steps that double form a quadtree.

use super::cube::Face;

/// Identifies a tile, which is 2 × 2 chunks. A chunk goes by the key of the finer tile that would replace it.
///
/// Keys sort by step, the finest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct TileKey {
    /// The bits of a positive float sort as the float does.
    step_bits: u64,
    /// A tile of the map has none.
    pub face: Option<Face>,
    /// Its column and row, from the map's origin or from the face's first corner.
    pub index: [i64; 2],
}

impl TileKey {
    pub fn new(step: f64, face: Option<Face>, index: [i64; 2]) -> Self {
        Self { step_bits: step.to_bits(), face, index }
    }

    /// The distance between its samples, in world units.
    pub fn step(self) -> f64 {
        f64::from_bits(self.step_bits)
    }

    pub fn parent(self) -> Self {
        Self::new(2.0 * self.step(), self.face, self.index.map(|index| index >> 1))
    }

    /// Its four chunks, row by row.
    pub fn children(self) -> [Self; 4] {
        let [column, row] = self.index;
        [[0, 0], [1, 0], [0, 1], [1, 1]]
            .map(|[x, y]| Self::new(self.step() / 2.0, self.face, [2 * column + x, 2 * row + y]))
    }

    /// Its column and row within its parent, each 0 or 1.
    pub fn quadrant(self) -> [u32; 2] {
        self.index.map(|index| (index & 1) as u32)
    }
}

/// Lowest and highest heights, in world units.
pub(super) type Heights = [f32; 2];

pub(super) fn union(first: Heights, second: Heights) -> Heights {
    [first[0].min(second[0]), first[1].max(second[1])]
}

/// The heights in each of 4 × 4 squares of a tile, by row and then by column. A square is a quarter of a chunk.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, bytemuck::Pod, bytemuck::Zeroable)]
pub(super) struct TileBounds(pub [[Heights; TileBounds::SIDE]; TileBounds::SIDE]);

impl TileBounds {
    pub const SIDE: usize = 4;

    /// The heights of one of the tile's chunks.
    pub fn of_chunk(&self, chunk: TileKey) -> Heights {
        let [column, row] = chunk.quadrant().map(|half| 2 * half as usize);
        let of_row = |row: usize| union(self.0[row][column], self.0[row][column + 1]);
        union(of_row(row), of_row(row + 1))
    }

    /// The tile's heights under a chunk of one of its children.
    pub fn under(&self, finer_chunk: TileKey) -> Heights {
        let [column, row] = finer_chunk.index.map(|index| (index & 3) as usize);
        self.0[row][column]
    }
}

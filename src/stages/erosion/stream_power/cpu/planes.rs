//! A rectangle of cells as a structure of arrays: each word of a cell lies in a plane of its own.

use crate::plan::patch::{Cell, Patch, Rect};
use crate::stages::erosion::stream_power::plan::Node;

/// The number of cells or samples that are computed together.
pub const CHUNK: usize = 16;
/// The words that a chunk reads from one row: its own, and those to either side. A row's last chunk runs on into the
/// next row, or into padding.
pub const SPAN: usize = CHUNK + 4;
pub const NODE_WORDS: usize = 4;

/// One word of each cell of a chunk.
pub type Lanes = [u32; CHUNK];
pub type NodePlanes = Planes<NODE_WORDS>;

/// `N` words for each cell of a rectangle.
pub struct Planes<const N: usize> {
    pub rect: Rect,
    pub words: [Vec<u32>; N],
}

impl<const N: usize> Planes<N> {
    pub fn new(rect: Rect) -> Self {
        Self { rect, words: std::array::from_fn(|_| vec![0; rect.area() + 2 * CHUNK]) }
    }

    pub fn from_patch<T: Copy>(patch: &Patch<T>, to_words: impl Fn(T) -> [u32; N]) -> Self {
        let mut planes = Self::new(patch.rect);
        for (index, &value) in patch.values.iter().enumerate() {
            planes.set(index, to_words(value));
        }
        planes
    }

    #[inline(always)]
    pub fn get(&self, index: usize) -> [u32; N] {
        let mut words = [0; N];
        for (word, plane) in words.iter_mut().zip(&self.words) {
            *word = plane[index];
        }
        words
    }

    #[inline(always)]
    pub fn set(&mut self, index: usize, words: [u32; N]) {
        for (plane, word) in self.words.iter_mut().zip(words) {
            plane[index] = word;
        }
    }

    /// Each plane's span from column `x` on, in the rows `y - 1`, `y` and `y + 1`.
    #[inline(always)]
    pub fn three_rows(&self, [x, y]: Cell) -> [[&[u32; SPAN]; N]; 3] {
        let mut rows = [[&[0; SPAN]; N]; 3];
        let first = self.rect.index([x, y - 1]);
        for (down, row) in rows.iter_mut().enumerate() {
            for (span, plane) in row.iter_mut().zip(&self.words) {
                *span = plane[first + down * self.rect.size[0]..].first_chunk().expect("planes are padded");
            }
        }
        rows
    }

    /// Writes a chunk from this cell on. Lanes past the end of the row spill into the next, so rows must go in order.
    #[inline(always)]
    pub fn store(&mut self, first: Cell, chunk: &[Lanes; N]) {
        let first = self.rect.index(first);
        for (plane, lanes) in self.words.iter_mut().zip(chunk) {
            plane[first..][..CHUNK].copy_from_slice(lanes);
        }
    }
}

impl NodePlanes {
    #[inline(always)]
    pub fn node(&self, index: usize) -> Node {
        bytemuck::cast(self.get(index))
    }
}

/// Up to a chunk of `values`, and zeros after them.
#[inline(always)]
pub fn padded<T: Copy + Default>(values: &[T]) -> [T; CHUNK] {
    values
        .first_chunk()
        .copied()
        .unwrap_or_else(|| std::array::from_fn(|lane| values.get(lane).copied().unwrap_or_default()))
}

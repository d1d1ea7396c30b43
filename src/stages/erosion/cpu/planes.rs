//! Cells with each of their words in a plane of its own, which is what lets a loop over a chunk of them vectorise.

use crate::plan::patch::{Cell, Patch, Rect};
use crate::stages::erosion::plan::Node;

pub const CHUNK: usize = 16;
/// A chunk, and what it reads to either side. A row's last chunk runs on into the next row, or into padding.
pub const SPAN: usize = CHUNK + 4;

pub type Lanes = [u32; CHUNK];

/// `N` words for each cell of a rectangle.
pub struct Planes<const N: usize> {
    pub rect: Rect,
    pub words: [Vec<u32>; N],
}

impl<const N: usize> Planes<N> {
    pub fn new(rect: Rect) -> Self {
        Self { rect, words: std::array::from_fn(|_| vec![0; rect.area() + 2 * CHUNK]) }
    }

    pub fn of<T: Copy>(patch: &Patch<T>, words: impl Fn(T) -> [u32; N]) -> Self {
        let mut planes = Self::new(patch.rect);
        patch.values.iter().enumerate().for_each(|(index, &value)| planes.set(index, words(value)));
        planes
    }

    #[inline(always)]
    pub fn get(&self, index: usize) -> [u32; N] {
        let mut words = [0; N];
        words.iter_mut().zip(&self.words).for_each(|(word, plane)| *word = plane[index]);
        words
    }

    #[inline(always)]
    pub fn set(&mut self, index: usize, words: [u32; N]) {
        self.words.iter_mut().zip(words).for_each(|(plane, word)| plane[index] = word);
    }

    /// The span from this cell on, in its row and in the rows above and below.
    #[inline(always)]
    pub fn rows_round(&self, [x, y]: Cell) -> [[&[u32; SPAN]; N]; 3] {
        let (mut rows, first) = ([[&[0; SPAN]; N]; 3], self.rect.index([x, y - 1]));
        for (down, row) in rows.iter_mut().enumerate() {
            for (span, plane) in row.iter_mut().zip(&self.words) {
                *span = plane[first + down * self.rect.size[0]..].first_chunk().expect("planes are padded");
            }
        }
        rows
    }

    #[inline(always)]
    pub fn store(&mut self, first: Cell, chunk: &[Lanes; N]) {
        let first = self.rect.index(first);
        self.words.iter_mut().zip(chunk).for_each(|(plane, lanes)| plane[first..][..CHUNK].copy_from_slice(lanes));
    }
}

impl Planes<4> {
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

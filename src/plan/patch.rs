//! Rectangles of an endless lattice, and values over them.

use std::ops::{Index, IndexMut};

/// A column and a row.
pub(crate) type Cell = [i64; 2];

/// A rectangle of cells. It may be empty.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Rect {
    pub first: Cell,
    pub size: [usize; 2],
}

/// One value for each cell of a rectangle, row by row.
#[derive(Clone, Debug, Default)]
pub(crate) struct Patch<T> {
    pub rect: Rect,
    pub values: Vec<T>,
}

impl Rect {
    /// The rectangle that has both corners in it. It is empty if `last` comes before `first` along either axis.
    pub fn spanning(first: Cell, last: Cell) -> Self {
        Self { first, size: [0, 1].map(|axis| (last[axis] + 1 - first[axis]).max(0) as usize) }
    }

    pub fn last(self) -> Cell {
        [0, 1].map(|axis| self.first[axis] + self.size[axis] as i64 - 1)
    }

    pub fn area(self) -> usize {
        self.size[0] * self.size[1]
    }

    /// The rectangle with this many more cells on every side. A negative `halo` shrinks it.
    pub fn grown(self, halo: i64) -> Self {
        Self::spanning(self.first.map(|at| at - halo), self.last().map(|at| at + halo))
    }

    /// The cells, 2^`doublings` times as large, that cover it.
    pub fn coarser(self, doublings: u32) -> Self {
        Self::spanning(self.first.map(|at| at >> doublings), self.last().map(|at| at >> doublings))
    }

    /// The smallest rectangle that holds both.
    pub fn union(self, other: Self) -> Self {
        let first = [0, 1].map(|axis| self.first[axis].min(other.first[axis]));
        let last = [0, 1].map(|axis| self.last()[axis].max(other.last()[axis]));
        Self::spanning(first, last)
    }

    pub fn overlap(self, other: Self) -> Self {
        let first = [0, 1].map(|axis| self.first[axis].max(other.first[axis]));
        let last = [0, 1].map(|axis| self.last()[axis].min(other.last()[axis]));
        Self::spanning(first, last)
    }

    pub fn contains(self, cell: Cell) -> bool {
        // As unsigned, a negative difference is huge, so one comparison checks both ends.
        (0..2).all(|axis| ((cell[axis] - self.first[axis]) as u64) < self.size[axis] as u64)
    }

    /// Its columns for axis 0, and its rows for axis 1.
    pub fn along(self, axis: usize) -> std::ops::Range<i64> {
        self.first[axis]..self.first[axis] + self.size[axis] as i64
    }

    pub fn cells(self) -> impl Iterator<Item = Cell> + Clone {
        self.along(1).flat_map(move |y| self.along(0).map(move |x| [x, y]))
    }

    /// The index of a cell, counting row by row.
    #[inline(always)]
    pub fn index(self, [x, y]: Cell) -> usize {
        debug_assert!(self.contains([x, y]), "{x},{y} lies outside {self:?}");
        (y - self.first[1]) as usize * self.size[0] + (x - self.first[0]) as usize
    }

    /// The inverse of [`Self::index`].
    pub fn cell(self, index: usize) -> Cell {
        [self.first[0] + (index % self.size[0]) as i64, self.first[1] + (index / self.size[0]) as i64]
    }
}

impl<T> Patch<T> {
    #[inline]
    pub fn new(rect: Rect, mut value: impl FnMut(Cell) -> T) -> Self {
        let mut values = Vec::with_capacity(rect.area());
        for y in rect.along(1) {
            values.extend(rect.along(0).map(|x| value([x, y])));
        }
        Self { rect, values }
    }

    pub fn map<U>(&self, value: impl FnMut(&T) -> U) -> Patch<U> {
        Patch { rect: self.rect, values: self.values.iter().map(value).collect() }
    }

    /// `length` values of a row, from this cell on.
    #[inline(always)]
    pub fn run(&self, first: Cell, length: usize) -> &[T] {
        &self.values[self.rect.index(first)..][..length]
    }
}

impl<T: Copy> Patch<T> {
    pub fn filled(rect: Rect, value: T) -> Self {
        Self { rect, values: vec![value; rect.area()] }
    }

    /// A copy of the values in `rect`, which must lie within the patch.
    pub fn cropped(&self, rect: Rect) -> Self {
        let mut values = Vec::with_capacity(rect.area());
        for y in rect.along(1) {
            values.extend_from_slice(self.run([rect.first[0], y], rect.size[0]));
        }
        Self { rect, values }
    }

    /// Takes the other's values where the two overlap.
    pub fn paste(&mut self, other: &Self) {
        let overlap = self.rect.overlap(other.rect);
        let width = overlap.size[0];
        if width == 0 {
            return;
        }
        for y in overlap.along(1) {
            let first = [overlap.first[0], y];
            let start = self.rect.index(first);
            self.values[start..][..width].copy_from_slice(other.run(first, width));
        }
    }
}

impl<T> Index<Cell> for Patch<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, cell: Cell) -> &T {
        &self.values[self.rect.index(cell)]
    }
}

impl<T> IndexMut<Cell> for Patch<T> {
    #[inline(always)]
    fn index_mut(&mut self, cell: Cell) -> &mut T {
        &mut self.values[self.rect.index(cell)]
    }
}

//! The *guide*: the node's input as integer heights, at the centres of a level's cells. It is all that the levels ever
//! see of the input.
//!
//! One bit can move a valley. So the host reads the input with the reference, whatever the backend.

use std::ops::Range;

use super::parameters::{HeightUnits, Parameters};
use crate::cpu;
use crate::plan::patch::{Cell, Patch, Rect};
use crate::plan::{Plan, Region};
use crate::reference::Evaluator;
use crate::stages::erosion::lattice::Lattice;
use crate::stages::erosion::page_cache::PageCache;

/// log₂ of the side of a page, in cells.
const PAGE_BITS: u32 = 5;
/// This many pages take 24 MiB.
const MAX_PAGES: usize = 6144;

/// The `z` and `w` at which the input is read. They are held as bits, so that they can be part of a key.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Slice([u64; 2]);

impl Slice {
    pub fn new(z_and_w: [f64; 2]) -> Self {
        Self(z_and_w.map(f64::to_bits))
    }

    fn z_and_w(self) -> [f64; 2] {
        self.0.map(f64::from_bits)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct PageKey {
    depth: u32,
    slice: Slice,
    /// The page's column and row. Pages hold canonical cells.
    page: Cell,
}

#[derive(Debug)]
pub struct Guide {
    input: Plan,
    lattice: Lattice,
    units: HeightUnits,
    pages: PageCache<PageKey, Patch<i32>>,
}

impl Guide {
    pub fn new(input: Plan, parameters: &Parameters) -> Self {
        Self { input, lattice: parameters.lattice, units: parameters.heights, pages: PageCache::new(MAX_PAGES) }
    }

    /// The guide over a rectangle of one level's cells.
    pub fn heights(&self, depth: u32, slice: Slice, rect: Rect) -> Patch<i32> {
        let row_runs = runs(rect.along(1), |y| self.lattice.canonical_row(depth, y));
        let column_runs = [false, true]
            .map(|is_mirrored| runs(rect.along(0), |x| (self.lattice.canonical_column(depth, x, is_mirrored), false)));
        // A run of columns and a run of rows make a block, which is copied from one page.
        let mut blocks = Vec::new();
        let mut keys = Vec::new();
        for rows in &row_runs {
            for columns in &column_runs[usize::from(rows.is_mirrored)] {
                blocks.push((columns, rows));
                keys.push(PageKey { depth, slice, page: [columns.page(), rows.page()] });
            }
        }
        let pages = self.pages.get(&keys, 1, |keys| vec![self.make_page(keys[0])]);

        let mut heights = Patch::filled(rect, 0);
        for ((columns, rows), page) in blocks.into_iter().zip(pages) {
            for row in 0..rows.length {
                let source = page.run([columns.first_canonical, rows.canonical(row)], columns.length);
                let first = rect.index([columns.first, rows.first + row as i64]);
                heights.values[first..][..columns.length].copy_from_slice(source);
            }
        }
        heights
    }

    /// The input as integer heights, at any positions in world units. These are not cached.
    pub fn heights_at(&self, slice: Slice, positions: &[[f64; 2]]) -> Vec<i32> {
        let [z, w] = slice.z_and_w();
        let points: Vec<[f64; 4]> = positions.iter().map(|&[x, y]| [x, y, z, w]).collect();
        let values = Evaluator::new(&self.input).summing_with(cpu::exact::at_each).points(&points);
        values.iter().map(|&value| self.units.quantise(value)).collect()
    }

    fn make_page(&self, key: PageKey) -> Patch<i32> {
        let rect = Rect { first: key.page.map(|at| at << PAGE_BITS), size: [1 << PAGE_BITS; 2] };
        let [z, w] = key.slice.z_and_w();
        let region = Region::of_centres(rect, self.lattice.cell_size(key.depth)).with_slice(z, w);
        let values = Evaluator::new(&self.input).summing_with(cpu::exact::at_each).grid(&region);
        Patch { rect, values: values.iter().map(|&value| self.units.quantise(value)).collect() }
    }
}

/// Consecutive columns or rows whose canonical ones are consecutive too, and lie on one page.
struct Run {
    first: i64,
    length: usize,
    first_canonical: i64,
    /// Whether it lies beyond a pole, where canonical rows count down.
    is_mirrored: bool,
}

impl Run {
    fn canonical(&self, index: usize) -> i64 {
        if self.is_mirrored { self.first_canonical - index as i64 } else { self.first_canonical + index as i64 }
    }

    fn page(&self) -> i64 {
        self.first_canonical >> PAGE_BITS
    }

    fn continues_with(&self, canonical: i64, is_mirrored: bool) -> bool {
        is_mirrored == self.is_mirrored
            && canonical == self.canonical(self.length)
            && canonical >> PAGE_BITS == self.page()
    }
}

/// Splits columns or rows into runs. `canonical_of` gives the canonical one for each, and whether it is mirrored.
fn runs(range: Range<i64>, canonical_of: impl Fn(i64) -> (i64, bool)) -> Vec<Run> {
    let mut runs: Vec<Run> = Vec::new();
    for at in range {
        let (canonical, is_mirrored) = canonical_of(at);
        match runs.last_mut() {
            Some(run) if run.continues_with(canonical, is_mirrored) => run.length += 1,
            _ => runs.push(Run { first: at, length: 1, first_canonical: canonical, is_mirrored }),
        }
    }
    runs
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Wrap;
    use crate::stages::erosion::stream_power::host::testing::{planner, uplands};

    #[test]
    fn runs_break_at_pages_and_where_the_canonical_cells_turn_back() {
        let folded_at_40 = |at: i64| if at < 40 { (at, false) } else { (79 - at, true) };
        let found = runs(30..50, folded_at_40);
        let found = Vec::from_iter(found.iter().map(|run| (run.first, run.length, run.first_canonical)));
        assert_eq!(found, [(30, 2, 30), (32, 8, 32), (40, 8, 39), (48, 2, 31)]);
    }

    #[test]
    fn pages_hold_the_input_at_the_centre_of_each_cell_under_every_wrap() {
        let rect = Rect::spanning([-5, -4], [44, 36]);
        for wrap in [Wrap::None, Wrap::X, Wrap::Torus, Wrap::Poles] {
            let guide = planner(&uplands().with_size([1280.0, 512.0]).with_wrap(wrap)).guide;
            let centres = Vec::from_iter(rect.cells().map(|cell| guide.lattice.world_position(cell, [0.0; 2])));
            let expected = guide.heights_at(Slice::default(), &centres);
            assert!(guide.heights(0, Slice::default(), rect).values == expected, "{wrap}");
        }
    }
}

//! The input at the centres of a level's cells, as integers: all that the levels ever see of it.
//!
//! One bit can move a valley, so the host reads it, with the reference, whatever the backend.

use super::Erosion;
use crate::cpu;
use crate::plan::Region;
use crate::plan::patch::{Cell, Patch, Rect};
use crate::reference::Evaluator;
use crate::stages::erosion::plan::SUMMIT;

const PAGE_BITS: u32 = 5;
const PAGE: usize = 1 << PAGE_BITS;
/// 24 MiB.
pub const MAX_PAGES: usize = 6144;

/// The bits of a region's `z` and `w`.
pub type Slice = [u64; 2];
/// A depth, a slice, and a page's column and row.
pub type Key = (u32, Slice, Cell);

/// Cells in line that stand for cells in line on one page.
#[derive(Clone, Copy)]
struct Run {
    first: i64,
    length: usize,
    canonical: i64,
    mirrored: bool,
}

fn runs(along: std::ops::Range<i64>, canonical: impl Fn(i64) -> (i64, bool)) -> Vec<Run> {
    let mut runs: Vec<Run> = Vec::new();
    for (first, (canonical, mirrored)) in along.map(|at| (at, canonical(at))) {
        match runs.last_mut() {
            Some(run)
                if (run.mirrored, run.at(run.length), run.canonical >> PAGE_BITS)
                    == (mirrored, canonical, canonical >> PAGE_BITS) =>
            {
                run.length += 1
            }
            _ => runs.push(Run { first, length: 1, canonical, mirrored }),
        }
    }
    runs
}

impl Run {
    fn at(&self, index: usize) -> i64 {
        if self.mirrored { self.canonical - index as i64 } else { self.canonical + index as i64 }
    }
}

impl Erosion {
    pub(super) fn guide(&self, depth: u32, slice: Slice, rect: Rect) -> Patch<i32> {
        let columns = [false, true]
            .map(|mirrored| runs(rect.along(0), |x| (self.lattice.canonical_column(depth, x, mirrored), false)));
        let rows = runs(rect.along(1), |y| self.lattice.canonical_row(depth, y));
        let blocks =
            rows.iter().flat_map(|down| columns[usize::from(down.mirrored)].iter().map(move |across| [across, down]));
        let keys: Vec<Key> =
            blocks.clone().map(|runs| (depth, slice, runs.map(|run| run.canonical >> PAGE_BITS))).collect();
        let pages = self.guide_pages.get(&keys, 1, |keys| vec![self.guide_page(keys[0])]);
        let mut guide = Patch::filled(rect, 0);
        for ([across, down], page) in blocks.zip(pages) {
            for row in 0..down.length {
                let first = rect.index([across.first, down.first + row as i64]);
                guide.values[first..][..across.length]
                    .copy_from_slice(page.run([across.canonical, down.at(row)], across.length));
            }
        }
        guide
    }

    fn guide_page(&self, (depth, slice, page): Key) -> Patch<i32> {
        let rect = Rect { first: page.map(|at| at << PAGE_BITS), size: [PAGE; 2] };
        let [z, w] = slice.map(f64::from_bits);
        let values = Evaluator::new(&self.input)
            .summing_with(cpu::exact::at_each)
            .grid(&Region::of_centres(rect, self.lattice.cell(depth)).with_slice(z, w));
        Patch { rect, values: values.iter().map(|&value| self.height_of_value(value)).collect() }
    }

    /// Rounding up keeps all land above a sea at 0.
    pub(super) fn height_of_value(&self, value: f64) -> i32 {
        (((value - self.base) / self.unit).ceil() as i32).clamp(-SUMMIT, SUMMIT)
    }
}

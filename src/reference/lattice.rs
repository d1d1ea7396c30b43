//! Twin of `lattice.wgsl`.

use super::fixed::phase;
use super::hash::{hash_axis, hash_corner};
use crate::Wrap;
use crate::plan::{Octave, Position, Style};

/// A position along one axis of a lattice.
#[derive(Clone, Copy, Default)]
pub struct Axis {
    pub cell: u32,
    /// Out of 2³².
    pub fraction: u32,
    /// In cells; 0 when the axis is open.
    pub period: u32,
    pub seed: u32,
}

pub type Site = [Axis; 4];

#[derive(Clone, Copy)]
pub struct Corner {
    pub hash: u32,
    /// It is the image of another corner over a pole.
    pub mirrored: bool,
}

impl Axis {
    /// The position within the cell, in [0, 1).
    #[inline(always)]
    pub fn within(&self) -> f64 {
        f64::from(self.fraction) / (1u64 << 32) as f64
    }

    #[inline(always)]
    pub fn cell_after(&self, steps: i32) -> u32 {
        // A site's cell is at most the period, which is at least 1, and steps are from -1 to 2.
        let once_round = |cell: u32| cell.min(cell.wrapping_sub(self.period));
        let cell = self.cell.wrapping_add_signed(steps);
        once_round(once_round(once_round(cell.min(cell.wrapping_add(self.period)))))
    }
}

#[inline(always)]
pub fn find_site(style: &Style, octave: &Octave, position: Position) -> Site {
    let [x, y, z, w] = position;
    [
        find_axis(style, octave, 0, x),
        find_axis(style, octave, 1, y),
        find_axis(style, octave, 2, z),
        find_axis(style, octave, 3, w),
    ]
}

#[inline(always)]
fn find_axis(style: &Style, octave: &Octave, axis: usize, ticks: u64) -> Axis {
    let (cells, seed, wraps) = (octave.cells[axis], octave.seeds[axis], style.wraps(axis));
    if axis >= style.dimensions as usize {
        return Axis { seed, ..Axis::default() };
    }
    let shift = if style.shifts(axis) { seed.into() } else { 0 };
    let phase = phase(ticks, cells, !wraps).wrapping_add(shift);
    let period = if wraps { cells.count() as u32 } else { 0 };
    Axis { cell: (phase >> 32) as u32, fraction: phase as u32, period, seed }
}

/// The corner `steps` from the site's cell.
#[inline(always)]
pub fn corner_at(style: &Style, site: &Site, steps: [i32; 4]) -> Corner {
    point_at(style, site, steps, None)
}

/// The corner `steps` from the site's cell or, given a salt for its hash, the centre of the cell beyond that corner.
#[inline(always)]
pub fn point_at(style: &Style, site: &Site, steps: [i32; 4], centres_salt: Option<u32>) -> Corner {
    let (column, row) = (site[0].cell_after(steps[0]), site[1].cell_after(steps[1]));
    // In half cells, the north pole is at 0 and the south pole at `period`.
    let (period, half_way, staggered) = (site[1].period, site[0].period / 2, u32::from(centres_salt.is_some()));
    let (half_cells, has_poles) = (row.wrapping_mul(2) + staggered, style.wrap == Wrap::Poles);
    let beyond_pole = has_poles & (half_cells > period);
    let mirrored = beyond_pole | (has_poles & ((half_cells == 0) | (half_cells == period)) & (column >= half_way));
    let opposite = column.wrapping_add(half_way).min(column.wrapping_sub(half_way));
    let column = if mirrored { opposite } else { column };
    let row = if beyond_pole { period.wrapping_sub(row + staggered) } else { row };

    let mut axes = centres_salt.unwrap_or(0) ^ hash_axis(column, 0, site[0].seed) ^ hash_axis(row, 1, site[1].seed);
    if style.dimensions > 2 {
        axes ^= hash_axis(site[2].cell_after(steps[2]), 2, site[2].seed);
    }
    if style.dimensions > 3 {
        axes ^= hash_axis(site[3].cell_after(steps[3]), 3, site[3].seed);
    }
    Corner { hash: hash_corner(axes), mirrored }
}

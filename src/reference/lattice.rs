//! Finding a position on an octave's lattice, and hashing the corners round it.
//! This is the twin of `noise/lattice.wgsl`.
//!
//! The shader hashes columns, rows and layers in functions of their own, so that its callers can reuse them. Here
//! [`point_at`] does all three for one corner.

use super::fixed::phase;
use super::hash::{hash_axis, hash_corner};
use crate::Wrap;
use crate::plan::{Octave, Position, Style};

/// A position along one axis of a lattice.
#[derive(Clone, Copy, Default)]
pub struct Axis {
    /// On an axis that wraps, this may equal the period.
    /// [`Axis::cell_after`] wraps it, whereas the shader does so at once.
    pub cell: u32,
    /// How far the position lies into the cell, out of 2³².
    pub fraction: u32,
    /// The number of cells after which the axis wraps. It is 0 if the axis does not wrap.
    pub period: u32,
    pub seed: u32,
}

/// A position on one octave's lattice, along x, y, z and w.
pub type Site = [Axis; 4];

/// A point of the lattice, hashed.
#[derive(Clone, Copy)]
pub struct Corner {
    /// Only the upper bits are well mixed.
    pub hash: u32,
    /// Whether it is the image of another corner over a pole. Anything with a direction must then be flipped in y.
    pub mirrored: bool,
}

/// `cell` less one period, unless it is already below the period. With a period of 0 it changes nothing.
#[inline(always)]
fn below_period(cell: u32, period: u32) -> u32 {
    // Where the subtraction wraps, its result is the greater.
    cell.min(cell.wrapping_sub(period))
}

impl Axis {
    /// How far the position lies into its cell, in [0, 1). This keeps 32 bits, and the shader keeps 24.
    #[inline(always)]
    pub fn within(&self) -> f64 {
        f64::from(self.fraction) / (1u64 << 32) as f64
    }

    /// The cell that lies `steps` from this one, brought within the period as by the shader's `wrap_cell`.
    /// `steps` is from -1 to 2.
    #[inline(always)]
    pub fn cell_after(&self, steps: i32) -> u32 {
        let period = self.period;
        let cell = self.cell.wrapping_add_signed(steps);
        // Only for a cell of -1 does adding the period give less.
        let not_negative = cell.min(cell.wrapping_add(period));
        // The cell is now at most `period + 2`, which is three periods if the period is 1.
        below_period(below_period(below_period(not_negative, period), period), period)
    }
}

/// Where `ticks` falls along one axis of an octave's lattice.
#[inline(always)]
fn find_axis(style: &Style, octave: &Octave, axis: usize, ticks: u64) -> Axis {
    let cells = octave.cells[axis];
    let seed = octave.seeds[axis];
    let wraps = style.wraps(axis);
    if axis >= style.dimensions as usize {
        return Axis { seed, ..Axis::default() };
    }
    // The lattice is shifted by `seed` / 2³² of a cell, so that the corners of octaves do not line up.
    let shift = if style.shifts(axis) { seed.into() } else { 0 };
    let shifted = phase(ticks, cells, !wraps).wrapping_add(shift);
    let period = if wraps { cells.count() as u32 } else { 0 };
    Axis { cell: (shifted >> 32) as u32, fraction: shifted as u32, period, seed }
}

/// Where `position` falls on an octave's lattice.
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

/// The corner that lies `steps` from the site's cell along x, y, z and w. Each step is from -1 to 2.
///
/// Corners that the wrap makes one and the same get the same hash, so a noise need not know of the wrap.
#[inline(always)]
pub fn corner_at(style: &Style, site: &Site, steps: [i32; 4]) -> Corner {
    point_at(style, site, steps, None)
}

/// The same as [`corner_at`] or, given a salt for its hash, the centre of the cell that starts at that corner.
#[inline(always)]
pub fn point_at(style: &Style, site: &Site, steps: [i32; 4], centres_salt: Option<u32>) -> Corner {
    let [x, y, z, w] = site;

    // This part is the shader's `column_at`.
    let column = x.cell_after(steps[0]);
    let half_period = x.period / 2;
    let opposite = column.wrapping_add(half_period).min(column.wrapping_sub(half_period));
    let in_second_half = column >= half_period;

    // This part is its `row_at`. Counted in half cells, the north pole is at 0 and the south pole is at the period.
    let row = y.cell_after(steps[1]);
    let staggered = u32::from(centres_salt.is_some());
    let half_cells = row.wrapping_mul(2) + staggered;
    let has_poles = style.wrap == Wrap::Poles;
    let beyond_pole = has_poles & (half_cells > y.period);
    let on_pole = has_poles & ((half_cells == 0) | (half_cells == y.period));
    let canonical_row = if beyond_pole { y.period.wrapping_sub(row + staggered) } else { row };

    // This part is its `layer_at`.
    let mut layer = centres_salt.unwrap_or(0);
    if style.dimensions >= 3 {
        layer ^= hash_axis(z.cell_after(steps[2]), 2, z.seed);
    }
    if style.dimensions >= 4 {
        layer ^= hash_axis(w.cell_after(steps[3]), 3, w.seed);
    }

    // A corner beyond a pole mirrors the one in the opposite column.
    // On a pole, the second half of the row mirrors the first.
    let mirrored = beyond_pole | (on_pole & in_second_half);
    let canonical_column = if mirrored { opposite } else { column };
    let axes = hash_axis(canonical_column, 0, x.seed) ^ hash_axis(canonical_row, 1, y.seed) ^ layer;
    Corner { hash: hash_corner(axes), mirrored }
}

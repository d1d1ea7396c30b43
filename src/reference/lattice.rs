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
        let cell = self.cell.wrapping_add_signed(steps);
        if self.period == 0 || cell < self.period { cell } else { (cell as i32).rem_euclid(self.period as i32) as u32 }
    }
}

/// Runs `$body` with `$style` as it is, but apart for 2D, where the compiler can then drop the other axes. Erosion reads
/// its input with the reference, so that is worth having.
macro_rules! by_dimensions {
    ($style:ident => $body:expr) => {
        if $style.dimensions == 2 {
            let $style = &Style { dimensions: 2, ..*$style };
            $body
        } else {
            $body
        }
    };
}
pub(super) use by_dimensions;

#[inline(always)]
pub fn find_site(style: &Style, octave: &Octave, position: Position) -> Site {
    let mut site = Site::default();
    for (axis, along) in site.iter_mut().enumerate() {
        let (cells, seed, wraps) = (octave.cells[axis], octave.seeds[axis], style.wraps(axis));
        if axis >= style.dimensions as usize {
            along.seed = seed;
            continue;
        }
        let shift = if style.shifts(axis) { seed.into() } else { 0 };
        let phase = phase(position[axis], cells, !wraps).wrapping_add(shift);
        let period = if wraps { cells.count() as u32 } else { 0 };
        *along = Axis { cell: (phase >> 32) as u32, fraction: phase as u32, period, seed };
    }
    site
}

/// The corner `steps` from the site's cell.
#[inline(always)]
pub fn corner_at(style: &Style, site: &Site, steps: [i32; 4]) -> Corner {
    point_at(style, site, steps, None)
}

/// The corner `steps` from the site's cell or, given a salt for its hash, the centre of the cell beyond that corner.
#[inline(always)]
pub fn point_at(style: &Style, site: &Site, steps: [i32; 4], centres_salt: Option<u32>) -> Corner {
    let mut cells = [0; 4];
    for axis in 0..style.dimensions.max(2) as usize {
        cells[axis] = site[axis].cell_after(steps[axis]);
    }
    let mut mirrored = false;
    if style.wrap == Wrap::Poles {
        // In half cells, the north pole is at 0 and the south pole at `period`.
        let (period, staggered) = (site[1].period, u32::from(centres_salt.is_some()));
        let half_cells = cells[1].wrapping_mul(2) + staggered;
        let half_way = site[0].period / 2;
        let beyond_pole = half_cells > period;
        mirrored = beyond_pole || ((half_cells == 0 || half_cells == period) && cells[0] >= half_way);
        if beyond_pole {
            cells[1] = period.wrapping_sub(cells[1] + staggered);
        }
        if mirrored {
            cells[0] = (cells[0] + half_way) % site[0].period;
        }
    }
    let axes = (0..style.dimensions.max(2) as usize).map(|axis| hash_axis(cells[axis], axis, site[axis].seed));
    Corner { hash: hash_corner(axes.fold(centres_salt.unwrap_or(0), |all, axis| all ^ axis)), mirrored }
}

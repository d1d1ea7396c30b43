//! Surface normals from heights. This is the twin of the normals in `kernels/planes.wgsl` and `maps/parallels.wgsl`.
//!
//! Unlike the other twins it computes in `f32`, since exports and the CPU backend run this very code on their samples.

use super::sphere::{UNIT, sine_cosine};
use crate::plan::Space;
use crate::{Region, Wrap};

/// A row is on a pole if its sine is this many times smaller than the difference between those of the rows beside it.
const POLE_RATIO: f32 = 8.0;
/// The sine of the angle from a pole is kept above this, so that nothing is divided by 0.
const MIN_SINE: f32 = 1e-6;
/// Slopes are limited to this, so that their squares do not overflow.
const MAX_SLOPE: f32 = 1e12;

/// What turns the rises of one row of samples into normals. A rise is the difference of a sample's two neighbours.
#[derive(Clone, Copy)]
pub struct RowSlopes {
    /// The factors that turn a rise along x, and one along y, into a slope.
    x_scale: f32,
    y_scale: f32,
    /// Whether the row lies on a pole. It is then a single point, and takes its slope along x from the rows beside it.
    on_pole: bool,
}

impl RowSlopes {
    /// `with_halo` is the region with one more sample on every side, and `row` is counted without that halo.
    pub fn new(space: &Space, height_scale: f64, with_halo: &Region, row: usize) -> Self {
        let [x_scale, y_scale] = space.slope_scale(with_halo.step(), height_scale);
        if space.wrap != Wrap::Sphere {
            return Self { x_scale, y_scale, on_pole: false };
        }
        // On a sphere, the spacing of a row's samples goes with the sine of its angle from the north pole.
        let colatitudes = space.grid(with_halo).axes[1];
        let [above, here, below] = [row, row + 1, row + 2].map(|row| {
            let [sine, _] = sine_cosine(colatitudes.at(row));
            sine as f32 / UNIT as f32
        });
        let across_pole = below - above;
        let on_pole = POLE_RATIO * here.abs() < across_pole.abs();
        let spacing = if on_pole { across_pole } else { here.abs().max(MIN_SINE) };
        Self { x_scale: x_scale / spacing, y_scale, on_pole }
    }

    /// The normal at column `x`, from the heights of this row and of those above and below it.
    /// Each row has a halo of one sample, which `x` does not count.
    #[inline(always)]
    pub fn normal(self, [above, here, below]: [&[f32]; 3], x: usize) -> [f32; 3] {
        let rise_across = |row: &[f32]| row[x + 2] - row[x];
        let x_rise = if self.on_pole { rise_across(below) - rise_across(above) } else { rise_across(here) };
        let y_rise = below[x + 1] - above[x + 1];
        normal([x_rise * self.x_scale, y_rise * self.y_scale])
    }

    /// The same for up to `N` columns. The normals' parts along x, y and up each go to an array of their own.
    #[inline(always)]
    pub fn normals<const N: usize>(
        self,
        [above, here, below]: [&[f32]; 3],
        columns: std::ops::Range<usize>,
        [xs, ys, ups]: &mut [[f32; N]; 3],
    ) {
        let with_halo = columns.start..columns.end + 2;
        let count = columns.len().min(N);
        // Cutting each row to a known length lets the compiler drop the loop's bounds checks.
        let rows = [
            &above[with_halo.clone()][..count + 2],
            &here[with_halo.clone()][..count + 2],
            &below[with_halo][..count + 2],
        ];
        for x in 0..count {
            [xs[x], ys[x], ups[x]] = self.normal(rows, x);
        }
    }
}

/// The unit normal, along x, y and up, of a surface that has these slopes along x and y.
#[inline(always)]
pub fn normal(slope: [f32; 2]) -> [f32; 3] {
    let x = slope[0].clamp(-MAX_SLOPE, MAX_SLOPE);
    let y = slope[1].clamp(-MAX_SLOPE, MAX_SLOPE);
    let up = 1.0 / (x * x + y * y + 1.0).sqrt();
    [-x * up, -y * up, up]
}

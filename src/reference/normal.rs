//! Twin of the normals in `deliver.wgsl` and `parallels.wgsl`.

use super::sphere::sine_cosine;
use crate::plan::Space;
use crate::{Region, Wrap};

/// What turns one row's rises into normals.
#[derive(Clone, Copy)]
pub struct RowSlopes {
    scale: [f32; 2],
    /// Then the row is a single point, and takes its slope along x from the rows beside it.
    on_pole: bool,
}

impl RowSlopes {
    /// `row` is counted without the halo.
    pub fn new(space: &Space, height_scale: f64, rimmed: &Region, row: usize) -> Self {
        let [across, down] = space.slope_scale(rimmed.step(), height_scale);
        if space.wrap != Wrap::Sphere {
            return Self { scale: [across, down], on_pole: false };
        }
        let latitudes = space.grid(rimmed).axes[1];
        let [above, here, below] =
            [0, 1, 2].map(|down| sine_cosine(latitudes.at(row + down))[0] as f32 / (1 << 30) as f32);
        let on_pole = 8.0 * here.abs() < (below - above).abs();
        Self { scale: [across / if on_pole { below - above } else { here.abs().max(1e-6) }, down], on_pole }
    }

    /// Of column `x`, from three rows that have a halo.
    #[inline(always)]
    pub fn normal(self, [above, here, below]: [&[f32]; 3], x: usize) -> [f32; 3] {
        let rise = |row: &[f32]| row[x + 2] - row[x];
        let across = if self.on_pole { rise(below) - rise(above) } else { rise(here) };
        normal([across * self.scale[0], (below[x + 1] - above[x + 1]) * self.scale[1]])
    }

    /// Of several columns, with a plane for each part.
    #[cfg(feature = "export")]
    #[inline(always)]
    pub fn normals<const N: usize>(
        self,
        rows: [&[f32]; 3],
        columns: std::ops::Range<usize>,
        [xs, ys, ups]: &mut [[f32; N]; 3],
    ) {
        let (rimmed, count) = (columns.start..columns.end + 2, columns.len().min(N));
        let rows = [
            &rows[0][rimmed.clone()][..count + 2],
            &rows[1][rimmed.clone()][..count + 2],
            &rows[2][rimmed][..count + 2],
        ];
        for x in 0..count {
            [xs[x], ys[x], ups[x]] = self.normal(rows, x);
        }
    }
}

#[inline(always)]
pub fn normal(slope: [f32; 2]) -> [f32; 3] {
    let [x, y] = [slope[0].clamp(-1e12, 1e12), slope[1].clamp(-1e12, 1e12)];
    let up = 1.0 / (x * x + y * y + 1.0).sqrt();
    [-x * up, -y * up, up]
}

//! What a stencil's twin sees of its input. This is the twin of `stencil.wgsl`.

use super::lattice::Tap;

/// The input's values around one sample.
pub(crate) struct Neighbourhood<'a, T> {
    values: &'a [T],
    stride: usize,
    /// The index of the top-left corner of the sample's cell.
    corner: usize,
    /// How far the sample lies from that corner along x and y, in cells.
    pub fraction: [f32; 2],
    /// See [`SampleRow::scale`].
    pub scale: [f32; 2],
}

impl<T: Copy> Neighbourhood<'_, T> {
    /// The input at the lattice point `dx` right of the cell's top-left corner and `dy` below it.
    ///
    /// Each may be from `-halo` to `halo + 1`.
    #[inline(always)]
    pub fn input_at(&self, dx: i32, dy: i32) -> T {
        self.values[self.corner.wrapping_add_signed(dy as isize * self.stride as isize + dx as isize)]
    }
}

/// The input's values around one row of samples.
pub(crate) struct SampleRow<'a, T> {
    pub(super) values: &'a [T],
    pub(super) stride: usize,
    /// Where the row lies among the rows of the lattice.
    pub row: Tap,
    /// Where each sample lies among its columns.
    pub columns: &'a [Tap],
    /// The spacing that the stencil asked for, in cells along x and y. It is near 1, but less at coarse steps.
    pub scale: [f32; 2],
}

impl<'a, T> SampleRow<'a, T> {
    /// The row of the lattice that is `dy` below the top of the samples' cells.
    #[inline(always)]
    pub fn lattice_row(&self, dy: i32) -> &'a [T] {
        &self.values[self.row.cell.wrapping_add_signed(dy) as usize * self.stride..][..self.stride]
    }

    /// The neighbourhood of each sample, from left to right.
    #[inline(always)]
    pub fn neighbourhoods(&self) -> impl Iterator<Item = Neighbourhood<'a, T>> {
        self.columns.iter().map(|column| Neighbourhood {
            values: self.values,
            stride: self.stride,
            corner: self.row.cell as usize * self.stride + column.cell as usize,
            fraction: [column.fraction, self.row.fraction],
            scale: self.scale,
        })
    }
}

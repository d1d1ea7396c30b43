//! `separable.wgsl`, `perlin.wgsl` and `value.wgsl`, a vector at a time.

use fearless_simd::prelude::*;

use super::fractal::{BATCH, Products};
use super::gradient::{fade, gradient};
use super::lanes::{Floats, Words, blend, float, word};
use super::lattice::{Axis, Column, Row, column_at, corner_at, hash_value, row_at};
use crate::Wrap;
use crate::plan::{Octave, Style};

/// What a corner contributes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Corners {
    Gradients,
    Values,
}

/// The noise on a lattice row, and that row's slope in y.
pub type Line<S> = [Floats<S>; 2];

/// A cell along one axis: the position within it, the fade of that, and the hashes of its two ends.
#[derive(Clone, Copy)]
pub struct Span<S: Simd> {
    within: Floats<S>,
    share: Floats<S>,
    hashes: [Words<S>; 2],
}

impl<S: Simd> Span<S> {
    #[inline(always)]
    pub fn new(simd: S, style: &Style, along: &Axis<S>, axis: usize) -> Self {
        let hashes = [along.hash(along.cell, axis), along.hash(along.next_cell(), axis)];
        Self { within: along.within(), share: fade(simd, style, along.within()), hashes }
    }
}

/// All that a lattice row's line needs to know of x, z and w.
#[derive(Clone, Copy)]
pub struct Across<S: Simd> {
    pub columns: [Column<S>; 2],
    /// Along x, z and w.
    pub spans: [Span<S>; 3],
}

impl<S: Simd> Across<S> {
    #[inline(always)]
    pub fn line(&self, simd: S, style: &Style, corners: Corners, row: &Row<S>) -> Line<S> {
        let near = self.edge(simd, style, corners, row, [0, 0]);
        if style.dimensions <= 2 {
            return near;
        }
        let near = blend_lines::<S>(near, self.edge(simd, style, corners, row, [1, 0]), self.spans[1].share);
        if style.dimensions == 3 {
            return near;
        }
        let far = blend_lines::<S>(
            self.edge(simd, style, corners, row, [0, 1]),
            self.edge(simd, style, corners, row, [1, 1]),
            self.spans[1].share,
        );
        blend_lines::<S>(near, far, self.spans[2].share)
    }

    #[inline(always)]
    fn edge(&self, simd: S, style: &Style, corners: Corners, row: &Row<S>, [z, w]: [usize; 2]) -> Line<S> {
        let left = self.corner(simd, style, corners, row, [0, z, w]);
        blend_lines::<S>(left, self.corner(simd, style, corners, row, [1, z, w]), self.spans[0].share)
    }

    #[inline(always)]
    fn corner(&self, simd: S, style: &Style, corners: Corners, row: &Row<S>, [x, z, w]: [usize; 3]) -> Line<S> {
        let [along_x, along_z, along_w] = &self.spans;
        let layer = match style.dimensions {
            3 => along_z.hashes[z],
            4 => along_z.hashes[z] ^ along_w.hashes[w],
            _ => word(simd, 0),
        };
        let corner = corner_at(style, &self.columns[x], row, layer);
        if corners == Corners::Values {
            return [hash_value::<S>(corner.hash), float(simd, 0.0)];
        }
        let slope = gradient(simd, style, corner);
        let mut on_row = slope[0] * (along_x.within - x as f32);
        if style.dimensions >= 3 {
            on_row = slope[2].mul_add(along_z.within - z as f32, on_row);
        }
        if style.dimensions == 4 {
            on_row = slope[3].mul_add(along_w.within - w as f32, on_row);
        }
        [on_row, slope[1]]
    }
}

#[inline(always)]
fn blend_lines<S: Simd>(a: Line<S>, b: Line<S>, share: Floats<S>) -> Line<S> {
    [blend::<S>(a[0], b[0], share), blend::<S>(a[1], b[1], share)]
}

/// One octave over a batch of scattered positions: first each axis alone, then the corners.
pub struct Stages<S: Simd> {
    spans: [[Span<S>; BATCH]; 4],
    /// Only a lattice that wraps over the poles needs more than the spans' hashes.
    columns: [[Column<S>; 2]; BATCH],
    rows: [[Row<S>; 2]; BATCH],
}

impl<S: Simd> Stages<S> {
    #[inline(always)]
    pub fn new(simd: S) -> Self {
        let zero = word(simd, 0);
        let span = Span { within: float(simd, 0.0), share: float(simd, 0.0), hashes: [zero; 2] };
        Self {
            spans: [[span; BATCH]; 4],
            columns: [[Column::plain(simd, zero); 2]; BATCH],
            rows: [[Row::plain(simd, zero); 2]; BATCH],
        }
    }

    #[inline(always)]
    pub fn prepare(&mut self, simd: S, style: &Style, octave: &Octave, products: &Products<S>) {
        let (zero, one) = (word(simd, 0), word(simd, 1));
        for (axis, products) in products.iter().enumerate().take(style.dimensions.max(2) as usize) {
            for (index, &product) in products.iter().enumerate() {
                let along = Axis::find(simd, style, octave, axis, product);
                self.spans[axis][index] = Span::new(simd, style, &along, axis);
                if style.wrap == Wrap::Poles && axis == 0 {
                    self.columns[index] = [column_at(simd, style, &along, zero), column_at(simd, style, &along, one)];
                } else if style.wrap == Wrap::Poles && axis == 1 {
                    self.rows[index] = [row_at(simd, style, &along, zero, 0), row_at(simd, style, &along, one, 0)];
                }
            }
        }
    }

    #[inline(always)]
    pub fn noise(&self, simd: S, style: &Style, corners: Corners, index: usize) -> Floats<S> {
        let [x, y, z, w] = [self.spans[0][index], self.spans[1][index], self.spans[2][index], self.spans[3][index]];
        let (columns, rows) = if style.wrap == Wrap::Poles {
            (self.columns[index], self.rows[index])
        } else {
            (
                [Column::plain(simd, x.hashes[0]), Column::plain(simd, x.hashes[1])],
                [Row::plain(simd, y.hashes[0]), Row::plain(simd, y.hashes[1])],
            )
        };
        let across = Across { columns, spans: [x, z, w] };
        let (top, bottom) = (across.line(simd, style, corners, &rows[0]), across.line(simd, style, corners, &rows[1]));
        blend::<S>(top[1].mul_add(y.within, top[0]), bottom[1].mul_add(y.within - 1.0, bottom[0]), y.share)
    }
}

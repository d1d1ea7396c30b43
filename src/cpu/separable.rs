//! `separable.wgsl`, `perlin.wgsl` and `value.wgsl`, a vector at a time.

use fearless_simd::prelude::*;

use super::gradient::{fade, gradient};
use super::lanes::{Floats, Words, blend, float, word};
use super::lattice::{Column, Row, Site, column_at, corner_at, hash_value, layer_at, row_at};
use crate::plan::Style;

/// What a corner contributes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Corners {
    Gradients,
    Values,
}

/// The noise on a lattice row, and that row's slope in y.
pub type Line<S> = [Floats<S>; 2];

/// All that a lattice row's line needs to know of x, z and w.
#[derive(Clone, Copy)]
pub struct Across<S: Simd> {
    columns: [Column<S>; 2],
    /// Hashes, with z counting fastest.
    layers: [Words<S>; 4],
    /// Along x, z and w: the position within the cell, and its fade.
    within: [Floats<S>; 3],
    shares: [Floats<S>; 3],
}

impl<S: Simd> Across<S> {
    #[inline(always)]
    pub fn new(simd: S, style: &Style, site: &Site<S>) -> Self {
        let (zero, one) = (word(simd, 0), word(simd, 1));
        let within = [site[0].within(), site[2].within(), site[3].within()];
        Self {
            columns: [column_at(simd, style, &site[0], zero), column_at(simd, style, &site[0], one)],
            layers: [
                layer_at(simd, style, site, zero, zero),
                layer_at(simd, style, site, one, zero),
                layer_at(simd, style, site, zero, one),
                layer_at(simd, style, site, one, one),
            ],
            within,
            shares: [fade(simd, style, within[0]), fade(simd, style, within[1]), fade(simd, style, within[2])],
        }
    }

    #[inline(always)]
    pub fn line(&self, simd: S, style: &Style, corners: Corners, row: &Row<S>) -> Line<S> {
        let near = self.edge(simd, style, corners, row, 0);
        if style.dimensions <= 2 {
            return near;
        }
        let near = blend_lines::<S>(near, self.edge(simd, style, corners, row, 1), self.shares[1]);
        if style.dimensions == 3 {
            return near;
        }
        let far = blend_lines::<S>(
            self.edge(simd, style, corners, row, 2),
            self.edge(simd, style, corners, row, 3),
            self.shares[1],
        );
        blend_lines::<S>(near, far, self.shares[2])
    }

    #[inline(always)]
    fn edge(&self, simd: S, style: &Style, corners: Corners, row: &Row<S>, layer: usize) -> Line<S> {
        let left = self.corner(simd, style, corners, row, layer, 0);
        blend_lines::<S>(left, self.corner(simd, style, corners, row, layer, 1), self.shares[0])
    }

    #[inline(always)]
    fn corner(&self, simd: S, style: &Style, corners: Corners, row: &Row<S>, layer: usize, side: usize) -> Line<S> {
        let corner = corner_at(style, &self.columns[side], row, self.layers[layer]);
        if corners == Corners::Values {
            return [hash_value::<S>(corner.hash), float(simd, 0.0)];
        }
        let slope = gradient(simd, style, corner);
        let mut on_row = slope[0] * (self.within[0] - side as f32);
        if style.dimensions >= 3 {
            on_row = slope[2].mul_add(self.within[1] - (layer % 2) as f32, on_row);
        }
        if style.dimensions == 4 {
            on_row = slope[3].mul_add(self.within[2] - (layer / 2) as f32, on_row);
        }
        [on_row, slope[1]]
    }
}

#[inline(always)]
fn blend_lines<S: Simd>(a: Line<S>, b: Line<S>, share: Floats<S>) -> Line<S> {
    [blend::<S>(a[0], b[0], share), blend::<S>(a[1], b[1], share)]
}

#[inline(always)]
pub fn noise<S: Simd>(simd: S, style: &Style, corners: Corners, site: &Site<S>) -> Floats<S> {
    let across = Across::new(simd, style, site);
    let top = across.line(simd, style, corners, &row_at(simd, style, &site[1], word(simd, 0), 0));
    let bottom = across.line(simd, style, corners, &row_at(simd, style, &site[1], word(simd, 1), 0));
    let t = site[1].within();
    blend::<S>(top[1].mul_add(t, top[0]), bottom[1].mul_add(t - 1.0, bottom[0]), fade(simd, style, t))
}

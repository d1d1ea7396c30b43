//! `separable.wgsl`, `perlin.wgsl` and `value.wgsl`, a vector at a time.

use fearless_simd::Simd;

use super::choices::Choices;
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
pub struct Across<S: Simd> {
    columns: [Column<S>; 2],
    /// The position within the cell along x, and its fade.
    within: Floats<S>,
    share: Floats<S>,
    /// Two in three dimensions, and four in four.
    layers: [Layer<S>; 4],
}

/// One of the planes round a sample.
#[derive(Clone, Copy)]
struct Layer<S: Simd> {
    hash: Words<S>,
    /// From it to the sample, along z and w.
    offset: [Floats<S>; 2],
    weight: Floats<S>,
}

impl<S: Simd> Across<S> {
    #[inline(always)]
    pub fn new(simd: S) -> Self {
        let (zero, hash) = (float(simd, 0.0), word(simd, 0));
        Self {
            columns: [Column::plain(simd, hash); 2],
            within: zero,
            share: zero,
            layers: [Layer { hash, offset: [zero; 2], weight: zero }; 4],
        }
    }

    #[inline(always)]
    pub fn set<C: Choices>(&mut self, simd: S, style: &Style, site: &Site<S>) {
        let [x, _, z, w] = site;
        self.columns =
            [column_at::<S, C>(simd, style, x, word(simd, 0)), column_at::<S, C>(simd, style, x, word(simd, 1))];
        (self.within, self.share) = (x.within(), fade::<S, C>(simd, style, x.within()));
        if const { C::PLAIN != 2 } && style.dimensions >= 3 {
            let (z_share, w_share) = (fade::<S, C>(simd, style, z.within()), fade::<S, C>(simd, style, w.within()));
            for (layer, index) in self.layers.iter_mut().zip(0..1 << (style.dimensions - 2)) {
                let weight = if index % 2 == 0 { -z_share + 1.0 } else { z_share };
                *layer = Layer {
                    hash: layer_at(simd, style, site, word(simd, index % 2), word(simd, index / 2)),
                    offset: [z.within() - (index % 2) as f32, w.within() - (index / 2) as f32],
                    weight: if style.dimensions == 3 {
                        weight
                    } else if index < 2 {
                        weight * (-w_share + 1.0)
                    } else {
                        weight * w_share
                    },
                };
            }
        }
    }

    #[inline(always)]
    pub fn line<C: Choices>(&self, simd: S, style: &Style, corners: Corners, row: &Row<S>) -> Line<S> {
        let mut line = [float(simd, -0.0); 2];
        for layer in &self.layers[..1 << style.dimensions.saturating_sub(2)] {
            let left = self.corner::<C>(simd, style, corners, row, layer, 0);
            let right = self.corner::<C>(simd, style, corners, row, layer, 1);
            let edge = [blend(left[0], right[0], self.share), blend(left[1], right[1], self.share)];
            if const { C::PLAIN == 2 } || style.dimensions <= 2 {
                return edge;
            }
            line = [edge[0].mul_add(layer.weight, line[0]), edge[1].mul_add(layer.weight, line[1])];
        }
        line
    }

    #[inline(always)]
    fn corner<C: Choices>(
        &self,
        simd: S,
        style: &Style,
        corners: Corners,
        row: &Row<S>,
        layer: &Layer<S>,
        side: usize,
    ) -> Line<S> {
        let corner = corner_at::<S, C>(
            style,
            &self.columns[side],
            row,
            if const { C::PLAIN == 2 } { word(simd, 0) } else { layer.hash },
        );
        if const { C::PLAIN == 0 } && corners == Corners::Values {
            return [hash_value(corner.hash), float(simd, 0.0)];
        }
        let slope = gradient::<S, C>(simd, style, corner);
        let mut on_row = slope[0] * (self.within - side as f32);
        if const { C::PLAIN != 2 } && style.dimensions >= 3 {
            on_row = slope[2].mul_add(layer.offset[0], on_row);
        }
        if const { C::PLAIN == 0 } && style.dimensions == 4 {
            on_row = slope[3].mul_add(layer.offset[1], on_row);
        }
        [on_row, slope[1]]
    }

    /// One octave at scattered positions.
    #[inline(always)]
    pub fn noise<C: Choices>(&mut self, simd: S, style: &Style, corners: Corners, site: &Site<S>) -> Floats<S> {
        self.set::<C>(simd, style, site);
        let top = self.line::<C>(simd, style, corners, &row_at::<S, C>(simd, style, &site[1], word(simd, 0), 0));
        let bottom = self.line::<C>(simd, style, corners, &row_at::<S, C>(simd, style, &site[1], word(simd, 1), 0));
        let t = site[1].within();
        blend(top[1].mul_add(t, top[0]), bottom[1].mul_add(t - 1.0, bottom[0]), fade::<S, C>(simd, style, t))
    }
}

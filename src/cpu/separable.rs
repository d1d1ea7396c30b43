//! `separable.wgsl`, `perlin.wgsl` and `value.wgsl`, a vector at a time.

use fearless_simd::Simd;

use super::choices::Choices;
use super::gradient::{fade, gradient};
use super::lanes::{Floats, Words, blend, float, word};
use super::lattice::{Axis, Column, Row, Site, column_at, corner_at, hash_value, layer_at, row_at};
use crate::plan::Style;

/// What a corner contributes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Corners {
    Gradients,
    Values,
}

/// The noise on a lattice row, and that row's slope in y.
pub type Line<S> = [Floats<S>; 2];

/// All that a lattice row's line needs to know of x.
#[derive(Clone, Copy)]
pub struct Edge<S: Simd> {
    columns: [Column<S>; 2],
    /// For each column: its share of the octave's weight, and that times the offset from it.
    shares: [Floats<S>; 2],
    runs: [Floats<S>; 2],
}

/// All that it needs to know of x, z and w.
pub struct Across<S: Simd> {
    edge: Edge<S>,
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

impl<S: Simd> Edge<S> {
    #[inline(always)]
    pub fn new<C: Choices>(simd: S, style: &Style, x: &Axis<'_, S>, weight: f32) -> Self {
        let columns =
            [column_at::<S, C>(simd, style, x, word(simd, 0)), column_at::<S, C>(simd, style, x, word(simd, 1))];
        let right = fade::<S, C>(simd, style, x.within) * weight;
        let left = float(simd, weight) - right;
        Self { columns, shares: [left, right], runs: [left * x.within, right * (x.within - 1.0)] }
    }

    /// Of Perlin noise in two dimensions.
    #[inline(always)]
    pub fn line<C: Choices>(&self, simd: S, style: &Style, row: &Row<S>) -> Line<S> {
        self.line_in::<C>(simd, style, Corners::Gradients, row, &Layer::flat(simd))
    }

    #[inline(always)]
    fn line_in<C: Choices>(&self, simd: S, style: &Style, corners: Corners, row: &Row<S>, layer: &Layer<S>) -> Line<S> {
        let left = self.add_corner::<C>(simd, style, corners, (row, layer, 0), [float(simd, -0.0); 2]);
        self.add_corner::<C>(simd, style, corners, (row, layer, 1), left)
    }

    #[inline(always)]
    fn add_corner<C: Choices>(
        &self,
        simd: S,
        style: &Style,
        corners: Corners,
        (row, layer, side): (&Row<S>, &Layer<S>, usize),
        [noise, slope]: Line<S>,
    ) -> Line<S> {
        let corner = corner_at::<S, C>(
            style,
            &self.columns[side],
            row,
            if const { C::IS_2D } { word(simd, 0) } else { layer.hash },
        );
        if const { C::IS_GENERAL } && corners == Corners::Values {
            return [hash_value(corner.hash).mul_add(self.shares[side], noise), slope];
        }
        let gradient = gradient::<S, C>(simd, style, corner);
        let mut noise = gradient[0].mul_add(self.runs[side], noise);
        if const { C::IS_GENERAL } && style.dimensions >= 3 {
            noise =
                gradient[3].mul_add(layer.offset[1], gradient[2] * layer.offset[0]).mul_add(self.shares[side], noise);
        }
        [noise, gradient[1].mul_add(self.shares[side], slope)]
    }
}

impl<S: Simd> Layer<S> {
    #[inline(always)]
    fn flat(simd: S) -> Self {
        Self { hash: word(simd, 0), offset: [float(simd, 0.0); 2], weight: float(simd, 0.0) }
    }
}

impl<S: Simd> Across<S> {
    #[inline(always)]
    pub fn new(simd: S) -> Self {
        let (zero, hash) = (float(simd, 0.0), word(simd, 0));
        Self {
            edge: Edge { columns: [Column::plain(simd, hash); 2], shares: [zero; 2], runs: [zero; 2] },
            layers: [Layer::flat(simd); 4],
        }
    }

    #[inline(always)]
    pub fn set<C: Choices>(&mut self, simd: S, style: &Style, site: &Site<'_, S>, weight: f32) {
        let [x, _, z, w] = site;
        self.edge = Edge::new::<C>(simd, style, x, weight);
        if const { !C::IS_2D } && style.dimensions >= 3 {
            let (z_share, w_share) = (fade::<S, C>(simd, style, z.within), fade::<S, C>(simd, style, w.within));
            for (layer, index) in self.layers.iter_mut().zip(0..1 << (style.dimensions - 2)) {
                let weight = if index % 2 == 0 { -z_share + 1.0 } else { z_share };
                *layer = Layer {
                    hash: layer_at(simd, style, site, word(simd, index % 2), word(simd, index / 2)),
                    offset: [z.within - (index % 2) as f32, w.within - (index / 2) as f32],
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
            let in_layer = self.edge.line_in::<C>(simd, style, corners, row, layer);
            if const { C::IS_2D } || style.dimensions <= 2 {
                return in_layer;
            }
            line = [in_layer[0].mul_add(layer.weight, line[0]), in_layer[1].mul_add(layer.weight, line[1])];
        }
        line
    }

    /// One octave at scattered positions.
    #[inline(always)]
    pub fn noise<C: Choices>(&mut self, simd: S, style: &Style, corners: Corners, site: &Site<'_, S>) -> Floats<S> {
        self.set::<C>(simd, style, site, 1.0);
        let top = self.line::<C>(simd, style, corners, &row_at::<S, C>(simd, style, &site[1], word(simd, 0), 0));
        let bottom = self.line::<C>(simd, style, corners, &row_at::<S, C>(simd, style, &site[1], word(simd, 1), 0));
        let t = site[1].within;
        blend(top[1].mul_add(t, top[0]), bottom[1].mul_add(t - 1.0, bottom[0]), fade::<S, C>(simd, style, t))
    }
}

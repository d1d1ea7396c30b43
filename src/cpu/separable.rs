//! Perlin and value noise in any style. It mirrors `separable.wgsl`, `perlin.wgsl` and `value.wgsl`.
//!
//! These noises blend their corners one axis after another. Here x, z and w are blended first, which leaves a
//! [`RowNoise`] for each lattice row. That does not depend on the sample's y, so a whole column of a grid can share it.
//!
//! Sums start from −0.0, because adding that changes no float, and the compiler can drop the first addition.

use fearless_simd::Simd;

use super::gradient::{fade, gradient};
use super::lanes::{Floats, Words, blend, float, word};
use super::lattice::{Axis, Column, Row, Site, column_at, corner_at, hash_value, layer_at, row_at};
use super::specialisation::Specialisation;
use crate::plan::Style;

/// What each corner of the lattice holds: a gradient in Perlin noise, or a value in value noise.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum CornerKind {
    Gradient,
    Value,
}

/// What one lattice row contributes to a sample that is `dy` cells below it: `value + slope * dy`.
#[derive(Clone, Copy)]
pub struct RowNoise<S: Simd> {
    pub value: Floats<S>,
    pub slope: Floats<S>,
}

/// All that a [`RowNoise`] needs to know of x. Each array has an entry for the cell's left column and for its right.
#[derive(Clone, Copy)]
pub struct CellEdge<S: Simd> {
    columns: [Column<S>; 2],
    /// The column's weight in the blend along x, times the octave's weight.
    weights: [Floats<S>; 2],
    /// That weight times the offset from the column to the sample.
    weighted_offsets: [Floats<S>; 2],
}

/// All that a [`RowNoise`] needs to know of x, z and w.
pub struct RowSampler<S: Simd> {
    edge: CellEdge<S>,
    /// Two layers are used in three dimensions, and all four in four.
    layers: [Layer<S>; 4],
}

/// One of the lattice's x-y planes that lie round a sample.
#[derive(Clone, Copy)]
struct Layer<S: Simd> {
    hash: Words<S>,
    /// The offset from the layer to the sample, along z and w.
    offset: [Floats<S>; 2],
    /// The layer's weight in the blend along z and w.
    weight: Floats<S>,
}

/// Picks out one corner of a cell.
#[derive(Clone, Copy)]
struct CellCorner<'a, S: Simd> {
    row: &'a Row<S>,
    layer: &'a Layer<S>,
    /// This is 0 for the left column, and 1 for the right.
    side: usize,
}

impl<S: Simd> RowNoise<S> {
    /// A row whose value and slope are both `number`.
    #[inline(always)]
    pub fn splat(simd: S, number: f32) -> Self {
        Self { value: float(simd, number), slope: float(simd, number) }
    }
}

impl<S: Simd> CellEdge<S> {
    /// Prepares the samples at `x`, for an octave of this `weight`.
    #[inline(always)]
    pub fn new<K: Specialisation>(simd: S, style: &Style, x: &Axis<'_, S>, weight: f32) -> Self {
        let columns =
            [column_at::<S, K>(simd, style, x, word(simd, 0)), column_at::<S, K>(simd, style, x, word(simd, 1))];
        let right = fade::<S, K>(simd, style, x.within) * weight;
        let left = float(simd, weight) - right;
        Self { columns, weights: [left, right], weighted_offsets: [left * x.within, right * (x.within - 1.0)] }
    }

    /// What a lattice row contributes to 2D Perlin noise.
    #[inline(always)]
    pub fn perlin_on_row<K: Specialisation>(&self, simd: S, style: &Style, row: &Row<S>) -> RowNoise<S> {
        self.on_row::<K>(simd, style, CornerKind::Gradient, row, &Layer::zero(simd))
    }

    /// Blends the two corners that lie on one row of one layer.
    #[inline(always)]
    fn on_row<K: Specialisation>(
        &self,
        simd: S,
        style: &Style,
        kind: CornerKind,
        row: &Row<S>,
        layer: &Layer<S>,
    ) -> RowNoise<S> {
        let empty = RowNoise::splat(simd, -0.0);
        let left = self.add_corner::<K>(simd, style, kind, CellCorner { row, layer, side: 0 }, empty);
        self.add_corner::<K>(simd, style, kind, CellCorner { row, layer, side: 1 }, left)
    }

    #[inline(always)]
    fn add_corner<K: Specialisation>(
        &self,
        simd: S,
        style: &Style,
        kind: CornerKind,
        CellCorner { row, layer, side }: CellCorner<'_, S>,
        sum: RowNoise<S>,
    ) -> RowNoise<S> {
        let layer_hash = if const { K::IS_2D } { word(simd, 0) } else { layer.hash };
        let corner = corner_at::<S, K>(style, &self.columns[side], row, layer_hash);
        let weight = self.weights[side];
        if const { K::IS_GENERAL } && kind == CornerKind::Value {
            return RowNoise { value: hash_value(corner.hash).mul_add(weight, sum.value), slope: sum.slope };
        }
        let gradient = gradient::<S, K>(simd, style, corner);
        let mut value = gradient[0].mul_add(self.weighted_offsets[side], sum.value);
        if const { K::IS_GENERAL } && style.dimensions >= 3 {
            let along_z_and_w = gradient[3].mul_add(layer.offset[1], gradient[2] * layer.offset[0]);
            value = along_z_and_w.mul_add(weight, value);
        }
        RowNoise { value, slope: gradient[1].mul_add(weight, sum.slope) }
    }
}

impl<S: Simd> Layer<S> {
    /// The only layer of a noise that has no z. Its weight is not read.
    #[inline(always)]
    fn zero(simd: S) -> Self {
        Self { hash: word(simd, 0), offset: [float(simd, 0.0); 2], weight: float(simd, 0.0) }
    }
}

impl<S: Simd> RowSampler<S> {
    /// A sampler that must be [`set`](Self::set) before it is used.
    #[inline(always)]
    pub fn new(simd: S) -> Self {
        let zeros = [float(simd, 0.0); 2];
        let columns = [Column::without_poles(simd, word(simd, 0)); 2];
        Self { edge: CellEdge { columns, weights: zeros, weighted_offsets: zeros }, layers: [Layer::zero(simd); 4] }
    }

    /// Prepares the samples at the site's x, z and w, for an octave of this `weight`.
    #[inline(always)]
    pub fn set<K: Specialisation>(&mut self, simd: S, style: &Style, site: &Site<'_, S>, weight: f32) {
        let [x, _, z, w] = site;
        self.edge = CellEdge::new::<K>(simd, style, x, weight);
        if const { !K::IS_2D } && style.dimensions >= 3 {
            let z_fade = fade::<S, K>(simd, style, z.within);
            let w_fade = fade::<S, K>(simd, style, w.within);
            for (layer, index) in self.layers.iter_mut().zip(0..1 << (style.dimensions - 2)) {
                let z_steps = index % 2;
                let w_steps = index / 2;
                let z_weight = if z_steps == 0 { -z_fade + 1.0 } else { z_fade };
                *layer = Layer {
                    hash: layer_at(simd, style, site, word(simd, z_steps), word(simd, w_steps)),
                    offset: [z.within - z_steps as f32, w.within - w_steps as f32],
                    weight: if style.dimensions == 3 {
                        z_weight
                    } else if w_steps == 0 {
                        z_weight * (-w_fade + 1.0)
                    } else {
                        z_weight * w_fade
                    },
                };
            }
        }
    }

    /// What a lattice row contributes, blended over all its layers.
    #[inline(always)]
    pub fn on_row<K: Specialisation>(&self, simd: S, style: &Style, kind: CornerKind, row: &Row<S>) -> RowNoise<S> {
        let mut sum = RowNoise::splat(simd, -0.0);
        for layer in &self.layers[..1 << style.dimensions.saturating_sub(2)] {
            let in_layer = self.edge.on_row::<K>(simd, style, kind, row, layer);
            if const { K::IS_2D } || style.dimensions <= 2 {
                return in_layer;
            }
            sum.value = in_layer.value.mul_add(layer.weight, sum.value);
            sum.slope = in_layer.slope.mul_add(layer.weight, sum.slope);
        }
        sum
    }

    /// One octave at scattered positions.
    #[inline(always)]
    pub fn noise<K: Specialisation>(
        &mut self,
        simd: S,
        style: &Style,
        kind: CornerKind,
        site: &Site<'_, S>,
    ) -> Floats<S> {
        self.set::<K>(simd, style, site, 1.0);
        let y = &site[1];
        let top = self.on_row::<K>(simd, style, kind, &row_at::<S, K>(simd, style, y, word(simd, 0), 0));
        let bottom = self.on_row::<K>(simd, style, kind, &row_at::<S, K>(simd, style, y, word(simd, 1), 0));
        let from_top = top.slope.mul_add(y.within, top.value);
        let from_bottom = bottom.slope.mul_add(y.within - 1.0, bottom.value);
        blend(from_top, from_bottom, fade::<S, K>(simd, style, y.within))
    }
}

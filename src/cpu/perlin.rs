//! Perlin noise with the usual fade and gradients at scattered positions, in the fewest operations.

use fearless_simd::Simd;

use super::choices::Choices;
use super::gradient::{fade, gradient_bits, gradient_of_bits, upright_rise};
use super::lanes::{Floats, Words, blend, float, word};
use super::lattice::{Axis, Column, Row, Site, column_at, corner_at, layer_at, row_at};
use crate::plan::Style;

/// One octave, in two or three dimensions.
#[inline(always)]
pub fn noise<S: Simd, C: Choices>(simd: S, style: &Style, site: &Site<'_, S>) -> Floats<S> {
    let ([x, y, z, _], zero, one) = (site, word(simd, 0), word(simd, 1));
    let (cell, place) = (Cell::new::<C>(simd, style, x, y), [x.within, y.within]);
    if const { C::IS_2D } {
        return cell.face::<C>(simd, style, place, zero, z.within);
    }
    let near = cell.face::<C>(simd, style, place, layer_at(simd, style, site, zero, zero), z.within);
    let far = cell.face::<C>(simd, style, place, layer_at(simd, style, site, one, zero), z.within - 1.0);
    blend(near, far, fade::<S, C>(simd, style, z.within))
}

/// The two columns and the two rows round a sample.
pub struct Cell<S: Simd>([Column<S>; 2], [Row<S>; 2]);

/// A value's slopes along x and y, and its height at a cell's first corner.
type Plane<S> = [Floats<S>; 3];

/// All of a 2D cell's noise: the first plane, plus the others times the fade of x, of y and of both.
pub struct Planes<S: Simd>([Plane<S>; 4]);

impl<S: Simd> Cell<S> {
    #[inline(always)]
    pub fn new<C: Choices>(simd: S, style: &Style, x: &Axis<'_, S>, y: &Axis<'_, S>) -> Self {
        let (zero, one) = (word(simd, 0), word(simd, 1));
        Self(
            [column_at::<S, C>(simd, style, x, zero), column_at::<S, C>(simd, style, x, one)],
            [row_at::<S, C>(simd, style, y, zero, 0), row_at::<S, C>(simd, style, y, one, 0)],
        )
    }

    #[inline(always)]
    fn bits<C: Choices>(&self, style: &Style, [column, row]: [usize; 2], layer: Words<S>) -> Words<S> {
        gradient_bits(style, corner_at::<S, C>(style, &self.0[column], &self.1[row], layer))
    }

    /// The noise of one layer, which lies `depth` from the sample.
    #[inline(always)]
    fn face<C: Choices>(
        &self,
        simd: S,
        style: &Style,
        [x, y]: [Floats<S>; 2],
        layer: Words<S>,
        depth: Floats<S>,
    ) -> Floats<S> {
        let a = rise::<S, C>(simd, style, self.bits::<C>(style, [0, 0], layer), [x, y, depth]);
        let b = rise::<S, C>(simd, style, self.bits::<C>(style, [1, 0], layer), [x - 1.0, y, depth]);
        let c = rise::<S, C>(simd, style, self.bits::<C>(style, [0, 1], layer), [x, y - 1.0, depth]);
        let d = rise::<S, C>(simd, style, self.bits::<C>(style, [1, 1], layer), [x - 1.0, y - 1.0, depth]);
        let across = fade::<S, C>(simd, style, x);
        blend(blend(a, b, across), blend(c, d, across), fade::<S, C>(simd, style, y))
    }

    #[inline(always)]
    fn slope<C: Choices>(&self, simd: S, style: &Style, corner: [usize; 2], weight: f32) -> [Floats<S>; 2] {
        let [x, y, ..] = gradient_of_bits::<S, C>(simd, style, self.bits::<C>(style, corner, word(simd, 0)));
        [x * weight, y * weight]
    }

    #[inline(always)]
    pub fn planes<C: Choices>(&self, simd: S, style: &Style, weight: f32) -> Planes<S> {
        let a = self.slope::<C>(simd, style, [0, 0], weight);
        let b = self.slope::<C>(simd, style, [1, 0], weight);
        let c = self.slope::<C>(simd, style, [0, 1], weight);
        let d = self.slope::<C>(simd, style, [1, 1], weight);
        let (top, bottom) = ([b[0] - a[0], b[1] - a[1]], [d[0] - c[0], d[1] - c[1]]);
        Planes([
            [a[0], a[1], float(simd, 0.0)],
            [top[0], top[1], -b[0]],
            [c[0] - a[0], c[1] - a[1], -c[1]],
            [bottom[0] - top[0], bottom[1] - top[1], b[0] - d[0] - bottom[1]],
        ])
    }
}

impl<S: Simd> Planes<S> {
    #[inline(always)]
    pub fn level(simd: S) -> Self {
        Self([[float(simd, 0.0); 3]; 4])
    }

    #[inline(always)]
    pub fn added_to<C: Choices>(&self, simd: S, style: &Style, [x, y]: [Floats<S>; 2], sum: Floats<S>) -> Floats<S> {
        let (Self([a, b, c, d]), across) = (self, fade::<S, C>(simd, style, x));
        let top = height(b, x, y).mul_add(across, height(&[a[0], a[1], sum], x, y));
        height(d, x, y).mul_add(across, height(c, x, y)).mul_add(fade::<S, C>(simd, style, y), top)
    }
}

#[inline(always)]
fn height<S: Simd>(plane: &Plane<S>, x: Floats<S>, y: Floats<S>) -> Floats<S> {
    plane[0].mul_add(x, plane[1].mul_add(y, plane[2]))
}

/// A corner's gradient, dotted with the offset from it.
#[inline(always)]
fn rise<S: Simd, C: Choices>(simd: S, style: &Style, bits: Words<S>, [x, y, z]: [Floats<S>; 3]) -> Floats<S> {
    let slope = gradient_of_bits::<S, C>(simd, style, bits);
    slope[0].mul_add(x, if const { C::IS_2D } { slope[1] * y } else { slope[1].mul_add(y, upright_rise(bits, z)) })
}

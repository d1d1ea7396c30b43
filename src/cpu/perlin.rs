//! Plain Perlin noise at scattered positions, in the fewest operations. `separable.rs` serves the other styles.

use fearless_simd::Simd;

use super::gradient::{fade, gradient_bits, gradient_of_bits, times_gradient_z};
use super::lanes::{Floats, Words, blend, float, word};
use super::lattice::{Axis, Column, Row, Site, column_at, corner_at, layer_at, row_at};
use super::specialisation::Specialisation;
use crate::plan::Style;

/// One octave, in two or three dimensions.
#[inline(always)]
pub fn noise<S: Simd, K: Specialisation>(simd: S, style: &Style, site: &Site<'_, S>) -> Floats<S> {
    let [x, y, z, _] = site;
    let zero = word(simd, 0);
    let one = word(simd, 1);
    let cell = Cell::new::<K>(simd, style, x, y);
    let within = [x.within, y.within];
    if const { K::IS_2D } {
        return cell.face::<K>(simd, style, within, zero, z.within);
    }
    let near = cell.face::<K>(simd, style, within, layer_at(simd, style, site, zero, zero), z.within);
    let far = cell.face::<K>(simd, style, within, layer_at(simd, style, site, one, zero), z.within - 1.0);
    blend(near, far, fade::<S, K>(simd, style, z.within))
}

/// The two columns and the two rows round a sample.
pub struct Cell<S: Simd> {
    columns: [Column<S>; 2],
    rows: [Row<S>; 2],
}

/// A linear function of the position within a cell.
struct Plane<S: Simd> {
    x_slope: Floats<S>,
    y_slope: Floats<S>,
    /// The value at the cell's first corner.
    constant: Floats<S>,
}

/// The noise in one 2D cell, in a form that is cheap to evaluate many times.
///
/// It is `base + fade(x) · along_x + fade(y) · along_y + fade(x) · fade(y) · along_both`.
pub struct CellPlanes<S: Simd> {
    /// Its constant is always 0, as Perlin noise is at a corner.
    base: Plane<S>,
    along_x: Plane<S>,
    along_y: Plane<S>,
    along_both: Plane<S>,
}

impl<S: Simd> Cell<S> {
    #[inline(always)]
    pub fn new<K: Specialisation>(simd: S, style: &Style, x: &Axis<'_, S>, y: &Axis<'_, S>) -> Self {
        let zero = word(simd, 0);
        let one = word(simd, 1);
        Self {
            columns: [column_at::<S, K>(simd, style, x, zero), column_at::<S, K>(simd, style, x, one)],
            rows: [row_at::<S, K>(simd, style, y, zero, 0), row_at::<S, K>(simd, style, y, one, 0)],
        }
    }

    /// The bits that choose one corner's gradient.
    #[inline(always)]
    fn bits<K: Specialisation>(&self, style: &Style, [column, row]: [usize; 2], layer: Words<S>) -> Words<S> {
        gradient_bits(style, corner_at::<S, K>(style, &self.columns[column], &self.rows[row], layer))
    }

    /// Blends the four corners of one layer. `z` is the offset from that layer to the sample, and is not read in 2D.
    #[inline(always)]
    fn face<K: Specialisation>(
        &self,
        simd: S,
        style: &Style,
        [x, y]: [Floats<S>; 2],
        layer: Words<S>,
        z: Floats<S>,
    ) -> Floats<S> {
        let top_left = dot::<S, K>(simd, style, self.bits::<K>(style, [0, 0], layer), [x, y, z]);
        let top_right = dot::<S, K>(simd, style, self.bits::<K>(style, [1, 0], layer), [x - 1.0, y, z]);
        let bottom_left = dot::<S, K>(simd, style, self.bits::<K>(style, [0, 1], layer), [x, y - 1.0, z]);
        let bottom_right = dot::<S, K>(simd, style, self.bits::<K>(style, [1, 1], layer), [x - 1.0, y - 1.0, z]);
        let x_fade = fade::<S, K>(simd, style, x);
        let top = blend(top_left, top_right, x_fade);
        let bottom = blend(bottom_left, bottom_right, x_fade);
        blend(top, bottom, fade::<S, K>(simd, style, y))
    }

    /// One corner's 2D gradient, times `weight`.
    #[inline(always)]
    fn gradient<K: Specialisation>(&self, simd: S, style: &Style, corner: [usize; 2], weight: f32) -> [Floats<S>; 2] {
        let [x, y, ..] = gradient_of_bits::<S, K>(simd, style, self.bits::<K>(style, corner, word(simd, 0)));
        [x * weight, y * weight]
    }

    /// The cell's 2D noise, times `weight`.
    #[inline(always)]
    pub fn planes<K: Specialisation>(&self, simd: S, style: &Style, weight: f32) -> CellPlanes<S> {
        // Each corner contributes a plane that is 0 at that corner. The blend of the four is multiplied out.
        let [ax, ay] = self.gradient::<K>(simd, style, [0, 0], weight);
        let [bx, by] = self.gradient::<K>(simd, style, [1, 0], weight);
        let [cx, cy] = self.gradient::<K>(simd, style, [0, 1], weight);
        let [dx, dy] = self.gradient::<K>(simd, style, [1, 1], weight);
        let top = [bx - ax, by - ay];
        let bottom = [dx - cx, dy - cy];
        CellPlanes {
            base: Plane { x_slope: ax, y_slope: ay, constant: float(simd, 0.0) },
            along_x: Plane { x_slope: top[0], y_slope: top[1], constant: -bx },
            along_y: Plane { x_slope: cx - ax, y_slope: cy - ay, constant: -cy },
            along_both: Plane {
                x_slope: bottom[0] - top[0],
                y_slope: bottom[1] - top[1],
                constant: bx - dx - bottom[1],
            },
        }
    }
}

impl<S: Simd> CellPlanes<S> {
    #[inline(always)]
    pub fn zero(simd: S) -> Self {
        Self {
            base: Plane::zero(simd),
            along_x: Plane::zero(simd),
            along_y: Plane::zero(simd),
            along_both: Plane::zero(simd),
        }
    }

    /// Returns `sum` plus the noise at a position within the cell.
    #[inline(always)]
    pub fn added_to<K: Specialisation>(
        &self,
        simd: S,
        style: &Style,
        [x, y]: [Floats<S>; 2],
        sum: Floats<S>,
    ) -> Floats<S> {
        let x_fade = fade::<S, K>(simd, style, x);
        // The sum takes the place of the base's constant, which saves an addition.
        let base = Plane { constant: sum, ..self.base };
        let top = self.along_x.at(x, y).mul_add(x_fade, base.at(x, y));
        let top_to_bottom = self.along_both.at(x, y).mul_add(x_fade, self.along_y.at(x, y));
        top_to_bottom.mul_add(fade::<S, K>(simd, style, y), top)
    }
}

impl<S: Simd> Plane<S> {
    #[inline(always)]
    fn zero(simd: S) -> Self {
        let zero = float(simd, 0.0);
        Self { x_slope: zero, y_slope: zero, constant: zero }
    }

    #[inline(always)]
    fn at(&self, x: Floats<S>, y: Floats<S>) -> Floats<S> {
        self.x_slope.mul_add(x, self.y_slope.mul_add(y, self.constant))
    }
}

/// The dot product of a corner's gradient with the offset from that corner to the sample.
#[inline(always)]
fn dot<S: Simd, K: Specialisation>(simd: S, style: &Style, bits: Words<S>, [x, y, z]: [Floats<S>; 3]) -> Floats<S> {
    let gradient = gradient_of_bits::<S, K>(simd, style, bits);
    let rest = if const { K::IS_2D } { gradient[1] * y } else { gradient[1].mul_add(y, times_gradient_z(bits, z)) };
    gradient[0].mul_add(x, rest)
}

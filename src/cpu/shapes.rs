//! Evaluating strokes and images over a block. It mirrors `stroke.wgsl` and `image.wgsl`.
//!
//! The other shapes, and strokes on a sphere, have no vector kernel and run their twins.

use fearless_simd::Simd;

use super::lanes::{Floats, MAX_LANES, Ticks, float};
use super::operators::{MIN_DIVISOR, saturate};
use super::positions::Positions;
use crate::Wrap;
use crate::plan::image::Image;
use crate::plan::shape::Stroke;
use crate::plan::{Position, Shape, Space};
use crate::reference;
use crate::reference::map_position::on_map;

/// A line's squared half-length counts as at least this, so that a line of no length is a point. The twin does the
/// same.
const MIN_SQUARED_LENGTH: f32 = 1e-12;

/// Evaluates a shape at each position.
#[inline(always)]
pub fn fill<S: Simd>(simd: S, shape: &Shape, space: &Space, positions: &Positions<S>, values: &mut [Floats<S>]) {
    match shape {
        Shape::Stroke(stroke) if space.wrap != Wrap::Sphere => {
            for (index, value) in values.iter_mut().enumerate() {
                *value = stroke_at(simd, stroke, space, [positions.along(0, index), positions.along(1, index)]);
            }
        }
        Shape::Image(image) => {
            for (index, value) in values.iter_mut().enumerate() {
                let position = [positions.along(0, index), positions.along(1, index), positions.along(2, index)];
                *value = image_at(simd, image, space.wrap, position);
            }
        }
        _ => positions.fill_by_lane(values, |position| reference::shape_at(shape, space, position)),
    }
}

/// The offset in world units from one copy of `center` to a position. It mirrors `from_copy` in `map_position.wgsl`.
///
/// A wrapped world repeats `center`, and the bits of `copy` choose among the repeats. From the lowest, they mean: its
/// mirror image over a pole, the second nearest along x, and the second nearest along y. A world with no poles leaves
/// out the first of those bits.
#[inline(always)]
pub fn from_copy<S: Simd>(
    simd: S,
    space: &Space,
    copy: u32,
    center: Position,
    [x, y]: [Ticks<S>; 2],
) -> [Floats<S>; 2] {
    const HALF_PERIOD: u64 = 1 << 63;
    let bits = if space.wrap == Wrap::Poles { copy } else { copy << 1 };
    let periods = space.map_periods();
    // The shader mirrors each position. Mirroring the one centre and negating y gives the same offset.
    let is_mirrored = bits & 1 != 0;
    let center = if is_mirrored { [center[0] ^ HALF_PERIOD, center[1].wrapping_neg()] } else { [center[0], center[1]] };
    let y_sign = if is_mirrored { -1.0 } else { 1.0 };
    let mut offset = [
        x.plus(Ticks::splat(simd, center[0].wrapping_neg())).turns(),
        y.plus(Ticks::splat(simd, center[1].wrapping_neg())).turns() * y_sign,
    ];
    for (axis, along) in offset.iter_mut().enumerate() {
        let is_nearest = bits >> (axis + 1) & 1 == 0;
        let in_periods = if is_nearest { *along } else { *along - float(simd, 1.0).copysign(*along) };
        *along = in_periods * periods[axis] as f32;
    }
    offset
}

/// A stroke's value in a flat world, from the distance to its nearest line.
#[inline(always)]
fn stroke_at<S: Simd>(simd: S, stroke: &Stroke, space: &Space, position: [Ticks<S>; 2]) -> Floats<S> {
    let mut nearest_square = float(simd, f32::MAX);
    for line in &stroke.lines {
        let [half_x, half_y] = line.half.map(|along| along as f32);
        let inverse_square = 1.0 / (half_x * half_x + half_y * half_y).max(MIN_SQUARED_LENGTH);
        for copy in 0..stroke.copies {
            let [x, y] = from_copy(simd, space, copy, line.middle, position);
            // This locates the line's nearest point, from −1 at one end to 1 at the other.
            let along = (x.mul_add(half_x, y * half_y) * inverse_square).max(-1.0).min(1.0);
            let dx = along.mul_add(-half_x, x);
            let dy = along.mul_add(-half_y, y);
            nearest_square = nearest_square.min(dx.mul_add(dx, dy * dy));
        }
    }
    let closeness = nearest_square.sqrt().mul_add(-(1.0 / stroke.radius) as f32, 1.0);
    let linear = saturate(closeness * stroke.steepness as f32);
    let smoothstep_less_linear = (linear * linear).mul_add(linear.mul_add(-2.0, 3.0), -linear);
    smoothstep_less_linear.mul_add(stroke.smoothness as f32, linear)
}

/// An image's value, interpolated from the 4 × 4 pixels round each position. A lane outside the image's band gives 0.
///
/// Pixels are gathered one lane at a time, and interpolated in vectors.
#[inline(always)]
fn image_at<S: Simd>(simd: S, image: &Image, wrap: Wrap, position: [Ticks<S>; 3]) -> Floats<S> {
    // The pixels are indexed by row, column and lane.
    let mut pixels = [[[0.0; MAX_LANES]; 4]; 4];
    let mut x_fractions = [0.0; MAX_LANES];
    let mut y_fractions = [0.0; MAX_LANES];
    let gain = image.gain as f32;
    let low = image.low as f32;
    // On a grid, a vector's lanes share their row, and where an image is enlarged they mostly share their pixels too.
    // So each lane reuses what it can from the one before.
    let mut previous_row = None;
    let mut previous_patch = None;
    for lane in 0..Floats::<S>::LANES {
        let [x, y] = on_map(wrap, [position[0].lane(lane), position[1].lane(lane), position[2].lane(lane), 0]);
        let (top, y_fraction) = match previous_row {
            Some((previous_y, found)) if previous_y == y => found,
            _ => reference::image::find(&image.axes[1], y),
        };
        previous_row = Some((y, (top, y_fraction)));
        if !image.band.contains(&top) {
            continue;
        }
        let (left, x_fraction) = reference::image::find(&image.axes[0], x);
        let patch: [[f32; 4]; 4] = match previous_patch {
            Some((previous_pixel, patch)) if previous_pixel == [left, top] => patch,
            _ => {
                let columns = [-1, 0, 1, 2].map(|step| image.axes[0].pixel(left + step));
                [-1, 0, 1, 2].map(|step| {
                    let row = image.row(top + step);
                    columns.map(|column| row.zip(column).map_or(0.0, |(row, x)| row[x] * gain + low))
                })
            }
        };
        previous_patch = Some(([left, top], patch));
        for (lanes, &value) in pixels.as_flattened_mut().iter_mut().zip(patch.as_flattened()) {
            lanes[lane] = value;
        }
        x_fractions[lane] = x_fraction;
        y_fractions[lane] = y_fraction;
    }

    let mut rows = [float(simd, 0.0); 4];
    for (row, [a, b, c, d]) in rows.iter_mut().zip(&pixels) {
        let values = [Floats::load(simd, a), Floats::load(simd, b), Floats::load(simd, c), Floats::load(simd, d)];
        *row = monotone_cubic(values, Floats::load(simd, &x_fractions));
    }
    monotone_cubic(rows, Floats::load(simd, &y_fractions))
}

/// The slope at a pixel, from the differences on either side. It is their harmonic mean, or 0 if their signs differ.
#[inline(always)]
fn tangent<S: Simd>(before: Floats<S>, after: Floats<S>) -> Floats<S> {
    let weight = after.abs() / (before.abs() + after.abs()).max(MIN_DIVISOR);
    before.mul_add(weight, after * (-weight + 1.0))
}

/// Interpolates from `b`, at `t` = 0, to `c`, at 1, with a cubic that does not overshoot. `a` and `d` are their
/// neighbours.
#[inline(always)]
fn monotone_cubic<S: Simd>([a, b, c, d]: [Floats<S>; 4], t: Floats<S>) -> Floats<S> {
    let rise = c - b;
    let linear = tangent(b - a, rise);
    let cubic = rise.mul_add(-2.0, linear + tangent(rise, d - c));
    let quadratic = rise - linear - cubic;
    t.mul_add(cubic, quadratic).mul_add(t, linear).mul_add(t, b)
}

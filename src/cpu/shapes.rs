//! `stroke.wgsl` and `image.wgsl`, over a block. The other shapes, and strokes on a sphere, run their twins.

use fearless_simd::Simd;

use super::lanes::{Floats, MAX_LANES, Ticks, float};
use super::operators::saturate;
use super::place::Place;
use crate::Wrap;
use crate::plan::image::Image;
use crate::plan::shape::Stroke;
use crate::plan::{Position, Shape, Space};
use crate::reference;
use crate::reference::places::on_map;

#[inline(always)]
pub fn fill<S: Simd>(simd: S, shape: &Shape, space: &Space, place: &Place<S>, values: &mut [Floats<S>]) {
    match shape {
        Shape::Stroke(stroke) if space.wrap != Wrap::Sphere => {
            for (index, value) in values.iter_mut().enumerate() {
                *value = stroke_at(simd, stroke, space, [place.along(0, index), place.along(1, index)]);
            }
        }
        Shape::Image(image) => {
            for (index, value) in values.iter_mut().enumerate() {
                *value = image_at(
                    simd,
                    image,
                    space.wrap,
                    [place.along(0, index), place.along(1, index), place.along(2, index)],
                );
            }
        }
        _ => place.fill_by_lane(values, |position| reference::shape_at(shape, space, position)),
    }
}

/// See `places.wgsl`.
#[inline(always)]
pub fn from_copy<S: Simd>(
    simd: S,
    space: &Space,
    copy: u32,
    center: Position,
    [x, y]: [Ticks<S>; 2],
) -> [Floats<S>; 2] {
    let (bits, circles) = (if space.wrap == Wrap::Poles { copy } else { copy << 1 }, space.map_periods());
    // A mirrored position less the centre is the position less the mirrored centre, with y negated.
    let (center, flip) = if bits & 1 == 0 {
        ([center[0], center[1]], 1.0)
    } else {
        ([center[0] ^ 1 << 63, center[1].wrapping_neg()], -1.0)
    };
    let mut offset = [
        x.plus(Ticks::splat(simd, center[0].wrapping_neg())).turns(),
        y.plus(Ticks::splat(simd, center[1].wrapping_neg())).turns() * flip,
    ];
    for (axis, turns) in offset.iter_mut().enumerate() {
        let next = if bits >> (axis + 1) & 1 == 0 { *turns } else { *turns - float(simd, 1.0).copysign(*turns) };
        *turns = next * circles[axis] as f32;
    }
    offset
}

#[inline(always)]
fn stroke_at<S: Simd>(simd: S, stroke: &Stroke, space: &Space, position: [Ticks<S>; 2]) -> Floats<S> {
    let mut nearest = float(simd, f32::MAX);
    for line in &stroke.lines {
        let [across, down] = line.half.map(|along| along as f32);
        let inverse = 1.0 / (across * across + down * down).max(1e-12);
        for copy in 0..stroke.copies {
            let [x, y] = from_copy(simd, space, copy, line.middle, position);
            let along = (x.mul_add(across, y * down) * inverse).max(-1.0).min(1.0);
            let (x, y) = (along.mul_add(-across, x), along.mul_add(-down, y));
            nearest = nearest.min(x.mul_add(x, y * y));
        }
    }
    let share = saturate(nearest.sqrt().mul_add(-(1.0 / stroke.radius) as f32, 1.0) * stroke.steepness as f32);
    (share * share).mul_add(share.mul_add(-2.0, 3.0), -share).mul_add(stroke.smoothness as f32, share)
}

/// Pixels are gathered a lane at a time, and blended in vectors.
#[inline(always)]
fn image_at<S: Simd>(simd: S, image: &Image, wrap: Wrap, position: [Ticks<S>; 3]) -> Floats<S> {
    let (mut near, mut shares) = ([[[0.0; MAX_LANES]; 4]; 4], [[0.0; MAX_LANES]; 2]);
    let (gain, low) = (image.gain as f32, image.low as f32);
    // On a grid, a vector's lanes share their row, and where an image is enlarged they mostly share their pixels too.
    let (mut row_found, mut gathered) = (None, None);
    for lane in 0..Floats::<S>::LANES {
        let [x, y] = on_map(wrap, [position[0].lane(lane), position[1].lane(lane), position[2].lane(lane), 0]);
        let (top, down) = row_found
            .filter(|&(ticks, _)| ticks == y)
            .map_or_else(|| reference::image::find(&image.axes[1], y), |(_, found)| found);
        row_found = Some((y, (top, down)));
        if !image.band.contains(&top) {
            continue;
        }
        let (left, across) = reference::image::find(&image.axes[0], x);
        let values: [[f32; 4]; 4] = gathered.filter(|&(cell, _)| cell == [left, top]).map_or_else(
            || {
                let columns = [-1, 0, 1, 2].map(|step| image.axes[0].pixel(left + step));
                [-1, 0, 1, 2].map(|step| {
                    let row = image.row(top + step);
                    columns.map(|column| row.zip(column).map_or(0.0, |(row, x)| row[x] * gain + low))
                })
            },
            |(_, values)| values,
        );
        gathered = Some(([left, top], values));
        for (lanes, &value) in near.as_flattened_mut().iter_mut().zip(values.as_flattened()) {
            lanes[lane] = value;
        }
        (shares[0][lane], shares[1][lane]) = (across, down);
    }
    let mut rows = [float(simd, 0.0); 4];
    for (row, [a, b, c, d]) in rows.iter_mut().zip(&near) {
        let values = [Floats::load(simd, a), Floats::load(simd, b), Floats::load(simd, c), Floats::load(simd, d)];
        *row = between(values, Floats::load(simd, &shares[0]));
    }
    between(rows, Floats::load(simd, &shares[1]))
}

#[inline(always)]
fn tangent<S: Simd>(before: Floats<S>, after: Floats<S>) -> Floats<S> {
    let share = after.abs() / (before.abs() + after.abs()).max(1e-30);
    before.mul_add(share, after * (-share + 1.0))
}

#[inline(always)]
fn between<S: Simd>([a, b, c, d]: [Floats<S>; 4], t: Floats<S>) -> Floats<S> {
    let rise = c - b;
    let first = tangent(b - a, rise);
    let cubed = rise.mul_add(-2.0, first + tangent(rise, d - c));
    t.mul_add(cubed, rise - first - cubed).mul_add(t, first).mul_add(t, b)
}

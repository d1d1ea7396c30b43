//! One band of an image, read with bicubic interpolation. This is the twin of `shapes/image.wgsl` and
//! `shapes/image_axis.wgsl`.
//!
//! The shader applies the rule for the edges in `find_taps`. Here [`ImageAxis::pixel`] and [`Image::row`] apply it.

use super::fixed::phase;
use super::map_position::on_map;
use crate::Wrap;
use crate::plan::Position;
use crate::plan::image::{Image, ImageAxis};

/// The steps from the pixel at or before a position to the four that a cubic reads.
const TAP_STEPS: [i32; 4] = [-1, 0, 1, 2];

/// The index of the pixel at or before `position`, and how far the position lies past that pixel, in [0, 1).
///
/// `position` is a coordinate on the map, in ticks. The index may lie outside the image.
#[inline(always)]
pub fn find(axis: &ImageAxis, position: u64) -> (i32, f32) {
    let [lowest, highest] = axis.ends;
    let shifted = position.wrapping_sub(axis.shift) as i64;
    let ticks = shifted.max(lowest).min(highest);
    let mapped = (axis.map.at(ticks as u64) >> 64) as u64;
    let found = phase(mapped, axis.period, false);
    let cell = (found >> 32) as i32 - axis.first;
    // The fraction keeps only 24 bits, as it does in the shader.
    let fraction = (found as u32 >> 8) as f32 / (1 << 24) as f32;
    (cell, fraction)
}

/// The harmonic mean of the rises before and after a value, or 0 if they differ in sign.
fn tangent(before: f64, after: f64) -> f64 {
    // The lower limit only keeps level values from dividing by 0.
    let sum = (before.abs() + after.abs()).max(1e-30);
    (before * after.abs() + after * before.abs()) / sum
}

/// A cubic through four evenly spaced values, from the second at `t` = 0 to the third at `t` = 1. It never overshoots.
fn between([before, start, end, after]: [f64; 4], t: f32) -> f64 {
    let t = f64::from(t);
    let rise = end - start;
    let start_tangent = tangent(start - before, rise);
    let end_tangent = tangent(rise, after - end);
    let cubic_term = start_tangent + end_tangent - 2.0 * rise;
    let square_term = rise - start_tangent - cubic_term;
    start + t * (start_tangent + t * (square_term + t * cubic_term))
}

/// The image at one position, or 0 outside its band.
pub fn image(image: &Image, wrap: Wrap, position: Position) -> f64 {
    let [map_x, map_y] = on_map(wrap, position);
    let [x_axis, y_axis] = &image.axes;
    let (x_cell, x_fraction) = find(x_axis, map_x);
    let (y_cell, y_fraction) = find(y_axis, map_y);
    if !image.band.contains(&y_cell) {
        return 0.0;
    }
    let columns = TAP_STEPS.map(|step| x_axis.pixel(x_cell + step));
    let along_row = |row: &[f32]| {
        let values = columns.map(|column| column.map_or(0.0, |x| f64::from(row[x]) * image.gain + image.low));
        between(values, x_fraction)
    };
    let rows = TAP_STEPS.map(|step| image.row(y_cell + step).map_or(0.0, along_row));
    between(rows, y_fraction)
}

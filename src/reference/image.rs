//! Twin of `image.wgsl` and `image_axis.wgsl`.

use super::fixed::phase;
use super::places::on_map;
use crate::Wrap;
use crate::plan::Position;
use crate::plan::image::{Image, ImageAxis};

/// The pixel at or before a position, and how far past it that lies.
#[inline(always)]
pub fn find(axis: &ImageAxis, position: u64) -> (i32, f32) {
    let ticks = (position.wrapping_sub(axis.shift) as i64).max(axis.ends[0]).min(axis.ends[1]);
    let found = phase((axis.gauge.at(ticks as u64) >> 64) as u64, axis.period, false);
    ((found >> 32) as i32 - axis.first, (found as u32 >> 8) as f32 / (1 << 24) as f32)
}

fn between([a, b, c, d]: [f64; 4], t: f32) -> f64 {
    let tangent = |before: f64, after: f64| {
        (before * after.abs() + after * before.abs()) / (before.abs() + after.abs()).max(1e-30)
    };
    let (t, rise) = (f64::from(t), c - b);
    let (first, last) = (tangent(b - a, rise), tangent(rise, d - c));
    let cubed = first + last - 2.0 * rise;
    b + t * (first + t * (rise - first - cubed + t * cubed))
}

pub fn image(image: &Image, wrap: Wrap, position: Position) -> f64 {
    let place = on_map(wrap, position);
    let [(left, across), (top, down)] = [0, 1].map(|axis| find(&image.axes[axis], place[axis]));
    if !image.band.contains(&top) {
        return 0.0;
    }
    let columns = [-1, 0, 1, 2].map(|step| image.axes[0].pixel(left + step));
    let along = |row: &[f32]| {
        between(columns.map(|column| column.map_or(0.0, |x| f64::from(row[x]) * image.gain + image.low)), across)
    };
    between([-1, 0, 1, 2].map(|step| image.row(top + step).map_or(0.0, along)), down)
}

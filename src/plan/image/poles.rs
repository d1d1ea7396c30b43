//! The rows that let an image cross the poles with no seam.

use crate::Wrap;
use crate::recipe::Pixels;

/// The rows on and beyond the poles, for an image that covers the whole world.
///
/// The north pole lies on row 0. The south pole lies one row after the last, and is made from the last.
/// Crossing a pole leads to the opposite longitude, so the row beyond it is the row before it, turned half way round.
#[derive(Debug)]
pub(super) struct PolarRows {
    pub wrap: Wrap,
    pub beyond_north: Vec<f32>,
    pub north: Vec<f32>,
    pub south: Vec<f32>,
    pub beyond_south: Vec<f32>,
}

impl PolarRows {
    pub fn new(pixels: &Pixels, wrap: Wrap) -> Self {
        let [width, height] = pixels.size().map(|side| side as usize);
        let last = height - 1;
        let row = |index: usize| &pixels.values()[index.min(last) * width..][..width];
        Self {
            wrap,
            beyond_north: turned_half_way(row(1)),
            north: on_pole(row(0), wrap),
            south: on_pole(row(last), wrap),
            beyond_south: turned_half_way(row(last)),
        }
    }
}

/// The row as seen from the opposite longitude. With an odd width, that lies between two pixels.
fn turned_half_way(row: &[f32]) -> Vec<f32> {
    let width = row.len();
    let opposite = |x: usize| {
        let before = row[(x + width / 2) % width];
        let after = row[(x + width.div_ceil(2)) % width];
        before.midpoint(after)
    };
    (0..width).map(opposite).collect()
}

/// The row made fit to lie on a pole. On a sphere that is a single point, and under `poles` opposite longitudes meet.
fn on_pole(row: &[f32], wrap: Wrap) -> Vec<f32> {
    if wrap == Wrap::Sphere {
        let sum: f64 = row.iter().map(|&value| f64::from(value)).sum();
        let mean = sum / row.len() as f64;
        vec![mean as f32; row.len()]
    } else {
        row.iter().zip(turned_half_way(row)).map(|(value, opposite)| value.midpoint(opposite)).collect()
    }
}

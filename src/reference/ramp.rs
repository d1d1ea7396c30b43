//! Twin of `ramp.wgsl`.

use super::places::on_map;
use crate::Wrap;
use crate::plan::Position;
use crate::plan::shape::{RAMP_TURN, Ramp};

#[inline]
pub fn ramp(ramp: &Ramp, wrap: Wrap, position: Position) -> f64 {
    let [x, y] = on_map(wrap, position);
    let along = ramp.gauges[0].at(x).wrapping_add(ramp.gauges[1].at(y));
    let turns = ((along >> 64) as i64 as f64 + (along as u64 >> 32) as f64 / 2f64.powi(32)) / 2f64.powi(64);
    (turns * RAMP_TURN / ramp.length).clamp(0.0, 1.0)
}

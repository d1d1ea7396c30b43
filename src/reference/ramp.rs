//! A ramp, which rises evenly from one point of the map to another. This is the twin of `shapes/ramp.wgsl`.

use super::fixed::TICKS_PER_TURN;
use super::map_position::on_map;
use crate::Wrap;
use crate::plan::Position;
use crate::plan::shape::{RAMP_TURN, Ramp};

/// The ramp at one position. It is 0 up to its start, and 1 from its end on.
#[inline]
pub fn ramp(ramp: &Ramp, wrap: Wrap, position: Position) -> f64 {
    let [x, y] = on_map(wrap, position);
    let along_x = ramp.maps[0].at(x);
    let along_y = ramp.maps[1].at(y);
    // The sum is the signed distance past the start, as a fraction of a turn out of 2¹²⁸.
    // The shader has its upper 96 bits.
    let along = along_x.wrapping_add(along_y);
    let whole_ticks = (along >> 64) as i64 as f64;
    let part_of_a_tick = (along as u64 >> 32) as f64 / 2f64.powi(32);
    let turns = (whole_ticks + part_of_a_tick) / TICKS_PER_TURN;
    (turns * RAMP_TURN / ramp.length).clamp(0.0, 1.0)
}

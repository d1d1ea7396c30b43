//! Twin of `warp.wgsl`.

use super::fixed::ticks_of_turns;
use crate::plan::Position;

/// Moves a position by a share of a turn along x, y and perhaps z.
pub fn warp(mut position: Position, turns: impl Iterator<Item = f64>) -> Position {
    for (ticks, turns) in position.iter_mut().zip(turns) {
        *ticks = ticks.wrapping_add(ticks_of_turns(turns));
    }
    position
}

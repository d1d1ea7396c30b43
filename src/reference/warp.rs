//! Domain warping. This is the twin of `core/warp.wgsl`.

use super::fixed::ticks_of_turns;
use crate::plan::Position;

/// Moves a position along x, y and perhaps z, by a fraction of a turn for each.
///
/// The caller has multiplied each push by the warp's strength, which the shader does for itself.
pub fn warp(mut position: Position, turns: impl Iterator<Item = f64>) -> Position {
    for (ticks, turns) in position.iter_mut().zip(turns) {
        *ticks = ticks.wrapping_add(ticks_of_turns(turns));
    }
    position
}

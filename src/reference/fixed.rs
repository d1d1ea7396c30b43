//! Twin of `fixed.wgsl`.

use crate::plan::Cells;

const TICKS_A_TURN: f64 = (1u128 << 64) as f64;

/// Where `ticks` falls on a lattice: the cell modulo 2³² in the upper half, its fraction in the lower.
pub fn phase(ticks: u64, cells: Cells, open: bool) -> u64 {
    let ticks = if open { i128::from(ticks as i64) } else { i128::from(ticks) };
    ((ticks * i128::from(cells.count())) >> 32) as u64
}

pub fn ticks_of_turns(turns: f64) -> u64 {
    ((turns - turns.round()) * TICKS_A_TURN) as i64 as u64
}

/// In [-0.5, 0.5].
pub fn turns_of_ticks(ticks: u64) -> f64 {
    ticks as i64 as f64 / TICKS_A_TURN
}

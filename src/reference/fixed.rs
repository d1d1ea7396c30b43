//! Twin of `fixed.wgsl`.

use crate::plan::Cells;

const TICKS_A_TURN: f64 = (1u128 << 64) as f64;

/// Where `ticks` falls on a lattice: the cell modulo 2³² in the upper half, its fraction in the lower.
#[inline(always)]
pub fn phase(ticks: u64, Cells { mantissa, shift }: Cells, open: bool) -> u64 {
    let upper = if open { (ticks as i64 >> 32) as u64 } else { ticks >> 32 };
    let (high, low) = (upper.wrapping_mul(mantissa.into()), (ticks & 0xffff_ffff) * u64::from(mantissa));
    (high << shift).wrapping_add(low << shift.saturating_sub(32) >> 32u32.saturating_sub(shift))
}

#[inline]
pub fn ticks_of_turns(turns: f64) -> u64 {
    ((turns - turns.round()) * TICKS_A_TURN) as i64 as u64
}

/// In [-0.5, 0.5].
#[inline]
pub fn turns_of_ticks(ticks: u64) -> f64 {
    ticks as i64 as f64 / TICKS_A_TURN
}

//! Fixed-point positions. This is the twin of `core/fixed.wgsl`.
//!
//! Ticks are a `u64` here, so its wrapping arithmetic stands in for the shader's functions on pairs of words.

use crate::plan::Cells;

pub(super) const TICKS_PER_TURN: f64 = (1u128 << 64) as f64;
/// Half a turn, in ticks. As signed numbers, ticks are negative from here on.
pub(super) const HALF_TURN: u64 = 1 << 63;

/// A number of turns as ticks. `turns` may have any size and sign.
#[inline]
pub fn ticks_of_turns(turns: f64) -> u64 {
    let fraction = turns - turns.round();
    (fraction * TICKS_PER_TURN) as i64 as u64
}

/// `ticks` as a fraction of a turn, in [-0.5, 0.5].
#[inline]
pub fn turns_of_ticks(ticks: u64) -> f64 {
    ticks as i64 as f64 / TICKS_PER_TURN
}

/// Exactly where `ticks` falls on a lattice that has this many cells in a turn.
///
/// The result's upper half is the cell modulo 2³², and its lower half is the fraction of a cell, out of 2³². On an axis
/// that is `open`, which means that it does not wrap, ticks are signed.
#[inline(always)]
pub fn phase(ticks: u64, Cells { mantissa, shift }: Cells, open: bool) -> u64 {
    // The result is `(ticks * mantissa << shift) >> 32`.
    // Each half of the ticks is multiplied alone, to stay within 64 bits.
    let upper_ticks = if open { (ticks as i64 >> 32) as u64 } else { ticks >> 32 };
    let high = upper_ticks.wrapping_mul(mantissa.into());
    let low = (ticks & 0xffff_ffff) * u64::from(mantissa);
    // At most one of these two shifts is not 0.
    let shifted_low = (low << shift.saturating_sub(32)) >> 32u32.saturating_sub(shift);
    (high << shift).wrapping_add(shifted_low)
}

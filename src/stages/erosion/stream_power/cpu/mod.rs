//! The SIMD path. It runs the twin's own functions on a *chunk* of sixteen cells or samples at a time.
//!
//! Those functions have no branches and no loops, so the compiler vectorises a loop that calls one for each lane. The
//! code here only lays out the data so that neighbouring lanes read neighbouring words.

mod gather;
mod levels;
mod planes;
mod surface;

pub use levels::settle_land;
pub use surface::fill;

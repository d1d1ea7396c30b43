//! Erosion's twins, run over sixteen cells or samples abreast.
//!
//! The twins have no branches and no loops, so the compiler vectorises a loop that calls one for each lane.

mod levels;
mod planes;
mod surface;

pub use levels::settled;
pub use surface::fill;

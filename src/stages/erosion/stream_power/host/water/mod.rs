//! A window's rivers in the two forms that a backend takes: pins for the levels, and binned segments for the samples.

mod course;
mod pins;
mod segments;

pub use self::course::{Course, HALO, courses};
pub use self::pins::pins;
pub use self::segments::binned;

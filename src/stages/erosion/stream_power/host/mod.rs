//! The host's part of the method, which every backend shares. The backends' agreement therefore cannot show a fault
//! here, so each file has tests of its own.
//!
//! From first to last:
//!
//! | step | files |
//! | --- | --- |
//! | The node's keys become parameters, and its input becomes integers | `parameters`, `guide` |
//! | The trunk's ground is breached, routed and cut | `sites`, `breach`, `network`, `valleys` |
//! | The trunk gains lakes and rivers, and is cached | `lakes`, `rivers`, `trunk_cell`, `curve`, `inlets`, `trunk` |
//! | A window is planned | `layout`, `water`, `land`, `window` |
//!
//! No result may depend on the rectangle that it is made in. So each step reads a fixed number of cells away, and its
//! caller gives it a halo of that width. Nothing here uses a platform's maths library.

mod breach;
mod curve;
mod guide;
mod inlets;
mod lakes;
mod land;
mod layout;
mod network;
mod parameters;
mod rivers;
mod sites;
#[cfg(test)]
pub(super) mod testing;
#[cfg(test)]
mod tests;
mod trunk;
mod trunk_cell;
mod valleys;
mod water;
mod window;

pub use self::guide::Slice;
pub use self::window::Planner;

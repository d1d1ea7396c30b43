//! Making tiles. Workers do all that can be slow, and an update only hands their results to the device.
//!
//! | file | its job |
//! | --- | --- |
//! | `format` | lays out a tile's texels |
//! | `source` | makes one tile on the CPU, or plans it for a GPU |
//! | `pack` | turns a tile's planes into texels, as `stream/pack.wgsl` does |
//! | `gpu` | compiles, checks and records the GPU's part |
//! | `job`, `workers`, `wire` | carry the work to threads, or as bytes to other processes |
//! | `supply` | decides what to make next, and puts it into the atlas |

pub(super) mod format;
mod gpu;
pub(super) mod job;
pub(super) mod pack;
pub(super) mod source;
pub(super) mod supply;
mod wire;
mod workers;

//! Recording a call into a command encoder.
//!
//! An operating system's watchdog resets a GPU that stays busy for too long. So a call is cut into *tiles*, each small
//! enough for one dispatch, and the dispatches are gathered into compute passes of a limited length. Small tiles would
//! starve a GPU, so they are gathered into *batches* that share every dispatch.
//!
//! | file | its job |
//! | --- | --- |
//! | `regions`, `points`, `read` | check a call's arguments, and cut it into tiles |
//! | `tiling`, `planned_tile` | size a tile, and do the host's work for it. They need no device |
//! | `tile_queue`, `load` | gather tiles until a batch is full |
//! | `batch`, `stage_batch`, `transfer` | record a batch: its stages, its fused kernel and its deliveries |
//! | `recorder` | opens and ends compute passes |

pub(crate) mod batch;
pub(crate) mod load;
pub(crate) mod planned_tile;
pub(super) mod points;
pub(crate) mod read;
pub(crate) mod recorder;
pub(super) mod regions;
pub(super) mod stage_batch;
pub(super) mod tile_queue;
pub(crate) mod tiling;
pub(super) mod transfer;

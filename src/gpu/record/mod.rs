//! Recording a call into a command encoder.
//!
//! An operating system's watchdog resets a GPU that stays busy for too long. So a call is cut into *tiles*, each small
//! enough for one dispatch, and the dispatches are gathered into compute passes of a limited length.

pub(super) mod points;
pub(super) mod read;
pub(super) mod recorder;
pub(super) mod regions;
pub(super) mod tile;
pub(super) mod tiling;

//! The wgpu host, which runs a plan on a GPU.
//!
//! A call passes through these modules, in this order:
//!
//! 1. `generator` and `batch` are the public API, which records into the caller's encoder. `blocking` serves a
//!    [`Backend`](crate::Backend) instead: it submits the work and waits for it.
//! 2. `context` prepares a plan for a device, once. `kernel` chooses the form of its kernel, `parts` cuts a large graph,
//!    `parameters` lays out its table, `compose` writes its WGSL, and `pipelines` compiles that.
//! 3. `record` cuts the call into tiles and passes. For each batch of tiles it dispatches the `stages`, then the fused kernel, and
//!    then `deliver`, unless the kernel can write straight to the `target`.
//! 4. `readback` fetches values, and `completion` proves that the device finished them.
//!
//! `check` compares each pipeline with the CPU, and `standalone` exports a terrain as WGSL.

mod batch;
pub(crate) mod blocking;
pub(crate) mod buffers;
pub(crate) mod cache;
pub(crate) mod check;
mod completion;
mod compose;
pub(crate) mod context;
mod deliver;
pub(crate) mod failure;
mod fxc;
mod generator;
mod images;
mod kernel;
mod needs;
mod parameters;
mod parts;
pub(crate) mod pipelines;
mod planned_chunk;
mod point_buffer;
pub(crate) mod prepared;
mod prune;
pub(crate) mod readback;
pub(crate) mod record;
#[cfg(test)]
mod shader_tests;
pub(crate) mod span;
mod stages;
mod standalone;
mod target;
pub(crate) mod uniforms;
mod wgpu_text;

pub use batch::Batch;
pub use check::Check;
pub use generator::Generator;
pub use planned_chunk::PlannedChunk;
pub use point_buffer::PointBuffer;
pub use readback::Readback;
pub use target::{BufferTarget, Target, TextureTarget};

//! The thin wgpu host: compose WGSL, validate it, cache pipelines, upload parameters, record dispatches, read back.

mod batch;
pub(crate) mod blocking;
mod cache;
mod check;
mod compose;
mod deliver;
mod failure;
mod fxc;
mod generator;
mod images;
mod parameters;
mod parts;
mod pipelines;
mod point_buffer;
mod prune;
mod readback;
#[cfg(test)]
mod shader_tests;
mod stages;
mod standalone;
mod target;
mod uniforms;

pub use batch::Batch;
pub use check::Check;
pub use generator::Generator;
pub use point_buffer::PointBuffer;
pub use readback::Readback;
pub use target::{BufferTarget, Target, TextureTarget};

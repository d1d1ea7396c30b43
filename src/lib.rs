//! Seamless noise and terrain on the GPU.

mod backend;
mod cpu;
mod error;
#[cfg(feature = "export")]
pub mod export;
mod gpu;
pub mod mesh;
#[cfg(feature = "export")]
mod pending_file;
mod plan;
pub mod recipe;
mod reference;
mod spelling;
mod terrain;
mod text;

pub use backend::{Backend, BackendKind};
pub use error::{Error, Result, TargetError};
pub use gpu::{BufferTarget, Generator, Readback, Target, TextureTarget};
pub use plan::Region;
#[doc(inline)]
pub use recipe::{Recipe, Wrap, nodes};
pub use terrain::Terrain;
pub use wgpu;

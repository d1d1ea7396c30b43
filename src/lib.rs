//! Seamless noise and terrain on the GPU.
//!
//! A [`Recipe`] describes a world as a small graph of [`nodes`]. [`Terrain::new`] checks it, and then:
//!
//! - a [`Streamer`] keeps the land round a moving camera in your textures, and a [`Ground`] lets a game stand on it;
//! - a [`Generator`] records the work into your own wgpu encoder, to fill your own buffers and textures;
//! - a [`Backend`] generates a [`Region`] of the terrain into memory, on a GPU or on every core;
//! - [`Terrain::height`] gives the value at one point, and [`Terrain::wgsl`] a function for your own shader;
//! - [`mesh`] displaces geometry by the terrain, and `export` streams it into files of any size.
//!
//! ```
//! use terrane::{Generator, Region, Terrain, wgpu};
//!
//! // Your renderer has these already.
//! let adapter = pollster::block_on(wgpu::Instance::default().request_adapter(&Default::default()))?;
//! let (device, queue) = pollster::block_on(adapter.request_device(&Default::default()))?;
//! let mut encoder = device.create_command_encoder(&Default::default());
//!
//! let (generator, terrain) = (Generator::new(&device), Terrain::preset("mountains")?);
//! let chunk = Region::new([256, 256]).with_origin([1e12, -512.0]);
//! // `record` would leave the heights in your buffer or texture; `read` brings them back without blocking.
//! let readback = generator.read(&mut encoder, &terrain, &chunk)?;
//! queue.submit([encoder.finish()]);
//!
//! device.poll(wgpu::PollType::wait_indefinitely())?;
//! let heights = readback.try_get()?.expect("the device has finished");
//! assert!((heights[0] - terrain.height(1e12, -512.0)?).abs() < 1e-5);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Features
//!
//! With `default-features = false` the crate is the embedding core, with no window, UI, command line or codec.
//!
//! - `export` adds the module that writes maps and meshes to files.
//! - `images` adds reading the files of `image` nodes.
//! - `cli` adds the `terrane` command, and `preview` adds its window.
//!
//! Every item in these pages keeps working in later releases. Those hidden from them serve terrane's own command.

mod backend;
mod cancellation;
mod channel;
mod cpu;
mod error;
#[cfg(feature = "export")]
pub mod export;
mod gpu;
mod ground;
#[cfg(feature = "images")]
mod images;
mod lower;
pub mod mesh;
#[cfg(feature = "export")]
mod pending_file;
mod plan;
pub mod recipe;
mod reference;
mod shader;
mod spelling;
mod stages;
pub mod stream;
mod terrain;
mod text;
mod uniform;

pub use backend::{Backend, BackendKind};
pub use channel::Channel;
pub use error::{Error, GpuErrorKind, Result, TargetError};
pub use gpu::{Batch, BufferTarget, Check, Generator, PlannedChunk, PointBuffer, Readback, Target, TextureTarget};
pub use ground::{Ground, Hit, Spot};
pub use plan::Region;
#[doc(inline)]
pub use recipe::{Recipe, Wrap, nodes};
#[doc(hidden)]
pub use shader::linked_shader;
#[doc(inline)]
pub use stream::{StreamOptions, Streamer};
pub use terrain::Terrain;
/// The wgpu that terrane is built with. A device can be shared only within one major version.
pub use wgpu;

/// Runs the Rust in the embedding guide.
#[cfg(doctest)]
#[doc = include_str!("../docs/embedding.md")]
struct EmbeddingGuide;

/// Runs the Rust in the guide to streaming.
#[cfg(doctest)]
#[doc = include_str!("../docs/streaming.md")]
struct StreamingGuide;

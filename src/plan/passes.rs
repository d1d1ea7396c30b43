//! A stage's work on a GPU, as plain data that the wgpu host records.

use super::region::Region;

/// The most tiles that share a dispatch, as in `core/batch.wgsl`.
pub(crate) const MAX_BATCH_TILES: usize = 64;

/// One window's work, as if it had every buffer to itself.
///
/// A stage's shader has four bindings, in this order: an array of uniforms, `tables`, a scratch buffer, and the output.
/// The array has an element for each window of a batch.
#[derive(Default)]
pub(crate) struct Passes {
    /// Whatever the host has worked out for the shader to read.
    pub tables: Vec<u32>,
    pub scratch_words: u64,
    /// The parts of the inner plan that are put into the scratch buffer before the first dispatch.
    pub input_blocks: Vec<InputBlock>,
    pub dispatches: Vec<Dispatch>,
}

/// A region of an inner plan, and where it goes in the scratch buffer.
pub(crate) struct InputBlock {
    pub region: Region,
    /// The index of its first sample.
    pub first: u32,
    /// The distance from one of its rows to the next.
    pub stride: u32,
}

/// A `@compute` function of a stage's shader.
#[derive(Clone, Copy, Debug)]
pub(crate) struct EntryPoint {
    pub name: &'static str,
    /// The columns and rows that one workgroup covers.
    pub footprint: [u32; 2],
}

pub(crate) struct Dispatch {
    pub entry_point: EntryPoint,
    /// The columns and rows to cover. If there are none, nothing runs.
    pub size: [u32; 2],
    /// Its length is the stage's `uniform_words`.
    pub uniform: Vec<u32>,
}

/// The word at which one window's data starts in each buffer that a batch shares.
#[derive(Clone, Copy, Default)]
pub(crate) struct Offsets {
    pub tables: u32,
    /// This is a multiple of [`Offsets::SCRATCH_ALIGNMENT`].
    pub scratch: u32,
    pub output: u32,
}

impl Offsets {
    /// A shader may declare its scratch buffer as an array of `vec4`.
    pub const SCRATCH_ALIGNMENT: u32 = 4;
}

/// A dispatch's uniform as the struct that it was made from.
pub(crate) fn as_uniform<T: bytemuck::Pod>(words: &mut [u32]) -> &mut T {
    bytemuck::from_bytes_mut(bytemuck::cast_slice_mut(words))
}

impl Passes {
    /// Appends a table, and gives the index of its first word.
    pub fn table<T: bytemuck::Pod>(&mut self, entries: &[T]) -> u32 {
        let first = self.tables.len() as u32;
        self.tables.extend_from_slice(bytemuck::cast_slice(entries));
        first
    }

    pub fn dispatch(&mut self, entry_point: EntryPoint, size: [u32; 2], uniform: impl bytemuck::Pod) {
        self.dispatches.push(Dispatch { entry_point, size, uniform: bytemuck::cast_slice(&[uniform]).to_vec() });
    }
}

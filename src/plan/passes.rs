//! A stage's work on a GPU, as plain data that the wgpu host records.

use super::region::Region;

/// One window's work.
///
/// A stage's shader has four bindings, in this order: the dispatch's uniform, `tables`, a scratch buffer, and the output.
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
    /// The columns and rows to cover.
    pub size: [u32; 2],
    /// It holds at most 256 bytes.
    pub uniform: Vec<u32>,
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

//! Merging one stage's passes for a batch of windows, so that they share their dispatches.

use wgpu::BufferUsages;

use crate::Result;
use crate::gpu::buffers::{WORD_BYTES, upload_with};
use crate::gpu::pipelines::Program;
use crate::plan::passes::{Dispatch, EntryPoint, MAX_BATCH_TILES, Offsets, Passes};
use crate::plan::stage::StageType;

/// Each dispatch's uniforms start at a multiple of this many words. No device asks for a coarser alignment.
const UNIFORM_ALIGNMENT: usize = 64;

/// A stage's dispatches for a batch, with their tables and uniforms on the device.
pub(crate) struct StageBatch {
    /// This holds the tables of every window, and then the uniforms of every dispatch.
    buffer: wgpu::Buffer,
    uniform_array_bytes: u64,
    dispatches: Vec<SharedDispatch>,
    /// Where each window's data lies.
    pub offsets: Vec<Offsets>,
    /// The size of the scratch buffer that the batch needs. It is never 0, since wgpu cannot bind an empty buffer.
    pub scratch_words: u64,
}

struct SharedDispatch {
    entry_point: EntryPoint,
    /// The word of the buffer at which its array of uniforms starts.
    uniforms_start: usize,
    /// The columns and rows of each window that takes part.
    sizes: Vec<[u32; 2]>,
}

impl StageBatch {
    /// Each window comes with the word of the output at which its fields start.
    pub fn upload(device: &wgpu::Device, stage_type: &StageType, windows: &[(&Passes, u32)]) -> Result<Self> {
        let mut offsets = Vec::new();
        let mut end = Offsets::default();
        for &(passes, output) in windows {
            offsets.push(Offsets { output, ..end });
            end.tables += passes.tables.len() as u32;
            end.scratch += (passes.scratch_words as u32).next_multiple_of(Offsets::SCRATCH_ALIGNMENT);
        }

        let first_uniform = (end.tables as usize).next_multiple_of(UNIFORM_ALIGNMENT);
        let mut uniforms = Vec::new();
        let mut dispatches = Vec::new();
        let mut remaining = Vec::from_iter(windows.iter().map(|(passes, _)| &passes.dispatches[..]));
        while let Some(entry_point) = next_entry_point(&remaining) {
            uniforms.resize(uniforms.len().next_multiple_of(UNIFORM_ALIGNMENT), 0);
            let uniforms_start = first_uniform + uniforms.len();
            let mut sizes = Vec::new();
            for (list, &offsets) in remaining.iter_mut().zip(&offsets) {
                let Some(dispatch) = take_if_next(list, entry_point) else { continue };
                if !dispatch.size.contains(&0) {
                    let start = uniforms.len();
                    uniforms.extend_from_slice(&dispatch.uniform);
                    (stage_type.relocate)(entry_point, &mut uniforms[start..], offsets);
                    sizes.push(dispatch.size);
                }
            }
            if !sizes.is_empty() {
                dispatches.push(SharedDispatch { entry_point, uniforms_start, sizes });
            }
        }

        // The last dispatch binds a whole array too, so the buffer runs on that far.
        let uniform_array_bytes = WORD_BYTES * (MAX_BATCH_TILES * stage_type.uniform_words) as u64;
        let size = WORD_BYTES * (first_uniform + uniforms.len()) as u64 + uniform_array_bytes;
        let buffer = upload_with(device, size, BufferUsages::UNIFORM | BufferUsages::STORAGE, |mapped| {
            let mut write = |first_word: usize, words: &[u32]| {
                let start = first_word * WORD_BYTES as usize;
                mapped.slice(start..start + size_of_val(words)).copy_from_slice(bytemuck::cast_slice(words));
            };
            for ((passes, _), offsets) in windows.iter().zip(&offsets) {
                write(offsets.tables as usize, &passes.tables);
            }
            write(first_uniform, &uniforms);
        })?;
        let scratch_words = end.scratch.max(Offsets::SCRATCH_ALIGNMENT).into();
        Ok(Self { buffer, uniform_array_bytes, dispatches, offsets, scratch_words })
    }

    /// Records every dispatch. They work in `scratch`, and leave the stage's fields in `fields`.
    pub fn record(
        &self,
        device: &wgpu::Device,
        pass: &mut wgpu::ComputePass<'_>,
        program: &Program,
        scratch: &wgpu::Buffer,
        fields: wgpu::BindingResource<'_>,
    ) {
        let uniforms = wgpu::BindingResource::Buffer(wgpu::BufferBinding {
            buffer: &self.buffer,
            offset: 0,
            size: wgpu::BufferSize::new(self.uniform_array_bytes),
        });
        let tables = self.buffer.as_entire_binding();
        let bind_group = program.bind(device, [uniforms, tables, scratch.as_entire_binding(), fields]);
        for SharedDispatch { entry_point, uniforms_start, sizes } in &self.dispatches {
            pass.set_bind_group(0, &bind_group, &[WORD_BYTES as u32 * *uniforms_start as u32]);
            program.pipeline_named(entry_point.name).dispatch(pass, sizes.iter().copied(), entry_point.footprint);
        }
    }
}

/// The entry point to run next: that of the window with the most left to do. The others wait until it reaches theirs.
fn next_entry_point(remaining: &[&[Dispatch]]) -> Option<EntryPoint> {
    let longest = remaining.iter().max_by_key(|list| list.len())?;
    Some(longest.first()?.entry_point)
}

/// Removes the first dispatch of a list, if it is of this entry point.
fn take_if_next<'a>(list: &mut &'a [Dispatch], entry_point: EntryPoint) -> Option<&'a Dispatch> {
    if list.first()?.entry_point.name == entry_point.name { list.split_off_first() } else { None }
}

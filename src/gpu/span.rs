//! Where samples lie in a buffer, and binding the part of it that one dispatch touches.

use std::ops::Range;

use wgpu::BufferUsages;

use super::buffers::WORD_BYTES;
use crate::TargetError;

/// The greatest distance in bytes from one element to the next. WebGPU sets the same default for a vertex buffer.
const MAX_ELEMENT_STRIDE: u64 = 2048;

/// The part of a buffer that one tile writes. Its indices and strides count elements of the shader's array.
#[derive(Clone)]
pub(crate) struct Span<'a> {
    pub binding: wgpu::BindingResource<'a>,
    /// The index of the tile's first sample within the binding.
    pub first: u32,
    pub row_stride: u32,
    /// The distance from the plane of one of a plan's outputs to that of the next.
    pub plane_stride: u32,
}

impl<'a> Span<'a> {
    /// Planes of this width and height, back to back from the start of the buffer.
    pub fn of_planes(buffer: &'a wgpu::Buffer, [width, height]: [u32; 2]) -> Self {
        Self { binding: buffer.as_entire_binding(), first: 0, row_stride: width, plane_stride: width * height }
    }

    /// The same span, but starting at this column and row of it.
    pub fn starting_at(&self, [x, y]: [u32; 2]) -> Self {
        Self { first: self.first + y * self.row_stride + x, ..self.clone() }
    }
}

/// How the elements of the caller's buffer are laid out. All its fields are in bytes.
#[derive(Clone, Copy)]
pub(super) struct ElementLayout {
    /// How much of each element is read or written.
    pub size: u64,
    /// The distance from one element to the next.
    pub stride: u64,
    /// The size of an item in the array that the shader declares.
    pub index_unit: u64,
}

impl ElementLayout {
    /// Checks that a shader can reach `count` elements of the buffer, from byte `offset` on. `count` is at least 1.
    pub fn check(self, buffer: &wgpu::Buffer, offset: u64, count: u64) -> Result<(), TargetError> {
        if !buffer.usage().contains(BufferUsages::STORAGE) {
            return Err(TargetError::BufferUsage { found: buffer.usage(), needed: BufferUsages::STORAGE });
        }
        if !offset.is_multiple_of(self.index_unit) {
            return Err(TargetError::BufferOffset { found: offset, needed: self.index_unit });
        }
        if !self.stride.is_multiple_of(WORD_BYTES) || !(self.size..=MAX_ELEMENT_STRIDE).contains(&self.stride) {
            return Err(TargetError::ElementStride { found: self.stride, needed: self.size });
        }
        let last_start = offset.saturating_add((count - 1).saturating_mul(self.stride));
        let needed = last_start.saturating_add(self.size);
        if buffer.size() < needed {
            return Err(TargetError::BufferSize { found: buffer.size(), needed });
        }
        Ok(())
    }

    /// A binding that holds these elements, and the shader's index for the first of them.
    ///
    /// Element 0 lies at byte `offset`. The binding starts at a multiple of `alignment` bytes, as the device requires.
    pub fn bind(
        self,
        buffer: &wgpu::Buffer,
        offset: u64,
        elements: Range<u64>,
        alignment: u32,
    ) -> (wgpu::BindingResource<'_>, u32) {
        let start = offset + elements.start * self.stride;
        let end = offset + (elements.end - 1) * self.stride + self.size;
        let aligned_start = start - start % u64::from(alignment);
        let size = wgpu::BufferSize::new(end - aligned_start);
        let binding = wgpu::BindingResource::Buffer(wgpu::BufferBinding { buffer, offset: aligned_start, size });
        let first = (start - aligned_start) / self.index_unit;
        (binding, first as u32)
    }
}

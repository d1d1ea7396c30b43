//! Where samples lie in a buffer, and binding the part of it that one dispatch touches.

use std::ops::Range;

use wgpu::BufferUsages;

use super::buffers::WORD_BYTES;
use crate::TargetError;

/// The greatest distance in bytes from one element to the next. WebGPU sets the same default for a vertex buffer.
const MAX_ELEMENT_STRIDE: u64 = 2048;

/// Where a tile's planes lie in a binding. Its index and strides count elements of the shader's array.
#[derive(Clone, Copy)]
pub(crate) struct Placement {
    /// The index of the tile's first sample.
    pub first: u32,
    pub row_stride: u32,
    /// The distance from the plane of one of a plan's outputs to that of the next.
    pub plane_stride: u32,
}

impl Placement {
    /// Planes of this width and height, back to back from element `first`.
    pub fn packed(first: u32, [width, height]: [u32; 2]) -> Self {
        Self { first, row_stride: width, plane_stride: width * height }
    }

    /// The same planes, but starting at this column and row of them.
    pub fn starting_at(self, [x, y]: [u32; 2]) -> Self {
        Self { first: self.first + y * self.row_stride + x, ..self }
    }
}

/// The part of the caller's buffer that one tile's rows lie in. Its fields are in bytes.
#[derive(Clone)]
pub(crate) struct Span {
    pub buffer: wgpu::Buffer,
    /// This runs from the start of the first row to the end of the last.
    pub bytes: Range<u64>,
    pub row_length: u64,
    pub row_stride: u64,
    /// The size of an item in the array that the shader declares.
    pub index_unit: u64,
}

impl Span {
    /// Where its rows lie in a binding of its buffer.
    pub fn placement_in(&self, binding: &wgpu::BufferBinding<'_>) -> Placement {
        let first = (self.bytes.start - binding.offset) / self.index_unit;
        // The stride overflows only if a binding holds just one row, and then the shader multiplies it by 0.
        Placement { first: first as u32, row_stride: (self.row_stride / self.index_unit) as u32, plane_stride: 0 }
    }

    /// Whether two spans may have a byte in common.
    pub fn may_overlap(&self, other: &Self) -> bool {
        if self.buffer != other.buffer || self.bytes.end <= other.bytes.start || other.bytes.end <= self.bytes.start {
            return false;
        }
        if self.row_stride != other.row_stride {
            return true;
        }
        // Their rows may still lie side by side, as in an atlas.
        let shift = (other.bytes.start as i64 - self.bytes.start as i64).rem_euclid(self.row_stride as i64) as u64;
        shift < self.row_length || shift + other.row_length > self.row_stride
    }
}

/// The bytes that hold all the spans, if those lie apart in one buffer and within `max_bytes` of one another.
pub(super) fn disjoint_union(spans: &[&Span], max_bytes: u64) -> Option<Range<u64>> {
    let mut bytes = spans.first()?.bytes.clone();
    for (index, span) in spans.iter().enumerate() {
        if span.buffer != spans[0].buffer || spans[..index].iter().any(|earlier| earlier.may_overlap(span)) {
            return None;
        }
        bytes = bytes.start.min(span.bytes.start)..bytes.end.max(span.bytes.end);
    }
    (bytes.end - bytes.start <= max_bytes).then_some(bytes)
}

/// A binding that holds these bytes. It starts at a multiple of `alignment`, as the device requires.
pub(super) fn bind(buffer: &wgpu::Buffer, bytes: Range<u64>, alignment: u32) -> wgpu::BufferBinding<'_> {
    let offset = bytes.start - bytes.start % u64::from(alignment);
    wgpu::BufferBinding { buffer, offset, size: wgpu::BufferSize::new(bytes.end - offset) }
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

    /// The bytes that these elements lie in, if element 0 lies at byte `offset`.
    pub fn bytes_of(self, offset: u64, elements: Range<u64>) -> Range<u64> {
        offset + elements.start * self.stride..offset + (elements.end - 1) * self.stride + self.size
    }
}

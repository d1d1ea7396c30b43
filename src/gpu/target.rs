//! Where a generator writes: the caller's buffer or texture, or a part of one.

use wgpu::{TextureFormat, TextureUsages};

use super::buffers::WORD_BYTES;
use super::span::{ElementLayout, Span};
use crate::TargetError;
use crate::channel::Content;

/// A buffer or texture to write to. Made from `&wgpu::Buffer`, `&wgpu::Texture`, [`BufferTarget`] or [`TextureTarget`].
#[derive(Clone, Copy, Debug)]
pub struct Target<'a>(pub(super) Destination<'a>);

#[derive(Clone, Copy, Debug)]
pub(super) enum Destination<'a> {
    Buffer(BufferTarget<'a>),
    Texture(TextureTarget<'a>),
}

/// A part of a buffer with `STORAGE` usage. Heights are `f32`s and normals are `vec4<f32>`s, row 0 first.
#[derive(Clone, Copy, Debug)]
pub struct BufferTarget<'a> {
    buffer: &'a wgpu::Buffer,
    offset: u64,
    row_stride: Option<u32>,
    element_stride: Option<u32>,
}

/// A part of a 2D texture with `STORAGE_BINDING` usage.
///
/// Heights take `R32Float`. Normals take `Rgba32Float`, `Rgba16Float`, `Rgba8Snorm`, or `Rgba8Unorm`, which holds
/// `0.5 + 0.5 · normal`.
#[derive(Clone, Copy, Debug)]
pub struct TextureTarget<'a> {
    pub(super) texture: &'a wgpu::Texture,
    pub(super) origin: [u32; 2],
    pub(super) layer: u32,
    pub(super) mip_level: u32,
}

impl Content {
    /// The floats that one sample takes in an interleaved buffer.
    pub fn interleaved_floats(self) -> u32 {
        match self {
            Self::Single => 1,
            Self::Normal => 3,
            Self::Four => 4,
        }
    }

    /// The floats that one sample takes where samples lie back to back.
    pub fn packed_floats(self) -> usize {
        match self {
            Self::Single => 1,
            Self::Normal | Self::Four => 4,
        }
    }

    /// The texture formats that can hold it.
    pub fn formats(self) -> &'static [TextureFormat] {
        use TextureFormat::{R32Float, Rgba8Snorm, Rgba8Unorm, Rgba16Float, Rgba32Float};
        match self {
            Self::Single => &[R32Float],
            Self::Normal => &[Rgba32Float, Rgba16Float, Rgba8Snorm, Rgba8Unorm],
            Self::Four => &[Rgba32Float, Rgba16Float, Rgba8Unorm],
        }
    }
}

impl<'a> BufferTarget<'a> {
    /// The start of the buffer, with rows back to back.
    pub fn new(buffer: &'a wgpu::Buffer) -> Self {
        Self { buffer, offset: 0, row_stride: None, element_stride: None }
    }

    /// Starts this many bytes in: a multiple of 4 for heights, and of 16 for normals.
    #[must_use]
    pub fn with_offset(self, bytes: u64) -> Self {
        Self { offset: bytes, ..self }
    }

    /// Starts each row this many samples after the start of the row before.
    #[must_use]
    pub fn with_row_stride(self, samples: u32) -> Self {
        Self { row_stride: Some(samples), ..self }
    }

    /// Starts each sample this many bytes after the start of the one before, and leaves the bytes between alone, as for
    /// one attribute of interleaved vertices. A normal is then three floats, and the offset may be any multiple of 4.
    ///
    /// ```
    /// # fn vertices(buffer: &terrane::wgpu::Buffer) {
    /// // Each vertex is x, height and z, then a normal.
    /// let vertices = terrane::BufferTarget::new(buffer).with_element_stride(24);
    /// let heights = vertices.with_offset(4);
    /// let normals = vertices.with_offset(12);
    /// # }
    /// ```
    #[must_use]
    pub fn with_element_stride(self, bytes: u32) -> Self {
        Self { element_stride: Some(bytes), ..self }
    }

    pub(super) fn is_interleaved(&self) -> bool {
        self.element_stride.is_some()
    }

    pub(super) fn element_stride_in_floats(&self) -> Option<u32> {
        self.element_stride.map(|bytes| bytes / WORD_BYTES as u32)
    }

    /// The samples from one row to the next, for a region of this width.
    fn row_stride(&self, region_width: u32) -> u32 {
        self.row_stride.unwrap_or(region_width)
    }

    fn layout(&self, content: Content) -> ElementLayout {
        match self.element_stride {
            None => {
                let size = WORD_BYTES * content.packed_floats() as u64;
                ElementLayout { size, stride: size, index_unit: size }
            }
            Some(stride) => {
                let size = WORD_BYTES * u64::from(content.interleaved_floats());
                ElementLayout { size, stride: stride.into(), index_unit: WORD_BYTES }
            }
        }
    }

    /// Checks that it can hold a region of this size.
    pub(super) fn check(&self, content: Content, [width, height]: [u32; 2]) -> Result<(), TargetError> {
        let row_stride = self.row_stride(width);
        if row_stride < width {
            return Err(TargetError::RowStride { found: row_stride, needed: width });
        }
        let element_count = u64::from(height - 1) * u64::from(row_stride) + u64::from(width);
        self.layout(content).check(self.buffer, self.offset, element_count)
    }

    /// The most consecutive samples that fit a binding of this many bytes.
    pub(super) fn max_samples(&self, content: Content, binding_bytes: u64) -> u64 {
        binding_bytes / self.layout(content).stride
    }

    /// The span of a tile of this width and height, which starts at this column and row of the region.
    pub(super) fn span(
        &self,
        content: Content,
        region_width: u32,
        [left, top]: [u32; 2],
        [width, height]: [u32; 2],
    ) -> Span {
        let layout = self.layout(content);
        let row_stride = self.row_stride(region_width);
        let element_at = |x: u32, y: u32| u64::from(y) * u64::from(row_stride) + u64::from(x);
        let elements = element_at(left, top)..element_at(left + width, top + height - 1);
        Span {
            buffer: self.buffer.clone(),
            bytes: layout.bytes_of(self.offset, elements),
            row_length: layout.bytes_of(0, 0..width.into()).end,
            row_stride: u64::from(row_stride) * layout.stride,
            index_unit: layout.index_unit,
        }
    }
}

impl<'a> TextureTarget<'a> {
    /// The top-left corner of the first layer and mip level.
    pub fn new(texture: &'a wgpu::Texture) -> Self {
        Self { texture, origin: [0; 2], layer: 0, mip_level: 0 }
    }

    /// Puts sample (0, 0) at this texel, as for a slot of an atlas.
    #[must_use]
    pub fn with_origin(self, origin: [u32; 2]) -> Self {
        Self { origin, ..self }
    }

    /// Writes this layer of an array.
    #[must_use]
    pub fn with_layer(self, layer: u32) -> Self {
        Self { layer, ..self }
    }

    /// Writes this mip level.
    #[must_use]
    pub fn with_mip_level(self, mip_level: u32) -> Self {
        Self { mip_level, ..self }
    }

    /// Checks that it can hold a region of this size.
    fn check(&self, content: Content, [width, height]: [u32; 2]) -> Result<(), TargetError> {
        let texture = self.texture;
        if !texture.usage().contains(TextureUsages::STORAGE_BINDING) {
            return Err(TargetError::TextureUsage { found: texture.usage(), needed: TextureUsages::STORAGE_BINDING });
        }
        if !content.formats().contains(&texture.format()) {
            return Err(TargetError::TextureFormat { found: texture.format(), needed: content.formats() });
        }
        if texture.dimension() != wgpu::TextureDimension::D2 {
            return Err(TargetError::TextureDimension { found: texture.dimension() });
        }
        if self.mip_level >= texture.mip_level_count() {
            let needed = u64::from(self.mip_level) + 1;
            return Err(TargetError::MipLevels { found: texture.mip_level_count(), needed });
        }
        let extent = texture.size().mip_level_size(self.mip_level, texture.dimension());
        let found = [extent.width, extent.height, extent.depth_or_array_layers].map(u64::from);
        let [left, top] = self.origin.map(u64::from);
        let needed = [left + u64::from(width), top + u64::from(height), u64::from(self.layer) + 1];
        if (0..3).any(|axis| found[axis] < needed[axis]) {
            return Err(TargetError::TextureSize { found, needed });
        }
        Ok(())
    }
}

impl Target<'_> {
    pub(super) fn check(&self, content: Content, size: [u32; 2]) -> Result<(), TargetError> {
        match &self.0 {
            Destination::Buffer(buffer) => buffer.check(content, size),
            Destination::Texture(texture) => texture.check(content, size),
        }
    }

    /// The most rows of a region that fit a binding of this many bytes. It is at least 1.
    pub(super) fn max_rows(&self, content: Content, region_width: u32, binding_bytes: u64) -> u32 {
        match &self.0 {
            Destination::Buffer(buffer) => {
                let rows = buffer.max_samples(content, binding_bytes) / u64::from(buffer.row_stride(region_width));
                rows.clamp(1, u32::MAX.into()) as u32
            }
            Destination::Texture(_) => u32::MAX,
        }
    }
}

impl<'a> From<&'a wgpu::Buffer> for BufferTarget<'a> {
    fn from(buffer: &'a wgpu::Buffer) -> Self {
        Self::new(buffer)
    }
}

impl<'a> From<BufferTarget<'a>> for Target<'a> {
    fn from(buffer: BufferTarget<'a>) -> Self {
        Self(Destination::Buffer(buffer))
    }
}

impl<'a> From<TextureTarget<'a>> for Target<'a> {
    fn from(texture: TextureTarget<'a>) -> Self {
        Self(Destination::Texture(texture))
    }
}

impl<'a> From<&'a wgpu::Buffer> for Target<'a> {
    fn from(buffer: &'a wgpu::Buffer) -> Self {
        BufferTarget::new(buffer).into()
    }
}

impl<'a> From<&'a wgpu::Texture> for Target<'a> {
    fn from(texture: &'a wgpu::Texture) -> Self {
        TextureTarget::new(texture).into()
    }
}

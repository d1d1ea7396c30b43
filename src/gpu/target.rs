//! Where a generator writes: the caller's buffer or texture, or a part of one.

use std::ops::Range;

use wgpu::{BufferUsages, TextureFormat, TextureUsages};

use crate::TargetError;
use crate::channel::Content;

/// In bytes, as for a vertex buffer.
const LONGEST_ELEMENT: u32 = 2048;

/// A buffer or texture to write to. Made from `&wgpu::Buffer`, `&wgpu::Texture`, [`BufferTarget`] or [`TextureTarget`].
#[derive(Clone, Copy, Debug)]
pub struct Target<'a>(pub(super) Place<'a>);

#[derive(Clone, Copy, Debug)]
pub(super) enum Place<'a> {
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
    layer: u32,
    mip_level: u32,
}

impl Content {
    pub fn interleaved_floats(self) -> u32 {
        match self {
            Self::Single => 1,
            Self::Normal => 3,
            Self::Four => 4,
        }
    }

    pub fn bytes(self) -> u64 {
        if self == Self::Single { 4 } else { 16 }
    }

    pub fn formats(self) -> &'static [TextureFormat] {
        use TextureFormat::{R32Float, Rgba8Snorm, Rgba8Unorm, Rgba16Float, Rgba32Float};
        match self {
            Self::Single => &[R32Float],
            Self::Normal => &[Rgba32Float, Rgba16Float, Rgba8Snorm, Rgba8Unorm],
            Self::Four => &[Rgba32Float, Rgba16Float, Rgba8Unorm],
        }
    }
}

/// The part of a buffer that one tile writes, with its first element and row stride: in floats, if it is interleaved.
pub(super) struct Span<'a> {
    pub binding: wgpu::BindingResource<'a>,
    pub first: u32,
    pub stride: u32,
    /// From one of a plan's outputs to the next.
    pub plane_stride: u32,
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

    /// Starts each row this many samples after the last.
    #[must_use]
    pub fn with_row_stride(self, samples: u32) -> Self {
        Self { row_stride: Some(samples), ..self }
    }

    /// Starts each sample this many bytes after the last, and leaves the bytes between alone, as for one attribute of
    /// interleaved vertices. A normal is then three floats, and the offset may be any multiple of 4.
    ///
    /// ```
    /// # fn vertices(buffer: &terrane::wgpu::Buffer) {
    /// // Each vertex is x, height and z, then a normal.
    /// let vertices = terrane::BufferTarget::new(buffer).with_element_stride(24);
    /// let (heights, normals) = (vertices.with_offset(4), vertices.with_offset(12));
    /// # }
    /// ```
    #[must_use]
    pub fn with_element_stride(self, bytes: u32) -> Self {
        Self { element_stride: Some(bytes), ..self }
    }

    /// In floats, if it is interleaved.
    pub(super) fn element_stride(&self) -> Option<u32> {
        self.element_stride.map(|bytes| bytes / 4)
    }

    fn stride(&self, width: u32) -> u32 {
        self.row_stride.unwrap_or(width)
    }

    fn bytes(&self, content: Content) -> ElementBytes {
        match self.element_stride {
            None => ElementBytes { written: content.bytes(), stride: content.bytes(), unit: content.bytes() },
            Some(stride) => {
                ElementBytes { written: 4 * u64::from(content.interleaved_floats()), stride: stride.into(), unit: 4 }
            }
        }
    }

    pub(super) fn check(&self, content: Content, [width, height]: [u32; 2]) -> Result<(), TargetError> {
        let (bytes, stride) = (self.bytes(content), self.stride(width));
        if stride < width {
            return Err(TargetError::RowStride { found: stride, needed: width });
        }
        bytes.check(self.buffer, self.offset, u64::from(height - 1) * u64::from(stride) + u64::from(width))
    }

    /// The most samples in a row that fit a binding of `bytes`.
    pub(super) fn most_samples(&self, content: Content, bytes: u64) -> u64 {
        bytes / self.bytes(content).stride
    }

    /// The span of the tile of `size` at sample `first`, in a region `width` samples wide.
    pub(super) fn span(
        &self,
        content: Content,
        width: u32,
        first: [u32; 2],
        size: [u32; 2],
        alignment: u32,
    ) -> Span<'a> {
        let (bytes, stride) = (self.bytes(content), self.stride(width));
        let element = |x: u32, y: u32| u64::from(y) * u64::from(stride) + u64::from(x);
        let elements = element(first[0], first[1])..element(first[0] + size[0], first[1] + size[1] - 1);
        let (binding, first) = bytes.bind(self.buffer, self.offset, elements, alignment);
        // A stride that overflows belongs to a span of one row.
        Span { binding, first, stride: stride.wrapping_mul((bytes.stride / bytes.unit) as u32), plane_stride: 0 }
    }
}

/// How the elements of a buffer lie.
#[derive(Clone, Copy)]
pub(super) struct ElementBytes {
    /// Or read.
    pub written: u64,
    pub stride: u64,
    /// What a shader indexes by.
    pub unit: u64,
}

impl ElementBytes {
    /// For at least one element.
    pub fn check(self, buffer: &wgpu::Buffer, offset: u64, count: u64) -> Result<(), TargetError> {
        let needed = offset.saturating_add((count - 1).saturating_mul(self.stride)).saturating_add(self.written);
        if !buffer.usage().contains(BufferUsages::STORAGE) {
            Err(TargetError::BufferUsage { found: buffer.usage(), needed: BufferUsages::STORAGE })
        } else if !offset.is_multiple_of(self.unit) {
            Err(TargetError::BufferOffset { found: offset, needed: self.unit })
        } else if !(self.stride.is_multiple_of(4) && (self.written..=LONGEST_ELEMENT.into()).contains(&self.stride)) {
            Err(TargetError::ElementStride { found: self.stride, needed: self.written })
        } else if buffer.size() < needed {
            Err(TargetError::BufferSize { found: buffer.size(), needed })
        } else {
            Ok(())
        }
    }

    /// A binding that holds these elements, and the index in it of the first.
    pub fn bind(
        self,
        buffer: &wgpu::Buffer,
        offset: u64,
        elements: Range<u64>,
        alignment: u32,
    ) -> (wgpu::BindingResource<'_>, u32) {
        let [start, last] = [elements.start, elements.end - 1].map(|element| offset + element * self.stride);
        let offset = start - start % u64::from(alignment);
        let binding = wgpu::BufferBinding { buffer, offset, size: wgpu::BufferSize::new(last + self.written - offset) };
        (wgpu::BindingResource::Buffer(binding), ((start - offset) / self.unit) as u32)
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

    fn check(&self, content: Content, size: [u32; 2]) -> Result<(), TargetError> {
        let texture = self.texture;
        if !texture.usage().contains(TextureUsages::STORAGE_BINDING) {
            return Err(TargetError::TextureUsage { found: texture.usage(), needed: TextureUsages::STORAGE_BINDING });
        } else if !content.formats().contains(&texture.format()) {
            return Err(TargetError::TextureFormat { found: texture.format(), needed: content.formats() });
        } else if texture.dimension() != wgpu::TextureDimension::D2 {
            return Err(TargetError::TextureDimension { found: texture.dimension() });
        } else if self.mip_level >= texture.mip_level_count() {
            return Err(TargetError::MipLevels {
                found: texture.mip_level_count(),
                needed: u64::from(self.mip_level) + 1,
            });
        }
        let extent = texture.size().mip_level_size(self.mip_level, texture.dimension());
        let found = [extent.width, extent.height, extent.depth_or_array_layers].map(u64::from);
        let ends = [(self.origin[0], size[0]), (self.origin[1], size[1]), (self.layer, 1)];
        let needed = ends.map(|(start, length)| u64::from(start) + u64::from(length));
        if (0..3).any(|axis| found[axis] < needed[axis]) {
            Err(TargetError::TextureSize { found, needed })
        } else {
            Ok(())
        }
    }

    pub(super) fn is_array(&self) -> bool {
        self.texture.depth_or_array_layers() > 1
    }

    /// A view of the target's one layer and mip level.
    pub(super) fn view(&self) -> wgpu::TextureView {
        self.texture.create_view(&wgpu::TextureViewDescriptor {
            dimension: Some(view_dimension(self.is_array())),
            usage: Some(TextureUsages::STORAGE_BINDING),
            base_mip_level: self.mip_level,
            mip_level_count: Some(1),
            base_array_layer: self.layer,
            array_layer_count: Some(1),
            ..Default::default()
        })
    }
}

pub(super) fn view_dimension(is_array: bool) -> wgpu::TextureViewDimension {
    if is_array { wgpu::TextureViewDimension::D2Array } else { wgpu::TextureViewDimension::D2 }
}

impl Target<'_> {
    pub(super) fn check(&self, content: Content, size: [u32; 2]) -> Result<(), TargetError> {
        match &self.0 {
            Place::Buffer(buffer) => buffer.check(content, size),
            Place::Texture(texture) => texture.check(content, size),
        }
    }

    /// The most rows of a region `width` samples wide whose span fits a binding of `bytes`.
    pub(super) fn most_rows(&self, content: Content, width: u32, bytes: u64) -> u32 {
        match &self.0 {
            Place::Buffer(buffer) => {
                (buffer.most_samples(content, bytes) / u64::from(buffer.stride(width))).clamp(1, u32::MAX.into()) as u32
            }
            Place::Texture(_) => u32::MAX,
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
        Self(Place::Buffer(buffer))
    }
}

impl<'a> From<TextureTarget<'a>> for Target<'a> {
    fn from(texture: TextureTarget<'a>) -> Self {
        Self(Place::Texture(texture))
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

//! Where a generator writes: the caller's buffer or texture, or a part of one.

use wgpu::{BufferUsages, TextureFormat, TextureUsages};

use crate::TargetError;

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

/// What is written for each sample.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Content {
    /// Or any other single value.
    Height,
    Normal,
    /// Values in [0, 1].
    Four,
}

impl Content {
    pub fn bytes(self) -> u64 {
        if self == Self::Height { 4 } else { 16 }
    }

    pub fn formats(self) -> &'static [TextureFormat] {
        use TextureFormat::{R32Float, Rgba8Snorm, Rgba8Unorm, Rgba16Float, Rgba32Float};
        match self {
            Self::Height => &[R32Float],
            Self::Normal => &[Rgba32Float, Rgba16Float, Rgba8Snorm, Rgba8Unorm],
            Self::Four => &[Rgba32Float, Rgba16Float, Rgba8Unorm],
        }
    }
}

/// The part of a buffer that one tile writes, with its first element and row stride.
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
        Self { buffer, offset: 0, row_stride: None }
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

    pub(super) fn stride(&self, width: u32) -> u32 {
        self.row_stride.unwrap_or(width)
    }

    pub(super) fn check(&self, content: Content, [width, height]: [u32; 2]) -> Result<(), TargetError> {
        let (usage, stride) = (self.buffer.usage(), self.stride(width));
        let samples = u64::from(height - 1) * u64::from(stride) + u64::from(width);
        let needed = self.offset.saturating_add(samples * content.bytes());
        if !usage.contains(BufferUsages::STORAGE) {
            Err(TargetError::BufferUsage { found: usage, needed: BufferUsages::STORAGE })
        } else if !self.offset.is_multiple_of(content.bytes()) {
            Err(TargetError::BufferOffset { found: self.offset, needed: content.bytes() })
        } else if stride < width {
            Err(TargetError::RowStride { found: stride, needed: width })
        } else if self.buffer.size() < needed {
            Err(TargetError::BufferSize { found: self.buffer.size(), needed })
        } else {
            Ok(())
        }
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
        let stride = self.stride(width);
        let byte = |x: u32, y: u32| self.offset + (u64::from(y) * u64::from(stride) + u64::from(x)) * content.bytes();
        let (start, end) = (byte(first[0], first[1]), byte(first[0] + size[0], first[1] + size[1] - 1));
        let offset = start - start % u64::from(alignment);
        let binding = wgpu::BufferBinding { buffer: self.buffer, offset, size: wgpu::BufferSize::new(end - offset) };
        Span {
            binding: wgpu::BindingResource::Buffer(binding),
            first: ((start - offset) / content.bytes()) as u32,
            stride,
            plane_stride: 0,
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

    pub(super) fn view(&self) -> wgpu::TextureView {
        self.texture.create_view(&wgpu::TextureViewDescriptor {
            dimension: Some(wgpu::TextureViewDimension::D2),
            usage: Some(TextureUsages::STORAGE_BINDING),
            base_mip_level: self.mip_level,
            mip_level_count: Some(1),
            base_array_layer: self.layer,
            array_layer_count: Some(1),
            ..Default::default()
        })
    }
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
                (bytes / (u64::from(buffer.stride(width)) * content.bytes())).clamp(1, u32::MAX.into()) as u32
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

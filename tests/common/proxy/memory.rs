//! The proxy's buffers and textures, which are plain memory.

use std::cell::UnsafeCell;
use std::ops::Range;
use std::sync::Arc;

use wgpu::TextureFormat;
use wgpu::custom::*;

/// As on a GPU, those who use a buffer see to it that nobody writes it while another reads.
#[derive(Debug)]
struct Memory(Box<[UnsafeCell<u128>]>);

// SAFETY: the queue runs one command at a time, and wgpu's users do not submit work on a buffer that is mapped.
unsafe impl Sync for Memory {}

/// A buffer, or a range of one.
#[derive(Clone, Debug)]
pub struct Buffer {
    memory: Arc<Memory>,
    range: Range<usize>,
}

impl Buffer {
    pub fn new(size: u64) -> Self {
        let words = (0..size.div_ceil(size_of::<u128>() as u64)).map(|_| UnsafeCell::new(0));
        Self { memory: Arc::new(Memory(words.collect())), range: 0..size as usize }
    }

    /// `size` bytes from `offset` on, or else all the rest.
    pub fn slice(&self, offset: u64, size: Option<u64>) -> Self {
        let start = self.range.start + offset as usize;
        let end = size.map_or(self.range.end, |size| start + size as usize);
        assert!(start <= end && end <= self.range.end, "{start}..{end} is outside {:?}", self.range);
        Self { memory: self.memory.clone(), range: start..end }
    }

    /// A range of the same size, `offset` bytes further on.
    pub fn moved_by(&self, offset: u32) -> Self {
        let range = self.range.start + offset as usize..self.range.end + offset as usize;
        assert!(range.end <= size_of_val(&*self.memory.0), "{range:?} is outside the buffer");
        Self { memory: self.memory.clone(), range }
    }

    pub fn pointer(&self) -> *mut u8 {
        UnsafeCell::raw_get(self.memory.0.as_ptr()).cast::<u8>().wrapping_add(self.range.start)
    }

    pub fn bytes(&self) -> &[u8] {
        // SAFETY: the range lies within the memory, which nobody writes meanwhile.
        unsafe { std::slice::from_raw_parts(self.pointer(), self.range.len()) }
    }

    pub fn write(&self, offset: u64, bytes: &[u8]) {
        let destination = self.slice(offset, Some(bytes.len() as u64));
        // SAFETY: `slice` has checked the range, and nobody else uses it meanwhile.
        unsafe { std::ptr::copy(bytes.as_ptr(), destination.pointer(), bytes.len()) }
    }
}

impl BufferInterface for Buffer {
    fn map_async(&self, _: wgpu::MapMode, _: Range<u64>, callback: BufferMapCallback) {
        callback(Ok(()));
    }

    fn get_mapped_range(&self, range: Range<u64>) -> Result<DispatchBufferMappedRange, wgpu::MapRangeError> {
        Ok(DispatchBufferMappedRange::custom(self.slice(range.start, Some(range.end - range.start))))
    }

    fn unmap(&self) {}

    fn destroy(&self) {}
}

impl BufferMappedRangeInterface for Buffer {
    fn len(&self) -> usize {
        self.range.len()
    }

    unsafe fn read_slice(&self) -> &[u8] {
        self.bytes()
    }

    unsafe fn write_slice(&mut self) -> wgpu::WriteOnly<'_, [u8]> {
        // SAFETY: the range lies within the memory, and wgpu lends it to one writer.
        wgpu::WriteOnly::from_mut(unsafe { std::slice::from_raw_parts_mut(self.pointer(), self.range.len()) })
    }
}

/// A two-dimensional texture, with a buffer for each mip level.
#[derive(Debug)]
pub struct Texture {
    size: wgpu::Extent3d,
    format: TextureFormat,
    levels: Vec<Buffer>,
}

/// Some layers of one mip level.
#[derive(Clone, Debug)]
pub struct TextureView {
    pub size: [u32; 2],
    layer_count: u32,
    format: TextureFormat,
    texels: Buffer,
}

impl Texture {
    pub fn new(descriptor: &wgpu::TextureDescriptor<'_>) -> Self {
        let size = descriptor.size;
        let format = descriptor.format;
        let level = |level: u32| {
            let size = size.mip_level_size(level, wgpu::TextureDimension::D2);
            Buffer::new(u64::from(size.width * size.height * size.depth_or_array_layers * texel_bytes(format)))
        };
        Self { size, format, levels: (0..descriptor.mip_level_count).map(level).collect() }
    }

    pub fn view(&self, level: u32, layer: u32, layer_count: u32) -> TextureView {
        let wgpu::Extent3d { width, height, .. } = self.size.mip_level_size(level, wgpu::TextureDimension::D2);
        let layer_bytes = u64::from(width * height * texel_bytes(self.format));
        let texels = self.levels[level as usize]
            .slice(u64::from(layer) * layer_bytes, Some(u64::from(layer_count) * layer_bytes));
        TextureView { size: [width, height], layer_count, format: self.format, texels }
    }
}

impl TextureInterface for Texture {
    fn create_view(&self, descriptor: &wgpu::TextureViewDescriptor<'_>) -> DispatchTextureView {
        DispatchTextureView::custom(self.view(
            descriptor.base_mip_level,
            descriptor.base_array_layer,
            descriptor.array_layer_count.unwrap_or(1),
        ))
    }

    fn destroy(&self) {}
}

impl TextureViewInterface for TextureView {}

impl TextureView {
    /// `count` texels of a row, from `[x, y]` on. Rows count on through the layers.
    pub fn texels(&self, [x, y]: [u32; 2], count: u32) -> Buffer {
        let bytes = u64::from(texel_bytes(self.format));
        self.texels.slice(u64::from(y * self.size[0] + x) * bytes, Some(u64::from(count) * bytes))
    }

    /// What a shader's `textureStore` does.
    pub fn store(&self, [x, y]: [u32; 2], layer: u32, value: [f32; 4]) {
        let texel = match self.format {
            TextureFormat::R32Float | TextureFormat::Rgba32Float => value.map(f32::to_le_bytes).concat(),
            TextureFormat::Rgba16Float => value.map(|part| half::f16::from_f32(part).to_le_bytes()).concat(),
            TextureFormat::Rgba8Unorm => value.map(|part| (part.clamp(0.0, 1.0) * 255.0).round() as u8).to_vec(),
            TextureFormat::Rgba8Snorm => value.map(|part| (part.clamp(-1.0, 1.0) * 127.0).round() as i8 as u8).to_vec(),
            other => panic!("the proxy cannot store {other:?}"),
        };
        // For a plain texture, DXC leaves the layer undefined.
        let layer = if self.layer_count == 1 { 0 } else { layer };
        if x < self.size[0] && y < self.size[1] && layer < self.layer_count {
            self.texels([x, layer * self.size[1] + y], 1).write(0, &texel[..texel_bytes(self.format) as usize]);
        }
    }
}

fn texel_bytes(format: TextureFormat) -> u32 {
    format.block_copy_size(None).unwrap()
}

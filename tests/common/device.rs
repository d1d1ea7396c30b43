//! A device as an embedder might have it: default limits, no features, and wgpu's own panic on any error.

use terrane::wgpu;
use wgpu::util::DeviceExt;

pub struct Device {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
}

impl Device {
    pub fn new() -> Self {
        let adapter = super::adapter();
        let (device, queue) = pollster::block_on(adapter.request_device(&wgpu::DeviceDescriptor::default())).unwrap();
        Self { device, queue }
    }

    pub fn encoder(&self) -> wgpu::CommandEncoder {
        self.device.create_command_encoder(&Default::default())
    }

    pub fn run(&self, encoder: wgpu::CommandEncoder) {
        self.queue.submit([encoder.finish()]);
        self.device.poll(wgpu::PollType::wait_indefinitely()).unwrap();
    }

    pub fn storage(&self, values: &[f32]) -> wgpu::Buffer {
        let usage = wgpu::BufferUsages::STORAGE | wgpu::BufferUsages::COPY_SRC;
        self.device.create_buffer_init(&wgpu::util::BufferInitDescriptor {
            label: None,
            contents: bytemuck::cast_slice(values),
            usage,
        })
    }

    pub fn buffer(&self, size: u64, usage: wgpu::BufferUsages) -> wgpu::Buffer {
        self.device.create_buffer(&wgpu::BufferDescriptor { label: None, size, usage, mapped_at_creation: false })
    }

    /// Two mip levels.
    pub fn texture(
        &self,
        [width, height, layers]: [u32; 3],
        format: wgpu::TextureFormat,
        usage: wgpu::TextureUsages,
    ) -> wgpu::Texture {
        let (size, dimension) =
            (wgpu::Extent3d { width, height, depth_or_array_layers: layers }, wgpu::TextureDimension::D2);
        self.device.create_texture(&wgpu::TextureDescriptor {
            label: None,
            size,
            mip_level_count: 2,
            sample_count: 1,
            dimension,
            format,
            usage,
            view_formats: &[],
        })
    }

    pub fn read(&self, buffer: &wgpu::Buffer) -> Vec<f32> {
        super::floats(
            &self.fetch(buffer.size(), |encoder, staging| encoder.copy_buffer_to_buffer(buffer, 0, staging, 0, None)),
        )
    }

    /// Every layer of one mip level, whose rows must be a multiple of 256 bytes.
    pub fn read_texture(&self, texture: &wgpu::Texture, mip_level: u32) -> Vec<u8> {
        let size = texture.size().mip_level_size(mip_level, texture.dimension());
        let row_bytes = size.width * texture.format().block_copy_size(None).unwrap();
        let layout = wgpu::TexelCopyBufferLayout {
            offset: 0,
            bytes_per_row: Some(row_bytes),
            rows_per_image: Some(size.height),
        };
        self.fetch((row_bytes * size.height * size.depth_or_array_layers).into(), |encoder, buffer| {
            encoder.copy_texture_to_buffer(
                wgpu::TexelCopyTextureInfo { mip_level, ..texture.as_image_copy() },
                wgpu::TexelCopyBufferInfo { buffer, layout },
                size,
            );
        })
    }

    fn fetch(&self, size: u64, copy: impl FnOnce(&mut wgpu::CommandEncoder, &wgpu::Buffer)) -> Vec<u8> {
        let (staging, mut encoder) =
            (self.buffer(size, wgpu::BufferUsages::MAP_READ | wgpu::BufferUsages::COPY_DST), self.encoder());
        copy(&mut encoder, &staging);
        encoder.map_buffer_on_submit(&staging, wgpu::MapMode::Read, .., drop);
        self.run(encoder);
        staging.get_mapped_range(..).unwrap().to_vec()
    }
}

//! A device as an embedder might have it: default limits, no features but one on DirectX 12, and wgpu's own panic on any error.

use terrane::wgpu;
use wgpu::util::DeviceExt;

pub struct Device {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
}

impl Device {
    pub fn new() -> Self {
        Self::on(&super::adapter())
    }

    pub fn on(adapter: &wgpu::Adapter) -> Self {
        let mut descriptor = wgpu::DeviceDescriptor::default();
        // As the docs advise, so that DXC is not taken for FXC.
        if adapter.get_info().backend == wgpu::Backend::Dx12 {
            descriptor.required_features = adapter.features() & wgpu::Features::SHADER_INT64;
        }
        let (device, queue) = pollster::block_on(adapter.request_device(&descriptor)).unwrap();
        Self { device, queue }
    }

    pub fn encoder(&self) -> wgpu::CommandEncoder {
        self.device.create_command_encoder(&Default::default())
    }

    pub fn run(&self, encoder: wgpu::CommandEncoder) {
        self.queue.submit([encoder.finish()]);
        self.device.poll(wgpu::PollType::wait_indefinitely()).unwrap();
    }

    /// Runs a compute shader that has these bindings, on a row of workgroups.
    pub fn dispatch(&self, wgsl: &str, buffers: &[wgpu::Buffer], workgroups: u32) {
        let source = wgpu::ShaderSource::Wgsl(wgsl.into());
        let pipeline = self.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label: None,
            layout: None,
            module: &self.device.create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source }),
            entry_point: None,
            compilation_options: Default::default(),
            cache: None,
        });
        let resources = buffers.iter().map(wgpu::Buffer::as_entire_binding);
        let entries =
            Vec::from_iter((0..).zip(resources).map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource }));
        let layout = &pipeline.get_bind_group_layout(0);
        let bindings =
            self.device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout, entries: &entries });

        let mut encoder = self.encoder();
        let mut pass = encoder.begin_compute_pass(&Default::default());
        pass.set_pipeline(&pipeline);
        pass.set_bind_group(0, &bindings, &[]);
        pass.dispatch_workgroups(workgroups, 1, 1);
        drop(pass);
        self.run(encoder);
    }

    pub fn storage(&self, values: &[f32]) -> wgpu::Buffer {
        self.holding(values, wgpu::BufferUsages::STORAGE | wgpu::BufferUsages::COPY_SRC)
    }

    pub fn uniform(&self, values: &[f32]) -> wgpu::Buffer {
        self.holding(values, wgpu::BufferUsages::UNIFORM)
    }

    fn holding(&self, values: &[f32], usage: wgpu::BufferUsages) -> wgpu::Buffer {
        let contents = bytemuck::cast_slice(values);
        self.device.create_buffer_init(&wgpu::util::BufferInitDescriptor { label: None, contents, usage })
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
        let size = wgpu::Extent3d { width, height, depth_or_array_layers: layers };
        let dimension = wgpu::TextureDimension::D2;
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
        let staging = self.buffer(size, wgpu::BufferUsages::MAP_READ | wgpu::BufferUsages::COPY_DST);
        let mut encoder = self.encoder();
        copy(&mut encoder, &staging);
        encoder.map_buffer_on_submit(&staging, wgpu::MapMode::Read, .., drop);
        self.run(encoder);
        staging.get_mapped_range(..).unwrap().to_vec()
    }
}

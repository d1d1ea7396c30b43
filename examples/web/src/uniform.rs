//! A shader's uniform, which is bound after the streamer's group.

use std::marker::PhantomData;

use terrane::{Streamer, wgpu};

pub const STREAMER_GROUP: u32 = 0;
const UNIFORM_GROUP: u32 = 1;

pub struct Uniform<T> {
    /// The layout of a pipeline that has both groups.
    pub pipeline_layout: wgpu::PipelineLayout,
    buffer: wgpu::Buffer,
    group: wgpu::BindGroup,
    contents: PhantomData<T>,
}

impl<T: bytemuck::Pod> Uniform<T> {
    pub fn new(device: &wgpu::Device, streamer: &Streamer) -> Self {
        let buffer = device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size: size_of::<T>() as u64,
            usage: wgpu::BufferUsages::UNIFORM | wgpu::BufferUsages::COPY_DST,
            mapped_at_creation: false,
        });
        let entry = wgpu::BindGroupLayoutEntry {
            binding: 0,
            visibility: wgpu::ShaderStages::VERTEX_FRAGMENT,
            ty: wgpu::BindingType::Buffer {
                ty: wgpu::BufferBindingType::Uniform,
                has_dynamic_offset: false,
                min_binding_size: None,
            },
            count: None,
        };
        let layout =
            device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: None, entries: &[entry] });
        let group = device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout: &layout,
            entries: &[wgpu::BindGroupEntry { binding: 0, resource: buffer.as_entire_binding() }],
        });
        let pipeline_layout = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            bind_group_layouts: &[Some(streamer.bind_group_layout()), Some(&layout)],
            ..Default::default()
        });
        Self { pipeline_layout, buffer, group, contents: PhantomData }
    }

    pub fn bind(&self, queue: &wgpu::Queue, pass: &mut wgpu::RenderPass<'_>, contents: &T) {
        queue.write_buffer(&self.buffer, 0, bytemuck::bytes_of(contents));
        pass.set_bind_group(UNIFORM_GROUP, &self.group, &[]);
    }
}

/// Compiles a shader that calls the streamer's WGSL.
pub fn shader(device: &wgpu::Device, wgsl: &str) -> wgpu::ShaderModule {
    let source = wgpu::ShaderSource::Wgsl((terrane::stream::wgsl(STREAMER_GROUP) + wgsl).into());
    device.create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source })
}

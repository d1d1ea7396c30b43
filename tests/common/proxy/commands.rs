//! The proxy's command encoder and queue. A command is a closure, which runs when it is submitted.

use std::fmt;
use std::sync::{Arc, Mutex};

use wgpu::custom::*;

use super::kernel::{Pipeline, Resource};
use super::memory::{Buffer, Texture, TextureView};

type Command = Box<dyn FnOnce() + Send>;

/// It is also the command buffer that it finishes as.
#[derive(Clone, Default)]
pub struct Encoder(Arc<Mutex<Vec<Command>>>);

#[derive(Clone, Debug)]
pub struct BindGroup(Vec<(u32, Resource)>);

#[derive(Debug)]
struct ComputePass {
    encoder: Encoder,
    pipeline: Option<Pipeline>,
    bind_group: Option<BindGroup>,
}

/// It holds the number of submissions, under a lock that makes them take turns.
#[derive(Debug, Default)]
pub struct Queue(Mutex<u64>);

impl BindGroup {
    pub fn new(descriptor: &wgpu::BindGroupDescriptor<'_>) -> Self {
        let resource = |resource: &wgpu::BindingResource<'_>| match resource {
            wgpu::BindingResource::Buffer(wgpu::BufferBinding { buffer, offset, size }) => {
                Resource::Buffer(buffer.as_custom::<Buffer>().unwrap().slice(*offset, size.map(u64::from)))
            }
            wgpu::BindingResource::TextureView(view) => {
                Resource::Texture(view.as_custom::<TextureView>().unwrap().clone())
            }
            other => panic!("the proxy cannot bind {other:?}"),
        };
        // No kernel that the proxy runs has a sampler.
        let entries =
            descriptor.entries.iter().filter(|entry| !matches!(entry.resource, wgpu::BindingResource::Sampler(_)));
        Self(entries.map(|entry| (entry.binding, resource(&entry.resource))).collect())
    }

    /// The same, with dynamic offsets applied. Only one binding of a group has them, and it is the first.
    fn moved_by(&self, offsets: &[wgpu::DynamicOffset]) -> Self {
        let mut moved = self.clone();
        for ((_, resource), &offset) in moved.0.iter_mut().zip(offsets) {
            let Resource::Buffer(buffer) = resource else { panic!("a texture has no offset") };
            *buffer = buffer.moved_by(offset);
        }
        moved
    }
}

impl BindGroupInterface for BindGroup {}

impl Encoder {
    fn record(&self, command: impl FnOnce() + Send + 'static) {
        self.0.lock().unwrap().push(Box::new(command));
    }
}

impl fmt::Debug for Encoder {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("Encoder")
    }
}

impl CommandBufferInterface for Encoder {}

impl CommandEncoderInterface for Encoder {
    fn copy_buffer_to_buffer(
        &self,
        source: &DispatchBuffer,
        source_offset: u64,
        destination: &DispatchBuffer,
        destination_offset: u64,
        size: Option<u64>,
    ) {
        let source = source.as_custom::<Buffer>().unwrap().slice(source_offset, size);
        let destination = destination.as_custom::<Buffer>().unwrap().clone();
        self.record(move || destination.write(destination_offset, source.bytes()));
    }

    fn copy_texture_to_buffer(
        &self,
        source: wgpu::TexelCopyTextureInfo<'_>,
        destination: wgpu::TexelCopyBufferInfo<'_>,
        size: wgpu::Extent3d,
    ) {
        for (start, texels) in rows(source, destination.layout, size) {
            let buffer = destination.buffer.as_custom::<Buffer>().unwrap().clone();
            self.record(move || buffer.write(start, texels.bytes()));
        }
    }

    fn copy_buffer_to_texture(
        &self,
        source: wgpu::TexelCopyBufferInfo<'_>,
        destination: wgpu::TexelCopyTextureInfo<'_>,
        size: wgpu::Extent3d,
    ) {
        for (start, texels) in rows(destination, source.layout, size) {
            let row = source.buffer.as_custom::<Buffer>().unwrap().slice(start, Some(texels.bytes().len() as u64));
            self.record(move || texels.write(0, row.bytes()));
        }
    }

    fn begin_compute_pass(&self, _: &wgpu::ComputePassDescriptor<'_>) -> DispatchComputePass {
        DispatchComputePass::custom(ComputePass { encoder: self.clone(), pipeline: None, bind_group: None })
    }

    fn finish(&mut self) -> DispatchCommandBuffer {
        DispatchCommandBuffer::custom(self.clone())
    }

    unsupported! {
        fn copy_texture_to_texture(&Self, wgpu::TexelCopyTextureInfo<'_>, wgpu::TexelCopyTextureInfo<'_>, wgpu::Extent3d);
        fn begin_render_pass(&Self, &wgpu::RenderPassDescriptor<'_>) -> DispatchRenderPass;
        fn clear_texture(&Self, &DispatchTexture, &wgpu::ImageSubresourceRange);
        fn clear_buffer(&Self, &DispatchBuffer, u64, Option<u64>);
        fn insert_debug_marker(&Self, &str);
        fn push_debug_group(&Self, &str);
        fn pop_debug_group(&Self);
        fn write_timestamp(&Self, &DispatchQuerySet, u32);
        fn resolve_query_set(&Self, &DispatchQuerySet, u32, u32, &DispatchBuffer, u64);
        fn mark_acceleration_structures_built<'a>(
            &Self,
            &mut dyn Iterator<Item = &'a wgpu::Blas>,
            &mut dyn Iterator<Item = &'a wgpu::Tlas>,
        );
        fn build_acceleration_structures<'a>(
            &Self,
            &mut dyn Iterator<Item = &'a wgpu::BlasBuildEntry<'a>>,
            &mut dyn Iterator<Item = &'a wgpu::Tlas>,
        );
        fn transition_resources<'a>(
            &mut Self,
            &mut dyn Iterator<Item = wgpu::BufferTransition<&'a DispatchBuffer>>,
            &mut dyn Iterator<Item = wgpu::TextureTransition<&'a DispatchTexture>>,
        );
    }
}

/// For each row of a copy, its offset in the buffer and its texels in the texture.
fn rows(
    texture: wgpu::TexelCopyTextureInfo<'_>,
    layout: wgpu::TexelCopyBufferLayout,
    size: wgpu::Extent3d,
) -> Vec<(u64, Buffer)> {
    let origin = texture.origin;
    let mut rows = Vec::new();
    for layer in 0..size.depth_or_array_layers {
        let view = texture.texture.as_custom::<Texture>().unwrap().view(texture.mip_level, origin.z + layer, 1);
        for y in 0..size.height {
            let row = layer * layout.rows_per_image.unwrap_or(size.height) + y;
            let start = layout.offset + u64::from(row * layout.bytes_per_row.unwrap_or(0));
            rows.push((start, view.texels([origin.x, origin.y + y], size.width)));
        }
    }
    rows
}

impl ComputePassInterface for ComputePass {
    fn set_pipeline(&mut self, pipeline: &DispatchComputePipeline) {
        self.pipeline = pipeline.as_custom().cloned();
    }

    fn set_bind_group(&mut self, index: u32, group: Option<&DispatchBindGroup>, offsets: &[wgpu::DynamicOffset]) {
        assert_eq!(index, 0, "the proxy has one bind group");
        self.bind_group = group.map(|group| group.as_custom::<BindGroup>().unwrap().moved_by(offsets));
    }

    fn dispatch_workgroups(&mut self, x: u32, y: u32, z: u32) {
        let (pipeline, BindGroup(resources)) = self.pipeline.clone().zip(self.bind_group.clone()).unwrap();
        self.encoder.record(move || pipeline.run(&resources, [x, y, z]));
    }

    unsupported! {
        fn set_immediates(&mut Self, u32, &[u8]);
        fn insert_debug_marker(&mut Self, &str);
        fn push_debug_group(&mut Self, &str);
        fn pop_debug_group(&mut Self);
        fn write_timestamp(&mut Self, &DispatchQuerySet, u32);
        fn begin_pipeline_statistics_query(&mut Self, &DispatchQuerySet, u32);
        fn end_pipeline_statistics_query(&mut Self);
        fn dispatch_workgroups_indirect(&mut Self, &DispatchBuffer, u64);
        fn transition_resources<'a>(
            &mut Self,
            &mut dyn Iterator<Item = wgpu::BufferTransition<&'a DispatchBuffer>>,
            &mut dyn Iterator<Item = wgpu::TextureTransition<&'a DispatchTextureView>>,
        );
    }
}

// The interface asks for this, so that a pass can end itself. Ours has recorded its commands already.
impl Drop for ComputePass {
    fn drop(&mut self) {}
}

impl QueueInterface for Queue {
    fn write_buffer(&self, buffer: &DispatchBuffer, offset: u64, bytes: &[u8]) {
        let _turn = self.0.lock().unwrap();
        buffer.as_custom::<Buffer>().unwrap().write(offset, bytes);
    }

    fn write_texture(
        &self,
        destination: wgpu::TexelCopyTextureInfo<'_>,
        bytes: &[u8],
        layout: wgpu::TexelCopyBufferLayout,
        size: wgpu::Extent3d,
    ) {
        let _turn = self.0.lock().unwrap();
        for (start, texels) in rows(destination, layout, size) {
            texels.write(0, &bytes[start as usize..][..texels.bytes().len()]);
        }
    }

    fn submit(&self, command_buffers: &mut dyn Iterator<Item = DispatchCommandBuffer>) -> u64 {
        let mut submissions = self.0.lock().unwrap();
        for buffer in command_buffers {
            buffer.as_custom::<Encoder>().unwrap().0.lock().unwrap().drain(..).for_each(|command| command());
        }
        *submissions += 1;
        *submissions
    }

    fn on_submitted_work_done(&self, callback: BoxSubmittedWorkDoneCallback) {
        callback();
    }

    unsupported! {
        fn create_staging_buffer(&Self, wgpu::BufferSize) -> Option<DispatchQueueWriteBuffer>;
        fn validate_write_buffer(&Self, &DispatchBuffer, u64, wgpu::BufferSize) -> Option<()>;
        fn write_staging_buffer(&Self, &DispatchBuffer, u64, &DispatchQueueWriteBuffer);
        fn get_timestamp_period(&Self) -> f32;
        fn compact_blas(&Self, &DispatchBlas) -> (Option<u64>, DispatchBlas);
        fn present(&Self, &DispatchSurfaceOutputDetail);
    }
}

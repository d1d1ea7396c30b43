//! The proxy's adapter and device, which make all its other objects.

use std::future::ready;
use std::pin::Pin;
use std::sync::Arc;

use wgpu::custom::*;

use super::Compiler;
use super::commands::{BindGroup, Encoder, Queue};
use super::kernel::{Pipeline, Shader};
use super::memory::{Buffer, Texture};

#[derive(Debug)]
pub struct Adapter(pub Compiler);

#[derive(Debug)]
struct Device {
    info: wgpu::AdapterInfo,
    compiler: Compiler,
    features: wgpu::Features,
    limits: wgpu::Limits,
}

/// Bindings are found by their numbers, so a layout holds nothing.
#[derive(Debug)]
pub struct Layout;

impl BindGroupLayoutInterface for Layout {}
impl PipelineLayoutInterface for Layout {}

/// It can be made, but not used.
#[derive(Debug)]
struct Sampler;

impl SamplerInterface for Sampler {}

impl AdapterInterface for Adapter {
    fn request_device(&self, descriptor: &wgpu::DeviceDescriptor<'_>) -> Pin<Box<dyn RequestDeviceFuture>> {
        let device = Device {
            info: self.get_info(),
            compiler: self.0,
            features: descriptor.required_features,
            limits: descriptor.required_limits.clone(),
        };
        Box::pin(ready(Ok((DispatchDevice::custom(device), DispatchQueue::custom(Queue::default())))))
    }

    /// DXC is known by this feature. A device that does not ask for it gets the kernels that suit FXC.
    fn features(&self) -> wgpu::Features {
        wgpu::Features::SHADER_INT64
    }

    fn limits(&self) -> wgpu::Limits {
        wgpu::Limits::default()
    }

    fn get_info(&self) -> wgpu::AdapterInfo {
        let (name, backend) = match self.0 {
            Compiler::Metal { fast_math: false } => ("proxy of Metal", wgpu::Backend::Metal),
            Compiler::Metal { fast_math: true } => ("proxy of Metal with fast maths", wgpu::Backend::Metal),
            Compiler::Dxc => ("proxy of DXC", wgpu::Backend::Dx12),
        };
        wgpu::AdapterInfo { name: name.into(), ..wgpu::AdapterInfo::new(wgpu::DeviceType::Cpu, backend) }
    }

    unsupported! {
        fn is_surface_supported(&Self, &DispatchSurface) -> bool;
        fn downlevel_capabilities(&Self) -> wgpu::DownlevelCapabilities;
        fn get_texture_format_features(&Self, wgpu::TextureFormat) -> wgpu::TextureFormatFeatures;
        fn get_presentation_timestamp(&Self) -> wgpu::PresentationTimestamp;
        fn cooperative_matrix_properties(&Self) -> Vec<wgpu::CooperativeMatrixProperties>;
    }
}

impl DeviceInterface for Device {
    fn features(&self) -> wgpu::Features {
        self.features
    }

    fn limits(&self) -> wgpu::Limits {
        self.limits.clone()
    }

    fn adapter_info(&self) -> wgpu::AdapterInfo {
        self.info.clone()
    }

    fn create_shader_module(
        &self,
        descriptor: wgpu::ShaderModuleDescriptor<'_>,
        checks: wgpu::ShaderRuntimeChecks,
    ) -> DispatchShaderModule {
        DispatchShaderModule::custom(Shader::new(descriptor.source, checks))
    }

    fn create_compute_pipeline(&self, descriptor: &wgpu::ComputePipelineDescriptor<'_>) -> DispatchComputePipeline {
        let shader = descriptor.module.as_custom::<Shader>().unwrap();
        DispatchComputePipeline::custom(Pipeline::new(self.compiler, shader, descriptor.entry_point))
    }

    fn create_bind_group_layout(&self, _: &wgpu::BindGroupLayoutDescriptor<'_>) -> DispatchBindGroupLayout {
        DispatchBindGroupLayout::custom(Layout)
    }

    fn create_pipeline_layout(&self, _: &wgpu::PipelineLayoutDescriptor<'_>) -> DispatchPipelineLayout {
        DispatchPipelineLayout::custom(Layout)
    }

    fn create_bind_group(&self, descriptor: &wgpu::BindGroupDescriptor<'_>) -> DispatchBindGroup {
        DispatchBindGroup::custom(BindGroup::new(descriptor))
    }

    fn create_buffer(&self, descriptor: &wgpu::BufferDescriptor<'_>) -> DispatchBuffer {
        DispatchBuffer::custom(Buffer::new(descriptor.size))
    }

    fn create_texture(&self, descriptor: &wgpu::TextureDescriptor<'_>) -> DispatchTexture {
        DispatchTexture::custom(Texture::new(descriptor))
    }

    fn create_sampler(&self, _: &wgpu::SamplerDescriptor<'_>) -> DispatchSampler {
        DispatchSampler::custom(Sampler)
    }

    fn create_command_encoder(&self, _: &wgpu::CommandEncoderDescriptor<'_>) -> DispatchCommandEncoder {
        DispatchCommandEncoder::custom(Encoder::default())
    }

    fn poll(&self, _: wgpu::wgt::PollType<u64>) -> Result<wgpu::PollStatus, wgpu::PollError> {
        Ok(wgpu::PollStatus::QueueEmpty)
    }

    // The device is never lost, and a compiler's failure is a panic.
    fn set_device_lost_callback(&self, _: BoxDeviceLostCallback) {}

    fn on_uncaptured_error(&self, _: Arc<dyn wgpu::UncapturedErrorHandler>) {}

    fn push_error_scope(&self, _: wgpu::ErrorFilter) -> u32 {
        0
    }

    fn pop_error_scope(&self, _: u32) -> Pin<Box<dyn PopErrorScopeFuture>> {
        Box::pin(ready(None))
    }

    unsupported! {
        unsafe fn create_shader_module_passthrough(&Self, &wgpu::ShaderModuleDescriptorPassthrough<'_>)
            -> DispatchShaderModule;
        fn create_render_pipeline(&Self, &wgpu::RenderPipelineDescriptor<'_>) -> DispatchRenderPipeline;
        fn create_mesh_pipeline(&Self, &wgpu::MeshPipelineDescriptor<'_>) -> DispatchRenderPipeline;
        unsafe fn create_pipeline_cache(&Self, &wgpu::PipelineCacheDescriptor<'_>) -> DispatchPipelineCache;
        fn create_external_texture(&Self, &wgpu::ExternalTextureDescriptor<'_>, &[&wgpu::TextureView])
            -> DispatchExternalTexture;
        fn create_blas(&Self, &wgpu::CreateBlasDescriptor<'_>, wgpu::BlasGeometrySizeDescriptors)
            -> (Option<u64>, DispatchBlas);
        fn create_tlas(&Self, &wgpu::CreateTlasDescriptor<'_>) -> DispatchTlas;
        fn create_query_set(&Self, &wgpu::QuerySetDescriptor<'_>) -> DispatchQuerySet;
        fn create_render_bundle_encoder(&Self, &wgpu::RenderBundleEncoderDescriptor<'_>) -> DispatchRenderBundleEncoder;
        unsafe fn start_graphics_debugger_capture(&Self);
        unsafe fn stop_graphics_debugger_capture(&Self);
        fn get_internal_counters(&Self) -> wgpu::InternalCounters;
        fn generate_allocator_report(&Self) -> Option<wgpu::AllocatorReport>;
        fn destroy(&Self);
    }
}

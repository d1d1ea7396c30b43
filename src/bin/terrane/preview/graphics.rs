//! The device, the window's surface, and drawing egui's output.

use std::sync::Arc;

use terrane::wgpu;
use winit::window::Window;

use super::{WITHOUT_A_WINDOW, no_window};
use crate::failure::{Failure, Outcome};

pub struct Graphics {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    pub adapter_name: String,
    pub smooth_sampler: wgpu::Sampler,
    renderer: egui_wgpu::Renderer,
    instance: wgpu::Instance,
    window: Arc<Window>,
    surface: wgpu::Surface<'static>,
    /// A size of zero means that the surface must be configured.
    configuration: wgpu::SurfaceConfiguration,
}

/// One frame's triangles, ready to draw.
pub struct Frame {
    primitives: Vec<egui::ClippedPrimitive>,
    pub screen: egui_wgpu::ScreenDescriptor,
    spent_textures: Vec<egui::TextureId>,
}

impl Graphics {
    pub fn new(window: Arc<Window>, adapter_name: Option<&str>) -> Outcome<Self> {
        let descriptor = wgpu::InstanceDescriptor {
            flags: wgpu::InstanceFlags::empty(),
            ..wgpu::InstanceDescriptor::new_without_display_handle()
        };
        let instance = wgpu::Instance::new(descriptor.with_env());
        let surface = instance.create_surface(window.clone()).map_err(no_adapter)?;
        let adapter = choose_adapter(&instance, &surface, adapter_name)?;
        let descriptor = wgpu::DeviceDescriptor { required_limits: adapter.limits(), ..Default::default() };
        let (device, queue) = pollster::block_on(adapter.request_device(&descriptor)).map_err(no_adapter)?;
        crate::device_failure::watch(&device);

        let mut configuration =
            surface.get_default_config(&adapter, 0, 0).ok_or_else(|| no_adapter("it cannot draw to this window"))?;
        // Pictures and egui's colours are sRGB already.
        let plain = [wgpu::TextureFormat::Bgra8Unorm, wgpu::TextureFormat::Rgba8Unorm];
        configuration.format = surface
            .get_capabilities(&adapter)
            .formats
            .into_iter()
            .find(|format| plain.contains(format))
            .unwrap_or(configuration.format);
        configuration.present_mode = wgpu::PresentMode::AutoVsync;
        let options = egui_wgpu::RendererOptions { dithering: false, ..Default::default() };
        let renderer = egui_wgpu::Renderer::new(&device, configuration.format, options);
        let linear = wgpu::FilterMode::Linear;
        let smooth_sampler = device.create_sampler(&wgpu::SamplerDescriptor {
            mag_filter: linear,
            min_filter: linear,
            ..Default::default()
        });
        Ok(Self {
            smooth_sampler,
            device,
            queue,
            adapter_name: adapter.get_info().name,
            renderer,
            instance,
            window,
            surface,
            configuration,
        })
    }

    pub fn format(&self) -> wgpu::TextureFormat {
        self.configuration.format
    }

    pub fn prepare(&mut self, context: &egui::Context, output: &mut egui::FullOutput, size: [u32; 2]) -> Frame {
        for (id, deltas) in output.textures_delta.set.drain() {
            deltas.iter().for_each(|delta| self.renderer.update_texture(&self.device, &self.queue, id, delta));
        }
        let size_in_pixels = size.map(|side| side.min(self.device.limits().max_texture_dimension_2d));
        let screen = egui_wgpu::ScreenDescriptor { size_in_pixels, pixels_per_point: output.pixels_per_point };
        let primitives = context.tessellate(std::mem::take(&mut output.shapes), output.pixels_per_point);
        let mut encoder = self.encoder();
        let uploads = self.renderer.update_buffers(&self.device, &self.queue, &mut encoder, &primitives, &screen);
        self.queue.submit(uploads.into_iter().chain([encoder.finish()]));
        Frame { primitives, screen, spent_textures: output.textures_delta.free.drain().collect() }
    }

    /// Whether the frame reached the window; if not, it is worth trying again soon.
    pub fn present(&mut self, frame: &Frame) -> Outcome<bool> {
        use wgpu::CurrentSurfaceTexture as Current;
        if [self.configuration.width, self.configuration.height] != frame.screen.size_in_pixels {
            [self.configuration.width, self.configuration.height] = frame.screen.size_in_pixels;
            self.surface.configure(&self.device, &self.configuration);
        }
        let current = self.surface.get_current_texture();
        if !matches!(current, Current::Success(_) | Current::Timeout | Current::Occluded) {
            self.configuration.width = 0;
        }
        let done = match current {
            Current::Success(texture) | Current::Suboptimal(texture) => {
                let mut encoder = self.encoder();
                self.draw(&mut encoder, frame, &texture.texture);
                self.queue.submit([encoder.finish()]);
                self.window.pre_present_notify();
                self.queue.present(texture);
                true
            }
            Current::Lost => {
                self.surface = self.instance.create_surface(self.window.clone()).map_err(no_window)?;
                false
            }
            // The window is redrawn when it is uncovered.
            Current::Occluded => true,
            Current::Timeout | Current::Outdated | Current::Validation => false,
        };
        frame.spent_textures.iter().for_each(|id| self.renderer.free_texture(id));
        Ok(done)
    }

    pub fn draw(&self, encoder: &mut wgpu::CommandEncoder, frame: &Frame, target: &wgpu::Texture) {
        let mut pass = begin_pass(encoder, &target.create_view(&Default::default()), None).forget_lifetime();
        self.renderer.render(&mut pass, &frame.primitives, &frame.screen);
    }

    pub fn encoder(&self) -> wgpu::CommandEncoder {
        self.device.create_command_encoder(&Default::default())
    }

    /// Submits and waits, so that the caller learns how long the work takes.
    pub fn run(&self, encoder: wgpu::CommandEncoder) {
        self.queue.submit([encoder.finish()]);
        self.device.poll(wgpu::PollType::wait_indefinitely()).ok();
    }

    pub fn texture(
        &self,
        [width, height]: [u32; 2],
        format: wgpu::TextureFormat,
        usage: wgpu::TextureUsages,
    ) -> wgpu::Texture {
        self.device.create_texture(&wgpu::TextureDescriptor {
            label: None,
            size: wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format,
            usage: usage | wgpu::TextureUsages::RENDER_ATTACHMENT,
            view_formats: &[],
        })
    }

    pub fn buffer(&self, size: u64, usage: wgpu::BufferUsages) -> wgpu::Buffer {
        self.device.create_buffer(&wgpu::BufferDescriptor { label: None, size, usage, mapped_at_creation: false })
    }

    /// A pipeline of triangle strips.
    pub fn pipeline(
        &self,
        module: &wgpu::ShaderModule,
        [vertex, fragment]: [&str; 2],
        format: wgpu::TextureFormat,
        depth: Option<wgpu::DepthStencilState>,
    ) -> wgpu::RenderPipeline {
        self.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: Some(fragment),
            layout: None,
            vertex: wgpu::VertexState {
                module,
                entry_point: Some(vertex),
                compilation_options: Default::default(),
                buffers: &[],
            },
            fragment: Some(wgpu::FragmentState {
                module,
                entry_point: Some(fragment),
                compilation_options: Default::default(),
                targets: &[Some(format.into())],
            }),
            primitive: wgpu::PrimitiveState { topology: wgpu::PrimitiveTopology::TriangleStrip, ..Default::default() },
            depth_stencil: depth,
            multisample: Default::default(),
            multiview_mask: None,
            cache: None,
        })
    }

    pub fn module(&self, wgsl: &str) -> wgpu::ShaderModule {
        self.device.create_shader_module(wgpu::ShaderModuleDescriptor {
            label: None,
            source: wgpu::ShaderSource::Wgsl(wgsl.into()),
        })
    }

    /// Binds `uniform` and then `others`.
    pub fn bind(
        &self,
        pipeline: &wgpu::RenderPipeline,
        uniform: &[u8],
        others: &[wgpu::BindingResource<'_>],
    ) -> wgpu::BindGroup {
        let buffer = self.buffer(uniform.len() as u64, wgpu::BufferUsages::UNIFORM | wgpu::BufferUsages::COPY_DST);
        self.queue.write_buffer(&buffer, 0, uniform);
        let resources = [buffer.as_entire_binding()].into_iter().chain(others.iter().cloned());
        let entries: Vec<_> =
            resources.zip(0..).map(|(resource, binding)| wgpu::BindGroupEntry { binding, resource }).collect();
        self.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout: &pipeline.get_bind_group_layout(0),
            entries: &entries,
        })
    }
}

/// Clears to the panels' colour, so that they need no fill of their own.
pub fn begin_pass<'a>(
    encoder: &'a mut wgpu::CommandEncoder,
    color: &wgpu::TextureView,
    depth: Option<&wgpu::TextureView>,
) -> wgpu::RenderPass<'a> {
    let [r, g, b, a] = super::widgets::PANEL.to_array().map(|channel| f64::from(channel) / 255.0);
    let ops = wgpu::Operations { load: wgpu::LoadOp::Clear(wgpu::Color { r, g, b, a }), store: wgpu::StoreOp::Store };
    let depth_ops = Some(wgpu::Operations { load: wgpu::LoadOp::Clear(1.0), store: wgpu::StoreOp::Discard });
    encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
        color_attachments: &[Some(wgpu::RenderPassColorAttachment {
            view: color,
            depth_slice: None,
            resolve_target: None,
            ops,
        })],
        depth_stencil_attachment: depth.map(|view| wgpu::RenderPassDepthStencilAttachment {
            view,
            depth_ops,
            stencil_ops: None,
        }),
        ..Default::default()
    })
}

fn choose_adapter(
    instance: &wgpu::Instance,
    surface: &wgpu::Surface<'_>,
    name: Option<&str>,
) -> Outcome<wgpu::Adapter> {
    let Some(name) = name else {
        let options = wgpu::RequestAdapterOptions {
            power_preference: wgpu::PowerPreference::HighPerformance,
            compatible_surface: Some(surface),
            ..Default::default()
        };
        return pollster::block_on(instance.request_adapter(&options)).map_err(no_adapter);
    };
    let name = terrane::Backend::on_adapter_named(name)?.device_name();
    let adapters = pollster::block_on(instance.enumerate_adapters(wgpu::Backends::all()));
    let found =
        adapters.into_iter().find(|adapter| adapter.get_info().name == name && adapter.is_surface_supported(surface));
    found.ok_or_else(|| no_adapter(format!("{name} cannot draw to this window")))
}

fn no_adapter(cause: impl std::fmt::Display) -> Failure {
    let advice = "Install your GPU's Vulkan driver, or for a software one the package mesa-vulkan-drivers";
    Failure::at_work(format!("no GPU adapter can show the window: {cause}\n{advice}.\n{WITHOUT_A_WINDOW}"))
}

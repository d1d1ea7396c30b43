//! The device that draws, and helpers for its textures, buffers, pipelines and passes.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use terrane::{Backend, wgpu};
use wgpu::util::DeviceExt;

use crate::failure::{Failure, Outcome};

/// The format of every picture. The shaders write sRGB values themselves, so the format must not convert them.
pub const FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba8Unorm;
pub const DEPTH_FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Depth32Float;
/// The sRGB colour that shows where nothing is drawn.
pub const BACKGROUND: [u8; 3] = [24, 27, 34];

#[derive(Clone)]
pub struct Gpu {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    submissions: Arc<Mutex<()>>,
}

/// What differs between the renderer's pipelines.
pub struct PipelineOptions<'a> {
    pub module: &'a wgpu::ShaderModule,
    /// With none, wgpu derives it from the shader.
    pub layout: Option<&'a wgpu::PipelineLayout>,
    pub vertex_entry: &'a str,
    pub fragment_entry: &'a str,
    /// The format of the colour target.
    pub format: wgpu::TextureFormat,
    /// The attributes of each instance, with no padding between them. If there are none, no vertex buffer is used.
    pub instance_attributes: &'a [wgpu::VertexAttribute],
    pub topology: wgpu::PrimitiveTopology,
    /// Whether it tests and writes a depth buffer.
    pub has_depth: bool,
}

impl Gpu {
    /// Opens the adapter that has exactly this name, or with no name the best adapter.
    pub fn open(name: Option<String>) -> Outcome<Self> {
        let is_wanted = |adapter: &wgpu::Adapter| name.as_ref().is_none_or(|name| adapter.get_info().name == *name);
        let adapter = Backend::adapters().into_iter().find(is_wanted).ok_or_else(|| no_adapter("none was found"))?;
        Self::on(&adapter)
    }

    /// Opens a new device on this adapter.
    pub fn on(adapter: &wgpu::Adapter) -> Outcome<Self> {
        // These tell the library that DirectX 12 has the compiler that takes its faster kernels.
        let required_features = adapter.features() & (wgpu::Features::SHADER_INT64 | wgpu::Features::SUBGROUP);
        let descriptor =
            wgpu::DeviceDescriptor { required_features, required_limits: adapter.limits(), ..Default::default() };
        let (device, queue) = pollster::block_on(adapter.request_device(&descriptor)).map_err(no_adapter)?;
        crate::device_failure::watch(&device);
        Ok(Self { device, queue, submissions: Arc::default() })
    }

    pub fn encoder(&self) -> wgpu::CommandEncoder {
        self.device.create_command_encoder(&Default::default())
    }

    /// Submits the encoder's commands, and waits until they are done.
    pub fn run(&self, encoder: wgpu::CommandEncoder) {
        let commands = encoder.finish();
        let pause = self.pause_submissions();
        let submission_index = Some(self.queue.submit([commands]));
        drop(pause);
        self.device.poll(wgpu::PollType::Wait { submission_index, timeout: None }).ok();
    }

    /// Runs the commands that `record` records. It may submit some of its own too.
    pub fn record_and_run<T>(&self, record: impl FnOnce(&mut wgpu::CommandEncoder) -> T) -> T {
        let mut encoder = self.encoder();
        let pause = self.pause_submissions();
        let result = record(&mut encoder);
        drop(pause);
        self.run(encoder);
        result
    }

    /// Keeps other threads from submitting. wgpu refuses to configure a surface while one does.
    pub fn pause_submissions(&self) -> MutexGuard<'_, ()> {
        self.submissions.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// A texture to draw into, and then to show or to read.
    pub fn target(&self, size: [u32; 2], format: wgpu::TextureFormat) -> wgpu::TextureView {
        use wgpu::TextureUsages as Usage;
        let color_usage = if format == DEPTH_FORMAT {
            Usage::empty()
        } else {
            Usage::TEXTURE_BINDING | Usage::COPY_SRC | Usage::COPY_DST
        };
        self.texture(size, format, Usage::RENDER_ATTACHMENT | color_usage)
    }

    pub fn texture(
        &self,
        [width, height]: [u32; 2],
        format: wgpu::TextureFormat,
        usage: wgpu::TextureUsages,
    ) -> wgpu::TextureView {
        let descriptor = wgpu::TextureDescriptor {
            label: None,
            size: wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format,
            usage,
            view_formats: &[],
        };
        self.device.create_texture(&descriptor).create_view(&Default::default())
    }

    pub fn buffer(&self, contents: &[impl bytemuck::Pod], usage: wgpu::BufferUsages) -> wgpu::Buffer {
        self.device.create_buffer_init(&wgpu::util::BufferInitDescriptor {
            label: None,
            contents: bytemuck::cast_slice(contents),
            usage,
        })
    }

    pub fn sampler(&self, filter: wgpu::FilterMode) -> wgpu::Sampler {
        self.device.create_sampler(&wgpu::SamplerDescriptor {
            mag_filter: filter,
            min_filter: filter,
            ..Default::default()
        })
    }

    /// Runs the encoder, and then reads back a texture that has four bytes per pixel.
    pub fn read(&self, mut encoder: wgpu::CommandEncoder, texture: &wgpu::Texture) -> Outcome<Vec<[u8; 4]>> {
        let row_bytes = (4 * texture.width()).next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT);
        let buffer = self.device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size: u64::from(row_bytes) * u64::from(texture.height()),
            usage: wgpu::BufferUsages::MAP_READ | wgpu::BufferUsages::COPY_DST,
            mapped_at_creation: false,
        });
        let layout = wgpu::TexelCopyBufferLayout { bytes_per_row: Some(row_bytes), ..Default::default() };
        encoder.copy_texture_to_buffer(
            texture.as_image_copy(),
            wgpu::TexelCopyBufferInfo { buffer: &buffer, layout },
            texture.size(),
        );
        encoder.map_buffer_on_submit(&buffer, wgpu::MapMode::Read, .., drop);
        self.run(encoder);
        let mapped = buffer
            .get_mapped_range(..)
            .map_err(|error| Failure::at_work(format!("the GPU gave no picture: {error}")))?;
        let width = texture.width() as usize;
        let mut pixels = Vec::with_capacity(width * texture.height() as usize);
        for padded_row in mapped.chunks(row_bytes as usize) {
            let (row, _) = padded_row.as_chunks();
            pixels.extend_from_slice(&row[..width]);
        }
        Ok(pixels)
    }

    pub fn module(&self, wgsl: &str) -> wgpu::ShaderModule {
        self.device.create_shader_module(wgpu::ShaderModuleDescriptor {
            label: None,
            source: wgpu::ShaderSource::Wgsl(wgsl.into()),
        })
    }

    /// A module that begins with these constants.
    ///
    /// A uniform would do as well on most drivers. But Mesa 22's lavapipe compiles a fragment shader that branches on
    /// one anew for every draw, and never frees the copies.
    pub fn module_with(&self, constants: &[(&str, bool)], wgsl: &str) -> wgpu::ShaderModule {
        let prelude: String = constants.iter().map(|(name, value)| format!("const {name} = {value};\n")).collect();
        self.module(&(prelude + wgsl))
    }

    pub fn pipeline(&self, options: PipelineOptions<'_>) -> wgpu::RenderPipeline {
        let attributes = options.instance_attributes;
        let instance_buffer = [Some(wgpu::VertexBufferLayout {
            array_stride: attributes.iter().map(|attribute| attribute.format.size()).sum(),
            step_mode: wgpu::VertexStepMode::Instance,
            attributes,
        })];
        self.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: Some(options.fragment_entry),
            layout: options.layout,
            vertex: wgpu::VertexState {
                module: options.module,
                entry_point: Some(options.vertex_entry),
                compilation_options: Default::default(),
                buffers: if attributes.is_empty() { &[] } else { &instance_buffer },
            },
            fragment: Some(wgpu::FragmentState {
                module: options.module,
                entry_point: Some(options.fragment_entry),
                compilation_options: Default::default(),
                targets: &[Some(options.format.into())],
            }),
            primitive: wgpu::PrimitiveState { topology: options.topology, ..Default::default() },
            // Depth is reversed: it runs from 1 at the near plane to 0 at infinity, which is far more precise.
            depth_stencil: options.has_depth.then(|| wgpu::DepthStencilState {
                format: DEPTH_FORMAT,
                depth_write_enabled: Some(true),
                depth_compare: Some(wgpu::CompareFunction::GreaterEqual),
                stencil: Default::default(),
                bias: Default::default(),
            }),
            multisample: Default::default(),
            multiview_mask: None,
            cache: None,
        })
    }

    /// The layout of a bind group whose bindings 0, 1 and so on have these types.
    pub fn layout(&self, visibility: wgpu::ShaderStages, types: &[wgpu::BindingType]) -> wgpu::BindGroupLayout {
        let entry = |(binding, &ty)| wgpu::BindGroupLayoutEntry { binding, visibility, ty, count: None };
        let entries: Vec<_> = (0..).zip(types).map(entry).collect();
        self.device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: None, entries: &entries })
    }

    pub fn pipeline_layout(&self, groups: &[&wgpu::BindGroupLayout]) -> wgpu::PipelineLayout {
        let bind_group_layouts = &Vec::from_iter(groups.iter().copied().map(Some));
        self.device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor { bind_group_layouts, ..Default::default() })
    }

    /// A bind group whose resources get the bindings 0, 1 and so on.
    pub fn bind(&self, layout: &wgpu::BindGroupLayout, resources: &[wgpu::BindingResource<'_>]) -> wgpu::BindGroup {
        let entry = |(binding, resource)| wgpu::BindGroupEntry { binding, resource };
        let entries: Vec<_> = (0..).zip(resources.iter().cloned()).map(entry).collect();
        self.device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout, entries: &entries })
    }
}

/// With `clears`, the pass starts from the background and the farthest depth. Otherwise it draws over what is there.
pub fn begin_pass<'a>(
    encoder: &'a mut wgpu::CommandEncoder,
    color: &wgpu::TextureView,
    depth: Option<&wgpu::TextureView>,
    clears: bool,
) -> wgpu::RenderPass<'a> {
    fn operations<V>(clears: bool, value: V) -> wgpu::Operations<V> {
        wgpu::Operations {
            load: if clears { wgpu::LoadOp::Clear(value) } else { wgpu::LoadOp::Load },
            store: wgpu::StoreOp::Store,
        }
    }
    let [r, g, b] = BACKGROUND.map(|channel| f64::from(channel) / 255.0);
    let color_ops = operations(clears, wgpu::Color { r, g, b, a: 1.0 });
    let depth_ops = Some(operations(clears, 0.0));
    encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
        color_attachments: &[Some(wgpu::RenderPassColorAttachment {
            view: color,
            depth_slice: None,
            resolve_target: None,
            ops: color_ops,
        })],
        depth_stencil_attachment: depth.map(|view| wgpu::RenderPassDepthStencilAttachment {
            view,
            depth_ops,
            stencil_ops: None,
        }),
        ..Default::default()
    })
}

/// The failure for a machine on which no adapter can draw, with advice.
pub fn no_adapter(cause: impl std::fmt::Display) -> Failure {
    Failure::at_work(format!(
        "no GPU adapter can draw the picture: {cause}\nInstall your GPU's Vulkan driver, or for a software one the package \
         mesa-vulkan-drivers.\nA map needs none: terrane generate continents --map color -o world.png"
    ))
}

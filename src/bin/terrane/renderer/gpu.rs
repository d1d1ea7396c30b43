//! A device, and the small chores of drawing with it.

use terrane::{Backend, wgpu};
use wgpu::util::DeviceExt;

use crate::failure::{Failure, Outcome};

/// Pictures are sRGB already.
pub const FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba8Unorm;
pub const DEPTH: wgpu::TextureFormat = wgpu::TextureFormat::Depth32Float;
/// What shows where nothing is drawn.
pub const BACKGROUND: [u8; 3] = [24, 27, 34];

#[derive(Clone)]
pub struct Gpu {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
}

/// What differs between our pipelines.
pub struct Drawing<'a> {
    pub module: &'a wgpu::ShaderModule,
    pub entry_points: [&'a str; 2],
    pub format: wgpu::TextureFormat,
    /// Of each instance, whose bytes they fill.
    pub attributes: &'a [wgpu::VertexAttribute],
    /// Then it is a list of triangles, and the nearest wins. Otherwise it is a strip.
    pub has_depth: bool,
}

impl Gpu {
    /// On the adapter of this name, or the best.
    pub fn open(name: Option<String>) -> Outcome<Self> {
        let is_named = |adapter: &wgpu::Adapter| name.as_ref().is_none_or(|name| adapter.get_info().name == *name);
        Self::on(&Backend::adapters().into_iter().find(is_named).ok_or_else(|| no_adapter("none was found"))?)
    }

    pub fn on(adapter: &wgpu::Adapter) -> Outcome<Self> {
        let descriptor = wgpu::DeviceDescriptor { required_limits: adapter.limits(), ..Default::default() };
        let (device, queue) = pollster::block_on(adapter.request_device(&descriptor)).map_err(no_adapter)?;
        crate::device_failure::watch(&device);
        Ok(Self { device, queue })
    }

    pub fn encoder(&self) -> wgpu::CommandEncoder {
        self.device.create_command_encoder(&Default::default())
    }

    /// Submits and waits.
    pub fn run(&self, encoder: wgpu::CommandEncoder) {
        self.queue.submit([encoder.finish()]);
        self.device.poll(wgpu::PollType::wait_indefinitely()).ok();
    }

    /// A texture to draw into, and then to show or to read.
    pub fn target(&self, [width, height]: [u32; 2], format: wgpu::TextureFormat) -> wgpu::TextureView {
        use wgpu::TextureUsages as Usage;
        let as_a_picture =
            if format == DEPTH { Usage::empty() } else { Usage::TEXTURE_BINDING | Usage::COPY_SRC | Usage::COPY_DST };
        let descriptor = wgpu::TextureDescriptor {
            label: None,
            size: wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format,
            usage: Usage::RENDER_ATTACHMENT | as_a_picture,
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

    /// Runs the encoder, and then fetches a texture of four bytes a pixel.
    pub fn read(&self, mut encoder: wgpu::CommandEncoder, texture: &wgpu::Texture) -> Outcome<Vec<[u8; 4]>> {
        let row_bytes = (4 * texture.width()).next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT);
        let (size, usage) = (
            u64::from(row_bytes) * u64::from(texture.height()),
            wgpu::BufferUsages::MAP_READ | wgpu::BufferUsages::COPY_DST,
        );
        let buffer =
            self.device.create_buffer(&wgpu::BufferDescriptor { label: None, size, usage, mapped_at_creation: false });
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
        Ok(Vec::from_iter(mapped.chunks(row_bytes as usize).map(|row| &row.as_chunks().0[..texture.width() as usize]))
            .concat())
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
    pub fn module_with(&self, switches: &[(&str, bool)], wgsl: &str) -> wgpu::ShaderModule {
        let constants: String = switches.iter().map(|(name, is_on)| format!("const {name} = {is_on};\n")).collect();
        self.module(&(constants + wgsl))
    }

    pub fn pipeline(
        &self,
        Drawing { module, entry_points, format, attributes, has_depth }: Drawing<'_>,
    ) -> wgpu::RenderPipeline {
        let array_stride = attributes.iter().map(|attribute| attribute.format.size()).sum();
        let instances =
            [Some(wgpu::VertexBufferLayout { array_stride, step_mode: wgpu::VertexStepMode::Instance, attributes })];
        let topology =
            if has_depth { wgpu::PrimitiveTopology::TriangleList } else { wgpu::PrimitiveTopology::TriangleStrip };
        self.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: Some(entry_points[1]),
            layout: None,
            vertex: wgpu::VertexState {
                module,
                entry_point: Some(entry_points[0]),
                compilation_options: Default::default(),
                buffers: &instances[..attributes.len().min(1)],
            },
            fragment: Some(wgpu::FragmentState {
                module,
                entry_point: Some(entry_points[1]),
                compilation_options: Default::default(),
                targets: &[Some(format.into())],
            }),
            primitive: wgpu::PrimitiveState { topology, ..Default::default() },
            // Depth runs from 1 at the eye to 0, which is far more exact than the other way.
            depth_stencil: has_depth.then(|| wgpu::DepthStencilState {
                format: DEPTH,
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

    pub fn bind(
        &self,
        pipeline: &wgpu::RenderPipeline,
        group: u32,
        resources: &[wgpu::BindingResource<'_>],
    ) -> wgpu::BindGroup {
        let entries = Vec::from_iter(
            resources.iter().cloned().zip(0..).map(|(resource, binding)| wgpu::BindGroupEntry { binding, resource }),
        );
        self.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout: &pipeline.get_bind_group_layout(group),
            entries: &entries,
        })
    }
}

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
    let (ops, depth_ops) = (operations(clears, wgpu::Color { r, g, b, a: 1.0 }), Some(operations(clears, 0.0)));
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

pub fn no_adapter(cause: impl std::fmt::Display) -> Failure {
    Failure::at_work(format!(
        "no GPU adapter can draw the picture: {cause}\nInstall your GPU's Vulkan driver, or for a software one the package \
         mesa-vulkan-drivers.\nA map needs none: terrane generate continents --map color -o world.png"
    ))
}

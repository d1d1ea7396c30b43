//! The *delivery* pass, which copies finished planes from a scratch buffer into the caller's buffer or texture.
//!
//! It also makes normals from a plane of heights. Its shader is `kernels/deliver.wgsl`.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::{Arc, Mutex};

use wgpu::{BufferUsages, TextureFormat};

use super::buffers::upload;
use super::cache::lock;
use super::parameters::fraction_words;
use super::pipelines::{Pipelines, Program, READ, UNIFORM, WRITE, dispatch};
use super::target::{Destination, Target, view_dimension};
use super::uniforms::Delivery;
use crate::channel::Content;
use crate::plan::Region;
use crate::shader::{Module, shader};
use crate::{Result, Terrain, Wrap};

/// The `@workgroup_size` of `deliver.wgsl`.
const FOOTPRINT: [u32; 2] = [32, 4];

/// One version of the delivery shader.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Variant {
    pub content: Content,
    pub layout: Layout,
}

/// How a target stores its samples.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Layout {
    /// A buffer of samples that lie back to back.
    Packed,
    /// A buffer with other data between its samples.
    Interleaved,
    Texture {
        format: TextureFormat,
        /// Arrays need a shader of their own. DirectX 12 has no plain view of any layer but the first, and OpenGL has no
        /// array view of a plain texture.
        is_array: bool,
    },
}

/// One tile's finished planes, and where the tile lies in the region that the caller asked for.
pub(crate) struct TilePlanes<'a> {
    pub terrain: &'a Terrain,
    /// The planes lie back to back from the start of this buffer.
    pub buffer: &'a wgpu::Buffer,
    /// Whether each plane has a halo of one sample around the tile, as normals need.
    pub has_halo: bool,
    /// The tile, without any halo.
    pub tile: Region,
    /// The column and row of the tile's first sample within the region.
    pub first: [u32; 2],
    pub region_width: u32,
}

/// One channel that the caller asked for.
pub(crate) struct Output<'a> {
    pub content: Content,
    /// The planes that it is made from.
    pub planes: Range<usize>,
    pub target: Target<'a>,
}

/// The variants of the delivery shader that one device has compiled.
#[derive(Default)]
pub(crate) struct Deliveries(Mutex<HashMap<Variant, Arc<Program>>>);

impl Deliveries {
    /// Records the delivery of one tile of one channel.
    pub fn record(
        &self,
        pipelines: &Pipelines,
        pass: &mut wgpu::ComputePass<'_>,
        source: &TilePlanes<'_>,
        output: &Output<'_>,
    ) -> Result<()> {
        let device = &pipelines.device;
        let size = source.tile.size();
        let mut delivery = source.uniform(&output.planes);
        let view;
        let (layout, binding) = match output.target.0 {
            Destination::Buffer(buffer) => {
                let alignment = device.limits().min_storage_buffer_offset_alignment;
                let span = buffer.span(output.content, source.region_width, source.first, size, alignment);
                delivery.destination = [span.first, span.row_stride];
                delivery.element_stride = buffer.element_stride_in_floats().unwrap_or(1);
                let layout = if buffer.is_interleaved() { Layout::Interleaved } else { Layout::Packed };
                (layout, span.binding)
            }
            Destination::Texture(texture) => {
                view = texture.view();
                delivery.destination = [0, 1].map(|axis| texture.origin[axis] + source.first[axis]);
                let layout = Layout::Texture { format: texture.texture.format(), is_array: texture.is_array() };
                (layout, wgpu::BindingResource::TextureView(&view))
            }
        };
        let uniform = upload(device, bytemuck::bytes_of(&delivery), BufferUsages::UNIFORM)?;
        let program = self.program(pipelines, Variant { content: output.content, layout })?;
        let bind_group =
            program.bind(device, [uniform.as_entire_binding(), source.buffer.as_entire_binding(), binding]);
        pass.set_bind_group(0, &bind_group, &[]);
        dispatch(pass, program.main(), size, FOOTPRINT);
        Ok(())
    }

    pub fn program(&self, pipelines: &Pipelines, variant: Variant) -> Result<Arc<Program>> {
        if let Some(program) = lock(&self.0).get(&variant) {
            return Ok(program.clone());
        }
        let output_binding = match variant.layout {
            Layout::Packed | Layout::Interleaved => WRITE,
            Layout::Texture { format, is_array } => wgpu::BindingType::StorageTexture {
                access: wgpu::StorageTextureAccess::WriteOnly,
                format,
                view_dimension: view_dimension(is_array),
            },
        };
        let program = pipelines.program(&variant.wgsl(), &[UNIFORM, READ, output_binding])?;
        lock(&self.0).insert(variant, program.clone());
        Ok(program)
    }
}

impl TilePlanes<'_> {
    /// The uniform that reads these planes. The caller fills in the fields that describe the target.
    fn uniform(&self, planes: &Range<usize>) -> Delivery {
        let space = &self.terrain.plan().space;
        let [_, rows] = space.grid(&self.tile.with_halo()).axes;
        Delivery {
            first_y: fraction_words(rows.first),
            on_sphere: (space.wrap == Wrap::Sphere).into(),
            stride_y: fraction_words(rows.step),
            halo: self.has_halo.into(),
            size: self.tile.size(),
            destination: [0; 2],
            slope_scale: space.slope_scale(self.tile.step(), self.terrain.height_scale()),
            first_plane: planes.start as u32,
            plane_count: planes.len() as u32,
            element_stride: 1,
            padding: [0; 3],
        }
    }
}

impl Variant {
    /// A variant for each kind of target that can hold this content.
    pub fn all_for(content: Content) -> Vec<Self> {
        let mut layouts = vec![Layout::Packed, Layout::Interleaved];
        for &format in content.formats() {
            layouts.extend([false, true].map(|is_array| Layout::Texture { format, is_array }));
        }
        layouts.into_iter().map(|layout| Self { content, layout }).collect()
    }

    /// The whole module: `deliver.wgsl`, the binding `output`, and the function `deliver` that writes to it.
    pub fn wgsl(self) -> String {
        let value_function = match self.content {
            Content::Single => "single",
            Content::Four => "four",
            Content::Normal => "normal",
        };
        let mut module = Module::default();
        module.add_replacing(shader!("kernels/deliver"), "VALUE", value_function);
        module.add_generated(&format!("\n@group(0) @binding(2) {};\n", self.output_declaration()));
        module.add_generated(&format!("fn deliver(at: vec2<u32>, value: vec4<f32>) {{ {}; }}\n", self.store()));
        module.into_wgsl()
    }

    fn output_declaration(self) -> String {
        match self.layout {
            Layout::Packed if self.content != Content::Single => {
                "var<storage, read_write> output: array<vec4<f32>>".into()
            }
            Layout::Packed | Layout::Interleaved => "var<storage, read_write> output: array<f32>".into(),
            Layout::Texture { format, is_array } => {
                let dimension = if is_array { "2d_array" } else { "2d" };
                let format = format!("{format:?}").to_lowercase();
                format!("var output: texture_storage_{dimension}<{format}, write>")
            }
        }
    }

    /// The statements that write `value` as the sample `at`.
    fn store(self) -> String {
        match self.layout {
            Layout::Packed if self.content == Content::Single => "output[index_of(at)] = value.x".into(),
            Layout::Packed => "output[index_of(at)] = value".into(),
            Layout::Interleaved => {
                let store = |component| format!("output[index_of(at) + {component}u] = value[{component}]");
                Vec::from_iter((0..self.content.interleaved_floats()).map(store)).join("; ")
            }
            Layout::Texture { format, is_array } => {
                let layer = if is_array { "0u, " } else { "" };
                let is_unsigned_normal = self.content == Content::Normal && format == TextureFormat::Rgba8Unorm;
                let texel = if is_unsigned_normal { "0.5 + 0.5 * value" } else { "value" };
                format!("textureStore(output, delivery.destination + at, {layer}{texel})")
            }
        }
    }
}

//! Recording `deliver.wgsl`: planes of samples, and normals, into a buffer or texture.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::{Arc, Mutex};

use wgpu::{BufferUsages, TextureFormat};

use super::cache::lock;
use super::parameters::words;
use super::pipelines::{Pipelines, Program, READ, UNIFORM, WRITE, dispatch, upload};
use super::target::{Place, Target, view_dimension};
use super::uniforms::Delivery;
use crate::channel::Content;
use crate::plan::Region;
use crate::shader::{Module, shader};
use crate::{Result, Terrain, Wrap};

/// What is written, and how it lies.
pub(super) type Variant = (Content, Layout);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Layout {
    Packed,
    Interleaved,
    /// DirectX 12 has no plain view of any layer but the first, and OpenGL no array view of a plain texture.
    Texture {
        format: TextureFormat,
        is_array: bool,
    },
}

pub(super) fn variants(content: Content) -> impl Iterator<Item = Variant> {
    let textures =
        content.formats().iter().flat_map(|&format| [false, true].map(|is_array| Layout::Texture { format, is_array }));
    [Layout::Packed, Layout::Interleaved].into_iter().chain(textures).map(move |layout| (content, layout))
}

#[derive(Default)]
pub(super) struct Deliveries(Mutex<HashMap<Variant, Arc<Program>>>);

/// One tile's planes in a scratch buffer.
pub(super) struct Parcel<'a> {
    pub terrain: &'a Terrain,
    pub heights: &'a wgpu::Buffer,
    pub has_halo: bool,
    pub tile: Region,
    /// The tile's first sample, in a region this wide.
    pub first: [u32; 2],
    pub region_width: u32,
}

impl Deliveries {
    pub fn record(
        &self,
        pipelines: &Pipelines,
        pass: &mut wgpu::ComputePass<'_>,
        parcel: &Parcel<'_>,
        (content, planes): (Content, Range<usize>),
        target: Target<'_>,
    ) -> Result<()> {
        let (device, size, view) = (&pipelines.device, parcel.tile.size(), std::cell::OnceCell::new());
        let (layout, binding, destination, element_stride) = match target.0 {
            Place::Buffer(buffer) => {
                let alignment = device.limits().min_storage_buffer_offset_alignment;
                let span = buffer.span(content, parcel.region_width, parcel.first, size, alignment);
                let layout = if buffer.element_stride().is_some() { Layout::Interleaved } else { Layout::Packed };
                (layout, span.binding, [span.first, span.stride], buffer.element_stride().unwrap_or(1))
            }
            Place::Texture(texture) => {
                let binding = wgpu::BindingResource::TextureView(view.get_or_init(|| texture.view()));
                let first = [0, 1].map(|axis| texture.origin[axis] + parcel.first[axis]);
                (Layout::Texture { format: texture.texture.format(), is_array: texture.is_array() }, binding, first, 1)
            }
        };
        let space = &parcel.terrain.plan().space;
        let [_, rows] = space.grid(&parcel.tile.with_halo()).axes;
        let delivery = Delivery {
            first_y: words(rows.first),
            on_sphere: (space.wrap == Wrap::Sphere).into(),
            stride_y: words(rows.step),
            halo: parcel.has_halo.into(),
            size,
            destination,
            slope_scale: space.slope_scale(parcel.tile.step(), parcel.terrain.height_scale()),
            first_plane: planes.start as u32,
            planes: planes.len() as u32,
            element_stride,
            padding: [0; 3],
        };
        let uniform = upload(device, bytemuck::bytes_of(&delivery), BufferUsages::UNIFORM)?;
        let program = self.program(pipelines, (content, layout))?;
        pass.set_bind_group(
            0,
            &program.bind(device, [uniform.as_entire_binding(), parcel.heights.as_entire_binding(), binding]),
            &[],
        );
        dispatch(pass, &program.pipelines[0], size, [32, 4]);
        Ok(())
    }

    pub fn program(&self, pipelines: &Pipelines, variant: Variant) -> Result<Arc<Program>> {
        if let Some(program) = lock(&self.0).get(&variant) {
            return Ok(program.clone());
        }
        let destination = match variant.1 {
            Layout::Packed | Layout::Interleaved => WRITE,
            Layout::Texture { format, is_array } => wgpu::BindingType::StorageTexture {
                access: wgpu::StorageTextureAccess::WriteOnly,
                format,
                view_dimension: view_dimension(is_array),
            },
        };
        let program = pipelines.program(&wgsl(variant), &[UNIFORM, READ, destination])?;
        lock(&self.0).insert(variant, program.clone());
        Ok(program)
    }
}

pub(super) fn wgsl((content, layout): Variant) -> String {
    let (function, element) = match content {
        Content::Single => ("single", "f32"),
        Content::Four => ("four", "vec4<f32>"),
        Content::Normal => ("normal", "vec4<f32>"),
    };
    let (declaration, statement) = match layout {
        Layout::Packed => (
            format!("var<storage, read_write> output: array<{element}>"),
            format!("output[index_of(at)] = value{}", if content == Content::Single { ".x" } else { "" }),
        ),
        Layout::Interleaved => (
            "var<storage, read_write> output: array<f32>".into(),
            Vec::from_iter(
                (0..content.interleaved_floats()).map(|part| format!("output[index_of(at) + {part}u] = value[{part}]")),
            )
            .join("; "),
        ),
        Layout::Texture { format, is_array } => {
            let (kind, layer) = if is_array { ("2d_array", "0u, ") } else { ("2d", "") };
            let is_offset = content == Content::Normal && format == TextureFormat::Rgba8Unorm;
            let texel = if is_offset { "0.5 + 0.5 * value" } else { "value" };
            (
                format!("var output: texture_storage_{kind}<{}, write>", format!("{format:?}").to_lowercase()),
                format!("textureStore(output, delivery.destination + at, {layer}{texel})"),
            )
        }
    };
    let mut module = Module::default();
    module.add_replacing(shader!("kernels/deliver"), "VALUE", function);
    let shared = module.into_wgsl();
    format!(
        "{shared}\n@group(0) @binding(2) {declaration};\nfn deliver(at: vec2<u32>, value: vec4<f32>) {{ {statement}; }}\n"
    )
}

//! What a renderer binds to draw the chunks: the resources that `stream/draw.wgsl` declares, and a mesh's indices.

use wgpu::{BindingResource, BindingType, BufferUsages, TextureViewDimension};

use super::atlas::Atlas;
use super::chunk::TerraneChunk;
use super::cube::normalized;
use super::lod::sight::Relief;
use super::lod::viewpoint::Viewpoint;
use crate::Result;
use crate::gpu::buffers::{LABEL, new_buffer, upload};
use crate::gpu::pipelines::{READ, UNIFORM};
use crate::shader::shader;
use crate::uniform::uniform;

uniform! {
    /// See `stream/draw.wgsl`.
    TerraneFrame {
        anchor_up: [f32; 3],
        radius: f32,
        texel_size: [f32; 2],
        cells: u32,
        quads: u32,
        exaggeration: f32,
        floor: f32,
    } padding: 2
}

/// WGSL for drawing a streamer's chunks, whose bindings are in this group. Put it before your own.
///
/// Its opening comment lists its functions. Every name in it starts with `terrane`, in some case.
pub fn wgsl(group: u32) -> String {
    shader!("stream/draw").source.replace("GROUP", &group.to_string())
}

/// The entries of every streamer's [layout](super::Streamer::bind_group_layout), for an engine that makes its own layouts.
pub fn layout_entries() -> Vec<wgpu::BindGroupLayoutEntry> {
    let texture = |filterable: bool, view_dimension: TextureViewDimension| BindingType::Texture {
        sample_type: wgpu::TextureSampleType::Float { filterable },
        view_dimension,
        multisampled: false,
    };
    let types = [
        UNIFORM,
        READ,
        texture(false, TextureViewDimension::D2),
        texture(true, TextureViewDimension::D2),
        texture(true, TextureViewDimension::D2),
        texture(true, TextureViewDimension::D2Array),
        BindingType::Sampler(wgpu::SamplerBindingType::Filtering),
    ];
    let visibility = wgpu::ShaderStages::VERTEX_FRAGMENT | wgpu::ShaderStages::COMPUTE;
    (0..).zip(types).map(|(binding, ty)| wgpu::BindGroupLayoutEntry { binding, visibility, ty, count: None }).collect()
}

pub(super) struct Bindings {
    pub layout: wgpu::BindGroupLayout,
    pub group: wgpu::BindGroup,
    /// The triangles of one chunk's mesh, as 16-bit indices.
    pub indices: wgpu::Buffer,
    frame: TerraneFrame,
    frame_buffer: wgpu::Buffer,
    chunk_buffer: wgpu::Buffer,
}

impl Bindings {
    pub fn new(device: &wgpu::Device, atlas: &Atlas, quads: u32) -> Result<Self> {
        let frame_buffer =
            new_buffer(device, size_of::<TerraneFrame>() as u64, BufferUsages::UNIFORM | BufferUsages::COPY_DST)?;
        let chunk_bytes = (4 * atlas.slot_count() * size_of::<TerraneChunk>()) as u64;
        let chunk_buffer = new_buffer(device, chunk_bytes, BufferUsages::STORAGE | BufferUsages::COPY_DST)?;
        let linear = wgpu::FilterMode::Linear;
        let sampler = device.create_sampler(&wgpu::SamplerDescriptor {
            mag_filter: linear,
            min_filter: linear,
            ..Default::default()
        });
        let textures = &atlas.textures;
        let [heights, normals, colors] = [&textures.heights, &textures.normals, &textures.colors]
            .map(|texture| texture.create_view(&Default::default()));
        let as_array =
            wgpu::TextureViewDescriptor { dimension: Some(TextureViewDimension::D2Array), ..Default::default() };
        let weights = textures.weights.create_view(&as_array);

        let resources = [
            frame_buffer.as_entire_binding(),
            chunk_buffer.as_entire_binding(),
            BindingResource::TextureView(&heights),
            BindingResource::TextureView(&normals),
            BindingResource::TextureView(&colors),
            BindingResource::TextureView(&weights),
            BindingResource::Sampler(&sampler),
        ];
        let entries =
            Vec::from_iter((0..).zip(resources).map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource }));
        let layout = device
            .create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: LABEL, entries: &layout_entries() });
        let group =
            device.create_bind_group(&wgpu::BindGroupDescriptor { label: LABEL, layout: &layout, entries: &entries });

        let indices = upload(device, bytemuck::cast_slice(&mesh_indices(quads as u16)), BufferUsages::INDEX)?;
        let texel_size = [textures.heights.width(), textures.heights.height()].map(|side| 1.0 / side as f32);
        let frame = TerraneFrame { texel_size, cells: atlas.format.cells, quads, ..TerraneFrame::default() };
        Ok(Self { layout, group, indices, frame, frame_buffer, chunk_buffer })
    }

    /// Sends a draw list to the device. A map has no viewpoint.
    pub fn write(&self, queue: &wgpu::Queue, records: &[TerraneChunk], viewpoint: Option<&Viewpoint>, relief: Relief) {
        let mut frame = TerraneFrame {
            exaggeration: relief.exaggeration as f32,
            floor: (relief.floor as f32).clamp(f32::MIN, f32::MAX),
            ..self.frame
        };
        if let Some(viewpoint) = viewpoint
            && let Some(radius) = viewpoint.shape.radius
        {
            frame.anchor_up = normalized(viewpoint.anchor.map(|part| part as f64)).map(|part| part as f32);
            frame.radius = radius as f32;
        }
        queue.write_buffer(&self.frame_buffer, 0, bytemuck::bytes_of(&frame));
        queue.write_buffer(&self.chunk_buffer, 0, bytemuck::cast_slice(records));
    }
}

/// Two triangles for each quad. They wind anticlockwise from above, once positions are read as `.xzy`.
fn mesh_indices(quads: u16) -> Vec<[u16; 6]> {
    let mut indices = Vec::new();
    for row in 0..quads {
        for column in 0..quads {
            let upper = row * (quads + 1) + column;
            let lower = upper + quads + 1;
            indices.push([upper, lower, lower + 1, upper, lower + 1, upper + 1]);
        }
    }
    indices
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_shader_s_structs_have_our_layouts_and_every_name_has_the_prefix() {
        let wgsl = wgsl(2);
        let module = naga::front::wgsl::parse_str(&wgsl).unwrap();
        for (name, size, offsets) in [TerraneFrame::LAYOUT, TerraneChunk::LAYOUT] {
            let (_, declared) = module.types.iter().find(|(_, ty)| ty.name.as_deref() == Some(name)).unwrap();
            let naga::TypeInner::Struct { members, span } = &declared.inner else { panic!("{name} is no struct") };
            let found =
                Vec::from_iter(members.iter().map(|member| (member.name.as_deref().unwrap(), member.offset as usize)));
            assert_eq!((&found[..], *span as usize), (offsets, size));
        }
        let names = (module.types.iter().map(|(_, item)| &item.name))
            .chain(module.functions.iter().map(|(_, item)| &item.name))
            .chain(module.constants.iter().map(|(_, item)| &item.name))
            .chain(module.global_variables.iter().map(|(_, item)| &item.name));
        for name in names.flatten() {
            assert!(name.to_lowercase().starts_with("terrane"), "{name}");
        }
    }
}

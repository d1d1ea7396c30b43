//! Delivering finished planes to the caller's buffers and textures, in as few dispatches as keep their order.

use std::ops::Range;

use wgpu::{BindingResource, ComputePass};

use crate::channel::Content;
use crate::gpu::buffers::upload_batch;
use crate::gpu::context::Context;
use crate::gpu::deliver::{Layout, Variant, view_dimension};
use crate::gpu::span::{self, Placement, Span};
use crate::gpu::target::{Destination, Target};
use crate::gpu::uniforms::Delivery;
use crate::plan::passes::MAX_BATCH_TILES;
use crate::{Region, Result, Terrain};

/// The `@workgroup_size` of `deliver.wgsl`.
const FOOTPRINT: [u32; 2] = [32, 4];

/// One channel that the caller asked for.
pub(crate) struct Output<'a> {
    pub content: Content,
    /// The planes that it is made from.
    pub planes: Range<usize>,
    pub target: Target<'a>,
}

/// One tile, and where it lies in the region that the caller asked for.
#[derive(Clone, Copy)]
pub(crate) struct TileOfRegion {
    /// The tile, without any halo.
    pub tile: Region,
    /// The column and row of the tile's first sample within the region.
    pub first: [u32; 2],
    pub region_width: u32,
    /// Whether its planes have a halo of one sample, as normals need.
    pub has_halo: bool,
}

impl TileOfRegion {
    /// The samples that its planes hold.
    pub fn evaluated(&self) -> Region {
        if self.has_halo { self.tile.with_halo() } else { self.tile }
    }
}

/// The delivery of one channel of a tile, or of some of its rows. It keeps its target alive.
#[derive(Clone)]
pub(crate) struct Transfer {
    pub variant: Variant,
    /// Its `source_first` counts from the start of the tile's own planes.
    pub uniform: Delivery,
    area: Area,
}

/// What a transfer writes.
#[derive(Clone)]
enum Area {
    Buffer(Span),
    Texture { texture: wgpu::Texture, mip_level: u32 },
}

impl Transfer {
    /// The transfers for one channel of a tile. There are several only if its rows do not fit one binding.
    pub fn all_for(context: &Context, terrain: &Terrain, source: &TileOfRegion, output: &Output<'_>) -> Vec<Self> {
        let max_rows = output.target.max_rows(output.content, source.region_width, context.max_span_bytes());
        Self::in_bands(terrain, source, output, max_rows)
    }

    /// A transfer for each band of up to `max_rows` rows.
    pub fn in_bands(terrain: &Terrain, source: &TileOfRegion, output: &Output<'_>, max_rows: u32) -> Vec<Self> {
        let bands = source.tile.tiles([u32::MAX, max_rows]);
        bands.map(|([_, top], band)| Self::new(terrain, source, output, top, &band)).collect()
    }

    /// The transfer for the rows of `band`, which start at row `top` of the tile.
    fn new(terrain: &Terrain, source: &TileOfRegion, output: &Output<'_>, top: u32, band: &Region) -> Self {
        let halo = u32::from(source.has_halo);
        let planes = Placement::packed(0, source.evaluated().size()).starting_at([halo, halo + top]);
        let mut uniform = Delivery::reading(&terrain.plan().space, terrain.height_scale(), band, planes);
        uniform.source_first += output.planes.start as u32 * planes.plane_stride;
        uniform.plane_count = output.planes.len() as u32;
        let first = [source.first[0], source.first[1] + top];
        let (layout, area) = match output.target.0 {
            Destination::Buffer(buffer) => {
                uniform.element_stride = buffer.element_stride_in_floats().unwrap_or(1);
                let layout = if buffer.is_interleaved() { Layout::Interleaved } else { Layout::Packed };
                (layout, Area::Buffer(buffer.span(output.content, source.region_width, first, band.size())))
            }
            Destination::Texture(target) => {
                uniform.destination = [0, 1].map(|axis| target.origin[axis] + first[axis]);
                uniform.layer = target.layer;
                let texture = target.texture.clone();
                let layout =
                    Layout::Texture { format: texture.format(), is_array: texture.depth_or_array_layers() > 1 };
                (layout, Area::Texture { texture, mip_level: target.mip_level })
            }
        };
        Self { variant: Variant { content: output.content, layout }, uniform, area }
    }

    /// Its span, if it only copies packed single values. The fused kernel can write those itself.
    pub fn plain_copy(&self) -> Option<&Span> {
        match (&self.area, self.variant) {
            (Area::Buffer(span), Variant { content: Content::Single, layout: Layout::Packed }) => Some(span),
            _ => None,
        }
    }

    fn has_same_resource(&self, other: &Self) -> bool {
        match (&self.area, &other.area) {
            (Area::Buffer(ours), Area::Buffer(theirs)) => ours.buffer == theirs.buffer,
            (Area::Texture { texture, mip_level }, Area::Texture { texture: theirs, mip_level: their_level }) => {
                texture == theirs && mip_level == their_level
            }
            _ => false,
        }
    }

    fn may_overlap(&self, other: &Self) -> bool {
        if let (Area::Buffer(ours), Area::Buffer(theirs)) = (&self.area, &other.area) {
            return ours.may_overlap(theirs);
        }
        let [ours, theirs] = [&self.uniform, &other.uniform];
        let overlaps_along = |axis: usize| {
            ours.destination[axis] < theirs.destination[axis] + theirs.size[axis]
                && theirs.destination[axis] < ours.destination[axis] + ours.size[axis]
        };
        self.has_same_resource(other) && ours.layer == theirs.layer && overlaps_along(0) && overlaps_along(1)
    }
}

/// Records the transfers, which read `planes`. Where two write the same place, the later one wins.
pub(crate) fn record(
    context: &Context,
    pass: &mut ComputePass<'_>,
    planes: &wgpu::Buffer,
    transfers: &[Transfer],
) -> Result<()> {
    let mut groups: Vec<Group<'_>> = Vec::new();
    for transfer in transfers {
        // A transfer may not run before, or together with, an earlier one that it overlaps.
        let mut later_groups = groups.iter_mut().rev().take_while(|group| !group.may_overlap(transfer));
        match later_groups.find(|group| group.has_room_for(context, transfer)) {
            Some(group) => group.0.push(transfer),
            None => groups.push(Group(vec![transfer])),
        }
    }
    groups.iter().try_for_each(|group| group.record(context, pass, planes))
}

/// Transfers that share a dispatch. There is at least one, and all have the same variant and resource.
struct Group<'a>(Vec<&'a Transfer>);

impl Group<'_> {
    fn may_overlap(&self, transfer: &Transfer) -> bool {
        self.0[0].has_same_resource(transfer) && self.0.iter().any(|member| member.may_overlap(transfer))
    }

    fn has_room_for(&self, context: &Context, transfer: &Transfer) -> bool {
        let first = self.0[0];
        if self.0.len() == MAX_BATCH_TILES || first.variant != transfer.variant || !first.has_same_resource(transfer) {
            return false;
        }
        let Area::Buffer(span) = &transfer.area else { return true };
        let bytes = self.bytes_with(span);
        bytes.end - bytes.start <= context.max_span_bytes()
    }

    /// The bytes of the buffer that hold this span and those of all its members.
    fn bytes_with(&self, span: &Span) -> Range<u64> {
        let mut bytes = span.bytes.clone();
        for member in &self.0 {
            if let Area::Buffer(span) = &member.area {
                bytes = bytes.start.min(span.bytes.start)..bytes.end.max(span.bytes.end);
            }
        }
        bytes
    }

    fn record(&self, context: &Context, pass: &mut ComputePass<'_>, planes: &wgpu::Buffer) -> Result<()> {
        let device = context.device();
        let mut uniforms = Vec::from_iter(self.0.iter().map(|member| member.uniform));
        let view;
        let output = match &self.0[0].area {
            Area::Buffer(span) => {
                let binding = span::bind(&span.buffer, self.bytes_with(span), context.binding_alignment());
                for (uniform, member) in uniforms.iter_mut().zip(&self.0) {
                    if let Area::Buffer(span) = &member.area {
                        let placement = span.placement_in(&binding);
                        uniform.destination = [placement.first, placement.row_stride];
                    }
                }
                BindingResource::Buffer(binding)
            }
            Area::Texture { texture, mip_level } => {
                let first_layer = uniforms.iter().map(|uniform| uniform.layer).fold(u32::MAX, u32::min);
                let last_layer = uniforms.iter().map(|uniform| uniform.layer).fold(0, u32::max);
                for uniform in &mut uniforms {
                    uniform.layer -= first_layer;
                }
                view = storage_view(texture, *mip_level, first_layer..last_layer + 1);
                BindingResource::TextureView(&view)
            }
        };
        let program = context.deliveries.program(&context.pipelines, self.0[0].variant)?;
        let uniform_buffer = upload_batch(device, &uniforms)?;
        let bind_group = program.bind(device, [uniform_buffer.as_entire_binding(), planes.as_entire_binding(), output]);
        pass.set_bind_group(0, &bind_group, &[]);
        program.main().dispatch(pass, uniforms.iter().map(|uniform| uniform.size), FOOTPRINT);
        Ok(())
    }
}

fn storage_view(texture: &wgpu::Texture, mip_level: u32, layers: Range<u32>) -> wgpu::TextureView {
    texture.create_view(&wgpu::TextureViewDescriptor {
        dimension: Some(view_dimension(texture.depth_or_array_layers() > 1)),
        usage: Some(wgpu::TextureUsages::STORAGE_BINDING),
        base_mip_level: mip_level,
        mip_level_count: Some(1),
        base_array_layer: layers.start,
        array_layer_count: Some(layers.len() as u32),
        ..Default::default()
    })
}

//! The textures that hold the tiles, side by side in *slots*.

use wgpu::TextureUsages;

use super::making::format::{Texture, TileFormat};
use super::options::Lod;
use crate::gpu::buffers::{LABEL, WORD_BYTES};
use crate::{Error, Result};

/// This is enough for a planet's six roots, and for those of an edit beside them.
const MIN_SLOTS: u64 = 12;
/// The records of this many tiles' chunks fit into one binding on any device.
const MAX_SLOTS: u64 = 1 << 16;
/// The most memory that the textures take unless the caller says how much.
const MAX_DEFAULT_BYTES: u64 = 512 << 20;
/// A chunk's record gives each of a texel's coordinates 16 bits.
const MAX_SIDE: u32 = 1 << 16;

/// A streamer's textures, which last as long as it does. A chunk has the same [texels](super::Chunk::texel) in each.
#[derive(Debug)]
#[non_exhaustive]
pub struct Textures {
    /// `R32Float`: the height in world units.
    pub heights: wgpu::Texture,
    /// `Rgba16Float`: the unit normal, and then the cosine of the slope.
    pub normals: wgpu::Texture,
    /// `Rgba8Unorm`: the unlit sRGB colour of the land or sea, and then how much is river or lake.
    pub colors: wgpu::Texture,
    /// An array of `Rgba8Unorm`, with the weights of four layers in each. If none are kept, it is a single texel.
    pub weights: wgpu::Texture,
}

pub(super) struct Atlas {
    pub textures: Textures,
    pub format: TileFormat,
    /// The slots across and down.
    grid: [u32; 2],
}

/// Enough memory for twice the tiles that a camera wants.
pub(super) fn default_memory(format: TileFormat, lod: &Lod, levels: u32) -> u64 {
    // A level wants the tiles that touch a circle, or that balance those of the next. A tile is two chunks wide.
    let radius = lod.detail.max(4.0) / 2.0;
    let tiles_per_level = std::f64::consts::PI * radius * radius + 4.0 * radius + 4.0;
    let tiles = 2 * levels as u64 * tiles_per_level as u64;
    (tiles * format.bytes_in_textures()).min(MAX_DEFAULT_BYTES)
}

impl Atlas {
    /// Textures of at most `memory` bytes, and of no more than the device allows.
    pub fn new(device: &wgpu::Device, format: TileFormat, memory: u64) -> Result<Self> {
        let slots = (memory / format.bytes_in_textures()).min(MAX_SLOTS);
        if slots < MIN_SLOTS {
            let needed = MIN_SLOTS * format.bytes_in_textures();
            return Err(Error::argument(
                "memory",
                format!("{memory} bytes are too few; chunks of this size need at least {needed}"),
            ));
        }
        let max_across = u64::from(device.limits().max_texture_dimension_2d.min(MAX_SIDE) / format.side());
        let columns = slots.isqrt().min(max_across);
        let grid = [columns, (slots / columns).min(max_across)].map(|count| count as u32);

        let create = |texture: Texture, [width, height]: [u32; 2], layers: u32| {
            device.create_texture(&wgpu::TextureDescriptor {
                label: LABEL,
                size: wgpu::Extent3d { width, height, depth_or_array_layers: layers },
                mip_level_count: 1,
                sample_count: 1,
                dimension: wgpu::TextureDimension::D2,
                format: texture.format(),
                usage: TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_DST | TextureUsages::COPY_SRC,
                view_formats: &[],
            })
        };
        let size = grid.map(|count| count * format.side());
        let weights_size = if format.weight_textures == 0 { [1; 2] } else { size };
        let textures = Textures {
            heights: create(Texture::Heights, size, 1),
            normals: create(Texture::Normals, size, 1),
            colors: create(Texture::Colors, size, 1),
            weights: create(Texture::Weights(0), weights_size, format.weight_textures.max(1)),
        };
        Ok(Self { textures, format, grid })
    }

    pub fn slot_count(&self) -> usize {
        (self.grid[0] * self.grid[1]) as usize
    }

    /// The texel of the first vertex of the tile in a slot.
    pub fn first_vertex(&self, slot: usize) -> [u32; 2] {
        self.origin(slot).map(|along| along + self.format.border)
    }

    fn origin(&self, slot: usize) -> [u32; 2] {
        [slot as u32 % self.grid[0], slot as u32 / self.grid[0]].map(|index| index * self.format.side())
    }

    /// Fills a slot from a tile's texels in the host's memory.
    pub fn write(&self, queue: &wgpu::Queue, slot: usize, words: &[u32]) {
        for texture in self.format.textures() {
            queue.write_texture(
                self.destination(texture, slot),
                bytemuck::cast_slice(words),
                self.layout(texture, 0),
                self.extent(),
            );
        }
    }

    /// Fills a slot from the tile with this index in a buffer of texels.
    pub fn copy(&self, encoder: &mut wgpu::CommandEncoder, slot: usize, buffer: &wgpu::Buffer, index: u32) {
        for texture in self.format.textures() {
            let source = wgpu::TexelCopyBufferInfo { buffer, layout: self.layout(texture, index) };
            encoder.copy_buffer_to_texture(source, self.destination(texture, slot), self.extent());
        }
    }

    fn layout(&self, texture: Texture, index: u32) -> wgpu::TexelCopyBufferLayout {
        let offset = WORD_BYTES * u64::from(index * self.format.words() + self.format.start(texture));
        let bytes_per_row = Some(WORD_BYTES as u32 * self.format.pitch(texture));
        wgpu::TexelCopyBufferLayout { offset, bytes_per_row, rows_per_image: None }
    }

    fn destination(&self, texture: Texture, slot: usize) -> wgpu::TexelCopyTextureInfo<'_> {
        let (texture, z) = match texture {
            Texture::Heights => (&self.textures.heights, 0),
            Texture::Colors => (&self.textures.colors, 0),
            Texture::Weights(layer) => (&self.textures.weights, layer),
            Texture::Normals => (&self.textures.normals, 0),
        };
        let [x, y] = self.origin(slot);
        wgpu::TexelCopyTextureInfo { origin: wgpu::Origin3d { x, y, z }, ..texture.as_image_copy() }
    }

    fn extent(&self) -> wgpu::Extent3d {
        wgpu::Extent3d { width: self.format.side(), height: self.format.side(), depth_or_array_layers: 1 }
    }
}

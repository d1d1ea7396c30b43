//! The texels of one tile, as they lie in a buffer on their way to the textures.

use wgpu::TextureFormat;

/// A copy to a texture needs its rows to be a multiple of this many words apart.
const ROW_ALIGNMENT: u32 = wgpu::COPY_BYTES_PER_ROW_ALIGNMENT / 4;
/// DirectX 12 copies directly only from a multiple of this many words.
const START_ALIGNMENT: u32 = 128;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::stream) struct TileFormat {
    /// The cells along a side of a chunk. A tile has twice as many.
    pub cells: u32,
    pub border: u32,
    /// How many layers the array of weights has. Each holds the weights of four of the recipe's layers.
    pub weight_textures: u32,
}

/// One of the things that a tile has for each sample, in the order of the buffer.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::stream) enum Texture {
    Heights,
    Colors,
    Weights(u32),
    Normals,
}

impl Texture {
    pub fn format(self) -> TextureFormat {
        match self {
            Self::Heights => TextureFormat::R32Float,
            Self::Colors | Self::Weights(_) => TextureFormat::Rgba8Unorm,
            Self::Normals => TextureFormat::Rgba16Float,
        }
    }

    pub fn words_per_texel(self) -> u32 {
        if self == Self::Normals { 2 } else { 1 }
    }
}

impl TileFormat {
    /// The texels along a side of a tile.
    pub fn side(self) -> u32 {
        2 * self.cells + 1 + 2 * self.border
    }

    pub fn sample_count(self) -> u32 {
        self.side() * self.side()
    }

    pub fn textures(self) -> impl Iterator<Item = Texture> {
        let weights = (0..self.weight_textures).map(Texture::Weights);
        [Texture::Heights, Texture::Colors].into_iter().chain(weights).chain([Texture::Normals])
    }

    /// The bytes that a tile takes in the textures.
    pub fn bytes_in_textures(self) -> u64 {
        4 * u64::from(self.sample_count()) * u64::from(self.textures().map(Texture::words_per_texel).sum::<u32>())
    }

    /// The words from one row of a texture to the next.
    pub fn pitch(self, texture: Texture) -> u32 {
        (self.side() * texture.words_per_texel()).next_multiple_of(ROW_ALIGNMENT)
    }

    /// The words from one texture to the next. Only the last has more than a word a texel.
    pub fn texture_stride(self) -> u32 {
        (self.side() * self.pitch(Texture::Heights)).next_multiple_of(START_ALIGNMENT)
    }

    /// The word at which a texture starts.
    pub fn start(self, texture: Texture) -> u32 {
        self.textures().take_while(|&earlier| earlier != texture).count() as u32 * self.texture_stride()
    }

    /// The words that a tile takes in the buffer.
    pub fn words(self) -> u32 {
        (self.start(Texture::Normals) + self.side() * self.pitch(Texture::Normals)).next_multiple_of(START_ALIGNMENT)
    }
}

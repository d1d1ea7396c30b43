//! A tile: a square of the terrain's samples, on the host and on the GPU, and the texture that is baked from them.

use std::sync::Arc;
use std::time::Instant;

use bytemuck::{Pod, Zeroable};
use terrane::{Backend, Channel, Terrain, wgpu};

use super::gpu::{FORMAT, Gpu, pack2x16unorm};
use super::lighting::Lighting;
use super::shot::Look;
use super::tile_key::{CELLS, HALO, SIDE, TileKey};
use crate::failure::Outcome;

pub struct Tile {
    pub heights: Arc<Heights>,
    /// A storage buffer of [`Sample`]s, with the halo.
    pub samples: wgpu::Buffer,
    /// This is computed when the tile is first shown in daylight.
    pub lighting: Option<Lighting>,
    /// The shaded tile, with a texel for each sample inside the halo.
    pub texture: wgpu::TextureView,
    /// What `texture` shows. It is `None` until the tile is first shaded.
    pub shaded_with: Option<ShadingInputs>,
    pub last_used: Instant,
    /// A draft comes from an approximation of the terrain, and is shown only until the true tile arrives.
    pub is_draft: bool,
}

/// A tile's texture is out of date once any of these changes.
#[derive(Clone, Copy, PartialEq)]
pub struct ShadingInputs {
    pub look: Look,
    /// When the lighting was computed, if the texture uses it.
    pub lighting_time: Option<Instant>,
}

/// The host's copy of a tile's heights.
pub struct Heights {
    key: TileKey,
    /// The terrain's values row by row, with the halo.
    pub values: Vec<f32>,
    /// The lowest and the highest of the values.
    pub bounds: [f32; 2],
}

/// See `preview/tile.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Sample {
    height: f32,
    red_green: u32,
    blue_wet: u32,
}

impl Tile {
    /// `time` is added to every node's z.
    pub fn generate(gpu: &Gpu, backend: &Backend, terrain: &Terrain, key: TileKey, time: f64) -> Outcome<Self> {
        let mut channels = vec![Channel::Heights, Channel::Rivers];
        if !terrain.recipe().layers().is_empty() {
            channels.push(Channel::LayerColor);
        }
        let region = key.region().with_slice(time, 0.0);
        let mut outputs = backend.generate_channels(terrain, &region, &channels)?.into_iter();
        let values = outputs.next().expect("heights were asked for");
        let rivers = outputs.next().expect("rivers were asked for");
        let layer_colors = outputs.next();

        let sample = |index: usize| {
            let [red, green, blue] = match &layer_colors {
                Some(rgba) => [0, 1, 2].map(|component| rgba[4 * index + component]),
                None => [0.0; 3],
            };
            Sample {
                height: values[index],
                red_green: pack2x16unorm([red, green]),
                blue_wet: pack2x16unorm([blue, rivers[index]]),
            }
        };
        let samples: Vec<Sample> = (0..SIDE * SIDE).map(sample).collect();
        Ok(Self {
            heights: Arc::new(Heights::new(key, values)),
            samples: gpu.buffer(&samples, wgpu::BufferUsages::STORAGE),
            lighting: None,
            texture: gpu.target([CELLS as u32 + 1; 2], FORMAT),
            shaded_with: None,
            last_used: Instant::now(),
            is_draft: false,
        })
    }

    pub fn key(&self) -> TileKey {
        self.heights.key
    }
}

impl Heights {
    fn new(key: TileKey, values: Vec<f32>) -> Self {
        let bounds = values.iter().fold([f32::MAX, f32::MIN], |[low, high], &value| [low.min(value), high.max(value)]);
        Self { key, values, bounds }
    }

    /// The value of the sample nearest to `position`, or `None` if the position is outside the tile.
    pub fn at(&self, position: [f64; 2]) -> Option<f32> {
        let [x, y] = [0, 1].map(|axis| ((position[axis] - self.key.origin()[axis]) / self.key.step()).round());
        let inside = 0.0..=CELLS as f64;
        let is_inside = inside.contains(&x) && inside.contains(&y);
        is_inside.then(|| self.values[(y as usize + HALO) * SIDE + x as usize + HALO])
    }
}

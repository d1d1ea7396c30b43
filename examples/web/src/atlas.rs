//! The tiles' pictures: terrane records each one's channels, and a shader colours them into a layer of one texture.

use terrane::wgpu::{self, TextureFormat, TextureUsages};
use terrane::{Channel, Generator, Terrain};

use crate::painter::{Quad, begin_pass, pipeline};
use crate::view::{SAMPLES, Tile, View};

pub const LAYERS: u32 = 256;
const FADE_MILLISECONDS: f64 = 220.0;
const CHANNELS: [(Channel<'_>, TextureFormat); 4] = [
    (Channel::Heights, TextureFormat::R32Float),
    (Channel::Normals, TextureFormat::Rgba16Float),
    (Channel::Rivers, TextureFormat::R32Float),
    (Channel::LayerColor, TextureFormat::Rgba8Unorm),
];
/// With the colours of `terrane generate --map color`.
const SHADER: &str = concat!(
    include_str!("../../../shaders/core/fixed.wgsl"),
    include_str!("../../../shaders/core/angle.wgsl"),
    include_str!("../../../shaders/maps/palette.wgsl"),
    include_str!("../../../shaders/maps/views.wgsl"),
    include_str!("color.wgsl"),
);

pub struct Atlas {
    pub pictures: wgpu::Texture,
    generator: Generator,
    channels: [wgpu::Texture; 4],
    look: wgpu::Buffer,
    pipeline: wgpu::RenderPipeline,
    bindings: wgpu::BindGroup,
    /// What each layer holds.
    slots: Vec<Slot>,
}

struct Slot {
    tile: Tile,
    /// Of an earlier recipe, and shown only until this one's tiles cover it.
    is_stale: bool,
    made_at: f64,
    needed_at: f64,
}

/// Only a recipe with layers has an albedo.
fn channels_of(terrain: &Terrain) -> Vec<Channel<'static>> {
    CHANNELS[..if terrain.recipe().layers().is_empty() { 3 } else { 4 }].iter().map(|&(channel, _)| channel).collect()
}

impl Atlas {
    pub fn new(device: &wgpu::Device) -> Self {
        let texture = |format: TextureFormat, layers: u32, usage: TextureUsages| {
            device.create_texture(&wgpu::TextureDescriptor {
                label: None,
                size: wgpu::Extent3d { width: SAMPLES, height: SAMPLES, depth_or_array_layers: layers },
                mip_level_count: 1,
                sample_count: 1,
                dimension: wgpu::TextureDimension::D2,
                format,
                usage: usage | TextureUsages::TEXTURE_BINDING,
                view_formats: &[],
            })
        };
        let pictures = texture(TextureFormat::Rgba8Unorm, LAYERS, TextureUsages::RENDER_ATTACHMENT);
        let channels = CHANNELS.map(|(_, format)| texture(format, 1, TextureUsages::STORAGE_BINDING));
        let usage = wgpu::BufferUsages::UNIFORM | wgpu::BufferUsages::COPY_DST;
        let look =
            device.create_buffer(&wgpu::BufferDescriptor { label: None, size: 32, usage, mapped_at_creation: false });
        let pipeline = pipeline(device, SHADER, pictures.format().into());
        let views = channels.each_ref().map(|channel| channel.create_view(&Default::default()));
        let resources = views.iter().map(wgpu::BindingResource::TextureView).chain([look.as_entire_binding()]);
        let bindings = crate::painter::bind(device, &pipeline, resources);
        Self { pictures, generator: Generator::new(device), channels, look, pipeline, bindings, slots: Vec::new() }
    }

    /// Turns to another terrain.
    pub fn begin(&mut self, queue: &wgpu::Queue, terrain: &Terrain) {
        let recipe = terrain.recipe();
        let [azimuth, elevation] = recipe.sun().map(f64::to_radians);
        let sun = [azimuth.sin() * elevation.cos(), -azimuth.cos() * elevation.cos(), elevation.sin()];
        let look =
            [sun[0], sun[1], sun[2], recipe.sea_level(), recipe.layers().len() as f64].map(|number| number as f32);
        queue.write_buffer(&self.look, 0, bytemuck::bytes_of(&look));
        self.slots.iter_mut().for_each(|slot| slot.is_stale = true);
    }

    /// The tiles that the view still lacks. Those that it has are kept from being reused.
    pub fn missing(&mut self, view: &View, now: f64) -> Vec<Tile> {
        let mut tiles = view.tiles();
        tiles.retain(|&tile| {
            let slot = self.slots.iter_mut().find(|slot| slot.tile == tile && !slot.is_stale);
            slot.map(|slot| slot.needed_at = now).is_none()
        });
        tiles
    }

    pub fn make(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        terrain: &Terrain,
        tile: Tile,
        now: f64,
    ) -> terrane::Result<()> {
        let targets = Vec::from_iter(channels_of(terrain).into_iter().zip(self.channels.iter().map(Into::into)));
        self.generator.record_channels(encoder, terrain, &tile.region(), &targets)?;

        let slot = Slot { tile, is_stale: false, made_at: now, needed_at: now };
        let oldest = self.oldest();
        let layer = if self.slots.len() < LAYERS as usize {
            self.slots.push(slot);
            self.slots.len() - 1
        } else {
            self.slots[oldest] = slot;
            oldest
        };
        let picture = self.pictures.create_view(&wgpu::TextureViewDescriptor {
            dimension: Some(wgpu::TextureViewDimension::D2),
            base_array_layer: layer as u32,
            array_layer_count: Some(1),
            ..Default::default()
        });
        begin_pass(encoder, &picture, &self.pipeline, &self.bindings).draw(0..4, 0..1);
        Ok(())
    }

    fn oldest(&self) -> usize {
        (0..self.slots.len()).min_by_key(|&layer| self.slots[layer].needed_at as u64).unwrap_or(0)
    }

    /// In the order of drawing: while any of the view's own tiles is missing or faint, others stand in beneath them.
    pub fn quads(&self, view: &View, now: f64) -> Vec<Quad> {
        let level = view.level();
        let opacity = |slot: &Slot| ((now - slot.made_at) / FADE_MILLISECONDS).clamp(0.0, 1.0) as f32;
        let is_own = |slot: &Slot| !slot.is_stale && slot.tile.level == level;
        let is_whole = view
            .tiles()
            .iter()
            .all(|&tile| self.slots.iter().any(|slot| slot.tile == tile && is_own(slot) && opacity(slot) == 1.0));
        let mut shown = Vec::from_iter(self.slots.iter().zip(0..).filter(|(slot, _)| is_own(slot) || !is_whole));
        shown.sort_by_key(|(slot, _)| {
            (
                is_own(slot),
                !slot.is_stale,
                if slot.is_stale { slot.made_at as i64 } else { -i64::from(slot.tile.level) },
            )
        });
        let quad = |(slot, layer): (&Slot, u32)| {
            Some(Quad { corners: view.corners(slot.tile)?, layer, opacity: opacity(slot), padding: [0; 2] })
        };
        shown.into_iter().filter_map(quad).collect()
    }
}

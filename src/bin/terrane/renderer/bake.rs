//! Baking each streamed tile's picture on the GPU, so that a frame reads one texel for each pixel.

use std::collections::HashMap;

use bytemuck::{Pod, Zeroable};
use glam::{DVec3, Vec3};
use terrane::export::Map;
use terrane::stream::ShownTile;
use terrane::{Streamer, Terrain, wgpu};
use wgpu::{BindingResource, BindingType, StorageTextureAccess, TextureFormat};

use super::camera::direction;
use super::gpu::{FORMAT, Gpu};
use super::shot::{Look, Stop};
use super::tile_size::{BORDER, CELLS, SIDE};

pub const SHADER: &str = "preview/bake";
/// How many tiles are baked between two chances to stop.
const TILES_PER_BATCH: usize = 16;
/// The `@workgroup_size` of the entry points that bake, and that of `sweep`.
const BAKE_FOOTPRINT: [u32; 2] = [16, 4];
const SWEEP_FOOTPRINT: u32 = 64;
/// A sun that is straight overhead has no direction on the map, so its elevation is capped at this many degrees.
const MAX_SUN_ELEVATION: f64 = 89.9;

/// See `Look` in `preview/tiles.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, PartialEq, Pod, Zeroable)]
pub struct LookUniform {
    pub sun: [f32; 3],
    pub sea_level: f32,
    pub range: [f32; 2],
    pub height_scale: f32,
    pub exaggeration: f32,
}

/// See `Tile` in `preview/tiles.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct TileRecord {
    pub corner: [f32; 3],
    pub cell: f32,
    pub across: [f32; 3],
    pub spacing: f32,
    pub down: [f32; 3],
    pub has_parent: u32,
    pub origin: [u32; 2],
    pub in_parent: [f32; 2],
    pub to_sun: [f32; 2],
    pub fall_per_line: f32,
    padding: u32,
}

/// All that a tile's picture depends on besides the tile.
#[derive(Clone, Copy, PartialEq)]
pub struct Style {
    entry_point: &'static str,
    uniform: LookUniform,
    sun: [f64; 2],
}

impl Style {
    /// With `is_lit` the tiles are shaded in daylight. Otherwise they show the look's map.
    pub fn new(terrain: &Terrain, look: Look, is_lit: bool, exaggeration: f64) -> Self {
        let [low, high] = terrain.bounds();
        // The height map of a mask runs from 0 to 1.
        let is_mask = look.map == Map::Height && low >= 0.0 && high <= 1.0;
        let range = if is_mask { [0.0, 1.0] } else { terrain.color_range() };
        let uniform = LookUniform {
            sun: on_map(direction(look.sun)).to_array(),
            sea_level: terrain.recipe().sea_level() as f32,
            range: range.map(|end| end as f32),
            height_scale: terrain.recipe().height_scale() as f32,
            exaggeration: exaggeration as f32,
        };
        Self { entry_point: if is_lit { "daylight" } else { look.map.name() }, uniform, sun: look.sun }
    }

    fn is_lit(&self) -> bool {
        self.entry_point == "daylight"
    }
}

/// The pipelines that bake. Each is compiled when it is first needed.
pub struct Baker {
    module: wgpu::ShaderModule,
    layout: wgpu::BindGroupLayout,
    pipelines: HashMap<&'static str, wgpu::ComputePipeline>,
    depths: wgpu::Buffer,
}

/// The baked pictures of one streamer's tiles, and their lighting. The textures have the layout of that streamer's.
pub struct Pictures {
    pub view: wgpu::TextureView,
    /// The views for bindings 2 to 7.
    textures: [wgpu::TextureView; 6],
    /// For the first texel of each slot, the serial number of the tile that was baked there.
    baked: HashMap<[u32; 2], u64>,
    style: Option<Style>,
}

impl Pictures {
    pub fn new(gpu: &Gpu, streamer: &Streamer) -> Self {
        let streamed = streamer.textures();
        let create = |format: TextureFormat| {
            gpu.texture(
                [streamed.heights.width(), streamed.heights.height()],
                format,
                wgpu::TextureUsages::STORAGE_BINDING | wgpu::TextureUsages::TEXTURE_BINDING,
            )
        };
        let [heights, normals, colors] = [&streamed.heights, &streamed.normals, &streamed.colors]
            .map(|texture| texture.create_view(&Default::default()));
        let view = create(FORMAT);
        let textures =
            [heights, normals, colors, create(TextureFormat::R32Float), create(TextureFormat::R32Float), view.clone()];
        Self { view, textures, baked: HashMap::new(), style: None }
    }
}

impl Baker {
    pub fn new(gpu: &Gpu) -> Self {
        let buffer = |ty| BindingType::Buffer { ty, has_dynamic_offset: false, min_binding_size: None };
        let view_dimension = wgpu::TextureViewDimension::D2;
        let streamed = BindingType::Texture {
            sample_type: wgpu::TextureSampleType::Float { filterable: false },
            view_dimension,
            multisampled: false,
        };
        let lighting = BindingType::StorageTexture {
            access: StorageTextureAccess::ReadWrite,
            format: TextureFormat::R32Float,
            view_dimension,
        };
        let types = [
            buffer(wgpu::BufferBindingType::Uniform),
            buffer(wgpu::BufferBindingType::Storage { read_only: true }),
            streamed,
            streamed,
            streamed,
            lighting,
            lighting,
            BindingType::StorageTexture { access: StorageTextureAccess::WriteOnly, format: FORMAT, view_dimension },
            buffer(wgpu::BufferBindingType::Storage { read_only: false }),
        ];
        Self {
            module: gpu.module(&terrane::linked_shader(SHADER)),
            layout: gpu.layout(wgpu::ShaderStages::COMPUTE, &types),
            pipelines: HashMap::new(),
            depths: gpu.buffer(&vec![0f32; TILES_PER_BATCH * (SIDE * SIDE) as usize], wgpu::BufferUsages::STORAGE),
        }
    }

    /// Brings the pictures of these tiles up to date. It returns false if it was stopped.
    pub fn bake(
        &mut self,
        gpu: &Gpu,
        pictures: &mut Pictures,
        tiles: &[ShownTile],
        style: Style,
        stop: Stop<'_>,
    ) -> bool {
        if pictures.style.replace(style) != Some(style) {
            pictures.baked.clear();
        }
        let stale = Vec::from_iter(tiles.iter().filter(|tile| pictures.baked.get(&tile.texel) != Some(&tile.serial)));
        let look = gpu.buffer(&[style.uniform], wgpu::BufferUsages::UNIFORM);
        // A tile's lighting reads its parent's, so a batch holds tiles of one step.
        for batch in
            stale.chunk_by(|first, second| first.step == second.step).flat_map(|level| level.chunks(TILES_PER_BATCH))
        {
            if stop() {
                return false;
            }
            let records = Vec::from_iter(batch.iter().map(|tile| TileRecord::new(tile, tiles, style.sun)));
            let records = gpu.buffer(&records, wgpu::BufferUsages::STORAGE);
            let mut resources = vec![look.as_entire_binding(), records.as_entire_binding()];
            resources.extend(pictures.textures.iter().map(BindingResource::TextureView));
            resources.push(self.depths.as_entire_binding());

            let mut encoder = gpu.encoder();
            let mut pass = encoder.begin_compute_pass(&Default::default());
            pass.set_bind_group(0, &gpu.bind(&self.layout, &resources), &[]);
            if style.is_lit() {
                pass.set_pipeline(self.pipeline(gpu, "sweep"));
                pass.dispatch_workgroups(SIDE.div_ceil(SWEEP_FOOTPRINT), 1, batch.len() as u32);
            }
            pass.set_pipeline(self.pipeline(gpu, style.entry_point));
            pass.dispatch_workgroups(
                SIDE.div_ceil(BAKE_FOOTPRINT[0]),
                SIDE.div_ceil(BAKE_FOOTPRINT[1]),
                batch.len() as u32,
            );
            drop(pass);
            gpu.run(encoder);
            pictures.baked.extend(batch.iter().map(|tile| (tile.texel, tile.serial)));
        }
        true
    }

    fn pipeline(&mut self, gpu: &Gpu, entry_point: &'static str) -> &wgpu::ComputePipeline {
        self.pipelines.entry(entry_point).or_insert_with(|| {
            gpu.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                label: Some(entry_point),
                layout: Some(&gpu.pipeline_layout(&[&self.layout])),
                module: &self.module,
                entry_point: Some(entry_point),
                compilation_options: Default::default(),
                cache: None,
            })
        })
    }
}

impl TileRecord {
    fn new(tile: &ShownTile, all_tiles: &[ShownTile], [azimuth, elevation]: [f64; 2]) -> Self {
        let patch = tile.on_cube.unwrap_or_default();
        let mut sun = on_map(direction([azimuth, elevation.min(MAX_SUN_ELEVATION)]));
        let mut spacing = tile.step as f32;
        if tile.on_cube.is_some() {
            // The sun keeps its bearing all over a planet. A tile takes the direction that this has at its middle.
            let [across, down] = [patch.across, patch.down].map(Vec3::from);
            let middle = Vec3::from(patch.corner) + (across + down) * (SIDE / 2) as f32 * patch.cell;
            let up = middle.normalize();
            let east = Vec3::new(up.y, -up.x, 0.0).normalize_or(Vec3::X);
            let level_sun = east * sun.x + up.cross(east) * sun.y;
            let on_face = (level_sun - middle * level_sun.dot(across.cross(down))).normalize() * level_sun.length();
            sun = Vec3::new(on_face.dot(across), on_face.dot(down), sun.z);
            // Cells shrink toward a face's corners: by the distance one way, and by its square the other.
            spacing /= middle.length().powf(1.5);
        }
        let per_line = sun / sun.x.abs().max(sun.y.abs());

        let in_parent = tile.parent.map(|(parent, quadrant)| {
            [0, 1].map(|axis| (all_tiles[parent].texel[axis] + quadrant[axis] * CELLS / 2) as f32 - BORDER as f32 / 2.0)
        });
        Self {
            corner: patch.corner,
            cell: patch.cell,
            across: patch.across,
            spacing,
            down: patch.down,
            has_parent: in_parent.is_some().into(),
            origin: tile.texel.map(|along| along - BORDER),
            in_parent: in_parent.unwrap_or_default(),
            to_sun: [per_line.x, per_line.y],
            fall_per_line: per_line.z * spacing,
            padding: 0,
        }
    }
}

/// A vector along east, north and up, as one along the map's x, its y and up.
fn on_map(vector: DVec3) -> Vec3 {
    Vec3::new(vector.x as f32, -vector.y as f32, vector.z as f32)
}

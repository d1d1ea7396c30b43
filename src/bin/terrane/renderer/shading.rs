//! Baking each tile's texture from its samples.

use std::collections::HashMap;
use std::f64::consts::{PI, TAU};
use std::time::Instant;

use bytemuck::{Pod, Zeroable};
use terrane::export::Map;
use terrane::{Terrain, Wrap, wgpu};

use super::camera::direction;
use super::gpu::{FORMAT, Gpu, PipelineOptions, begin_pass};
use super::shot::Look;
use super::tile::ShadingInputs;
use super::tile_cache::TileCache;
use super::tile_key::TileKey;

pub const SHADER: &str = "preview/shade";
/// A terrain whose values reach beyond this is taken to be in real units, such as metres.
const MAX_UNITLESS_VALUE: f64 = 16.0;

/// See `Shading` in `preview/shade.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct ShadingUniform {
    pub sun: [f32; 3],
    pub sea_level: f32,
    pub slope_scale: [f32; 2],
    pub first_colatitude: f32,
    pub colatitude_per_row: f32,
    pub range: [f32; 2],
    padding: [u32; 2],
}

#[derive(Default)]
pub struct TileShader {
    pipelines: HashMap<Variant, wgpu::RenderPipeline>,
}

/// All that a pipeline depends on.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Variant {
    entry_point: &'static str,
    on_sphere: bool,
    has_layers: bool,
}

impl TileShader {
    /// Brings the textures of these cached tiles up to date, and marks the tiles as used.
    ///
    /// With `is_lit` they are shaded in daylight, and must have their lighting. Otherwise they show the look's map.
    pub fn shade(
        &mut self,
        gpu: &Gpu,
        terrain: &Terrain,
        look: Look,
        is_lit: bool,
        keys: &[TileKey],
        tiles: &mut TileCache,
    ) {
        let variant = Variant {
            entry_point: if is_lit { "daylight" } else { look.map.name() },
            on_sphere: terrain.recipe().wrap() == Wrap::Sphere,
            has_layers: !terrain.recipe().layers().is_empty(),
        };
        let pipeline = self.pipelines.entry(variant).or_insert_with(|| variant.compile(gpu));
        let mut encoder = gpu.encoder();
        for &key in keys {
            let tile = &mut tiles[key];
            tile.last_used = Instant::now();
            let lighting = if is_lit { tile.lighting.as_ref() } else { None };
            let inputs = ShadingInputs { look, lighting_time: lighting.map(|lighting| lighting.computed_at) };
            if tile.shaded_with == Some(inputs) {
                continue;
            }
            tile.shaded_with = Some(inputs);

            let uniform = gpu.buffer(&[ShadingUniform::new(terrain, look, key)], wgpu::BufferUsages::UNIFORM);
            let mut tile_resources = vec![tile.samples.as_entire_binding()];
            if let Some(lighting) = lighting {
                tile_resources.push(lighting.visibility.as_entire_binding());
            }
            let mut pass = begin_pass(&mut encoder, &tile.texture, None, true);
            pass.set_pipeline(pipeline);
            pass.set_bind_group(0, &gpu.bind(pipeline, 0, &[uniform.as_entire_binding()]), &[]);
            pass.set_bind_group(1, &gpu.bind(pipeline, 1, &tile_resources), &[]);
            pass.draw(0..3, 0..1);
        }
        gpu.run(encoder);
    }
}

impl Variant {
    fn compile(self, gpu: &Gpu) -> wgpu::RenderPipeline {
        let constants = [("ON_SPHERE", self.on_sphere), ("HAS_LAYERS", self.has_layers)];
        gpu.pipeline(PipelineOptions {
            module: &gpu.module_with(&constants, &terrane::linked_shader(SHADER)),
            vertex_entry: "fullscreen_vertex",
            fragment_entry: self.entry_point,
            format: FORMAT,
            instance_attributes: &[],
            topology: wgpu::PrimitiveTopology::TriangleStrip,
            has_depth: false,
        })
    }
}

impl ShadingUniform {
    fn new(terrain: &Terrain, look: Look, key: TileKey) -> Self {
        let recipe = terrain.recipe();
        let [width, height] = recipe.size();
        let sun = direction(look.sun).as_vec3();
        // A sphere's meridian is half as long as its equator, whatever the proportions of its map.
        let y_stretch = if recipe.wrap() == Wrap::Sphere { width / 2.0 / height } else { 1.0 };
        let slope_scale = |stretch: f64| (recipe.height_scale() / (2.0 * key.step() * stretch)) as f32;
        let colatitude = |y: f64| (y / height * PI % TAU) as f32;
        Self {
            sun: [sun.x, -sun.y, sun.z],
            sea_level: recipe.sea_level() as f32,
            slope_scale: [slope_scale(1.0), slope_scale(y_stretch)],
            first_colatitude: colatitude(key.origin()[1]),
            colatitude_per_row: colatitude(key.step()),
            range: display_range(terrain.bounds(), look.map).map(|end| end as f32),
            padding: [0; 2],
        }
    }
}

/// The range of values that a map's colours span. It is -1 to 1 as in `terrane generate`, with two exceptions: the
/// height map of a mask runs from 0 to 1, and land in real units spans its own bounds.
fn display_range(bounds @ [low, high]: [f64; 2], map: Map) -> [f64; 2] {
    if map == Map::Height && low >= 0.0 && high <= 1.0 {
        [0.0, 1.0]
    } else if low.abs().max(high.abs()) > MAX_UNITLESS_VALUE && high > low {
        bounds
    } else {
        [-1.0, 1.0]
    }
}

//! Turning tiles' samples into their pictures.

use std::collections::HashMap;
use std::f64::consts::{PI, TAU};
use std::time::Instant;

use bytemuck::{Pod, Zeroable};
use terrane::export::Map;
use terrane::{Terrain, Wrap, wgpu};

use super::camera::direction;
use super::gpu::{Drawing, FORMAT, Gpu, begin_pass};
use super::tile::Key;
use super::{Look, Tiles};

pub const SHADER: &str = "preview/shade";

/// See `preview/shade.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Shading {
    pub sun: [f32; 3],
    pub sea_level: f32,
    pub slope_scale: [f32; 2],
    pub latitude: [f32; 2],
    pub range: [f32; 2],
    padding: [u32; 2],
}

#[derive(Default)]
pub struct Shader {
    /// For each entry point, on a sphere or not, and with layers or not.
    pipelines: HashMap<(&'static str, bool, bool), wgpu::RenderPipeline>,
}

impl Shader {
    /// Brings these tiles' pictures up to date: as a map, or in daylight by their exposures.
    pub fn shade(&mut self, gpu: &Gpu, terrain: &Terrain, look: Look, is_lit: bool, keys: &[Key], tiles: &mut Tiles) {
        let entry_point = if is_lit { "daylight" } else { look.map.name() };
        let (on_sphere, has_layers) = (terrain.recipe().wrap() == Wrap::Sphere, !terrain.recipe().layers().is_empty());
        let pipeline = self.pipelines.entry((entry_point, on_sphere, has_layers)).or_insert_with(|| {
            gpu.pipeline(Drawing {
                module: &gpu.module_with(
                    &[("ON_SPHERE", on_sphere), ("HAS_LAYERS", has_layers)],
                    &terrane::linked_shader(SHADER),
                ),
                entry_points: ["whole_target", entry_point],
                format: FORMAT,
                attributes: &[],
                has_depth: false,
            })
        });
        let mut encoder = gpu.encoder();
        for key in keys {
            let tile = tiles.get_mut(key).expect("only tiles that are made are shown");
            let exposure = tile.exposure.as_ref().filter(|_| is_lit);
            let shaded = Some((look, exposure.map(|exposure| exposure.made)));
            tile.used = Instant::now();
            if std::mem::replace(&mut tile.shaded, shaded) == shaded {
                continue;
            }
            let uniform = gpu.buffer(&[shading(terrain, look, *key)], wgpu::BufferUsages::UNIFORM);
            let buffers = [&tile.samples].into_iter().chain(exposure.map(|exposure| &exposure.shares));
            let mut pass = begin_pass(&mut encoder, &tile.picture, None, true);
            pass.set_pipeline(pipeline);
            pass.set_bind_group(0, &gpu.bind(pipeline, 0, &[uniform.as_entire_binding()]), &[]);
            pass.set_bind_group(
                1,
                &gpu.bind(pipeline, 1, &Vec::from_iter(buffers.map(wgpu::Buffer::as_entire_binding))),
                &[],
            );
            pass.draw(0..3, 0..1);
        }
        gpu.run(encoder);
    }
}

fn shading(terrain: &Terrain, look: Look, key: Key) -> Shading {
    let (recipe, sun) = (terrain.recipe(), direction(look.sun).as_vec3());
    let ([width, height], on_sphere) = (recipe.size(), recipe.wrap() == Wrap::Sphere);
    let meridian = if on_sphere { width / 2.0 / height } else { 1.0 };
    let latitude = [key.origin()[1], key.step()].map(|y| y / height * PI % TAU);
    Shading {
        sun: [sun.x, -sun.y, sun.z],
        sea_level: recipe.sea_level() as f32,
        slope_scale: [1.0, meridian].map(|stretch| (recipe.height_scale() / (2.0 * key.step() * stretch)) as f32),
        latitude: latitude.map(|angle| angle as f32),
        range: range(terrain.bounds(), look.map).map(|end| end as f32),
        padding: [0; 2],
    }
}

/// That of `generate`, except that a mask's greys run from 0 to 1, and land in metres gets its own.
fn range(bounds @ [low, high]: [f64; 2], map: Map) -> [f64; 2] {
    if map == Map::Height && low >= 0.0 && high <= 1.0 {
        [0.0, 1.0]
    } else if low.abs().max(high.abs()) > 16.0 && high > low {
        bounds
    } else {
        [-1.0, 1.0]
    }
}

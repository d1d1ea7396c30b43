//! The 3D view: a block of terrain, or a globe, drawn into a picture of its own so that it is redrawn only when it changes.

use std::time::{Duration, Instant};

use bytemuck::{Pod, Zeroable};
use glam::{Mat4, Vec3};
use terrane::export::Map;
use terrane::{Terrain, Wrap, wgpu};

use super::graphics::{Graphics, begin_pass};
use super::layers::{Layer, REST, Wanted};
use super::picture;
use super::shading::{Look, shaders};
use super::view::Orbit;

pub const WGSL: &str = shaders!("core/fixed", "core/angle", "preview/solid");
const DEPTH: wgpu::TextureFormat = wgpu::TextureFormat::Depth32Float;

/// Pixels for each of the canvas's, and quads along the mesh, from the roughest to the finest.
const QUALITIES: [(f32, u32); 4] = [(0.5, 80), (0.75, 128), (1.0, 256), (2.0, 512)];
const FINEST: usize = QUALITIES.len() - 1;

/// See `preview/solid.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Scene {
    pub to_clip: [f32; 16],
    pub from_clip: [f32; 16],
    pub eye: [f32; 3],
    pub sea_level: f32,
    pub sun: [f32; 3],
    pub wet: f32,
    pub extent: [f32; 2],
    pub pivot: f32,
    pub rise: f32,
    pub samples: [u32; 2],
    pub quads: u32,
    pub base: f32,
}

/// All that the picture depends on.
#[derive(Clone, Copy, PartialEq)]
struct Shot {
    held: Wanted,
    look: Look,
    orbit: Orbit,
    pixels: [u32; 2],
}

pub struct Solid {
    backdrop: wgpu::RenderPipeline,
    block: wgpu::RenderPipeline,
    globe: wgpu::RenderPipeline,
    pub picture: Option<wgpu::TextureView>,
    /// What the picture shows, at what quality, and since when.
    drawn: Option<(Shot, usize, Instant)>,
    /// The quality that this adapter keeps up while things move.
    moving_quality: usize,
}

impl Solid {
    pub fn new(graphics: &Graphics) -> Self {
        let module = graphics.module(WGSL);
        let depth = || {
            let compare = Some(wgpu::CompareFunction::LessEqual);
            Some(wgpu::DepthStencilState {
                format: DEPTH,
                depth_write_enabled: Some(true),
                depth_compare: compare,
                stencil: Default::default(),
                bias: Default::default(),
            })
        };

        Self {
            backdrop: graphics.pipeline(&module, ["screen_vertex", "backdrop_fragment"], picture::FORMAT, depth()),
            block: graphics.pipeline(&module, ["block_vertex", "block_fragment"], picture::FORMAT, depth()),
            globe: graphics.pipeline(&module, ["screen_vertex", "globe_fragment"], picture::FORMAT, depth()),
            picture: None,
            drawn: None,
            moving_quality: 0,
        }
    }

    pub fn is_sharp(&self) -> bool {
        self.drawn.is_some_and(|(_, quality, _)| quality == FINEST)
    }

    /// Redraws if need be, and says when to call again. `is_final` says that the layer will get no better.
    pub fn update(
        &mut self,
        graphics: &Graphics,
        terrain: &Terrain,
        layer: &Layer,
        orbit: Orbit,
        pixels: [u32; 2],
        is_final: bool,
    ) -> Option<Duration> {
        let shot = Shot { held: layer.holds?, look: layer.look?, orbit, pixels };
        let quality = match self.drawn.filter(|(drawn, ..)| *drawn == shot) {
            None => self.moving_quality,
            Some((_, quality, _)) if quality == FINEST || !is_final => return None,
            Some((.., since)) if since.elapsed() < REST => return Some(REST.saturating_sub(since.elapsed())),
            Some(_) => FINEST,
        };
        graphics.run(graphics.encoder());
        let start = Instant::now();
        self.draw(graphics, terrain, layer, &shot, QUALITIES[quality])?;
        if quality == self.moving_quality {
            match start.elapsed().as_millis() {
                0..=6 => self.moving_quality = FINEST.min(quality + 1),
                35.. => self.moving_quality = quality.saturating_sub(1),
                _ => {}
            }
        }
        self.drawn = Some((shot, quality, Instant::now()));
        (quality != FINEST).then_some(REST)
    }

    fn draw(
        &mut self,
        graphics: &Graphics,
        terrain: &Terrain,
        layer: &Layer,
        shot: &Shot,
        (density, quads): (f32, u32),
    ) -> Option<()> {
        let density = density.min(4096.0 / shot.pixels[0].max(shot.pixels[1]) as f32);
        let size = shot.pixels.map(|side| ((side as f32 * density) as u32).max(1));
        let is_globe = terrain.recipe().wrap() == Wrap::Sphere;
        let (target, pipeline) =
            (picture::sized(&mut self.picture, graphics, size), if is_globe { &self.globe } else { &self.block });
        let resources = [
            layer.heights.as_ref()?.as_entire_binding(),
            wgpu::BindingResource::TextureView(layer.picture.as_ref()?),
            wgpu::BindingResource::Sampler(&graphics.smooth_sampler),
        ];
        let bindings = graphics.bind(pipeline, bytemuck::bytes_of(&scene(terrain, shot, quads)), &resources);
        let depth = graphics.texture(size, DEPTH, wgpu::TextureUsages::empty()).create_view(&Default::default());
        let mut encoder = graphics.encoder();
        let mut pass = begin_pass(&mut encoder, target, Some(&depth));
        pass.set_pipeline(pipeline);
        pass.set_bind_group(0, &bindings, &[]);
        if !is_globe {
            pass.draw(0..2 * (quads + 3), 0..quads + 2);
            pass.set_pipeline(&self.backdrop);
        }
        pass.draw(0..3, 0..1);
        drop(pass);
        graphics.run(encoder);
        Some(())
    }
}

fn scene(terrain: &Terrain, Shot { held, look, orbit, pixels }: &Shot, quads: u32) -> Scene {
    let (region, samples) = (held.region, held.region.size());
    let longest = samples[0].max(samples[1]) as f32;
    let rise = (look.height_scale / (region.step() * f64::from(longest))) as f32;
    // The camera circles sea level, or the ground in the middle once that is far above or below it.
    let [x, y] = [0, 1].map(|axis| region.origin()[axis] + region.step() * f64::from(samples[axis] / 2));
    let wet = look.map == Map::Color;
    let middle =
        terrain.sample([x, y, region.slice()[0]]).unwrap_or(0.0).max(if wet { look.sea_level } else { f32::MIN });
    let pivot = look.sea_level.clamp(middle - 0.1 / rise, middle + 0.1 / rise);

    let extent = samples.map(|side| side as f32 / longest);
    let bulk = if terrain.recipe().wrap() == Wrap::Sphere { 1.0 } else { extent[0].hypot(extent[1]).powf(1.5) / 1.25 };
    let eye = bulk
        * orbit.distance
        * Vec3::new(orbit.turn.sin() * orbit.tilt.cos(), orbit.turn.cos() * orbit.tilt.cos(), orbit.tilt.sin());
    // The map's y runs down the picture, so with z up the scene is left-handed.
    let to_clip = Mat4::perspective_lh(0.62, pixels[0] as f32 / pixels[1] as f32, 0.02, 20.0)
        * Mat4::look_at_lh(eye, Vec3::ZERO, Vec3::Z);
    Scene {
        to_clip: to_clip.to_cols_array(),
        from_clip: to_clip.inverse().to_cols_array(),
        eye: eye.into(),
        sea_level: look.sea_level,
        sun: look.sun,
        wet: wet.into(),
        extent,
        pivot,
        rise,
        samples,
        quads,
        base: (-0.6 * rise).clamp(-0.2, -0.02) - 0.015,
    }
}

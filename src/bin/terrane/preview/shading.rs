//! Turning a layer's heights into its picture.

use std::collections::HashMap;
use std::f64::consts::{FRAC_PI_2, PI, TAU};

use bytemuck::{Pod, Zeroable};
use terrane::export::Map;
use terrane::{Recipe, Wrap, wgpu};

use super::graphics::{Graphics, begin_pass};
use super::layers::Layer;
use super::picture;
use super::view::View;

macro_rules! shaders {
    ($($name:literal),+) => {
        concat!($(include_str!(concat!("../../../../shaders/", $name, ".wgsl"))),+)
    };
}
pub(super) use shaders;

pub const WGSL: &str =
    shaders!("core/fixed", "core/angle", "maps/palette", "maps/parallels", "maps/views", "preview/shade");

/// All that a picture depends on besides its heights.
#[derive(Clone, Copy, PartialEq)]
pub struct Look {
    pub map: Map,
    pub sun: [f32; 3],
    pub sea_level: f32,
    pub height_scale: f64,
}

/// See `preview/shade.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Shading {
    pub sun: [f32; 3],
    pub sea_level: f32,
    pub slope_scale: [f32; 2],
    pub latitude: [f32; 2],
    pub row_stride: u32,
    pub rivers: u32,
    padding: [u32; 2],
}

pub struct Shader {
    module: wgpu::ShaderModule,
    pipelines: HashMap<Map, wgpu::RenderPipeline>,
}

impl Look {
    pub fn new(view: &View, recipe: &Recipe) -> Self {
        Self {
            map: view.map,
            sun: view.sun_vector(),
            sea_level: recipe.sea_level() as f32,
            height_scale: recipe.height_scale(),
        }
    }
}

impl Shader {
    pub fn new(graphics: &Graphics) -> Self {
        Self { module: graphics.module(WGSL), pipelines: HashMap::new() }
    }

    /// Brings the layer's picture up to date.
    pub fn shade(&mut self, graphics: &Graphics, layer: &mut Layer, recipe: &Recipe, look: Look) {
        let (Some(held), Some(heights), true) = (layer.holds, &layer.heights, layer.look != Some(look)) else {
            return;
        };
        let (region, [width, height], on_sphere) = (held.region, recipe.size(), recipe.wrap() == Wrap::Sphere);
        let meridian = if on_sphere { width / 2.0 / height } else { 1.0 };
        let latitude = if on_sphere {
            [region.origin()[1], region.step()].map(|y| y / height * PI % TAU)
        } else {
            [FRAC_PI_2, 0.0]
        };
        let shading = Shading {
            sun: look.sun,
            sea_level: look.sea_level,
            slope_scale: [1.0, meridian].map(|stretch| (look.height_scale / (2.0 * region.step() * stretch)) as f32),
            latitude: latitude.map(|angle| angle as f32),
            row_stride: region.size()[0] + 2,
            rivers: u32::from(layer.has_rivers) * (region.size()[0] + 2) * (region.size()[1] + 2),
            padding: [0; 2],
        };
        let picture = picture::sized(&mut layer.picture, graphics, region.size());
        let pipeline = self.pipelines.entry(look.map).or_insert_with(|| {
            graphics.pipeline(&self.module, ["whole_target", look.map.name()], picture::FORMAT, None)
        });
        let mut encoder = graphics.encoder();
        let mut pass = begin_pass(&mut encoder, picture, None);
        pass.set_pipeline(pipeline);
        pass.set_bind_group(
            0,
            &graphics.bind(pipeline, bytemuck::bytes_of(&shading), &[heights.as_entire_binding()]),
            &[],
        );
        pass.draw(0..3, 0..1);
        drop(pass);
        graphics.queue.submit([encoder.finish()]);
        layer.look = Some(look);
    }
}

//! Drawing a flight: its patches of ground, and the sky behind them.

use std::collections::HashMap;

use bytemuck::{Pod, Zeroable};
use glam::{DMat4, DVec3, dvec3};
use terrane::wgpu;

use super::camera::FIELD_OF_VIEW;
use super::flight::Flight;
use super::gpu::{DEPTH, Drawing, FORMAT, Gpu, begin_pass};
use super::tile::{CELLS, Key};
use super::{Stop, Tiles};

pub const SHADER: &str = "preview/scene";
/// Between chances to stop.
const QUADS_A_PASS: u32 = 40_000;

/// See `preview/scene.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Scene {
    pub to_clip: [f32; 16],
    pub ahead: [f32; 3],
    pub floor: f32,
    pub right: [f32; 3],
    pub rise: f32,
    pub above: [f32; 3],
    pub lift: f32,
    pub sun: [f32; 3],
    pub radius: f32,
    pub eye: [f32; 3],
    pub dip: f32,
    pub haze: [f32; 2],
    padding: [u32; 2],
}

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Patch {
    square: [f32; 4],
    placing: [f32; 4],
    first_turn: [u32; 2],
    turn_step: [f32; 2],
}

struct Pipelines {
    ground: wgpu::RenderPipeline,
    sky: wgpu::RenderPipeline,
}

pub struct Stage {
    /// By whether they draw a globe.
    pipelines: HashMap<bool, Pipelines>,
    sampler: wgpu::Sampler,
    /// The indices of a mesh of this many quads a side, with its skirt.
    meshes: HashMap<u32, wgpu::Buffer>,
}

impl Pipelines {
    fn new(gpu: &Gpu, on_sphere: bool) -> Self {
        let module = &gpu.module_with(&[("ON_SPHERE", on_sphere)], &terrane::linked_shader(SHADER));
        let attributes = &wgpu::vertex_attr_array![0 => Float32x4, 1 => Float32x4, 2 => Uint32x2, 3 => Float32x2];
        let ground = Drawing {
            module,
            entry_points: ["ground_vertex", "ground_fragment"],
            format: FORMAT,
            attributes,
            has_depth: true,
        };
        let sky = Drawing { entry_points: ["sky_vertex", "sky_fragment"], attributes: &[], ..ground };
        Self { ground: gpu.pipeline(ground), sky: gpu.pipeline(sky) }
    }
}

impl Stage {
    pub fn new(gpu: &Gpu) -> Self {
        Self { pipelines: HashMap::new(), sampler: gpu.sampler(wgpu::FilterMode::Linear), meshes: HashMap::new() }
    }

    /// Says whether it got to the end.
    pub fn draw(
        &mut self,
        gpu: &Gpu,
        flight: &Flight,
        patches: &[(Key, Key)],
        tiles: &Tiles,
        (target, quads): (&wgpu::TextureView, u32),
        stop: Stop<'_>,
    ) -> bool {
        let (depth, uniform) = (
            gpu.target([target.texture().width(), target.texture().height()], DEPTH),
            gpu.buffer(&[scene(flight)], wgpu::BufferUsages::UNIFORM),
        );
        let on_sphere = flight.space.radius.is_some();
        let Pipelines { ground, sky } =
            self.pipelines.entry(on_sphere).or_insert_with(|| Pipelines::new(gpu, on_sphere));
        let shared = gpu.bind(ground, 0, &[uniform.as_entire_binding(), wgpu::BindingResource::Sampler(&self.sampler)]);
        let passes = patches.chunks((QUADS_A_PASS / (quads * quads)) as usize);
        for (number, some) in passes.enumerate() {
            let mut encoder = gpu.encoder();
            let mut pass = begin_pass(&mut encoder, target, Some(&depth), number == 0);
            pass.set_pipeline(ground);
            pass.set_bind_group(0, &shared, &[]);
            for (source, square) in some {
                let tile = &tiles[source];
                // Open sea is level.
                let is_level = f64::from(tile.heights.bounds[1]) <= flight.floor && flight.space.radius.is_none();
                let patch = patch(flight, *source, *square, if is_level { 1 } else { quads });
                let mesh = self
                    .meshes
                    .entry(patch.square[3] as u32)
                    .or_insert_with_key(|&quads| gpu.buffer(&indices(quads), wgpu::BufferUsages::INDEX));
                pass.set_bind_group(
                    1,
                    &gpu.bind(
                        ground,
                        1,
                        &[tile.samples.as_entire_binding(), wgpu::BindingResource::TextureView(&tile.picture)],
                    ),
                    &[],
                );
                pass.set_vertex_buffer(0, gpu.buffer(&[patch], wgpu::BufferUsages::VERTEX).slice(..));
                pass.set_index_buffer(mesh.slice(..), wgpu::IndexFormat::Uint32);
                pass.draw_indexed(0..mesh.size() as u32 / 4, 0, 0..1);
            }
            drop(pass);
            gpu.run(encoder);
            if stop() {
                return false;
            }
        }
        let mut encoder = gpu.encoder();
        let mut pass = begin_pass(&mut encoder, target, Some(&depth), patches.is_empty());
        pass.set_pipeline(sky);
        pass.set_bind_group(0, &gpu.bind(sky, 0, &[uniform.as_entire_binding()]), &[]);
        pass.draw(0..3, 0..1);
        drop(pass);
        gpu.queue.submit([encoder.finish()]);
        true
    }
}

fn indices(quads: u32) -> Vec<[u32; 6]> {
    let across = quads + 3;
    let firsts = (0..across - 1).flat_map(|y| (0..across - 1).map(move |x| y * across + x));
    firsts.map(|first| [0, across, 1, 1, across, across + 1].map(|corner| first + corner)).collect()
}

fn patch(flight: &Flight, source: Key, square: Key, most_quads: u32) -> Patch {
    let (([left, top], share), [x, y], step) = (square.within(source), source.origin(), source.step());
    let (side, size) = (share * CELLS as f64, flight.space.size);
    let quads = side.ceil().min(most_quads.into());
    let turns =
        |lengths: [f64; 2]| [lengths[0] / size[0], lengths[1] / size[1] / 2.0].map(|turns| turns * 2f64.powi(32));
    Patch {
        square: [left, top, side, quads].map(|number| number as f32),
        placing: [x - flight.eye.x, -y - flight.eye.y, step, step * side / quads.max(8.0) * 3.0]
            .map(|number| number as f32),
        first_turn: turns([x, y]).map(|turn| turn.round() as u32),
        turn_step: turns([step; 2]).map(|turn| turn as f32),
    }
}

fn scene(flight: &Flight) -> Scene {
    let (Flight { space, axes, eye, pixels, .. }, vector) = (flight, |vector: DVec3| vector.as_vec3().into());
    let lens =
        DMat4::perspective_infinite_reverse_rh(FIELD_OF_VIEW, f64::from(pixels[0]) / f64::from(pixels[1]), flight.near);
    let [start, end] = flight.drawn_span();
    let (middle, half_width) = (start.midpoint(end), (end - start) / 2.0);
    let crop = DMat4::from_scale(dvec3(1.0 / half_width, 1.0, 1.0)) * DMat4::from_translation(dvec3(-middle, 0.0, 0.0));
    Scene {
        to_clip: (crop * lens * DMat4::look_to_rh(DVec3::ZERO, axes.z_axis, axes.y_axis.normalize()))
            .as_mat4()
            .to_cols_array(),
        ahead: vector(axes.z_axis + middle * axes.x_axis),
        floor: flight.floor as f32,
        right: vector(half_width * axes.x_axis),
        rise: space.rise as f32,
        above: vector(axes.y_axis),
        lift: (space.height_of(0.0) + space.radius.unwrap_or(-eye.z)) as f32,
        sun: vector(flight.sun),
        radius: space.radius.unwrap_or(0.0) as f32,
        eye: vector(*eye),
        dip: space.radius.map_or(flight.clearance / flight.haze[1], |_| 0.0) as f32,
        haze: flight.haze.map(|distance| distance as f32),
        padding: [0; 2],
    }
}

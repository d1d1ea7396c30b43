//! Drawing the 3D view: its patches of ground, and the sky behind them.

use std::collections::HashMap;

use bytemuck::{Pod, Zeroable};
use glam::{DMat4, DVec3, dvec3};
use terrane::wgpu;

use super::camera::FIELD_OF_VIEW;
use super::camera_view::CameraView;
use super::gpu::{DEPTH_FORMAT, FORMAT, Gpu, PipelineOptions, begin_pass};
use super::lod::quadtree::Patch;
use super::shot::Stop;
use super::tile_cache::TileCache;
use super::tile_key::{CELLS, Placement};

pub const SHADER: &str = "preview/scene";
/// How many quads are drawn between two chances to stop.
const QUADS_PER_PASS: u32 = 40_000;
/// A patch's skirt hangs down by this many times the width of a quad.
const SKIRT_DEPTH_IN_QUADS: f64 = 3.0;
/// A coarser mesh than this gets no deeper skirt.
const MIN_QUADS_FOR_SKIRT: f64 = 8.0;

/// See `Scene` in `preview/scene.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct SceneUniform {
    pub to_clip: [f32; 16],
    pub ahead: [f32; 3],
    pub min_value: f32,
    pub right: [f32; 3],
    pub height_scale: f32,
    pub up: [f32; 3],
    pub height_offset: f32,
    pub sun: [f32; 3],
    pub radius: f32,
    pub eye: [f32; 3],
    pub horizon_dip: f32,
    pub haze_start: f32,
    pub haze_end: f32,
    padding: [u32; 2],
}

/// See `Patch` in `preview/scene.wgsl`, which reads the first three fields as `square` and the next three as `placement`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct PatchInstance {
    first_sample: [f32; 2],
    side_in_steps: f32,
    quads: f32,
    tile_origin: [f32; 2],
    step: f32,
    skirt_depth: f32,
    origin_angles: [u32; 2],
    step_angles: [f32; 2],
}

/// What a scene is drawn into, and how finely.
pub struct SceneTarget<'a> {
    pub texture: &'a wgpu::TextureView,
    /// The most quads along a side of a patch's mesh.
    pub max_quads: u32,
}

pub struct SceneRenderer {
    /// The key says whether they draw a globe.
    pipelines: HashMap<bool, Pipelines>,
    sampler: wgpu::Sampler,
    /// The key is the number of quads along a side of the mesh.
    index_buffers: HashMap<u32, wgpu::Buffer>,
}

struct Pipelines {
    ground: wgpu::RenderPipeline,
    sky: wgpu::RenderPipeline,
}

impl Pipelines {
    fn new(gpu: &Gpu, is_globe: bool) -> Self {
        let module = &gpu.module_with(&[("ON_SPHERE", is_globe)], &terrane::linked_shader(SHADER));
        let ground = PipelineOptions {
            module,
            vertex_entry: "ground_vertex",
            fragment_entry: "ground_fragment",
            format: FORMAT,
            instance_attributes: &wgpu::vertex_attr_array![0 => Float32x4, 1 => Float32x4, 2 => Uint32x2, 3 => Float32x2],
            topology: wgpu::PrimitiveTopology::TriangleList,
            has_depth: true,
        };
        let sky = PipelineOptions {
            vertex_entry: "sky_vertex",
            fragment_entry: "sky_fragment",
            instance_attributes: &[],
            ..ground
        };
        Self { ground: gpu.pipeline(ground), sky: gpu.pipeline(sky) }
    }
}

impl SceneRenderer {
    pub fn new(gpu: &Gpu) -> Self {
        Self {
            pipelines: HashMap::new(),
            sampler: gpu.sampler(wgpu::FilterMode::Linear),
            index_buffers: HashMap::new(),
        }
    }

    /// Returns false if it was stopped. The patches' source tiles must be shaded already.
    pub fn draw(
        &mut self,
        gpu: &Gpu,
        view: &CameraView,
        patches: &[Patch],
        tiles: &TileCache,
        SceneTarget { texture: target, max_quads }: SceneTarget<'_>,
        stop: Stop<'_>,
    ) -> bool {
        let depth = gpu.target([target.texture().width(), target.texture().height()], DEPTH_FORMAT);
        let uniform = gpu.buffer(&[SceneUniform::new(view)], wgpu::BufferUsages::UNIFORM);
        let is_globe = view.space.is_globe();
        let Pipelines { ground, sky } = self.pipelines.entry(is_globe).or_insert_with(|| Pipelines::new(gpu, is_globe));
        let scene_resources = [uniform.as_entire_binding(), wgpu::BindingResource::Sampler(&self.sampler)];
        let scene_bindings = gpu.bind(ground, 0, &scene_resources);

        let patches_per_pass = (QUADS_PER_PASS / (max_quads * max_quads)) as usize;
        for (pass_index, batch) in patches.chunks(patches_per_pass).enumerate() {
            let mut encoder = gpu.encoder();
            let mut pass = begin_pass(&mut encoder, target, Some(&depth), pass_index == 0);
            pass.set_pipeline(ground);
            pass.set_bind_group(0, &scene_bindings, &[]);
            for &patch in batch {
                let tile = &tiles[patch.source];
                // On a plane, open sea is flat and needs only one quad.
                let is_flat = f64::from(tile.heights.bounds[1]) <= view.min_value && !is_globe;
                let instance = PatchInstance::new(view, patch, if is_flat { 1 } else { max_quads });
                let indices = self
                    .index_buffers
                    .entry(instance.quads as u32)
                    .or_insert_with_key(|&quads| gpu.buffer(&mesh_indices(quads), wgpu::BufferUsages::INDEX));
                let index_count = indices.size() as u32 / size_of::<u32>() as u32;
                let tile_resources =
                    [tile.samples.as_entire_binding(), wgpu::BindingResource::TextureView(&tile.texture)];
                pass.set_bind_group(1, &gpu.bind(ground, 1, &tile_resources), &[]);
                pass.set_vertex_buffer(0, gpu.buffer(&[instance], wgpu::BufferUsages::VERTEX).slice(..));
                pass.set_index_buffer(indices.slice(..), wgpu::IndexFormat::Uint32);
                pass.draw_indexed(0..index_count, 0, 0..1);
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

/// Two triangles for each quad of a mesh with `quads` along a side, and of the ring of quads round it that is its skirt.
fn mesh_indices(quads: u32) -> Vec<[u32; 6]> {
    let quads_with_skirt = quads + 2;
    let row_stride = quads_with_skirt + 1;
    let mut indices = Vec::new();
    for y in 0..quads_with_skirt {
        for x in 0..quads_with_skirt {
            let upper = y * row_stride + x;
            let lower = upper + row_stride;
            indices.push([upper, lower, upper + 1, upper + 1, lower, lower + 1]);
        }
    }
    indices
}

impl PatchInstance {
    fn new(view: &CameraView, Patch { square, source }: Patch, max_quads: u32) -> Self {
        let Placement { offset, scale } = square.placement_in(source);
        let side_in_steps = scale * CELLS as f64;
        let quads = side_in_steps.ceil().min(max_quads.into());
        let [x, y] = source.origin();
        let step = source.step();
        // On a globe, the map's width is a whole turn and its height is half of one. The unit is 2^-32 turns.
        let [width, height] = view.space.size;
        let angles = |[x, y]: [f64; 2]| [x / width, y / height / 2.0].map(|turns| turns * 2f64.powi(32));
        Self {
            first_sample: offset.map(|steps| steps as f32),
            side_in_steps: side_in_steps as f32,
            quads: quads as f32,
            tile_origin: [(x - view.eye.x) as f32, (-y - view.eye.y) as f32],
            step: step as f32,
            skirt_depth: (step * side_in_steps / quads.max(MIN_QUADS_FOR_SKIRT) * SKIRT_DEPTH_IN_QUADS) as f32,
            origin_angles: angles([x, y]).map(|angle| angle.round() as u32),
            step_angles: angles([step; 2]).map(|angle| angle as f32),
        }
    }
}

impl SceneUniform {
    fn new(view: &CameraView) -> Self {
        let CameraView { space, axes, eye, picture_size: [width, height], .. } = *view;
        let aspect = f64::from(width) / f64::from(height);
        let rotation = DMat4::look_to_rh(DVec3::ZERO, axes.z_axis, axes.y_axis.normalize());
        let projection = DMat4::perspective_infinite_reverse_rh(FIELD_OF_VIEW, aspect, view.near_plane);

        // The crop stretches the band across the whole target.
        let [start, end] = view.band_span();
        let band_center = start.midpoint(end);
        let band_half_width = (end - start) / 2.0;
        let crop = DMat4::from_scale(dvec3(1.0 / band_half_width, 1.0, 1.0))
            * DMat4::from_translation(dvec3(-band_center, 0.0, 0.0));

        // The shader measures heights from a globe's centre, and on a plane from the eye.
        let sea_height = space.radius.unwrap_or(-eye.z);
        let horizon_dip = if space.is_globe() { 0.0 } else { view.clearance / view.haze_end };
        let floats = |vector: DVec3| vector.as_vec3().to_array();
        Self {
            to_clip: (crop * projection * rotation).as_mat4().to_cols_array(),
            ahead: floats(axes.z_axis + band_center * axes.x_axis),
            min_value: view.min_value as f32,
            right: floats(band_half_width * axes.x_axis),
            height_scale: space.height_scale as f32,
            up: floats(axes.y_axis),
            height_offset: (space.height_of(0.0) + sea_height) as f32,
            sun: floats(view.sun),
            radius: space.radius.unwrap_or(0.0) as f32,
            eye: floats(eye),
            horizon_dip: horizon_dip as f32,
            haze_start: view.haze_start as f32,
            haze_end: view.haze_end as f32,
            padding: [0; 2],
        }
    }
}

//! Drawing the streamer's chunks with their baked pictures: as a map, or as a 3D view with a sky behind it.

use std::collections::HashMap;

use bytemuck::{Pod, Zeroable};
use glam::{DMat4, DVec3, dvec3};
use terrane::{Region, wgpu};

use super::camera::FIELD_OF_VIEW;
use super::camera_view::CameraView;
use super::gpu::{DEPTH_FORMAT, FORMAT, Gpu, PipelineOptions, begin_pass};
use super::land::Land;
use super::shot::Stop;

/// How many quads are drawn between two chances to stop.
const QUADS_PER_PASS: u32 = 100_000;
/// A map needs no more than the smallest mesh.
const MAP_QUADS: u32 = 2;

/// The whole module, but for the constant `ON_SPHERE`.
pub fn shader() -> String {
    terrane::linked_shader("preview/scene").replace("@group(GROUP)", "@group(1)")
}

/// See `Scene` in `preview/scene.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct SceneUniform {
    pub to_clip: [f32; 16],
    pub ahead: [f32; 3],
    pub quads: u32,
    pub right: [f32; 3],
    pub haze_start: f32,
    pub up: [f32; 3],
    pub haze_end: f32,
    pub sun: [f32; 3],
    pub radius: f32,
    pub eye: [f32; 3],
    pub horizon_dip: f32,
}

pub struct SceneRenderer {
    layout: wgpu::BindGroupLayout,
    pipelines: HashMap<Subject, wgpu::RenderPipeline>,
    smooth_sampler: wgpu::Sampler,
    nearest_sampler: wgpu::Sampler,
    index_buffers: HashMap<Mesh, wgpu::Buffer>,
}

/// What a pipeline draws.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Subject {
    Map,
    Ground { is_globe: bool },
    Sky { is_globe: bool },
}

/// The triangles of a chunk.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Mesh {
    quads: u32,
    /// A level chunk needs only the vertices on its edges, which it shares with its neighbours.
    is_level: bool,
}

impl SceneRenderer {
    pub fn new(gpu: &Gpu) -> Self {
        let types = [
            wgpu::BindingType::Buffer {
                ty: wgpu::BufferBindingType::Uniform,
                has_dynamic_offset: false,
                min_binding_size: None,
            },
            wgpu::BindingType::Sampler(wgpu::SamplerBindingType::Filtering),
            wgpu::BindingType::Texture {
                sample_type: Default::default(),
                view_dimension: wgpu::TextureViewDimension::D2,
                multisampled: false,
            },
        ];
        Self {
            layout: gpu.layout(wgpu::ShaderStages::VERTEX_FRAGMENT, &types),
            pipelines: HashMap::new(),
            smooth_sampler: gpu.sampler(wgpu::FilterMode::Linear),
            nearest_sampler: gpu.sampler(wgpu::FilterMode::Nearest),
            index_buffers: HashMap::new(),
        }
    }

    /// Draws a map with a pixel for each sample of `region`, whose origin the streamer's positions are from.
    pub fn draw_map(&mut self, gpu: &Gpu, land: &Land, region: &Region) -> wgpu::TextureView {
        let target = gpu.target(region.size(), FORMAT);
        let chunks = land.streamer.chunks();
        // The map's own chunks come last, and their texels fall exactly on pixels.
        let stand_in_count = chunks.iter().filter(|chunk| chunk.region().step() != region.step()).count() as u32;
        let mut encoder = gpu.encoder();
        let mut pass = begin_pass(&mut encoder, &target, None, true);
        self.set_pipeline(gpu, &mut pass, land, Subject::Map);
        for (instances, is_smooth) in [(0..stand_in_count, true), (stand_in_count..chunks.len() as u32, false)] {
            pass.set_bind_group(0, &self.bind(gpu, land, SceneUniform::of_map(region), is_smooth), &[]);
            self.draw_chunks(gpu, &mut pass, Mesh { quads: MAP_QUADS, is_level: false }, instances);
        }
        drop(pass);
        gpu.run(encoder);
        target
    }

    /// Draws into `target`, with meshes of `quads` a side. It returns false if it was stopped.
    pub fn draw_3d(
        &mut self,
        gpu: &Gpu,
        land: &Land,
        view: &CameraView,
        (target, quads): (&wgpu::TextureView, u32),
        stop: Stop<'_>,
    ) -> bool {
        let depth = gpu.target([target.texture().width(), target.texture().height()], DEPTH_FORMAT);
        let bindings = self.bind(gpu, land, SceneUniform::new(view, quads), true);
        let is_globe = view.space.is_globe();
        let is_open_sea =
            |chunk: &terrane::stream::Chunk| !is_globe && view.floor().is_some_and(|floor| chunk.bounds()[1] <= floor);

        let chunks = land.streamer.chunks();
        let mut batches = chunks.chunks((QUADS_PER_PASS / (quads * quads)) as usize).peekable();
        let mut is_first = true;
        loop {
            let mut encoder = gpu.encoder();
            let mut pass = begin_pass(&mut encoder, target, Some(&depth), std::mem::take(&mut is_first));
            pass.set_bind_group(0, &bindings, &[]);
            self.set_pipeline(gpu, &mut pass, land, Subject::Ground { is_globe });
            for run in
                batches.next().unwrap_or_default().chunk_by(|first, second| is_open_sea(first) == is_open_sea(second))
            {
                let first = run[0].index();
                self.draw_chunks(
                    gpu,
                    &mut pass,
                    Mesh { quads, is_level: is_open_sea(&run[0]) },
                    first..first + run.len() as u32,
                );
            }
            let is_last = batches.peek().is_none();
            if is_last {
                self.set_pipeline(gpu, &mut pass, land, Subject::Sky { is_globe });
                pass.draw(0..3, 0..1);
            }
            drop(pass);
            gpu.run(encoder);
            if is_last || stop() {
                return is_last;
            }
        }
    }

    fn bind(&self, gpu: &Gpu, land: &Land, uniform: SceneUniform, is_smooth: bool) -> wgpu::BindGroup {
        let uniform = gpu.buffer(&[uniform], wgpu::BufferUsages::UNIFORM);
        let sampler =
            wgpu::BindingResource::Sampler(if is_smooth { &self.smooth_sampler } else { &self.nearest_sampler });
        gpu.bind(
            &self.layout,
            &[uniform.as_entire_binding(), sampler, wgpu::BindingResource::TextureView(&land.pictures.view)],
        )
    }

    /// Sets a pipeline, which is compiled when it is first needed, and the streamer's bind group.
    fn set_pipeline(&mut self, gpu: &Gpu, pass: &mut wgpu::RenderPass<'_>, land: &Land, subject: Subject) {
        let pipeline = self.pipelines.entry(subject).or_insert_with(|| {
            let (vertex_entry, fragment_entry, is_globe) = match subject {
                Subject::Map => ("ground_vertex", "map_fragment", false),
                Subject::Ground { is_globe } => ("ground_vertex", "ground_fragment", is_globe),
                Subject::Sky { is_globe } => ("sky_vertex", "sky_fragment", is_globe),
            };
            gpu.pipeline(PipelineOptions {
                module: &gpu.module_with(&[("ON_SPHERE", is_globe)], &shader()),
                layout: Some(&gpu.pipeline_layout(&[&self.layout, land.streamer.bind_group_layout()])),
                vertex_entry,
                fragment_entry,
                format: FORMAT,
                instance_attributes: &[],
                topology: wgpu::PrimitiveTopology::TriangleList,
                has_depth: subject != Subject::Map,
            })
        });
        pass.set_pipeline(pipeline);
        pass.set_bind_group(1, land.streamer.bind_group(), &[]);
    }

    fn draw_chunks(&mut self, gpu: &Gpu, pass: &mut wgpu::RenderPass<'_>, mesh: Mesh, instances: std::ops::Range<u32>) {
        let indices =
            self.index_buffers.entry(mesh).or_insert_with(|| gpu.buffer(&mesh.triangles(), wgpu::BufferUsages::INDEX));
        pass.set_index_buffer(indices.slice(..), wgpu::IndexFormat::Uint32);
        pass.draw_indexed(0..indices.size() as u32 / size_of::<u32>() as u32, 0, instances);
    }
}

impl Mesh {
    fn triangles(self) -> Vec<[u32; 3]> {
        let quads = self.quads;
        let row = quads + 1;
        let mut triangles = Vec::new();
        if self.is_level {
            let middle = quads / 2 * (row + 1);
            for (first, stride) in [(0, 1), (quads * row, 1), (0, row), (quads, row)] {
                triangles
                    .extend((0..quads).map(|along| [middle, first + along * stride, first + (along + 1) * stride]));
            }
            return triangles;
        }
        for upper in (0..quads).flat_map(|y| (0..quads).map(move |x| y * row + x)) {
            let lower = upper + row;
            triangles.extend([[upper, lower, lower + 1], [upper, lower + 1, upper + 1]]);
        }
        triangles
    }
}

impl SceneUniform {
    fn new(view: &CameraView, quads: u32) -> Self {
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

        let horizon_dip = if space.is_globe() { 0.0 } else { view.clearance / view.haze_end };
        let floats = |vector: DVec3| vector.as_vec3().to_array();
        Self {
            to_clip: (crop * projection * rotation).as_mat4().to_cols_array(),
            ahead: floats(axes.z_axis + band_center * axes.x_axis),
            quads,
            right: floats(band_half_width * axes.x_axis),
            up: floats(axes.y_axis),
            sun: floats(view.sun),
            radius: space.radius.unwrap_or(0.0) as f32,
            eye: floats(eye),
            horizon_dip: horizon_dip as f32,
            haze_start: view.haze_start as f32,
            haze_end: view.haze_end as f32,
        }
    }

    /// For a map with a pixel for each sample of a region.
    fn of_map(region: &Region) -> Self {
        let step = region.step();
        let [width, height] = region.size().map(|side| f64::from(side) * step);
        // Heights play no part, and a sample lies in the middle of its pixel.
        let to_clip = DMat4::from_translation(dvec3(step / width - 1.0, 1.0 - step / height, 0.5))
            * DMat4::from_scale(dvec3(2.0 / width, 2.0 / height, 0.0));
        Self { to_clip: to_clip.as_mat4().to_cols_array(), quads: MAP_QUADS, ..Self::zeroed() }
    }
}

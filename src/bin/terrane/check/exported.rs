//! Running exported WGSL as a user's own compute shader would.

use terrane::{Region, Terrain, wgpu};

use crate::failure::{Failure, Outcome};
use crate::renderer::gpu::Gpu;

/// The heights of a region that starts at the origin, from the terrain's exported function.
pub fn heights(gpu: &Gpu, terrain: &Terrain, region: &Region) -> Outcome<Vec<f32>> {
    let [width, height] = region.size();
    let step = region.step();
    let main = format!(
        "@group(0) @binding(0) var<storage, read_write> heights: array<f32>;
         @compute @workgroup_size(1)
         fn main(@builtin(global_invocation_id) id: vec3<u32>) {{
             heights[id.y * {width}u + id.x] = land_height_at(vec2<f32>(id.xy) * {step:?});
         }}"
    );
    let pipeline = gpu.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
        label: None,
        layout: None,
        module: &gpu.module(&(terrain.wgsl("land")? + &main)),
        entry_point: None,
        compilation_options: Default::default(),
        cache: None,
    });
    let zeros = vec![0f32; region.sample_count() as usize];
    let storage = gpu.buffer(&zeros, wgpu::BufferUsages::STORAGE | wgpu::BufferUsages::COPY_SRC);
    let staging = gpu.buffer(&zeros, wgpu::BufferUsages::MAP_READ | wgpu::BufferUsages::COPY_DST);
    let bindings = gpu.device.create_bind_group(&wgpu::BindGroupDescriptor {
        label: None,
        layout: &pipeline.get_bind_group_layout(0),
        entries: &[wgpu::BindGroupEntry { binding: 0, resource: storage.as_entire_binding() }],
    });

    let mut encoder = gpu.encoder();
    let mut pass = encoder.begin_compute_pass(&Default::default());
    pass.set_pipeline(&pipeline);
    pass.set_bind_group(0, &bindings, &[]);
    pass.dispatch_workgroups(width, height, 1);
    drop(pass);
    encoder.copy_buffer_to_buffer(&storage, 0, &staging, 0, None);
    encoder.map_buffer_on_submit(&staging, wgpu::MapMode::Read, .., drop);
    gpu.run(encoder);
    let bytes =
        staging.get_mapped_range(..).map_err(|error| Failure::at_work(format!("no values came back: {error}")))?;
    Ok(bytemuck::pod_collect_to_vec(&bytes))
}

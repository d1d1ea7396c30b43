//! The shortest embedding: terrain recorded into your own encoder, on your own device.

use terrane::{Generator, Region, Terrain, wgpu};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // Your renderer has these already.
    let adapter = pollster::block_on(wgpu::Instance::default().request_adapter(&Default::default()))?;
    let (device, queue) = pollster::block_on(adapter.request_device(&Default::default()))?;
    let usage = wgpu::BufferUsages::STORAGE | wgpu::BufferUsages::VERTEX;
    let heights = device.create_buffer(&wgpu::BufferDescriptor {
        label: None,
        size: 4 * 256 * 256,
        usage,
        mapped_at_creation: false,
    });

    let (generator, terrain) = (Generator::new(&device), Terrain::preset("mountains")?);
    let mut encoder = device.create_command_encoder(&Default::default());
    generator.record(&mut encoder, &terrain, &Region::new([256, 256]).with_origin([1e9, -512.0]), &heights)?;
    queue.submit([encoder.finish()]);

    let ground = f64::from(terrain.height(1e9 + 20.5, -500.0)?) * terrain.recipe().height_scale();
    println!("the ground under the player is at {ground:.2}");
    Ok(())
}

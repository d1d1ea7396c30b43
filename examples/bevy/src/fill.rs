//! In the render world: terrane writes each new chunk straight into Bevy's vertex buffer and texture.

use bevy::prelude::*;
use bevy::render::mesh::allocator::{MeshAllocator, MeshAllocatorSettings};
use bevy::render::render_asset::RenderAssets;
use bevy::render::renderer::{RenderDevice, RenderQueue};
use bevy::render::texture::GpuImage;
use bevy::render::{MainWorld, Render, RenderApp, RenderStartup, RenderSystems};
use terrane::{BufferTarget, Channel, Generator, Region, wgpu};

use crate::{ALTITUDE, Land};

/// Bevy interleaves a position, a normal and a texture coordinate.
const VERTEX_BYTES: u32 = 32;
const ALTITUDE_OFFSET: u64 = 8;
const NORMAL_OFFSET: u64 = 12;
const CHANNELS: [Channel<'_>; 3] = [Channel::Node(ALTITUDE), Channel::Normals, Channel::LayerColor];

pub struct Order {
    pub region: Region,
    pub mesh: Handle<Mesh>,
    pub albedo: Handle<Image>,
}

#[derive(Resource, Default, Deref, DerefMut)]
pub struct Orders(Vec<Order>);

#[derive(Resource, Deref)]
struct ChunkGenerator(Generator);

pub struct FillPlugin;

impl Plugin for FillPlugin {
    fn build(&self, app: &mut App) {
        let land = app.init_resource::<Orders>().world().resource::<Land>().clone();
        app.sub_app_mut(RenderApp)
            .insert_resource(land)
            .init_resource::<Orders>()
            .add_systems(RenderStartup, open_generator)
            .add_systems(ExtractSchedule, take_orders)
            .add_systems(Render, fill_orders.in_set(RenderSystems::PrepareResources));
    }

    fn finish(&self, app: &mut App) {
        let mut settings = app.sub_app_mut(RenderApp).world_mut().resource_mut::<MeshAllocatorSettings>();
        settings.extra_buffer_usages |= wgpu::BufferUsages::STORAGE;
    }
}

fn open_generator(mut commands: Commands, device: Res<RenderDevice>, land: Res<Land>) -> Result {
    let generator = Generator::new(device.wgpu_device());
    generator.prepare_all(&land, &[&CHANNELS])?;
    commands.insert_resource(ChunkGenerator(generator));
    Ok(())
}

fn take_orders(mut main_world: ResMut<MainWorld>, mut orders: ResMut<Orders>) {
    orders.append(&mut main_world.resource_mut::<Orders>());
}

fn fill_orders(
    mut orders: ResMut<Orders>,
    (generator, land): (Res<ChunkGenerator>, Res<Land>),
    (meshes, images): (Res<MeshAllocator>, Res<RenderAssets<GpuImage>>),
    (device, queue): (Res<RenderDevice>, Res<RenderQueue>),
) -> Result {
    if orders.is_empty() {
        return Ok(());
    }
    let mut encoder = device.create_command_encoder(&default());
    for order in std::mem::take(&mut orders.0) {
        let (Some(slice), Some(albedo)) = (meshes.mesh_vertex_slice(&order.mesh.id()), images.get(&order.albedo))
        else {
            // Bevy has yet to upload them.
            orders.push(order);
            continue;
        };
        let first_byte = u64::from(slice.range.start) * u64::from(VERTEX_BYTES);
        let vertices = BufferTarget::new(slice.buffer).with_element_stride(VERTEX_BYTES);
        let [altitudes, normals] =
            [ALTITUDE_OFFSET, NORMAL_OFFSET].map(|at| vertices.with_offset(first_byte + at).into());
        let targets = Vec::from_iter(CHANNELS.into_iter().zip([altitudes, normals, (&*albedo.texture).into()]));
        generator.record_channels(&mut encoder, &land, &order.region, &targets)?;
    }
    queue.submit([encoder.finish()]);
    Ok(())
}

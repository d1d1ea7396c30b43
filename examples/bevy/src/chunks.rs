//! Keeps the chunks round the player: each is a flat mesh and an empty image, until `fill` has written them on the GPU.

use bevy::asset::RenderAssetUsages;
use bevy::camera::primitives::Aabb;
use bevy::camera::visibility::NoAutoAabb;
use bevy::math::{DVec2, I64Vec2};
use bevy::mesh::Indices;
use bevy::platform::collections::HashSet;
use bevy::prelude::*;
use bevy::render::render_resource::{PrimitiveTopology, TextureFormat, TextureUsages};
use terrane::{Region, wgpu};

use crate::Land;
use crate::fill::{Order, Orders};
use crate::player::Player;

/// Along a chunk's side, each one world unit. It has one more sample, which it shares with its neighbour.
const QUADS: u32 = 128;
const SAMPLES: u32 = QUADS + 1;
const SIDE: f64 = QUADS as f64;
/// In world units.
pub const SIGHT: f64 = 768.0;
const MAX_A_FRAME: usize = 4;

#[derive(Component, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Chunk(I64Vec2);

impl Chunk {
    pub fn at(place: DVec2) -> Self {
        Self((place / SIDE).floor().as_i64vec2())
    }

    pub fn origin(self) -> DVec2 {
        self.0.as_dvec2() * SIDE
    }

    fn distance(self, place: DVec2) -> f64 {
        place.distance(place.clamp(self.origin(), self.origin() + SIDE))
    }
}

pub fn stream(
    mut commands: Commands,
    (land, player): (Res<Land>, Single<&Player>),
    chunks: Query<(Entity, &Chunk)>,
    mut orders: ResMut<Orders>,
    mut meshes: ResMut<Assets<Mesh>>,
    mut images: ResMut<Assets<Image>>,
    mut materials: ResMut<Assets<StandardMaterial>>,
) {
    for (entity, chunk) in &chunks {
        if chunk.distance(player.place) > SIGHT + SIDE {
            commands.entity(entity).despawn();
        }
    }
    let present: HashSet<Chunk> = chunks.iter().map(|(_, &chunk)| chunk).collect();
    let middle = Chunk::at(player.place).0;
    let reach = (SIGHT / SIDE).ceil() as i64;
    let around = (-reach..=reach).flat_map(|y| (-reach..=reach).map(move |x| Chunk(middle + I64Vec2::new(x, y))));
    let mut missing: Vec<Chunk> =
        around.filter(|chunk| chunk.distance(player.place) < SIGHT && !present.contains(chunk)).collect();
    missing.sort_by_key(|chunk| chunk.distance(player.place) as u32);

    let [lowest, highest] = land.bounds().map(|bound| (bound * land.recipe().height_scale()) as f32);
    for chunk in missing.into_iter().take(MAX_A_FRAME) {
        let mesh = meshes.add(flat_mesh());
        let albedo = images.add(empty_albedo());
        let material = StandardMaterial {
            base_color_texture: Some(albedo.clone()),
            perceptual_roughness: 1.0,
            reflectance: 0.0,
            ..default()
        };
        commands.spawn((
            chunk,
            Mesh3d(mesh.clone()),
            MeshMaterial3d(materials.add(material)),
            // Bevy would cull by the flat mesh.
            Aabb::from_min_max(Vec3::new(0.0, 0.0, lowest), Vec3::new(SIDE as f32, SIDE as f32, highest)),
            NoAutoAabb,
        ));
        let region = Region::new([SAMPLES; 2]).with_origin(chunk.origin().into());
        orders.push(Order { region, mesh, albedo });
    }
}

/// Bevy's origin is that of the player's chunk, so its `f32`s stay small however far the player has come.
pub fn place(player: Single<&Player>, mut chunks: Query<(&Chunk, &mut Transform)>) {
    for (chunk, mut transform) in &mut chunks {
        let offset = (chunk.origin() - Chunk::at(player.place).origin()).as_vec2();
        // A mesh lies along the map's x, its y and up, as terrane's normals do. This swaps the last two.
        transform.set_if_neq(Transform {
            translation: Vec3::new(offset.x, 0.0, offset.y),
            rotation: Quat::from_rotation_x(-std::f32::consts::FRAC_PI_2),
            scale: Vec3::new(1.0, -1.0, 1.0),
        });
    }
}

fn flat_mesh() -> Mesh {
    let samples = || (0..SAMPLES * SAMPLES).map(|index| UVec2::new(index % SAMPLES, index / SAMPLES).as_vec2());
    let corners = |quad: u32| {
        let first = quad / QUADS * SAMPLES + quad % QUADS;
        [0, SAMPLES, SAMPLES + 1, 0, SAMPLES + 1, 1].map(|corner| (first + corner) as u16)
    };
    Mesh::new(PrimitiveTopology::TriangleList, RenderAssetUsages::RENDER_WORLD)
        .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, Vec::from_iter(samples().map(|at| at.extend(0.0))))
        .with_inserted_attribute(Mesh::ATTRIBUTE_NORMAL, Vec::from_iter(samples().map(|_| Vec3::Z)))
        .with_inserted_attribute(Mesh::ATTRIBUTE_UV_0, Vec::from_iter(samples().map(|at| (at + 0.5) / SAMPLES as f32)))
        .with_inserted_indices(Indices::U16((0..QUADS * QUADS).flat_map(corners).collect()))
}

/// A compute shader cannot write an sRGB format, so only the material's view is one.
fn empty_albedo() -> Image {
    let size = wgpu::Extent3d { width: SAMPLES, height: SAMPLES, depth_or_array_layers: 1 };
    let mut image =
        Image::new_uninit(size, wgpu::TextureDimension::D2, TextureFormat::Rgba8Unorm, RenderAssetUsages::RENDER_WORLD);
    image.texture_descriptor.usage |= TextureUsages::STORAGE_BINDING;
    image.texture_descriptor.view_formats = &[TextureFormat::Rgba8UnormSrgb];
    image.texture_view_descriptor = Some(wgpu::wgt::TextureViewDescriptor {
        format: Some(TextureFormat::Rgba8UnormSrgb),
        usage: Some(TextureUsages::TEXTURE_BINDING),
        ..default()
    });
    image
}

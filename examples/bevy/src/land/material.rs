//! The land's material: its shaders, and pipelines that take the streamer's bind group and no vertices.

use bevy::asset::{embedded_asset, embedded_path, uuid_handle};
use bevy::camera::visibility::NoFrustumCulling;
use bevy::mesh::MeshVertexBufferLayoutRef;
use bevy::pbr::{MATERIAL_BIND_GROUP_INDEX, MaterialPipeline, MaterialPipelineKey};
use bevy::prelude::*;
use bevy::render::render_resource::{
    AsBindGroup, BindGroupLayoutDescriptor, RenderPipelineDescriptor, SpecializedMeshPipelineError,
};
use bevy::shader::ShaderRef;

const STREAM_SHADER: Handle<Shader> = uuid_handle!("6f0b7c1e-52d4-4a8b-9c37-e1a5d2f48b60");

/// It has no bindings of its own, since the streamer's group takes their place.
#[derive(Asset, AsBindGroup, TypePath, Clone)]
pub struct LandMaterial {}

pub fn plugin(app: &mut App) {
    embedded_asset!(app, "surface.wesl");
    embedded_asset!(app, "shadow.wesl");
    app.add_plugins(MaterialPlugin::<LandMaterial>::default()).add_systems(Startup, (add_stream_shader, spawn));
}

/// Lets any shader import terrane's WGSL as `terrane::stream`.
fn add_stream_shader(mut shaders: ResMut<Assets<Shader>>) -> Result {
    let source = terrane::stream::wgsl(MATERIAL_BIND_GROUP_INDEX as u32);
    shaders.insert(&STREAM_SHADER, Shader::from_wesl(source, "embedded://terrane/stream.wesl"))?;
    Ok(())
}

/// One entity stands for all the land. Its mesh is never drawn, but Bevy queues nothing that has none.
fn spawn(mut commands: Commands, mut meshes: ResMut<Assets<Mesh>>, mut materials: ResMut<Assets<LandMaterial>>) {
    commands.spawn((
        Mesh3d(meshes.add(Triangle3d::default())),
        MeshMaterial3d(materials.add(LandMaterial {})),
        NoFrustumCulling,
    ));
}

impl Material for LandMaterial {
    fn vertex_shader() -> ShaderRef {
        embedded(embedded_path!("surface.wesl"))
    }

    fn fragment_shader() -> ShaderRef {
        embedded(embedded_path!("surface.wesl"))
    }

    /// Bevy draws shadow maps with this shader, even though the prepass is off.
    fn prepass_vertex_shader() -> ShaderRef {
        embedded(embedded_path!("shadow.wesl"))
    }

    fn enable_prepass() -> bool {
        false
    }

    fn specialize(
        _: &MaterialPipeline,
        descriptor: &mut RenderPipelineDescriptor,
        _: &MeshVertexBufferLayoutRef,
        _: MaterialPipelineKey<Self>,
    ) -> Result<(), SpecializedMeshPipelineError> {
        // Bevy insists on one vertex buffer, so it gets one with no attributes.
        descriptor.vertex.buffers = vec![default()];
        descriptor.layout[MATERIAL_BIND_GROUP_INDEX] =
            BindGroupLayoutDescriptor::new("terrane", &terrane::stream::layout_entries());
        Ok(())
    }
}

fn embedded(path: std::path::PathBuf) -> ShaderRef {
    bevy::asset::AssetPath::from(path).with_source("embedded").into()
}

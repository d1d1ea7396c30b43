//! Has the streamer draw its chunks wherever Bevy would draw the land's mesh: for the camera, and into shadow maps.

use std::any::TypeId;
use std::sync::Arc;

use bevy::camera::primitives::{Aabb, Frustum};
use bevy::core_pipeline::core_3d::Opaque3d;
use bevy::ecs::system::lifetimeless::{Read, SRes};
use bevy::math::{Affine3A, DVec3};
use bevy::pbr::{
    MATERIAL_BIND_GROUP_INDEX, MainPassOpaqueDrawFunction, PreparedMaterial, SetMeshBindGroup, SetMeshViewBindGroup,
    SetMeshViewBindingArrayBindGroup, SetPrepassViewBindGroup, SetPrepassViewEmptyBindGroup, Shadow,
    ShadowsDrawFunction,
};
use bevy::prelude::*;
use bevy::render::erased_render_asset::{ErasedRenderAssets, prepare_erased_assets};
use bevy::render::render_phase::{
    AddRenderCommand, DrawFunctions, PhaseItem, RenderCommand, RenderCommandResult, SetItemPipeline, TrackedRenderPass,
};
use bevy::render::render_resource::{Buffer, BufferInitDescriptor, BufferUsages};
use bevy::render::renderer::RenderDevice;
use bevy::render::{Render, RenderApp, RenderStartup, RenderSystems};

use super::Land;
use super::material::LandMaterial;

type DrawSurface =
    (SetItemPipeline, SetMeshViewBindGroup<0>, SetMeshViewBindingArrayBindGroup<1>, SetMeshBindGroup<2>, DrawChunks);
type DrawShadow =
    (SetItemPipeline, SetPrepassViewBindGroup<0>, SetPrepassViewEmptyBindGroup<1>, SetMeshBindGroup<2>, DrawChunks);

/// The pipelines have a slot for a vertex buffer. It must be filled, though nothing reads it.
#[derive(Resource)]
struct UnusedVertices(Buffer);

pub fn plugin(app: &mut App) {
    let after_preparing = set_draw_functions.after(prepare_erased_assets::<MeshMaterial3d<LandMaterial>>);
    app.sub_app_mut(RenderApp)
        .add_render_command::<Opaque3d, DrawSurface>()
        .add_render_command::<Shadow, DrawShadow>()
        .add_systems(RenderStartup, add_unused_vertices)
        .add_systems(Render, after_preparing.in_set(RenderSystems::PrepareAssets).before(RenderSystems::Specialize));
}

fn add_unused_vertices(mut commands: Commands, device: Res<RenderDevice>) {
    let descriptor = BufferInitDescriptor { label: None, contents: &[0; 4], usage: BufferUsages::VERTEX };
    commands.insert_resource(UnusedVertices(device.create_buffer_with_data(&descriptor)));
}

/// Replaces the draw functions that Bevy has given to the land's material.
fn set_draw_functions(
    mut materials: ResMut<ErasedRenderAssets<PreparedMaterial>>,
    opaque: Res<DrawFunctions<Opaque3d>>,
    shadow: Res<DrawFunctions<Shadow>>,
) {
    for (id, material) in materials.iter_mut() {
        if id.type_id() == TypeId::of::<LandMaterial>()
            && let Some(properties) = Arc::get_mut(&mut material.properties)
        {
            properties.draw_functions.clear();
            properties.add_draw_function(MainPassOpaqueDrawFunction, opaque.read().id::<DrawSurface>());
            properties.add_draw_function(ShadowsDrawFunction, shadow.read().id::<DrawShadow>());
        }
    }
}

/// Draws the chunks that are in a view's frustum.
struct DrawChunks;

impl<P: PhaseItem> RenderCommand<P> for DrawChunks {
    type Param = (SRes<Land>, SRes<UnusedVertices>);
    type ViewQuery = Read<Frustum>;
    type ItemQuery = ();

    fn render<'w>(
        _: &P,
        frustum: &'w Frustum,
        _: Option<()>,
        (land, vertices): (Res<'w, Land>, Res<'w, UnusedVertices>),
        pass: &mut TrackedRenderPass<'w>,
    ) -> RenderCommandResult {
        pass.set_vertex_buffer(0, vertices.into_inner().0.slice(..));
        let world_from_camera = Affine3A::from_translation(land.camera_translation);
        land.streamer.draw(pass.wgpu_pass(), MATERIAL_BIND_GROUP_INDEX as u32, |chunk| {
            let [min, max] = chunk.bounding_box().map(|corner| DVec3::from(corner).as_vec3().xzy());
            // The near plane is left out, since land before it still casts shadows.
            frustum.intersects_obb(&Aabb::from_min_max(min, max), &world_from_camera, false, true)
        });
        RenderCommandResult::Success
    }
}
